"""The client's messages as a check goes on, and what fails any check at once, whichever step is waiting."""

import time
from collections import deque
from typing import Final
from urllib.parse import urlencode

from elox.client.exchange import Exchange
from elox.client.reports import printable
from elox.control.watch import MOLD
from elox.gateways.faults import Kind
from elox.tools.scenario.file import Scenario, Step
from elox.tools.scenario.play import REJECTIONS, DifferenceError, is_rejection

Line = dict[str, str]  # As in GET /v1/messages.

_MOST_LINES: Final = 200  # Of one step.
_MOST_CHARACTERS: Final = 2_000
_ROUNDING_SECONDS: Final = 0.1  # A step that is tried again may end this much before its timeout.
_SESSION_REJECTS: Final = ("Reject", "BusinessMessageReject")
# By direction and a line's first word.
_WRONG: Final = {
    **{("out", kind): "the exchange rejected a message" for kind in _SESSION_REJECTS},
    **{("in", kind): "the client rejected a message" for kind in (*_SESSION_REJECTS, "DontKnowTrade")},
    ("in", "garbled:"): "the client sent a message that cannot be read",
}


class Wire:
    def __init__(self, exchange: Exchange, client: str, timeout: float) -> None:
        self.is_suspect = False  # It failed the last check, so its silence counts on from there.
        self._timeout = timeout
        self._exchange = exchange
        self._client = client
        self._cursor = exchange.control.get("/v1/messages?limit=1")["cursor"]
        self._lines: deque[Line] = deque(maxlen=_MOST_LINES)
        self._count = 0
        self._logging_out = False
        self.begin(Scenario())

    def begin(self, scenario: Scenario) -> None:
        """Judge by this check from now."""
        self._wrong = ""
        self._may_close = any(map(_ends_connection, scenario.steps))
        self._shows_heartbeats = any(wait.type == "Heartbeat" for step in scenario.steps for wait in step.wait)
        self._rejections_due = sum(
            len(step.expect.rejects) + sum(wait.event in REJECTIONS for wait in step.wait) for step in scenario.steps
        )
        self._reports_before = len(self._exchange.reports(port=self._client))
        if not self.is_suspect:
            self._last_heard = time.monotonic()

    @property
    def is_silent(self) -> bool:
        """It has sent nothing but heartbeats for a whole timeout."""
        return time.monotonic() - self._last_heard >= self._timeout - _ROUNDING_SECONDS

    def judge(self) -> None:
        """Raises DifferenceError."""
        self.read()
        reports = self._exchange.reports(port=self._client)[self._reports_before :]
        rejections = list(filter(is_rejection, reports))
        if self._wrong:
            raise DifferenceError(self._wrong)
        if len(rejections) > self._rejections_due:
            raise DifferenceError(f"the exchange refused a request: {rejections[-1]}")
        if self.is_suspect and self.is_silent:
            raise DifferenceError(f"the client has been silent for {self._timeout:g} s")

    def take(self) -> tuple[int, list[Line]]:
        """How many lines are left out, and the latest, since the last call."""
        taken = self._count - len(self._lines), list(self._lines)
        self._count = 0
        self._lines.clear()
        return taken

    def read(self) -> None:
        query = urlencode({"after": self._cursor, "heartbeats": str(self._shows_heartbeats).lower()})
        page = self._exchange.control.get(f"/v1/messages?{query}")
        self._cursor = page["cursor"]
        self._count += page["missed"]
        for line in filter(self._concerns_client, page["lines"]):
            line["text"] = printable(line["text"][:_MOST_CHARACTERS])
            self._lines.append(line)
            self._count += 1
            if line["client"] == self._client:
                self._hear(line["way"], line["text"])

    def _concerns_client(self, line: Line) -> bool:
        who, protocol = line["client"], self._client.partition(":")[0]
        if who.startswith(f"{protocol} from "):  # No login has been accepted on this connection.
            return line["way"] != "note"
        return who in (self._client, "exchange", "control:CTRL") or (protocol == MOLD and who.startswith("line "))

    def _hear(self, way: str, text: str) -> None:
        kind = text.partition(" ")[0]
        if way == "in" and kind != "Heartbeat":
            self._last_heard, self.is_suspect = time.monotonic(), False
        if (way, kind) in _WRONG:
            self._wrong = self._wrong or f"{_WRONG[way, kind]}: {text}"
        elif (way, text) == ("note", "connection closed") and not (self._may_close or self._logging_out):
            refusals = self._exchange.control.get("/v1/refusals")[-1:]
            last = "".join(
                f"; its last refusal: {each['reason']}" for each in refusals if each["client"] == self._client
            )
            self._wrong = self._wrong or f"the client's connection closed{last}"
        # Some OUCH clients log in once to learn their numbers, log out, and come back to trade.
        self._logging_out = kind == "LogoutRequest" or (self._logging_out and way != "in")


def _ends_connection(step: Step) -> bool:
    cuts = step.fault is not None and step.fault.kind in (Kind.DROP, Kind.DROP_AFTER_ACCEPT)
    expects = any(wait.event in ("login", "logout", "disconnect") and not wait.never for wait in step.wait)
    return cuts or expects or step.reset or step.close_listener is not None
