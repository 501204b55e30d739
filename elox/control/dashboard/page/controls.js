// The clock, away quotes, halts and faults.

import { call, report } from "./api.js";
import { byId, cell, draw, h, table } from "./dom.js";
import { whole, words } from "./format.js";

const FAULTS = [
  "drop", "drop_after_accept", "stop_heartbeats", "delay", "refuse_order", "skip_sequence", "duplicate_fill", "garble",
  "lose_packet", "repeat_packet", "reorder_packet",
];

const act = (action) => report(byId("controls-answer"), action);

export function setUpControls(page) {
  const symbol = () => encodeURIComponent(page.symbol());
  const moveClock = async (move) => `The clock is at ${(await call("POST", "v1/clock", move)).now.replace("T", " ")}.`;

  for (const button of byId("clock").querySelectorAll("[type=button]")) {
    button.addEventListener("click", () => act(() => moveClock({ advance_ms: Number(button.value) })));
  }
  onSubmit("clock", ({ to }) => moveClock({ to: moment(to.value.trim(), page.now()) }));

  onSubmit("away", async ({ bid, bid_size, ask, ask_size }) => {
    const prices = { bid: bid.value.trim() || null, ask: ask.value.trim() || null };
    await call("PUT", `v1/away/${symbol()}`, { ...prices, bid_size: Number(bid_size.value), ask_size: Number(ask_size.value) });
    return "The away quote is set.";
  });

  onSubmit("halt", async (_, pressed) => {
    const [path, body] = pressed === "halt" ? ["halt", {}] : ["resume", { cross: pressed === "cross" }];
    const answer = await call("POST", `v1/symbols/${symbol()}/${path}`, body);
    return `${answer.symbol} is ${answer.state}.`;
  });

  draw(byId("fault").elements.kind, FAULTS.map((kind) => h("option", { value: kind }, words(kind))));
  onSubmit("fault", async ({ kind, target }) => {
    const line = /^line\s*(\d+)$/i.exec(target.value.trim());
    await call("POST", "v1/faults", { kind: kind.value, ...(line ? { line: Number(line[1]) } : { port: target.value.trim() }) });
    return kind.value === "drop" ? "Dropped." : "Armed.";
  });
}

function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act(() => action(event.target.elements, event.submitter?.value));
  });
}

// A time alone is today's.
function moment(text, now) {
  const parts = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)?$/.exec(text);
  if (!parts) throw new Error("Expected a time such as 15:55:00, or 2017-08-02 09:30.");
  return `${parts[1] ?? now.slice(0, 10)}T${parts[2].padStart(2, "0")}:${parts[3]}${parts[4] ?? ":00"}`;
}

export const clearFault = (id) => act(() => call("DELETE", `v1/faults?id=${id}`).then(() => "Cleared."));
export const attest = (mpid) => act(() => call("POST", `v1/members/${mpid}/attest`, {}).then(() => `${mpid} has attested.`));

export function drawControls({ clock, symbol, faults, connections, feed_lines }) {
  const clockControls = byId("clock").querySelector("fieldset");
  clockControls.disabled = clock.mode === "wall";
  clockControls.title = clockControls.disabled ? 'The wall clock cannot be moved. Set clock.mode to "manual" or "running".' : "";
  for (const button of byId("halt").elements) {
    const states = { halt: ["trading", "paused", "quoting"], cross: ["halted"], resume: ["halted", "paused", "quoting"] }[button.value];
    button.disabled = !states.includes(symbol?.state);
  }
  const lines = Array.from({ length: feed_lines }, (_, line) => `line ${line}`);
  const targets = new Set([...connections.map((each) => each.port).filter(Boolean), ...lines]);
  draw(byId("targets"), [...targets].map((value) => h("option", { value })));
  const rows = faults.map(({ id, fault, strikes }) =>
    h(
      "tr",
      null,
      cell(words(fault.kind), "words warn"),
      cell(fault.port ?? `line ${fault.line}`, "rest"),
      cell(whole(strikes), "number"),
      cell(h("button", { class: "small", "data-fault": id }, "Clear"), "words"),
    ),
  );
  draw(byId("faults"), table(["Armed", "At", ">Strikes", ""], rows, null));
}
