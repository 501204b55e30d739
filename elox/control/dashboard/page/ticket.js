// The order ticket, and its open orders.

import { call, report } from "./api.js";
import { byId, cell, draw, h, table } from "./dom.js";
import { NONE, whole } from "./format.js";
import { explainToken } from "./story.js";

const MEMBER = "WEB";
const TYPES = {
  "Limit": {},
  "Non-displayed": { order_type: "non_displayed" },
  "Post-Only": { order_type: "post_only" },
  "M-ELO": { order_type: "midpoint_elo" },
  "Midpoint peg": { peg: "midpoint" },
  "Primary peg": { peg: "primary" },
  "On open": { cross: "opening", tif: "ioc" },
  "On close": { cross: "closing", tif: "ioc" },
};

const form = byId("ticket");
const answer = form.querySelector("output");

export function setUpTicket(page) {
  draw(form.elements.type, Object.keys(TYPES).map((name) => h("option", null, name)));
  // Only a click sends an order. Enter would have to guess the side.
  for (const button of form.querySelectorAll("button")) {
    button.addEventListener("click", () => form.reportValidity() && report(answer, () => enter(page, button.value)));
  }
}

export function usePrice(price) {
  form.elements.price.value = price;
}

export function cancel(token) {
  return report(answer, async () => {
    const outcome = await call("DELETE", `v1/members/${MEMBER}/orders/${encodeURIComponent(token)}`);
    explainToken(outcome.token, outcome.port);
    const [first] = outcome.reports;
    if (first?.event !== "canceled") throw new Error(first?.text ?? `The cancel of ${token} waits for the cross.`);
    return `${token} is cancelled.`;
  });
}

async function enter(page, side) {
  const { shares, price, display_size, type, tif, elo } = form.elements;
  const outcome = await call("POST", "v1/orders", {
    member: MEMBER,
    symbol: page.symbol(),
    side,
    shares: Number(shares.value),
    price: price.value.trim() || null,
    display_size: Number(display_size.value),
    tif: tif.value,
    elo: elo.checked,
    ...TYPES[type.value],
  });
  explainToken(outcome.token, outcome.port);
  const own = outcome.reports.filter((each) => each.port === outcome.port && each.token === outcome.token);
  if (own[0].event === "rejected") throw new Error(`${outcome.token} is rejected: see why.`);
  const traded = own.reduce((sum, each) => sum + (each.event === "executed" ? each.shares : 0), 0);
  return `${outcome.token} is accepted${traded ? `, and traded ${whole(traded)}` : ""}.`;
}

export function drawOpenOrders({ ticket }) {
  const rows = ticket.map((order) =>
    h(
      "tr",
      { "data-ref": order.order_ref, title: `Order ${order.order_ref}, token ${order.token}` },
      cell(order.side === "buy" ? "B" : "S", order.side),
      cell(whole(order.shares), "number"),
      cell(order.symbol),
      cell(order.limit ?? NONE, "number"),
      cell(order.kind || (order.elo ? "ELO" : ""), order.kind ? "dim rest" : "warn rest"),
      cell(h("button", { class: "small", "data-cancel": order.token, title: "Cancel", "aria-label": `Cancel ${order.token}` }, "×")),
    ),
  );
  draw(byId("open-orders"), table(["", ">Open", "", ">Limit", "", ""], rows, "No open orders."));
}
