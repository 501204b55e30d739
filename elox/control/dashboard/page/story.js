// The explanation of one order, kept fresh while the order is open.

import { call } from "./api.js";
import { byId, draw, h } from "./dom.js";
import { timeOfDay, whole } from "./format.js";

const LEAST_WAIT_MS = 1000;
const INVITATION = "Click an order in the book to learn what has happened to it, and why. A token or ClOrdID finds rejected orders too.";

let asking = 0; // Counts questions, so that a late answer to an old one is dropped.
let timer;

export let chosenRef = null;

export const explainRef = (ref) => show(async () => [await call("GET", `v1/orders/${ref}`)], Number(ref));
export const explainToken = (token, port) => show(async () => (await named(token, port)).slice(-1));

// A number may be one order's reference and another's token.
export function explainAny(text) {
  const unknown = (error) => (error.status === 404 ? [] : Promise.reject(error));
  return show(async () => {
    const byRef = /^[1-9]\d{0,14}$/.test(text) ? await call("GET", `v1/orders/${text}`).then((story) => [story], unknown) : [];
    const others = (await named(text, "")).filter((story) => story.order_ref !== byRef[0]?.order_ref);
    if (!byRef.length && !others.length) throw new Error(`No order is named “${text}”.`);
    return [...byRef, ...others.reverse()];
  });
}

export function forgetStory() {
  asking += 1;
  chosenRef = null;
  clearTimeout(timer);
  draw(byId("story"), h("p", { class: "empty" }, INVITATION));
}

const named = (token, port) => call("GET", `v1/explanations?${new URLSearchParams({ token, port })}`);

async function show(ask, ref = null, again = false) {
  const question = ++asking;
  const began = performance.now();
  clearTimeout(timer);
  if (!again) {
    chosenRef = ref;
    draw(byId("story"), h("p", { class: "empty" }, "Reading the journal…"));
  }
  const answer = await ask().catch((error) => error);
  if (question !== asking) return;
  if (answer instanceof Error) return draw(byId("story"), h("p", { class: "empty" }, answer.message));
  chosenRef = ref ?? answer[0]?.order_ref;
  draw(byId("story"), answer.map(tell));
  if (answer.some((story) => story.status === "open")) {
    // A search of a long journal is repeated the more rarely.
    const wait = Math.max(LEAST_WAIT_MS, 20 * (performance.now() - began));
    const later = () => (document.body.dataset.link === "live" && !document.hidden ? show(ask, ref, true) : (timer = setTimeout(later, wait)));
    timer = setTimeout(later, wait);
  }
}

function tell(story) {
  const step = ({ time, kind, text, rule }) =>
    h("li", { class: kind }, h("time", { title: time }, timeOfDay(time)), h("span", null, text), h("cite", null, rule ? `Rule ${rule}` : ""));
  return h(
    "article",
    null,
    h("h3", null, story.order_ref ? `Order ${story.order_ref}` : "Order", h("span", { class: "dim" }, story.port), h("span", { class: "dim token" }, story.token)),
    h("p", { class: "summary" }, story.summary),
    h("ol", null, story.steps.map(step)),
    story.steps_left_out > 0 && h("p", { class: "dim" }, `${whole(story.steps_left_out)} steps from the middle are left out.`),
  );
}
