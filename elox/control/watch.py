"""What a watch keeps: orders' reports, what befalls each session, and the conversation."""

import asyncio
from collections import deque
from functools import partial
from itertools import islice
from secrets import token_hex
from typing import Final, Generic, Literal, NamedTuple, TypeVar

from elox.control.blotter import Blotter
from elox.control.context import ApiError, Context
from elox.control.conversation import FixReader, Said, SoupReader, Wording, rerequest_line, retransmission_line
from elox.control.reports import KINDS, PROTOCOL, Report, Reports, sentence
from elox.control.values import eastern, price_or_none
from elox.engine.model import events, recording
from elox.gateways.faults import Armed, Request
from elox.gateways.hub import Client
from elox.protocols import mold

Way = Literal["in", "out", "note"]
T = TypeVar("T")

MOLD: Final = "mold"  # Stands for a port in re-requests, which have no login.

_MOST_REPORTS: Final = 100_000
_MOST_NOTICES: Final = 10_000
_MOST_LINES: Final = 2_000
_MOST_WATCHERS: Final = 1_000
_STRIKES_NOTED: Final = 10
_STATES: Final = {"halted": "halted", "paused": "paused", "quoting": "is quoting", "trading": "trades again"}


class Log(Generic[T]):
    """The latest entries, numbered from 0."""

    def __init__(self, most: int, waiting: set[asyncio.Event]) -> None:
        self.kept: deque[T] = deque(maxlen=most)
        self.count = 0
        self._waiting = waiting

    @property
    def oldest(self) -> int:
        return self.count - len(self.kept)

    def add(self, entry: T) -> None:
        self.kept.append(entry)
        self.count += 1
        for wait in self._waiting:
            wait.set()

    def since(self, number: int, most: int) -> tuple[int, list[T]]:
        """The number of the first that is still kept, and the entries from there."""
        first = min(max(number, self.oldest), self.count)
        if self.count - first <= most:
            return first, list(islice(reversed(self.kept), self.count - first))[::-1]
        return first, list(islice(self.kept, first - self.oldest, first - self.oldest + most))

    def clear(self) -> None:
        self.kept.clear()
        self.count = 0


class Talker:
    """What the lines need of a connection, so that they do not keep its buffers alive."""

    def __init__(self, connection: Client) -> None:
        self._connection: Client | None = connection  # Its port is not known until its login has been dealt with.
        self._name = f"{connection.protocol} from {connection.peer}"
        self.logging_out = False
        self.listener = connection.listener
        self.past = False  # Of the session before a reset.
        protocol, self.logged_in = connection.protocol, bool(connection.port)
        self.readers = {
            way: FixReader(way == "in") if protocol == "fix" else SoupReader(protocol, way == "in", self.logged_in)
            for way in ("in", "out")
        }

    @property
    def name(self) -> str:
        return (self._connection and self._connection.port) or self._name

    def end(self) -> None:
        self._name, self._connection = self.name, None
        self.readers.clear()


class Spoken(NamedTuple):
    time: int
    who: Talker | str
    way: Way
    wording: Wording
    is_heartbeat: bool = False  # SoupBinTCP's, which come every second: for waits alone.

    @property
    def client(self) -> str:
        return self.who if isinstance(self.who, str) else self.who.name


class Watcher:
    """Where one watcher's waits begin in each log, and what they have taken."""

    def __init__(self, starts: dict[object, int], logins: list[Report]) -> None:
        self.starts = starts
        self.logins = logins  # Of the clients that were there before it.
        self.taken: dict[object, set[int]] = {}


