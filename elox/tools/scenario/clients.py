"""A scenario's dealings with the user's client: waiting for it, checking what it sent, and naming its orders."""

import re
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import msgspec

from elox.client.control import ControlError
from elox.client.exchange import Exchange
from elox.client.reports import Report
from elox.control.conversation import field_of, is_same
from elox.tools.scenario.file import REFERENCE, REPORT_KEYS, Wait

_NEVER_SECONDS = 1.0


class Clients:
    def __init__(
        self,
        exchange: Exchange,
        client: str | None,
        timeout: float,
        tell: Callable[[str], None],
        meanwhile: Callable[[], object] | None,
    ) -> None:
        self.timeout = timeout
        self.longest = float("inf")  # Whatever time a wait gives.
        self.tell = tell
        self.answers: dict[str, Any] = {}  # Those of named calls.
        self.named: dict[str, Report] = {}
        self.names: dict[tuple[str, str], str] = {}  # By port and token.
        self.waited_for: list[Report] = []
        self._exchange = exchange
        self.given = client
        self._meanwhile = meanwhile

    @property
    def known(self) -> str | None:
        """The port that was given or, failing that, the first that a wait met."""
        return self.given or (self.waited_for[0].port if self.waited_for else None)

    @property
    def port(self) -> str:
        if self.known is None:
            raise ControlError("no client is known yet; set `client`, give --client, or wait for its login first", 400)
        return self.known

    @property
    def protocol(self) -> str:
        return self.port.partition(":")[0]

    def is_stranger(self, port: str) -> bool:
        """A client was named, and this port is neither that one nor the scenario's own."""
        return self.given not in (None, port) and not port.startswith("control:")

    def queue(self, order: Report) -> tuple[int, list[dict[str, Any]]]:
        """How many shares are ahead of an order, and its own parts on the book."""
        queues = self._exchange.control.get(f"/v1/queues/{quote(order.symbol, '')}") if order.symbol else []
        parts = [part for part in queues if (part["port"], part["token"]) == (order.port, order.token)]
        before = queues[: queues.index(parts[0])] if parts else []
        return sum(each["shares"] for each in before if (each["side"] == "buy") == (order.side == "buy")), parts

    def filled_in(self, value: Any) -> Any:
        """With what {client}, {protocol}, {listener} and such as {A.token} stand for."""
        if isinstance(value, dict):
            return {name: self.filled_in(item) for name, item in value.items()}
        if isinstance(value, list):
            return [self.filled_in(item) for item in value]
        return REFERENCE.sub(self._meaning, value) if isinstance(value, str) else value

    def report(self, name: str) -> Report:
        if name not in self.named:
            why = f"{name} names a call" if name in self.answers else f"the step that names {name} was passed over"
            raise ControlError(why, 400)
        return self.named[name]

    def wait(self, wait: Wait) -> list[str]:
        """What is wrong, if anything."""
        wanted = self.filled_in(msgspec.to_builtins(wait))
        expected = wanted.pop("expect", {})
        for own in ("name", "never", "resting", "timeout_ms"):
            wanted.pop(own, None)
        if self.given is not None:
            wanted.setdefault("port", self.given)
        usual = _NEVER_SECONDS if wait.never else self.timeout
        seconds = min(usual if wait.timeout_ms is None else wait.timeout_ms / 1000, self.longest)
        try:
            report = self._take(wanted, seconds, wait.resting)
        except TimeoutError as error:
            return [] if wait.never else str(error).splitlines()
        except ValueError as error:
            return [f"it cannot be done: {error}"]
        if wait.never:
            return ["this should not have come:", f"  {report}"]
        self.waited_for.append(report)
        if wait.name is not None:
            self.named[wait.name] = report
            self.names[report.port, report.token] = wait.name
        lines = [
            line
            for key, value in expected.items()
            if not is_same(value, came := _value(report, key))
            for line in (f"  - expected  {_phrase(key, value)}", f"  + got       {_phrase(key, came)}")
        ]
        return lines and [f"{report}:", *lines]

    def _take(self, wanted: dict[str, Any], seconds: float, resting: int) -> Report:
        deadline = time.monotonic() + seconds
        while True:
            report = self._exchange.watch.ask(wanted, seconds, self._meanwhile)
            if not resting or (shares := sum(part["shares"] for part in self.queue(report)[1])) >= resting:
                return report
            too_few = f"{report.token} has {shares} of its shares on the book, and this step needs {resting} or more"
            if (seconds := round(deadline - time.monotonic(), 1)) <= 0:
                raise TimeoutError(too_few)
            self.tell(f"Try again: {too_few}.")

    def _meaning(self, found: re.Match[str]) -> str:
        name, key = found["name"], found["key"]
        if found[0] == "{listener}":
            return self._listener()
        if name is None:
            return self.port if found[0] == "{client}" else self.protocol
        source = self.answers[name] if name in self.answers else self.report(name)
        value = _value(source, key) if isinstance(source, Report) else isinstance(source, dict) and source.get(key)
        if value is None or not isinstance(source, Report | dict):
            raise ControlError(f"{name} has no {key}: it is {str(source)[:300]}", 400)
        if found["offset"] and not re.fullmatch(r"[0-9]{1,20}", str(value)):
            raise ControlError(f"{found[0]}: {key} is {value!a}; expected a whole number", 400)
        return str(int(value) + int(found["offset"]) if found["offset"] else value)

    def _listener(self) -> str:
        for connection in self._exchange.control.get("/v1/connections"):
            if connection["port"] == self.port:
                return str(connection["listener"])
        raise ControlError(f"{self.port} is not connected", 409)


def _value(report: Report, key: str) -> str | None:
    if report.fields is not None and key not in ("port", "listener", "type", "time"):
        return field_of(report.fields, key)
    value = getattr(report, key) if key in REPORT_KEYS else None
    return None if value is None or value is False else str(value)


def _phrase(key: str, value: object) -> str:
    return f"any {key}" if value is True else f"no {key}" if value is None or value is False else f"{key} = {value}"
