// A client's messages, decoded, and the blotter of its orders. Both need the exchange's watch, which slows it.

import { call } from "./api.js";
import { byId, cell, draw, h, table } from "./dom.js";
import { NONE, timeOfDay, whole } from "./format.js";

const WATCH = `v1/watch?name=dashboard-${Math.random().toString(36).slice(2)}`;
const LEASE_SECONDS = 30; // So that a closed tab does not leave it on.
const MOST_LINES = 200;
const MOST_ORDERS = 100;
const BUSY_COMMANDS = 2000; // A second.
const ARROWS = { in: "→", out: "←", note: "" };
const STATUSES = { filled: "good", rejected: "bad", cancelled: "dim" };

let lines = [];
let cursor = "";
let chosen = "";
let known = new Set();
let watching = false;

export async function followClients(view, commandsPerSecond) {
  const port = byId("client").value;
  known = new Set([...[...known].slice(-100), ...view.connections.map((each) => each.port).filter(Boolean)]);
  const names = [...new Set([...known, port])].filter(Boolean).sort();
  draw(byId("client"), h("option", { value: "" }, "every client"), names.map((value) => h("option", { value }, value)));
  byId("client").value = port;

  const busy = commandsPerSecond > BUSY_COMMANDS;
  draw(byId("messages-note"), busy ? `paused above ${whole(BUSY_COMMANDS)} commands a second` : "→ from the client · ← to it");
  if (busy) {
    if (watching) await call("DELETE", WATCH);
    watching = false;
    return;
  }
  await call("PUT", `${WATCH}&seconds=${LEASE_SECONDS}`);
  watching = true;
  if (port !== chosen) [chosen, cursor, lines] = [port, "", []];
  const page = await call("GET", `v1/messages?${new URLSearchParams({ port, after: cursor, limit: MOST_LINES })}`);
  cursor = page.cursor;
  lines = [...(page.restarted ? [] : lines), ...page.lines].slice(-MOST_LINES);
  drawMessages(port);
  drawBlotter(await call("GET", `v1/blotter?${new URLSearchParams({ port, limit: MOST_ORDERS })}`), port);
}

function drawMessages(port) {
  const panel = byId("messages");
  const atEnd = panel.scrollHeight - panel.scrollTop - panel.clientHeight < 30;
  const rows = lines.map(({ time, client, way, text }) => {
    const [, kind, rest] = way === "note" ? ["", "", text] : /^(\S*)(.*)$/s.exec(text);
    const who = !port && h("span", { class: "dim who" }, client);
    return h("div", { class: `message ${way}` }, h("time", null, timeOfDay(time)), who, h("b", null, `${ARROWS[way]} ${kind}`), rest);
  });
  draw(panel, rows.length ? rows : h("p", { class: "empty" }, "Messages show here from the moment that this page was opened."));
  if (atEnd) panel.scrollTop = panel.scrollHeight;
}

function drawBlotter(orders, port) {
  const rows = orders.map((order) =>
    h(
      "tr",
      { "data-ref": order.order_ref ?? undefined, title: `${timeOfDay(order.time)} ${order.port} ${order.token} ${order.note}` },
      !port && cell(order.port, "dim name"),
      cell(order.token, "name"),
      cell(order.side?.replace("_", " ") ?? "", order.side ?? ""),
      cell(order.symbol, "name"),
      cell(order.limit ?? NONE, "number"),
      cell(whole(order.open_shares), "number"),
      cell(whole(order.filled_shares), "number"),
      cell(order.average_price ?? NONE, "number"),
      cell(order.status, `words ${STATUSES[order.status] ?? ""}`),
      cell(order.note, "words dim rest"),
    ),
  );
  const headings = [...(port ? [] : ["Port"]), "Order", "Side", "Symbol", ">Limit", ">Open", ">Filled", ">Average", "Status", ""];
  draw(byId("blotter"), table(headings, rows, "No client has an order."));
}
