"""Turns the engine's market data into the session's ITCH stream, which every kind of feed then carries."""

from collections.abc import Callable
from typing import Final

from librt.strings import BytesWriter

from elox.engine.model import events
from elox.engine.model.eastern import SinceMidnight
from elox.engine.model.events import SystemEventCode, TradingState
from elox.engine.model.terms import Cross
from elox.engine.model.units import SECOND
from elox.gateways.sequencing import Sequencing
from elox.gateways.stream import Stream
from elox.protocols import itch
from elox.protocols.fields import Form, Writing
from elox.protocols.formats import binaryfile

_SYSTEM_EVENTS: Final = {
    SystemEventCode.START_OF_MESSAGES: "O",
    SystemEventCode.START_OF_SYSTEM_HOURS: "S",
    SystemEventCode.START_OF_MARKET_HOURS: "Q",
    SystemEventCode.END_OF_MARKET_HOURS: "M",
    SystemEventCode.END_OF_SYSTEM_HOURS: "E",
    SystemEventCode.END_OF_MESSAGES: "C",
}
_STATES: Final = {
    TradingState.TRADING: "T",
    TradingState.HALTED: "H",
    TradingState.PAUSED: "P",
    TradingState.QUOTING: "Q",
}
_CROSSES: Final = {Cross.OPENING: "O", Cross.CLOSING: "C", Cross.HALT: "H"}
_INDEX_SCALE: Final = 10_000  # The circuit breaker's levels have eight decimals.

_ADD: Final = Form(itch.CODEC.layout(b"A"))
_ADD_ATTRIBUTED: Final = Form(itch.CODEC.layout(b"F"))
_EXECUTED: Final = Form(itch.CODEC.layout(b"E"))
_DELETE: Final = Form(itch.CODEC.layout(b"D"))
_REPLACE: Final = Form(itch.CODEC.layout(b"U"))
_IMBALANCE: Final = Form(itch.CODEC.layout(b"I"))
_PAST_SESSIONS: Final = 64