class Watch:
    def __init__(self, context: Context) -> None:
        self.waiting: set[asyncio.Event] = set()
        self.reports: Log[Report] = Log(_MOST_REPORTS, self.waiting)
        self.notices: Log[Report] = Log(_MOST_NOTICES, self.waiting)  # Logins, logouts, disconnects, held requests.
        self.lines: Log[Spoken] = Log(_MOST_LINES, self.waiting)
        self.blotter = Blotter()
        self.era = token_hex(4)  # Changes whenever the logs begin again from 0.
        self._watchers: dict[str, Watcher] = {}
        self._leases: dict[str, asyncio.TimerHandle] = {}
        self._guest = Watcher({}, [])  # For a wait under a name that is not watching.
        self._context = context
        self._reader = Reports()
        self._talkers: dict[Client, Talker] = {}
        self._stopped_symbols: set[str] = set()
        hub = context.hub
        hub.on_note, hub.faults.on_strike, hub.holds.on_held = self._note, self._on_strike, self._on_held
        hub.on_rerequest = self._on_rerequest
        self._hears_reports = False
        hub.sequencer.subscribe(events.Started, self._on_started)
        hub.sequencer.subscribe(events.TradingAction, self._on_trading_action)

    def watcher(self, name: str) -> Watcher:
        return self._watchers.get(name, self._guest)

    def join(self, name: str, *, fresh: bool, seconds: float = 0) -> None:
        hub = self._context.hub
        if not self._hears_reports:  # Not before: this would slow every order of an exchange that nobody watches.
            self._hears_reports = True
            for kind in KINDS:
                hub.sequencer.subscribe(kind, self._on_report)
        if hub.tap is None:
            self._stopped_symbols = {each.name for each in self._context.market.symbols.values() if not each.trading}
            self._guest = Watcher({}, self._standing_logins())
            self._reader.learn(self._context.market)
            self.blotter.learn(self._context.market)
            hub.tap = self._tap
        self._end_lease(name)
        if seconds:
            self._leases[name] = asyncio.get_running_loop().call_later(seconds, self._lapse, name)
        if fresh or name not in self._watchers:
            starts: dict[object, int] = {log: log.count for log in (self.reports, self.notices, self.lines)}
            self._watchers[name] = Watcher(starts, [] if fresh else self._standing_logins())
        if len(self._watchers) > _MOST_WATCHERS:
            self._lapse(next(iter(self._watchers)))

    def leave(self, name: str) -> None:
        for each in [name] if name else ["", *self._watchers]:
            self._lapse(each)

    def _lapse(self, name: str) -> None:
        self._end_lease(name)
        self._watchers.pop(name, None)
        if not self._watchers:
            self._context.hub.tap = None
            self._talkers.clear()
            self._forget()

    def _end_lease(self, name: str) -> None:
        if name in self._leases:
            self._leases.pop(name).cancel()

    def _standing_logins(self) -> list[Report]:
        live = [each for each in self._context.hub.connections if each.port and each.closed_at is None]
        return [self._notice("login", each.port, each.listener) for each in live]

    def _notice(self, event: str, port: str, listener: str | None = None) -> Report:
        return Report(time=eastern(self._context.clock.now()), event=event, port=port, token="", listener=listener)

    def _tap(self, connection: Client, way: str, data: bytes) -> None:
        talker = self._talker(connection)
        now = self._context.clock.now()
        if way == "closed":
            self._talkers.pop(connection).end()
            if not talker.past:
                self.lines.add(Spoken(now, talker, "note", partial(Said, "connection closed")))
                if talker.logged_in:
                    self.notices.add(self._notice("disconnect", talker.name, talker.listener))
        elif not talker.past:
            for meaning, wording in talker.readers[way].feed(data):
                self.lines.add(Spoken(now, talker, "in" if way == "in" else "out", wording, meaning == "heartbeat"))
                if meaning == "login" and not talker.logged_in:
                    talker.logged_in = True
                    self.notices.add(self._notice("login", talker.name, talker.listener))
                talker.logging_out |= meaning == "logout"
                if talker.logging_out and talker.logged_in:  # It may have come in one write with the login.
                    talker.logging_out = False
                    self.notices.add(self._notice("logout", talker.name, talker.listener))

    def _talker(self, connection: Client) -> Talker:
        if connection not in self._talkers:
            self._talkers[connection] = Talker(connection)
        return self._talkers[connection]

    def _forget(self) -> None:
        for log in (self.reports, self.notices, self.lines):
            log.clear()
        self.blotter.clear()
        self.era = token_hex(4)
        self._watchers = {name: Watcher({}, []) for name in self._watchers}
        self._guest = Watcher({}, [])
        self._stopped_symbols.clear()
        for wait in self.waiting:
            wait.set()

    def _note(self, who: str, text: str, time: int = 0) -> None:
        if self._context.hub.tap is not None:
            self.lines.add(Spoken(time or self._context.clock.now(), who, "note", partial(Said, text)))

    def _on_rerequest(self, peer: str, request: bytes, answer: bytes) -> None:
        if self._context.hub.tap is not None:
            now = self._context.clock.now()
            self.lines.add(Spoken(now, MOLD, "in", partial(rerequest_line, peer, request)))
            if answer:
                self.lines.add(Spoken(now, MOLD, "out", partial(retransmission_line, answer[: mold.HEADER.size])))

    def _on_started(self, event: events.Started) -> None:
        self._forget()
        if self._context.hub.tap is not None:
            for connection in self._context.hub.connections:
                self._talker(connection).past = bool(connection.port) or connection.closed_at is not None

    def _on_report(self, event: events.Report) -> None:
        # A replay's orders are nobody's, and would crowd out the clients' own.
        if self._context.hub.tap is None or event.port.startswith(f"{recording.PROTOCOL}:"):
            return
        report = self._reader.read(event)
        self.reports.add(report)
        self.blotter.hear(event)
        if event.port.startswith(f"{PROTOCOL}:") or report.text:
            self.lines.add(Spoken(event.time, event.port, "note", lambda: Said(sentence(report))))

    def _on_trading_action(self, event: events.TradingAction) -> None:
        if event.state is not events.TradingState.TRADING:
            self._stopped_symbols.add(event.symbol)
        elif event.symbol in self._stopped_symbols:
            self._stopped_symbols.remove(event.symbol)
        else:
            return  # Each session begins by saying so of every symbol.
        why = f" ({event.reason})" if event.reason.strip() else ""
        self._note("exchange", f"{event.symbol} {_STATES.get(event.state, event.state)}{why}", event.time)

    def _on_strike(self, armed: Armed) -> None:
        if armed.strikes <= _STRIKES_NOTED:
            more = "; later strikes are not shown" * (armed.strikes == _STRIKES_NOTED)
            fault = armed.fault
            self._note(fault.port or f"line {fault.line}", f"fault {armed.number} strikes: {fault.kind}{more}")

    def _on_held(self, port: str, request: Request) -> None:
        if self._context.hub.tap is not None:
            report = self._notice("request_held", port)
            report.token, report.type = request.order or request.name, request.kind
            report.symbol, report.side, report.shares = request.symbol, request.side, request.shares
            report.price = price_or_none(request.limit)
            self.notices.add(report)


def start_watch(context: Context, name: str, *, fresh: bool = False, seconds: float = 0) -> None:
    if "watch" not in context.kept:
        context.kept["watch"] = Watch(context)
    context.kept["watch"].join(name, fresh=fresh, seconds=seconds)


def watch_of(context: Context) -> Watch:
    if context.hub.tap is None:
        raise ApiError(409, "nothing is being watched; PUT /v1/watch first")
    watch: Watch = context.kept["watch"]
    return watch
