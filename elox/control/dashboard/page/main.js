// Polls the view, one request at a time, and hands it to the panels.

import { call, token } from "./api.js";
import { drawBook, drawHolds, drawQuote, headline } from "./book.js";
import { followClients } from "./client.js";
import { attest, clearFault, drawControls, setUpControls } from "./controls.js";
import { byId, draw, h } from "./dom.js";
import { timeOfDay, whole } from "./format.js";
import { drawConnections, drawMembers } from "./participants.js";
import { chosenRef, explainAny, explainRef, forgetStory } from "./story.js";
import { cancel, drawOpenOrders, setUpTicket, usePrice } from "./ticket.js";
import { drawChart, drawTape } from "./trades.js";

const POLL_MS = 250;
const RETRY_MS = 1500;
const COUNTDOWN_MS = 50;
const RATE_SAMPLES = 12;

let view = null;
let paused = false;
let samples = []; // Of the last few views: when each came, its market time, and its count of commands.

const wantedSymbol = () => new URLSearchParams(location.hash.slice(1)).get("symbol") ?? "";

function setLink(state) {
  document.body.dataset.link = state;
  draw(byId("link"), state);
}

async function poll() {
  for (;;) {
    let wait = POLL_MS;
    if (!document.hidden && !byId("sign-in").open) {
      try {
        const asked = !paused && (await call("GET", `dashboard-view?${new URLSearchParams({ symbol: wantedSymbol() })}`));
        if (asked && !paused) {
          take(asked);
          await followClients(view, 1000 * perMillisecond(2));
        }
        setLink(paused ? "paused" : "live");
      } catch (error) {
        if (error.status === 401) askForToken();
        else wait = RETRY_MS;
        console.warn(error);
        setLink("offline");
      }
    }
    await new Promise((resume) => setTimeout(resume, wait));
  }
}

function take(next) {
  if (next.run !== view?.run) forgetStory(); // References begin again.
  if (next.commands < view?.commands) samples = [];
  view = next;
  samples = [...samples, [performance.now(), Date.parse(`${view.clock.now}Z`), view.commands]].slice(-RATE_SAMPLES);
  drawAll();
}

function perMillisecond(column, first = samples[0]) {
  const last = samples.at(-1);
  return first && last !== first ? (last[column] - first[column]) / (last[0] - first[0]) : 0;
}

function drawAll() {
  const { symbol, clock } = view;
  draw(byId("symbols"), view.symbols.map((value) => h("option", { value })));
  draw(
    byId("venue"),
    headline("Commands/s", whole(Math.round(1000 * perMillisecond(2)))),
    headline(`${clock.now.slice(0, 10)} · ${clock.phase}`, [timeOfDay(clock.now), ` ET ${clock.mode}`]),
  );
  if (symbol) {
    document.title = `${symbol.name} ${symbol.last_sale ?? ""} · elox`;
    if (document.activeElement !== byId("symbol")) byId("symbol").value = symbol.name;
    drawQuote(symbol);
    drawBook(symbol, chosenRef);
    drawHolds(symbol, 0);
    drawChart(symbol);
    drawTape(symbol);
  } else {
    draw(byId("quote"), "No symbol is listed.");
  }
  for (const panel of [drawOpenOrders, drawMembers, drawConnections, drawControls]) panel(view);
}

function countDown() {
  if (!view?.symbol || view.clock.mode === "manual" || document.body.dataset.link !== "live" || document.hidden) return;
  drawHolds(view.symbol, (performance.now() - samples.at(-1)[0]) * perMillisecond(1, samples.at(-2)));
}

function askForToken() {
  byId("sign-in").querySelector("output").value = token.get() ? "That token was refused." : "";
  byId("sign-in").showModal();
}

function setPaused(value) {
  paused = value;
  byId("pause").setAttribute("aria-pressed", paused);
  draw(byId("pause"), paused ? "Resume" : "Pause");
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(event.target.elements.token.value.trim());
  event.target.reset();
  byId("sign-in").close();
});

byId("pause").addEventListener("click", () => setPaused(!paused));

// Emptied, so that the list of suggestions is not filtered by the present symbol.
byId("symbol").addEventListener("focus", ({ target }) => Object.assign(target, { placeholder: target.value, value: "" }));
byId("symbol").addEventListener("change", async ({ target }) => {
  const symbol = target.value.trim().toUpperCase();
  if (!symbol) return;
  const unlisted = await call("GET", `v1/quotes/${encodeURIComponent(symbol)}`).then(() => "", (error) => error.message);
  target.setCustomValidity(unlisted);
  if (!target.reportValidity()) return;
  location.hash = new URLSearchParams({ symbol });
  target.blur();
  setPaused(false);
});

byId("find").addEventListener("submit", (event) => {
  event.preventDefault();
  explainAny(event.target.elements.order.value.trim());
});

// A chip may stand for another order by the time the button comes up, so the press decides. A key has no press.
const ACTIONS = { cancel, fault: clearFault, attest, price: usePrice, ref: explainRef };
function actOn({ target }) {
  const element = target.closest(Object.keys(ACTIONS).map((name) => `[data-${name}]`).join());
  const name = element && Object.keys(ACTIONS).find((each) => each in element.dataset);
  if (name) ACTIONS[name](element.dataset[name]);
  if (name === "ref") drawAll();
}
document.addEventListener("mousedown", (event) => event.button === 0 && actOn(event));
document.addEventListener("click", (event) => event.detail === 0 && actOn(event));
addEventListener("resize", () => view && drawAll());

const page = { symbol: () => view?.symbol?.name ?? "", now: () => view?.clock.now ?? "" };
setUpTicket(page);
setUpControls(page);
forgetStory();
setInterval(countDown, COUNTDOWN_MS);
poll();