class ItchEncoder:
    def __init__(self, sequencer: Sequencing) -> None:
        self.session = ""
        self.stream = sequencer.stream("")
        self.locates: dict[str, int] = {}
        self.system_events: list[events.SystemEvent] = []  # The session's so far, for snapshots.
        self.on_new_session: list[Callable[[], None]] = []
        self.on_last_message: list[Callable[[], None]] = []
        self.past: dict[str, Stream] = {}  # The sessions before, for a subscriber that lost their last packets.
        self._sequencer = sequencer
        self._since_midnight = SinceMidnight()
        sequencer.subscribe(events.SessionStarted, lambda event: self.open_session(event.session))
        sequencer.subscribe(events.Shown, self._on_shown)
        sequencer.subscribe(events.ShownExecuted, self._on_executed)
        sequencer.subscribe(events.ShownDeleted, self._on_deleted)
        sequencer.subscribe(events.ShownReplaced, self._on_replaced)
        sequencer.subscribe(events.Relayed, self._on_relayed)
        sequencer.subscribe(events.Imbalance, self._on_imbalance)
        for kind in (
            events.SystemEvent,
            events.Listed,
            events.TradingAction,
            events.ShownReduced,
            events.HiddenTrade,
            events.CrossTrade,
            events.BreakerLevels,
            events.BreakerTripped,
            events.IpoQuoting,
            events.MakerPosition,
            events.BrokenTrade,
            events.ShortSaleState,
            events.ReopeningCollar,
        ):
            sequencer.subscribe(kind, self._on_other)

    @property
    def is_over(self) -> bool:
        """The day's last message has gone."""
        return any(event.code is SystemEventCode.END_OF_MESSAGES for event in self.system_events)

    def open_session(self, session: str) -> None:
        if self.session and not self._sequencer.recovering:
            self.past = dict([*self.past.items(), (self.session, self.stream)][-_PAST_SESSIONS:])
        self._sequencer.drop_stream(self.stream.name)
        self.session = session
        self.stream = self._sequencer.stream(f"itch/{session}")
        self.locates = {}
        self.system_events = []
        for callback in self.on_new_session:
            callback()

    def add_order(self, event: events.Shown) -> bytes:
        out = BytesWriter()
        self._add(out, event)
        return out.getvalue()

    def _on_shown(self, event: events.Shown) -> None:
        self._add(self.stream.begin(), event)

    def _begin(self, form: Form, out: BytesWriter, symbol: str, time: int) -> Writing:
        put = Writing(form, out)
        put.number(self.locates[symbol])
        put.number(0)  # The tracking number.
        put.number(self._since_midnight.of(time))
        return put

    def _add(self, out: BytesWriter, event: events.Shown) -> None:
        # One field for two facts. ELO wins, since a reader needs it to rebuild the queue.
        attribution = itch.ELO_ATTRIBUTION if event.elo else event.attribution
        put = self._begin(_ADD_ATTRIBUTED if attribution else _ADD, out, event.symbol, event.time)
        put.number(event.order_ref)
        put.letter("B" if event.is_buy else "S")
        put.number(event.shares)
        put.text(event.symbol)
        put.number(event.price)
        if attribution:
            put.text(attribution)

    def _on_executed(self, event: events.ShownExecuted) -> None:
        if event.at_shown_price and event.printable:
            put = self._begin(_EXECUTED, self.stream.begin(), event.symbol, event.time)
            put.number(event.order_ref)
            put.number(event.shares)
            put.number(event.match)
        else:
            self._on_other(event)

    def _on_deleted(self, event: events.ShownDeleted) -> None:
        self._begin(_DELETE, self.stream.begin(), event.symbol, event.time).number(event.order_ref)

    def _on_replaced(self, event: events.ShownReplaced) -> None:
        put = self._begin(_REPLACE, self.stream.begin(), event.symbol, event.time)
        put.number(event.order_ref)
        put.number(event.new_order_ref)
        put.number(event.shares)
        put.number(event.price)

    def _on_imbalance(self, event: events.Imbalance) -> None:
        paired, excess, near, reference = event.paired, event.imbalance, event.near_price, event.reference_price
        put = self._begin(_IMBALANCE, self.stream.begin(), event.symbol, event.time)
        put.number(paired)
        put.number(abs(excess))
        put.letter("B" if excess > 0 else "S" if excess < 0 else "N" if paired else "O")
        put.text(event.symbol)
        put.number(event.far_price)
        put.number(near)
        put.number(reference)
        put.letter(_CROSSES[event.cross])
        put.letter(_variation(near, reference))

    def _on_relayed(self, event: events.Relayed) -> None:
        self.stream.append(self.relayed(event))

    def relayed(self, event: events.Relayed) -> bytes:
        locate = self.locates[event.symbol] if event.symbol else 0
        head = locate.to_bytes(2) + self._since_midnight.of(event.time).to_bytes(8)
        return binaryfile.record(event.message[:1] + head + event.message[11:])

    def _on_other(self, event: events.Event) -> None:
        if isinstance(event, events.Listed):
            self.locates[event.symbol.name] = event.locate
        elif isinstance(event, events.SystemEvent):
            self.system_events.append(event)
        self.stream.append(self.frame(event))
        if isinstance(event, events.SystemEvent) and event.code is SystemEventCode.END_OF_MESSAGES:
            for callback in self.on_last_message:
                callback()

    def frame(self, event: events.Event) -> bytes:
        return binaryfile.record(itch.CODEC.encode(self._message(event)))

    def _message(self, event: events.Event) -> itch.ItchMessage:
        time = self._since_midnight.of(event.time)
        locates = self.locates
        match event:
            case events.SystemEvent():
                return itch.SystemEvent(0, 0, time, _SYSTEM_EVENTS[event.code])
            case events.Listed(_, locate, spec, ipo):
                flags = ("N", "C", "Z", "P", "N", "Y" if ipo else "N", str(spec.tier), "N")
                listing = ("Q", "N") if spec.nasdaq_listed else ("N", " ")
                return itch.StockDirectory(locate, 0, time, spec.name, *listing, spec.round_lot, *flags, 0, "N")
            case events.TradingAction(_, symbol, state, reason, operational):
                if operational:
                    return itch.OperationalHalt(locates[symbol], 0, time, symbol, "Q", _STATES[state])
                return itch.TradingAction(locates[symbol], 0, time, symbol, _STATES[state], " ", reason)
            case events.ShownExecuted(_, symbol, ref, shares, match, price, _, printable):
                flag = "Y" if printable else "N"
                return itch.OrderExecutedWithPrice(locates[symbol], 0, time, ref, shares, match, flag, price)
            case events.ShownReduced(_, symbol, ref, decrement):
                return itch.OrderCancel(locates[symbol], 0, time, ref, decrement)
            case events.HiddenTrade(_, symbol, shares, price, match):
                return itch.Trade(locates[symbol], 0, time, 0, "B", shares, symbol, price, match)
            case events.CrossTrade(_, symbol, cross, shares, price, match):
                return itch.CrossTrade(locates[symbol], 0, time, shares, symbol, price, match, _CROSSES[cross])
            case events.BreakerLevels(_, levels):
                return itch.CircuitBreakerLevels(0, 0, time, *[level * _INDEX_SCALE for level in levels])
            case events.BreakerTripped(_, level):
                return itch.CircuitBreakerStatus(0, 0, time, str(level))
            case events.IpoQuoting(_, symbol, quoting_at, price):
                release = self._since_midnight.of(quoting_at) // SECOND if quoting_at else 0
                return itch.IpoQuotingPeriod(locates[symbol], 0, time, symbol, release, "A" if price else "C", price)
            case events.MakerPosition(_, symbol, mpid, registered):
                return itch.ParticipantPosition(
                    locates[symbol], 0, time, mpid, symbol, "Y", "N", "A" if registered else "D"
                )
            case events.BrokenTrade(_, symbol, match):
                return itch.BrokenTrade(locates[symbol], 0, time, match)
            case events.ShortSaleState(_, symbol, state):
                return itch.RegSho(locates[symbol], 0, time, symbol, str(state))
            case events.ReopeningCollar(_, symbol, reference, lower, upper, extensions):
                return itch.LuldCollar(
                    locates[symbol], 0, time, symbol, reference, min(upper, 2**32 - 1), lower, extensions
                )
        raise TypeError(f"{event} is not market data")


def _variation(near: int, reference: int) -> str:
    """NOII-2: how far the Near Price is from the Reference Price."""
    if not (near and reference):
        return " "
    percent = abs(near - reference) * 100 // reference
    return "L123456789"[percent] if percent < 10 else "ABC"[min(percent // 10, 3) - 1]
