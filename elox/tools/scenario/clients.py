"""A scenario's dealings with the user's client: waiting for it, checking what it sent, and naming its orders."""

import re
from typing import Any

import msgspec

from elox.client.control import ControlError
from elox.client.exchange import Exchange
from elox.client.reports import Report
from elox.control.conversation import field_of, is_same
from elox.tools.scenario.file import REFERENCE, REPORT_KEYS, Wait

_NEVER_SECONDS = 1.0


class Clients:
    def __init__(self, exchange: Exchange, client: str | None, timeout: float) -> None:
        self.named: dict[str, Report] = {}
        self.names: dict[tuple[str, str], str] = {}  # By port and token.
        self.waited_for: list[Report] = []
        self._exchange = exchange
        self._client = client
        self._timeout = timeout

    @property
    def port(self) -> str:
        """The one that was given or, failing that, the first that a wait met."""
        if self._client is None and not self.waited_for:
            raise ControlError("no client is known yet; set `client`, give --client, or wait for its login first", 400)
        return self._client or self.waited_for[0].port

    @property
    def protocol(self) -> str:
        return self.port.partition(":")[0]

    def filled_in(self, value: Any) -> Any:
        """With what {client}, {protocol} and such as {A.token} stand for."""
        if isinstance(value, dict):
            return {name: self.filled_in(item) for name, item in value.items()}
        if isinstance(value, list):
            return [self.filled_in(item) for item in value]
        return REFERENCE.sub(self._meaning, value) if isinstance(value, str) else value

    def report(self, name: str) -> Report:
        if name not in self.named:
            raise ControlError(f"the step that names {name} was passed over", 400)
        return self.named[name]

    def wait(self, wait: Wait) -> list[str]:
        """What is wrong, if anything."""
        wanted = self.filled_in(msgspec.to_builtins(wait))
        expected = wanted.pop("expect", {})
        for own in ("name", "never", "timeout_ms"):
            wanted.pop(own, None)
        if self._client is not None:
            wanted.setdefault("port", self._client)
        usual = _NEVER_SECONDS if wait.never else self._timeout
        try:
            report = self._exchange.watch.ask(wanted, usual if wait.timeout_ms is None else wait.timeout_ms / 1000)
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

    def _meaning(self, found: re.Match[str]) -> str:
        name, key = found["name"], found["key"]
        if name is None:
            return self.port if found[0] == "{client}" else self.protocol
        value = _value(self.report(name), key)
        if value is None:
            raise ControlError(f"{name} has no {key}: it is {self.report(name)}", 400)
        return value


def _value(report: Report, key: str) -> str | None:
    if report.fields is not None and key not in ("port", "listener", "type", "time"):
        return field_of(report.fields, key)
    value = getattr(report, key) if key in REPORT_KEYS else None
    return None if value is None or value is False else str(value)


def _phrase(key: str, value: object) -> str:
    return f"any {key}" if value is True else f"no {key}" if value is None or value is False else f"{key} = {value}"
