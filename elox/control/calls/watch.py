"""Control calls that show a test what happened: every order's reports, and each connection's conversation."""

from collections import deque
from functools import partial
from itertools import islice
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

from elox.control.context import ApiError, Context, call
from elox.control.conversation import FixReader, SoupReader, Wording
from elox.control.reports import KINDS, PROTOCOL, Report, Reports
from elox.control.values import Done, eastern
from elox.engine.model import events
from elox.gateways.hub import Client

Way = Literal["in", "out", "note"]
Name = Annotated[str, Meta(max_length=64)]

_MOST_REPORTS: Final = 100_000
_MOST_LINES: Final = 2_000
_PAGE: Final = 5_000


class ReportPage(Struct):
    """`next` is the `skip` that gives the reports after these."""

    reports: list[Report]
    next: int


class Line(Struct):
    """`way` is in (from the client), out (to it) or note (not on the wire)."""

    time: str
    client: str
    way: Way
    text: str


class _Talker:
    """What the lines need of a connection, so that they do not keep its buffers alive."""

    def __init__(self, connection: Client) -> None:
        self.name = f"{connection.protocol} from {connection.peer}"
        self.past = False  # Of the session before a reset.
        protocol, logged_in = connection.protocol, bool(connection.port)
        self.readers = {
            way: FixReader(1 << 16) if protocol == "fix" else SoupReader(protocol, way == "in", logged_in)
            for way in ("in", "out")
        }


class _Watch:
    def __init__(self, context: Context) -> None:
        self.reports: deque[Report] = deque(maxlen=_MOST_REPORTS)
        self.count = 0
        self.watchers: deque[str] = deque(maxlen=1000)
        self.lines: deque[tuple[int, _Talker | str, Way, Wording]] = deque(maxlen=_MOST_LINES)
        self._context = context
        self._reader = Reports()
        self._talkers: dict[Client, _Talker] = {}
        for kind in KINDS:
            context.hub.sequencer.subscribe(kind, self._on_report)
        context.hub.sequencer.subscribe(events.Started, self._on_started)

    def leave(self, name: str) -> None:
        if name in self.watchers:
            self.watchers.remove(name)
        if not (name and self.watchers):
            self._context.hub.tap = None
            self.watchers.clear()
            self._talkers.clear()
            self._forget()

    def tap(self, connection: Client, way: str, data: bytes) -> None:
        talker = self._talker(connection)
        talker.name = connection.port or talker.name
        now = self._context.clock.now()
        if way == "closed":
            self._talkers.pop(connection).readers.clear()
            if not talker.past:
                self.lines.append((now, talker, "note", partial(str, "connection closed")))
        elif not talker.past:
            lines = talker.readers[way].feed(data)
            self.lines.extend((now, talker, "in" if way == "in" else "out", wording) for wording in lines)

    def _talker(self, connection: Client) -> _Talker:
        if connection not in self._talkers:
            self._talkers[connection] = _Talker(connection)
        return self._talkers[connection]

    def _forget(self) -> None:
        self.reports.clear()
        self.lines.clear()
        self.count = 0

    def _on_started(self, event: events.Started) -> None:
        self._forget()
        if self._context.hub.tap is not None:
            for connection in self._context.hub.connections:
                self._talker(connection).past = bool(connection.port) or connection.closed_at is not None

    def _on_report(self, event: events.Report) -> None:
        if self._context.hub.tap is None:
            return
        report = self._reader.read(event)
        self.reports.append(report)
        self.count += 1
        if event.port.startswith(f"{PROTOCOL}:") or report.text:
            self.lines.append((event.time, event.port, "note", partial(_sentence, report)))


def _sentence(report: Report) -> str:
    at = report.price and f"at {report.price}"
    why = report.text or report.reason
    words = (report.token, report.event, report.side, report.shares, report.symbol, at, why and f"({why})")
    return " ".join(str(word) for word in words if word)


def _watch(context: Context) -> _Watch:
    if context.hub.tap is None:
        raise ApiError(409, "nothing is being watched; PUT /v1/watch first")
    watch: _Watch = context.kept["watch"]
    return watch


@call("PUT", "/v1/watch")
def watch(context: Context, name: Name = "") -> Done:
    """Keep the latest reports and messages from now on. A reset forgets them, and the watch goes on.

    Several watchers may share it, each under a `name` of its own.
    """
    if "watch" not in context.kept:
        context.kept["watch"] = _Watch(context)
    watched: _Watch = context.kept["watch"]
    if name not in watched.watchers:
        watched.watchers.append(name)
    context.hub.tap = watched.tap
    return Done()


@call("DELETE", "/v1/watch")
def stop_watching(context: Context, name: Name = "") -> Done:
    """End the watch and forget what it kept; with a `name`, only if no other watcher is left."""
    if "watch" in context.kept:
        context.kept["watch"].leave(name)
    return Done()


@call("GET", "/v1/reports")
def reports(context: Context, skip: Annotated[int, Meta(ge=0)] = 0) -> ReportPage:
    """Up to 5,000 of the watched reports of all ports, oldest first. The latest 100,000 are kept."""
    watched = _watch(context)
    oldest = watched.count - len(watched.reports)
    first = min(max(skip, oldest), watched.count)
    page = list(islice(watched.reports, first - oldest, first - oldest + _PAGE))
    return ReportPage(page, first + len(page))


@call("GET", "/v1/conversation")
def conversation(context: Context) -> list[Line]:
    """The last 2,000 watched messages, decoded, with the reasons for refusals and this API's own orders."""
    return [
        Line(eastern(time), who if isinstance(who, str) else who.name, way, wording())
        for time, who, way, wording in _watch(context).lines
    ]
