// The price chart and the tape.

import { byId, cell, draw, h, table } from "./dom.js";
import { dollars, eastern, timeOfDay, whole } from "./format.js";

const EDGE = { left: 8, top: 12, bottom: 20 };
const VOLUME_HEIGHT = 22;

export function drawTape(symbol) {
  const rows = symbol.tape.map(([time, price, shares, kind], index) => {
    const move = price - (symbol.tape[index + 1]?.[1] ?? price);
    const [dollarsPart, fraction] = price.split(".");
    return h(
      "tr",
      null,
      cell(timeOfDay(time).slice(0, 10), "dim"),
      cell(`${dollarsPart}.${fraction.padEnd(3, "\u00a0")}`, `number ${move > 0 ? "bid" : move < 0 ? "ask" : ""}`),
      cell(whole(shares), "number"),
      cell(kind && kind[0].toUpperCase(), kind === "broken" ? "bad" : "dim", kind || undefined),
    );
  });
  draw(byId("tape"), table(["Time", ">Price", ">Shares", ""], rows, "No trades yet."));
}

export function drawChart({ chart: trades }) {
  const box = byId("chart");
  draw(byId("chart-note"), trades.length ? `last ${whole(trades.length)}` : "");
  if (!trades.length) return draw(box, h("p", { class: "empty" }, "No trades yet."));

  const prices = trades.map(([, price]) => price);
  const ticks = priceTicks(Math.min(...prices), Math.max(...prices));
  const [low, high] = [ticks[0], ticks.at(-1)];
  const right = box.clientWidth - 14 - 6.1 * Math.max(...ticks.map((tick) => dollars(tick).length));
  const floor = box.clientHeight - EDGE.bottom;
  const y = (price) => Math.round(EDGE.top + ((high - price) / (high - low)) * (floor - VOLUME_HEIGHT - 4 - EDGE.top)) + 0.5;
  // One step a trade, since under a manual clock many trades have the same time.
  const x = (index) => (EDGE.left + ((index + 1) / trades.length) * (right - EDGE.left)).toFixed(1);
  const largest = Math.max(...trades.map(([, , shares]) => shares));
  const line = prices.map((price, index) => `H${x(index)}V${y(price)}`).join("");
  const volume = trades.map(([, , shares], index) => `M${x(index)} ${floor}v-${Math.ceil((VOLUME_HEIGHT * shares) / largest)}`);

  const picture = h(
    "svg",
    { role: "img", "aria-label": "Price and size of the latest trades" },
    ticks.map((tick) => [
      h("path", { class: "grid", d: `M${EDGE.left} ${y(tick)}H${right}` }),
      h("text", { x: right + 7, y: y(tick) + 3 }, dollars(tick)),
    ]),
    h("path", { class: "volume", d: volume.join("") }),
    h("path", { class: "line", d: `M${EDGE.left} ${y(prices[0])}${line}` }),
    h("circle", { cx: right, cy: y(prices.at(-1)), r: 2.5 }),
    h("text", { x: EDGE.left, y: floor + 14 }, eastern(trades[0][0])),
    h("text", { x: right, y: floor + 14, "text-anchor": "end" }, eastern(trades.at(-1)[0])),
  );
  draw(box, picture);
}

// A few round prices that enclose these.
function priceTicks(low, high) {
  const least = Math.max((high - low) / 4, high >= 10000 ? 100 : 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= least);
  const margin = low === high ? 1 : 0;
  const [first, last] = [Math.floor(low / step) - margin, Math.ceil(high / step) + margin];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}
