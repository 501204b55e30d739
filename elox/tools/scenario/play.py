"""Plays a scenario on an exchange, and words the first difference from what it expects."""

import math
import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from difflib import SequenceMatcher
from itertools import count
from typing import Any, Final, NamedTuple
from urllib.parse import quote

import msgspec

from elox.client.control import ControlError
from elox.client.exchange import Exchange
from elox.client.reports import Report, printable
from elox.control.watch import MOLD
from elox.gateways.faults import FOR_LINES_ONLY, Fault
from elox.tools.scenario import phrases
from elox.tools.scenario.clients import Clients
from elox.tools.scenario.file import Cancel, Expect, Fill, Order, Scenario, Step, moment
from elox.tools.scenario.needs import CannotRunError, lacking

REJECTIONS: Final = ("rejected", "change_refused")


class DifferenceError(Exception):
    """Fails the step that is waiting."""


class Result(NamedTuple):
    number: int
    step: Step
    skipped: bool  # It is only for other protocols than the client's.
    difference: str  # Blank if all was as expected.
    unseen: str = ""


def play(
    scenario: Scenario,
    exchange: Exchange,
    timeout: float | None = None,
    tell: Callable[[str], None] = print,
    *,
    longest: float = math.inf,
    meanwhile: Callable[[], object] | None = None,
) -> Iterator[Result]:
    """Each step as it ends, as far as the first that fails. Raises CannotRunError.

    `timeout` is in seconds, and overrides the file's. No wait goes beyond `longest`, and each calls `meanwhile`.
    """
    usual = scenario.timeout_ms / 1000 if timeout is None else timeout
    clients = Clients(exchange, scenario.client, usual, tell, meanwhile)
    if scenario.only is not None and clients.protocol not in scenario.only:
        raise CannotRunError(f"it is only for {', '.join(scenario.only)}")
    player = _Player(exchange, clients, waits=scenario.waits)
    number, told, deadline = 0, 0, time.monotonic() + usual
    while number < len(scenario.steps):
        step, number = scenario.steps[number], number + 1
        clients.longest = max(0, min(longest, round(deadline - time.monotonic(), 1))) if step.again else longest
        skipped, unseen = False, ""
        try:
            skipped = step.only is not None and clients.protocol not in step.only
            lines = [] if skipped else player.take(step, step.symbol or scenario.symbol, quietly=number <= told)
            unseen = "" if skipped or lines else clients.filled_in(step.unseen)
        except DifferenceError as error:
            lines = [str(error)]
        except ControlError as error:
            if not error.status:
                raise
            lines = [f"it cannot be done: {error}"]
        else:
            if lines and step.again and time.monotonic() < deadline - 0.1:
                number, told = 0, max(told, number)
                continue
            if lines and step.again and told:
                lines.insert(0, f"it was tried again for {usual:g} s. The last time:")
        if not lines and number == len(scenario.steps):
            lines = player.unexpected_rejections()
        if lines:
            heading = f"step {number} at {exchange.now().isoformat(' ', 'milliseconds')}"
            heading += f": {step.note}" * bool(step.note)
            yield Result(number, step, False, "\n".join(map(printable, [heading, *(f"  {line}" for line in lines)])))
            return
        yield Result(number, step, skipped, "", unseen)


def is_rejection(report: Report) -> bool:
    """OUCH does not answer a cancel of an order that is gone, and lets a client repeat one after a drop."""
    is_ignored = report.port.startswith("ouch") and (report.event, report.reason) == ("change_refused", "unknown_order")
    return report.event in REJECTIONS and not is_ignored


