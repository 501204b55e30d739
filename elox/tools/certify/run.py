"""Takes a client through its checks, and leaves the exchange as it was found."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple
from urllib.parse import quote

from msgspec.structs import replace

from elox.client.control import ControlError
from elox.client.exchange import Exchange
from elox.client.reports import Report, printable
from elox.control.watch import MOLD
from elox.tools.certify.choice import Check
from elox.tools.certify.wire import Line, Wire
from elox.tools.scenario.file import Scenario
from elox.tools.scenario.needs import CannotRunError, lacking
from elox.tools.scenario.play import DifferenceError, play

Outcome = Literal["passed", "failure", "error", "skipped"]

WORDS: Final[dict[Outcome, str]] = {"passed": "passed", "failure": "FAILED", "error": "ERROR", "skipped": "not run"}
PROMPT: Final = "certify: "  # Begins each prompt in the conversation, where a program can follow them.


class StepRecord(NamedTuple):
    note: str
    failed: bool
    left_out: int
    lines: list[Line]


@dataclass
class Grade:
    name: str
    title: str
    outcome: Outcome = "skipped"
    why: str = ""  # For a failure: the step's note, and then what was wrong.
    seconds: float = 0.0
    steps: list[StepRecord] = field(default_factory=list)
    unseen: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        first, *rest = [
            line.strip().removesuffix(" What did come:").removesuffix(" The last time:")
            for line in self.why.split("\n")[:2]
        ]
        return f"{first}: {rest[0].rstrip(':')}" if rest else first

    @property
    def remarks(self) -> list[str]:
        return [self.summary] * bool(self.why) + self.unseen


def has_passed(grades: Sequence[Grade]) -> bool:
    outcomes = {grade.outcome for grade in grades}
    return "passed" in outcomes and not outcomes & {"failure", "error"}


def verdict(client: str, grades: Sequence[Grade]) -> str:
    outcomes = [grade.outcome for grade in grades]
    names: dict[Outcome, str] = {"passed": "passed", "failure": "failed", "error": "broke off", "skipped": "not run"}
    counts = ", ".join(f"{outcomes.count(outcome)} {name}" for outcome, name in names.items() if outcome in outcomes)
    return f"{printable(client)} {'passed' if has_passed(grades) else 'did not pass'}. Checks: {counts}."


class Certification:
    """`grades` has an entry for every check, however the run ends."""

    def __init__(
        self, client: str, checks: Sequence[Check], skipped: Sequence[str], timeout: float, show: Callable[[str], None]
    ) -> None:
        self.grades = [Grade(check.name, check.scenario.title or check.name) for check in checks]
        self._client = client
        self._checks = checks
        self._skipped = skipped
        self._timeout = timeout
        self._show = show

    def run(self, url: str) -> None:
        self._current = self.grades[0]
        try:
            with Exchange.attach(url) as self._exchange:
                self._introduce()
                self._wire = Wire(self._exchange, self._client, self._timeout)
                with self._tidying_orders():
                    why = self._take_all()
        except (ControlError, CannotRunError, KeyboardInterrupt) as error:
            self._current.outcome, self._current.why = "error", printable(str(error)) or "it was interrupted"
            why = f"the run broke off at {self._current.name}"
        for grade in self.grades:
            if grade.outcome == "skipped":
                grade.why = grade.why or why

    def _take_all(self) -> str:
        """Why the rest were not run, if it stopped short."""
        was_slow = False
        for check, grade in zip(self._checks, self.grades, strict=True):
            if check.name in self._skipped:
                grade.why = "it was left out by --skip"
                continue
            self._current = grade
            self._take(check, grade)
            if grade.outcome != "skipped":
                self._wire.is_suspect = grade.outcome == "failure"
            if grade.outcome == "failure" and self._wire.is_silent:
                return f"the run stopped when {check.name} timed out"
            is_slow = grade.outcome == "failure" and grade.seconds >= self._timeout
            if is_slow and was_slow:
                return f"the run stopped when {check.name} timed out too"
            was_slow = is_slow
        return ""

    def _introduce(self) -> None:
        exchange, (protocol, _, user) = self._exchange, self._client.partition(":")
        for need in ("feed_line", "rerequest") if protocol == MOLD else (protocol,):
            if why := lacking(need, exchange, self._client, self._timeout):
                raise CannotRunError(why)
        if exchange.control.get("/v1/clock")["phase"] == "closed":
            raise CannotRunError("the market is closed, so it would reject every order; move its clock, or restart it")
        venue = exchange.control.get("/v1/venue")
        self._symbols = venue["symbols"]
        listeners = [name for name in exchange.ports if name.startswith("rerequest" if protocol == MOLD else protocol)]
        where = [f"{name} {exchange.host}:{exchange.ports[name]}" for name in listeners]
        where += [f"line {line}" for line in venue["feed_destinations"] if protocol == MOLD]
        where += [f"SenderCompID {user}", f"TargetCompID {venue['fix_comp_id']}"] if protocol == "fix" else []
        self._show(f"Certifying {self._client}: {', '.join(where)}")
        self._show(f"Symbols: {' '.join(self._symbols[:10])}. A step waits {self._timeout:g} s at most.")

    def _take(self, check: Check, grade: Grade) -> None:
        self._show(f"{check.name}: {grade.title}")
        scenario, wire, began = check.scenario, self._wire, time.monotonic()
        if scenario.symbol not in self._symbols and self._symbols:
            scenario = replace(scenario, symbol=self._symbols[0])
        wire.read()
        try:
            with self._tidying_faults(scenario):
                wire.begin(scenario)
                if self._client != MOLD and all(wait.event != "login" for wait in scenario.steps[0].wait):
                    self._await_connection()
                    wire.read()
                    wire.begin(scenario)  # What went before its login is not this check's.
                timeout = self._timeout
                for result in play(
                    scenario, self._exchange, timeout, self._tell, longest=timeout, meanwhile=wire.judge
                ):
                    if not result.skipped:
                        self._record(grade, result.step.note, result.difference.partition("\n")[2])
                        grade.unseen += [printable(f"The wire cannot tell {result.unseen}.")] * bool(result.unseen)
                    if grade.why:
                        break
                grade.outcome = "failure" if grade.why else "passed"
        except DifferenceError as error:
            self._record(grade, "A login", f"  {error}")
            grade.outcome = "failure"
        except CannotRunError as error:
            grade.why = printable(str(error))
        finally:
            grade.seconds = time.monotonic() - began
        self._show(f"  {WORDS[grade.outcome]}{': ' * bool(grade.why)}{grade.why}".replace("\n", "\n  "))

    def _record(self, grade: Grade, note: str, difference: str) -> None:
        try:
            self._wire.judge()
        except DifferenceError as error:  # It is the likelier cause.
            difference = f"  {printable(str(error))}"
        grade.steps.append(StepRecord(note, bool(difference), *self._wire.take()))
        if difference:
            grade.why = f"{printable(note) or 'A step that has no note'}\n{difference}"

    def _await_connection(self) -> None:
        deadline, told = time.monotonic() + self._timeout, False
        while all(each["port"] != self._client for each in self._exchange.control.get("/v1/connections")):
            if time.monotonic() >= deadline or self._wire.is_silent:
                raise DifferenceError("the client is not connected, and did not log on in time")
            if not told:
                self._tell("Log on: your client is not connected.")
                told = True
            time.sleep(0.05)

    def _tell(self, text: str) -> None:
        self._show(f"  > {printable(text)}")
        self._exchange.note((PROMPT + text)[:1000], self._client[:80])

    @contextmanager
    def _tidying_faults(self, scenario: Scenario) -> Iterator[None]:
        """Those that were there before, and other clients', are somebody else's."""
        control, client = self._exchange.control, self._client
        closes = any(step.close_listener or step.call for step in scenario.steps)
        before = {each["id"] for each in control.get("/v1/faults")}
        closed = {each["name"] for each in control.get("/v1/listeners") if not each["open"]}
        try:
            yield
        finally:
            for each in control.get("/v1/faults"):
                if each["id"] not in before and (each["fault"]["port"] or MOLD) == client:
                    control.call("DELETE", f"/v1/faults?id={each['id']}")
            if any(each["port"] == client for each in self._exchange.held()):
                self._exchange.release(client)
            for each in control.get("/v1/listeners"):
                if not each["open"] and each["name"] not in closed and closes:
                    self._exchange.open_listener(each["name"])

    @contextmanager
    def _tidying_orders(self) -> Iterator[None]:
        """Cancel what the checks, and the client in them, have left on the book."""
        try:
            yield
        finally:
            for order in self._left_over():
                with suppress(ControlError):  # It has gone meanwhile.
                    self._exchange.cancel(order)
            self._exchange.note(f"{PROMPT}Done.", self._client[:80])

    def _left_over(self) -> list[Report]:
        orders = (step.buy or step.sell or step.short for check in self._checks for step in check.scenario.steps)
        own = tuple(f"{order.name}#" for order in orders if order is not None)
        rows = self._exchange.control.get(f"/v1/blotter?limit=1000&port={quote(self._client)}")
        clients = {(row["port"], row["token"]) for row in rows if row["open_shares"]}
        reports = self._exchange.reports(port=None)
        gone = {(each.port, each.token) for each in reports if each.open_shares == 0}
        return [
            each
            for each in reports
            if each.event in ("accepted", "replaced") and (name := (each.port, each.token)) not in gone
            if name in clients or (each.port.startswith("control:") and each.token.startswith(own))
        ]
