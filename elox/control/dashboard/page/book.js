// The ladder, the quote, the cross imbalance and the M-ELO holds.

import { bar, byId, cell, draw, h, table } from "./dom.js";
import { NONE, brief, dollars, someOf, whole } from "./format.js";

const TIERS = ["elo", "displayed", "hidden"];
const TIER_NAMES = ["ELO", "displayed", "non-displayed"];

export function drawBook(symbol, chosenRef) {
  for (const [id, side] of [["asks", "ask"], ["bids", "bid"]]) {
    const rows = symbol[id].map((level) => row(level, side, chosenRef));
    draw(byId(id), rows.length ? rows : h("p", { class: "empty" }, side === "bid" ? "No bids." : "No offers."));
  }
  const { bid, ask } = symbol.nbbo;
  const spread = bid && ask ? dollars(Math.round((ask - bid) * 10000)) : NONE;
  draw(
    byId("spread"),
    figure("NBBO spread", spread),
    figure("midpoint", symbol.midpoint ?? NONE),
    symbol.off_book > 0 && figure("orders held off the book", whole(symbol.off_book)),
  );
  draw(byId("imbalance"), imbalance(symbol.imbalance));
}

const figure = (name, value) => h("span", null, name, h("b", null, value));

function row(level, side, chosenRef) {
  // Where counting stopped, the last tier that it reached and those behind may hold more.
  const reached = level.more ? level.shares.findLastIndex(Boolean) : TIERS.length;
  const total = (tier) => (tier > reached ? "?" : [level.shares[tier] > 0 && brief(level.shares[tier]), tier === reached && "+"]);
  const unseen = level.orders - level.queue.length;
  // Price to Comply orders are shown here, and ranked a tick better.
  const elsewhere = level.more ? 0 : level.shown - level.shares[0] - level.shares[1];
  const title = level.more ? `The sums are of the first ${level.orders} orders. In all, ${whole(level.shown)} shares are shown.` : undefined;
  return h(
    "div",
    { class: "level", title },
    h("button", { class: `price ${side}`, "data-price": level.price, title: "Use this price in the ticket" }, level.price),
    h("span", { class: "warn" }, total(0)),
    h("span", null, total(1)),
    h("span", { class: "dim" }, total(2)),
    h(
      "div",
      { class: "queue" },
      level.queue.map((part) => chip(part, chosenRef)),
      unseen > 0 && h("span", { class: "dim" }, `+${unseen}${level.more ? " or more" : ""}`),
      elsewhere > 0 && h("span", { class: "dim" }, `${whole(elsewhere)} shown here, ranked better`),
    ),
  );
}

function chip([ref, shares, tier, member, mine], chosenRef) {
  const attributes = {
    class: `chip ${TIERS[tier]}${mine ? " mine" : ""}${ref === chosenRef ? " chosen" : ""}`,
    style: `width: ${Math.round(Math.min(16 + 1.2 * Math.sqrt(shares), 72))}px`,
    title: `Order ${ref}, ${member}: ${whole(shares)} ${TIER_NAMES[tier]}`,
    "data-ref": ref,
  };
  return h("button", attributes, shares);
}

function imbalance(state) {
  if (!state) return "Cross imbalance: none is being published.";
  const side = state.imbalance > 0 ? "buy" : "sell";
  return [
    h("span", { class: "warn" }, `${state.cross} cross`),
    figure("paired", whole(state.paired)),
    state.imbalance ? h("span", { class: side }, side, h("b", null, whole(Math.abs(state.imbalance)))) : h("span", null, "balanced"),
    ["reference", "near", "far"].map((name) => figure(name.replace("erence", ""), state[name] ?? NONE)),
  ];
}

// Between views the countdown runs on by itself, by `elapsed` milliseconds of market time.
export function drawHolds(symbol, elapsed) {
  const rows = symbol.holds.map((hold) => {
    const left = Math.max(hold.left_ms - elapsed, 0);
    const done = { running: 1 - left / symbol.hold_ms, served: 1, waiting: 0 }[hold.state];
    return h(
      "tr",
      { "data-ref": hold.order_ref, title: `Order ${hold.order_ref}, ${hold.member}, limit ${hold.limit ?? "none"}` },
      cell(hold.member),
      cell(hold.side === "buy" ? "buy" : "sell", hold.side),
      cell(whole(hold.shares), "number"),
      cell(bar(done, hold.state), "rest"),
      cell(hold.state === "running" ? `${Math.ceil(left)} ms`.padStart(7, "\u00a0") : hold.state.padStart(7, "\u00a0"), `number ${hold.state}`),
    );
  });
  draw(byId("holds"), table(["Firm", "Side", ">Shares", "Hold", ""], rows, "No M-ELO is open."));
  draw(byId("holds-note"), [someOf(rows.length, symbol.hold_count), `${whole(symbol.hold_ms)} ms`].filter(Boolean).join(" · "));
}

export function drawQuote(symbol) {
  const side = (price, size) => (price ? `${price} × ${whole(size)}` : NONE);
  const { nbbo, away } = symbol;
  const change = symbol.last_sale && symbol.previous_close ? (symbol.last_sale / symbol.previous_close - 1) * 100 : null;
  draw(
    byId("quote"),
    headline(symbol.elo ? "ELO enabled" : "No ELO", symbol.state, symbol.state === "trading" ? "" : "warn"),
    headline("National best bid", side(nbbo.bid, nbbo.bid_size), "bid", 15),
    headline("National best offer", side(nbbo.ask, nbbo.ask_size), "ask", 15),
    headline("Away", `${away.bid ?? NONE} / ${away.ask ?? NONE}`, "", 13),
    headline("Last", [symbol.last_sale ?? NONE, change !== null && ` ${change < 0 ? "" : "+"}${change.toFixed(2)}%`]),
  );
}

// Given a width in characters, it keeps its neighbours still as it changes.
export function headline(name, value, kind = "", width = 0) {
  return h("div", { style: `min-width: ${width * 7.8}px` }, h("small", null, name), h("span", { class: kind }, value));
}
