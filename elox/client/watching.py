"""A test's share of the exchange's watch: the reports that it has read, its waits, and the transcript."""

import asyncio
import os
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, Final

from elox.client.control import Control, ControlError
from elox.client.reports import Report, Wanted, printable

_ARROWS: Final = {"in": "->", "out": "<-", "note": "  "}
_LINES_SHOWN: Final = 100
_SLICE_SECONDS: Final = 0.25  # A cancelled wait goes on in its thread for this long at most.


class Watching:
    control: Control
    _cut_off: list[Report]  # The disconnects of the last restart.
    _earlier: list[dict[str, str]]  # The conversation before it.

    def __init__(self) -> None:
        self.name = os.urandom(8).hex()
        self.path = f"/v1/watch?name={self.name}"
        self._forget()

    def begin(self, *, fresh: bool = False) -> None:
        """From now. Somebody else's watch may have kept earlier reports."""
        self.control.call("PUT", self.path + "&fresh=true" * fresh)
        self._forget()
        self._next = self.control.get(f"/v1/reports?skip={1 << 60}")["next"]

    def before_restart(self, how: str) -> None:
        """The exchange's own watch ends with its process."""
        self.read()
        now, connections = self.control.get("/v1/clock")["now"], self.control.get("/v1/connections")
        self._cut_off = [
            Report(now, "disconnect", each["port"], "", listener=each["listener"])
            for each in connections
            if each["port"]
        ]
        said = [*self._earlier, *self.control.get("/v1/conversation")]
        self._earlier = [*said[-_LINES_SHOWN:], {"time": now, "client": "exchange", "way": "note", "text": how}]

    def after_restart(self) -> None:
        self._next = 0

    def read(self) -> list[Report]:
        while True:
            page = self.control.get(f"/v1/reports?skip={self._next}")
            if page["next"] < self._next:  # Somebody else has reset it.
                self._forget()
                continue
            self._reports += map(Report.of, page["reports"])
            self._next = page["next"]
            if len(page["reports"]) < 1000:
                return self._reports

    def search(self, wanted: Wanted, timeout: float, *, blocking: bool) -> Iterator[Report | float]:
        """For an order's report. Gives how long to pause before looking again, until it is the report."""
        __tracebackhide__ = True
        deadline, pause, looked = time.monotonic() + timeout, 0.0005, 0
        while True:
            late = time.monotonic() >= deadline
            self.read()
            for index in range(looked, len(self._reports)):
                if index not in self._taken and wanted.matches(self._reports[index]):
                    self._taken.add(index)
                    yield self._reports[index]
            if late:
                raise TimeoutError(self._what_came(wanted, timeout) + _blocked_loop() * blocking)
            looked, pause = len(self._reports), min(2 * pause, 0.02)
            yield pause

    def ask(self, wanted: dict[str, Any], timeout: float, meanwhile: Callable[[], object] | None = None) -> Report:
        """By POST /v1/wait. `meanwhile` is called now and then, and may end the wait by raising."""
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        while (found := self._ask_once(wanted, timeout, deadline, _SLICE_SECONDS if meanwhile else 30.0)) is None:
            if meanwhile is not None:
                meanwhile()
        return found

    async def ask_async(self, wanted: dict[str, Any], timeout: float) -> Report:
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        while (found := await asyncio.to_thread(self._ask_once, wanted, timeout, deadline, _SLICE_SECONDS)) is None:
            pass
        return found

    def transcript(self) -> str:
        said, refusals = self._earlier + self.control.get("/v1/conversation"), self.control.get("/v1/refusals")
        shown = said[-_LINES_SHOWN:]
        width = max((len(line["client"]) for line in shown), default=0)
        lines = [f"({len(said) - len(shown)} earlier lines are left out)"] * (len(said) > len(shown))
        lines += [transcript_line(line, width) for line in shown]
        if all(line["way"] == "note" for line in said):
            lines.append("No client has sent anything.")
        if refusals:
            lines += ["Refused:", *(f"  {each['client']}: {each['reason']}" for each in refusals[-20:])]
        return "\n".join(map(printable, lines))

    def _forget(self) -> None:
        self._reports: list[Report] = []
        self._taken: set[int] = set()
        self._next = 0
        self._cut_off, self._earlier = [], []

    def _ask_once(self, wanted: dict[str, Any], timeout: float, deadline: float, longest: float) -> Report | None:
        __tracebackhide__ = True
        if wanted["event"] == "disconnect" and self._cut_off:
            values = {"port": None} | {name: value for name, value in wanted.items() if name != "event"}
            if gone := next(filter(Wanted(None, values).matches, self._cut_off), None):
                self._cut_off.remove(gone)
                return gone
        left = max(0.0, deadline - time.monotonic())
        try:
            body = wanted | {"timeout_ms": 1000 * min(left, longest)}
            return Report.of(self.control.post(f"/v1/wait?name={self.name}", body))
        except ControlError as error:
            if error.status == 400:
                raise ValueError(str(error)) from None
            if error.status != 408:
                raise
            if left > longest:
                return None
            heading, _, rest = str(error).partition("\n")
            heading = f"{heading.rpartition(' came in ')[0]} came in {timeout:g} s. What did come:"
            raise TimeoutError(f"{heading}\n{rest}{_blocked_loop()}") from None

    def _what_came(self, wanted: Wanted, timeout: float) -> str:
        came = [
            f"{report}{'  [returned by an earlier wait]' * (index in self._taken)}"
            for index, report in enumerate(self._reports)
            if not report.port.startswith("demo:")
        ][-20:]
        refusals = self.control.get("/v1/refusals")[-5:]
        told = tuple(report.text for report in self._reports if report.text)
        fresh = [each for each in refusals if not each["reason"].endswith(told)]
        came += [printable(f"refused: {each['client']}: {each['reason']}") for each in fresh]
        held = self.control.get("/v1/held")[:5]
        came += [printable(f"held: {each['port']}: {each['request'] or 'message'} {each['token']}") for each in held]
        ports = sorted(each["port"] or f"{each['protocol']} (no login)" for each in self.control.get("/v1/connections"))
        lines = [f"no {wanted} came in {timeout:g} s. What did come:", *(f"  {line}" for line in came or ["nothing"])]
        return "\n".join([*lines, printable(f"Connected: {', '.join(ports) or 'nobody'}")])


def _blocked_loop() -> str:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return ""
    return "\nThis wait blocked the event loop. If the client runs in it, await the wait's _async form."


def transcript_line(line: dict[str, str], width: int) -> str:
    clock = datetime.fromisoformat(line["time"]).time().isoformat("milliseconds")
    return f"{clock} {line['client']:<{width}} {_ARROWS[line['way']]} {line['text']}"