class _Player:
    def __init__(self, exchange: Exchange, clients: Clients, *, waits: bool) -> None:
        self._exchange = exchange
        self._control = exchange.control
        self._clients = clients
        self._waits = waits
        # Unlike those of an earlier run on the same exchange.
        self._serials = count(secrets.randbelow(10**6) * 10**6)
        self._orders: dict[str, list[str]] = {}  # The control API's path to each order of a name.
        self._seen = len(exchange.reports(port=None))
        self._rejections: list[Report] = []  # The clients', which a later wait may yet expect.

    def take(self, step: Step, symbol: str, *, quietly: bool) -> list[str]:
        clients = self._clients
        lacks = (
            lacking(clients.filled_in(need), self._exchange, clients.known, clients.timeout) for need in step.needs
        )
        if why := step.skip or next(filter(None, lacks), ""):
            raise CannotRunError(why)
        if step.fresh:
            self._control.call("PUT", f"{self._exchange.watch.path}&fresh=true")
        if step.at is not None:
            self._exchange.advance_to(moment(step.at))
        elif step.after_ms is not None:
            self._exchange.advance(ms=step.after_ms)
        self._act(step, symbol)
        self._operate(step)
        if step.tell and not quietly:  # Only now, so that a fault is armed before the client acts.
            clients.tell(clients.filled_in(step.tell))
        for wait in step.wait:
            if lines := self._clients.wait(wait):
                return lines
        reports = self._exchange.reports(port=None)[self._seen :]
        self._seen += len(reports)
        if not step.expect.rejects:
            reports = [each for each in reports if not (each.event in REJECTIONS and clients.is_stranger(each.port))]
        if self._waits and not step.expect.rejects:  # A client does not keep in step.
            self._rejections += [each for each in reports if each.from_client and is_rejection(each)]
            reports = [each for each in reports if not (each.from_client and each.event in REJECTIONS)]
        return self._check(step.expect, symbol, reports)

    def unexpected_rejections(self) -> list[str]:
        left = Counter(self._rejections) - Counter(self._clients.waited_for)
        return ["no step expected these:", *(f"  {report}" for report in left)] if left else []

    def _operate(self, step: Step) -> None:
        exchange, filled_in = self._exchange, self._clients.filled_in
        if step.fault is not None:
            fault = filled_in(msgspec.to_builtins(step.fault))
            for aim in self._aims(step.fault):
                self._control.post("/v1/faults", fault | aim)
        elif step.clear_faults:
            exchange.clear_faults()
        elif step.release:
            port = self._clients.port if step.release is True else filled_in(step.release)
            if not exchange.release(port):
                raise ControlError(f"{port} has no held request; wait for request_held first", 409)
        elif step.close_listener is not None:
            exchange.close_listener(filled_in(step.close_listener))
        elif step.open_listener is not None:
            exchange.open_listener(filled_in(step.open_listener))
        elif step.restart is not None:
            exchange.restart(kill=step.restart == "kill")
        elif step.reset:
            exchange.reset()
            self._orders, self._seen = {}, 0
        elif step.call is not None:
            path = "/".join(quote(filled_in(part), "?&=%") for part in step.call.path.split("/"))
            answer = self._control.call(step.call.method.upper(), path, filled_in(step.call.body))
            self._clients.answers[step.call.name or ""] = answer

    def _aims(self, fault: Fault) -> list[dict[str, Any]]:
        if fault.port is not None or fault.line is not None:
            return [{}]
        if self._clients.given == MOLD:  # Or the handler would make good from another line.
            return [{"line": line} for line in range(max(len(self._exchange.feeds), 1))]
        return [{"line": 0} if fault.kind in FOR_LINES_ONLY or fault.on == "feed" else {"port": self._clients.port}]

    def _act(self, step: Step, symbol: str) -> None:
        for side in ("buy", "sell", "short"):
            if (order := getattr(step, side)) is not None:
                self._enter(order, side, symbol)
        if step.cancel is not None:
            self._cancel(step.cancel)
        elif step.fill is not None:
            self._fill(step.fill)
        elif step.replace is not None:
            self._change(step.replace.name, "PUT", {"shares": step.replace.shares, "price": step.replace.price})
        elif step.away is not None:
            self._control.put(f"/v1/away/{quote(symbol, '')}", msgspec.to_builtins(step.away))
        elif step.halt:
            self._exchange.halt(symbol, operational=step.halt == "operational")
        elif step.circuit_breaker is not None:
            self._exchange.circuit_breaker(step.circuit_breaker)
        elif step.ipo is not None:
            self._control.post(f"/v1/symbols/{quote(symbol, '')}/ipo", msgspec.to_builtins(step.ipo))
        elif step.publish is not None:
            self._control.post("/v1/feed/messages", msgspec.to_builtins(step.publish))
        elif step.break_trade is not None:
            self._break_trade(step.break_trade)
        elif step.resume:
            self._exchange.resume(symbol)
        elif step.attest is not None:
            self._control.post(f"/v1/members/{quote(step.attest, '')}/attest")

    def _enter(self, order: Order, side: str, symbol: str) -> None:
        body: dict[str, Any] = msgspec.to_builtins(order) | {"side": side, "symbol": symbol}
        del body["name"], body["count"]
        for _ in range(order.count):
            outcome = self._control.post("/v1/orders", body | {"token": self._token(order.name)})
            self._orders.setdefault(order.name, []).append(_path(outcome))

    def _cancel(self, cancel: Cancel) -> None:
        if cancel.name not in self._orders:
            order = self._clients.report(cancel.name)
            self._exchange.cancel(order, cancel.shares, reason=cancel.reason, text=cancel.text)
        elif cancel.reason is cancel.text is None:
            self._change(cancel.name, "DELETE", {}, f"?shares={cancel.shares}")
        else:
            raise ControlError(f"{cancel.name} is the scenario's own order; a reason and text are for a client's", 400)

    def _break_trade(self, name: str) -> None:
        fills = [each for each in self._exchange.reports("executed", port=None) if each.token.startswith(f"{name}#")]
        if not fills:
            raise ControlError(f"{name} has not traded", 404)
        self._control.post(f"/v1/trades/{fills[-1].match}/break", {})

    def _fill(self, fill: Fill) -> None:
        order = self._clients.report(fill.name)
        ahead, parts = self._clients.queue(order)
        if not parts:
            raise ControlError(f"{fill.name} is not on the book", 404)
        resting = sum(part["shares"] for part in parts)
        shares = fill.shares or (min(max(resting // 2, 1), parts[0]["shares"]) if fill.half else resting)
        side, price = "sell" if parts[0]["side"] == "buy" else "buy", Decimal(parts[0]["price"])
        if price >= 1:  # A midpoint is no price for a limit order.
            price = price.quantize(Decimal("0.01"), ROUND_FLOOR if side == "sell" else ROUND_CEILING)
        body = {"symbol": order.symbol, "side": side, "shares": shares, "price": price, "tif": "ioc"}
        body |= {"shares": ahead + shares, "sweep": "iso"} if fill.sweep else {}
        outcome = self._control.post("/v1/orders", body | {"token": self._token("fill")})
        reports = list(map(Report.of, outcome["reports"]))
        own = [each for each in reports if (each.port, each.token, each.event) == (order.port, order.token, "executed")]
        filled = sum(each.shares or 0 for each in own)
        if filled != shares and not (filled and fill.sweep):  # A busy book has moved meanwhile.
            why = next((each.text for each in reports if each.event == "rejected"), "is another order ahead of it?")
            raise ControlError(f"{fill.name} got {filled} of {shares} shares; {why}", 409)

    def _change(self, name: str, method: str, body: dict[str, Any], query: str = "") -> None:
        """Every live order of that name."""
        paths, changed = self._orders.get(name, []), False
        for path in paths.copy():
            try:
                sent = body | {"new_token": self._token(name)} if body else None
                outcome = self._control.call(method, path + query, sent)
            except ControlError as error:
                if error.status != 404:
                    raise
                paths.remove(path)
            else:
                changed = True
                if method == "DELETE" and any(each.get("open_shares") == 0 for each in outcome["reports"]):
                    paths.remove(path)
                if _path(outcome) != path:
                    paths.append(_path(outcome))
        if not changed:
            raise ControlError(f"{name} is no longer live", 404)

    def _token(self, name: str) -> str:
        return f"{name}#{next(self._serials)}"

    def _check(self, expect: Expect, symbol: str, reports: list[Report]) -> list[str]:
        actual = phrases.of_reports(reports, self._clients.names)
        expected = {kind: getattr(expect, kind) for kind in (*actual, "bids", "asks")}
        if expect.bids is not None or expect.asks is not None:
            parts = self._control.get(f"/v1/queues/{quote(symbol, '')}")
            names_of = self._clients.names
            actual["bids"] = [phrases.of_resting(part, names_of) for part in parts if part["side"] == "buy"]
            actual["asks"] = [phrases.of_resting(part, names_of) for part in parts if part["side"] != "buy"]
        if expect.quote is not None:
            best = self._control.get(f"/v1/quotes/{quote(symbol, '')}")
            expected["quote"], actual["quote"] = [expect.quote], [phrases.quote(best["bid"], best["ask"])]
        if expect.standing is not None:
            standing = self._control.get(f"/v1/members/{quote(expect.standing.member, '')}/elo")
            wanted = msgspec.structs.asdict(expect.standing)
            names = [name for name, value in wanted.items() if value is not None and name != "member"]
            expected["standing"] = [f"{name} = {wanted[name]}".lower() for name in names]
            actual["standing"] = [f"{name} = {standing[name]}".lower() for name in names]
        lines = [
            line
            for kind, want in expected.items()
            if want is not None and want != actual[kind]
            for line in (f"{kind}:", *_difference(want, actual[kind]))
        ]
        reasons = [f"the exchange said: {text}" for text in dict.fromkeys(report.text for report in reports) if text]
        return lines and lines + reasons


def _path(outcome: dict[str, Any]) -> str:
    return f"/v1/members/{outcome['port'].partition(':')[2]}/orders/{quote(outcome['token'], '')}"


def _difference(expected: list[str], actual: list[str]) -> list[str]:
    lines = []
    for what, start, end, actual_start, actual_end in SequenceMatcher(None, expected, actual, False).get_opcodes():
        if what == "equal":
            lines += [f"              {line}" for line in expected[start:end]]
        else:
            lines += [f"  - expected  {line}" for line in expected[start:end]]
            lines += [f"  + got       {line}" for line in actual[actual_start:actual_end]]
    return lines
