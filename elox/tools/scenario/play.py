"""Plays a scenario on an exchange, and words the first difference from what it expects."""

import secrets
from difflib import SequenceMatcher
from itertools import count
from typing import Any
from urllib.parse import quote

import msgspec

from elox.client.control import ControlError
from elox.client.exchange import Exchange
from elox.client.reports import Report, printable
from elox.tools.scenario import phrases
from elox.tools.scenario.file import Expect, Order, Scenario, Step, moment


def play(scenario: Scenario, exchange: Exchange) -> str:
    """Blank if all was as expected."""
    player = _Player(exchange)
    for number, step in enumerate(scenario.steps, 1):
        try:
            lines = player.take(step, step.symbol or scenario.symbol)
        except ControlError as error:
            if not error.status:
                raise
            lines = [f"it cannot be done: {error}"]
        if lines:
            heading = f"step {number} at {exchange.now().isoformat(' ', 'milliseconds')}"
            heading += f": {step.note}" * bool(step.note)
            return "\n".join(map(printable, [heading, *(f"  {line}" for line in lines)]))
    return ""


class _Player:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._control = exchange.control
        # Unlike those of an earlier run on the same exchange.
        self._serials = count(secrets.randbelow(10**6) * 10**6)
        self._orders: dict[str, list[str]] = {}  # The control API's path to each order of a name.
        self._seen = len(exchange.reports(port=None))

    def take(self, step: Step, symbol: str) -> list[str]:
        if step.at is not None:
            self._exchange.advance_to(moment(step.at))
        elif step.after_ms is not None:
            self._exchange.advance(ms=step.after_ms)
        self._act(step, symbol)
        reports = self._exchange.reports(port=None)[self._seen :]
        self._seen += len(reports)
        return self._check(step.expect, symbol, reports)

    def _act(self, step: Step, symbol: str) -> None:
        for side in ("buy", "sell", "short"):
            if (order := getattr(step, side)) is not None:
                self._enter(order, side, symbol)
        if step.cancel is not None:
            self._change(step.cancel, "DELETE", {})
        elif step.replace is not None:
            self._change(step.replace.name, "PUT", {"shares": step.replace.shares, "price": step.replace.price})
        elif step.away is not None:
            self._control.put(f"/v1/away/{quote(symbol, '')}", msgspec.to_builtins(step.away))
        elif step.halt:
            self._exchange.halt(symbol)
        elif step.resume:
            self._exchange.resume(symbol)
        elif step.attest is not None:
            self._control.post(f"/v1/members/{quote(step.attest, '')}/attest")
        elif step.fault is not None:
            self._control.post("/v1/faults", msgspec.to_builtins(step.fault))

    def _enter(self, order: Order, side: str, symbol: str) -> None:
        body: dict[str, Any] = msgspec.to_builtins(order) | {"side": side, "symbol": symbol}
        del body["name"], body["count"]
        for _ in range(order.count):
            outcome = self._control.post("/v1/orders", body | {"token": self._token(order.name)})
            self._orders.setdefault(order.name, []).append(_path(outcome))

    def _change(self, name: str, method: str, body: dict[str, Any]) -> None:
        """Every live order of that name."""
        paths, changed = self._orders[name], False
        for path in paths.copy():
            try:
                outcome = self._control.call(method, path, body | {"new_token": self._token(name)} if body else None)
            except ControlError as error:
                if error.status != 404:
                    raise
                paths.remove(path)
            else:
                changed = True
                if _path(outcome) != path:
                    paths.append(_path(outcome))
        if not changed:
            raise ControlError(f"{name} is no longer live", 404)

    def _token(self, name: str) -> str:
        return f"{name}#{next(self._serials)}"

    def _check(self, expect: Expect, symbol: str, reports: list[Report]) -> list[str]:
        actual = phrases.of_reports(reports)
        expected = {kind: getattr(expect, kind) for kind in (*actual, "bids", "asks")}
        if expect.bids is not None or expect.asks is not None:
            parts = self._control.get(f"/v1/queues/{quote(symbol, '')}")
            actual["bids"] = [phrases.of_resting(part) for part in parts if part["side"] == "buy"]
            actual["asks"] = [phrases.of_resting(part) for part in parts if part["side"] != "buy"]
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
