"""What the operator may later ask about, kept in streams so that it stays on disk: fills, and short lives."""

from bisect import bisect_left
from collections.abc import Iterator

from msgspec import msgpack

from elox.engine.model.commands import Fill
from elox.engine.model.events import (
    CrossTrade,
    Executed,
    HiddenTrade,
    SessionStarted,
    ShortLife,
    ShownExecuted,
    Started,
)
from elox.engine.model.reasons import Liquidity
from elox.gateways.sequencing import Sequencing
from elox.gateways.stream import Stream
from elox.protocols.formats import binaryfile

_encode = msgpack.Encoder().encode
_decode_fill = msgpack.Decoder(tuple[Fill, str]).decode
_decode_life = msgpack.Decoder(ShortLife).decode


def _payloads(stream: Stream, number: int) -> Iterator[bytes]:
    while frames := stream.read(number):
        number += len(frames)
        yield from (frame[2:] for frame in frames)


class TradeLog:
    """The session's fills, in the order of their match numbers."""

    def __init__(self, sequencer: Sequencing) -> None:
        self._sequencer = sequencer
        self._stream = sequencer.stream("")
        self._symbol = ""
        sequencer.subscribe(SessionStarted, lambda event: self.open_session(event.session))
        sequencer.subscribe(Executed, self._on_fill)
        sequencer.subscribe(ShownExecuted, self._on_trade)
        sequencer.subscribe(HiddenTrade, self._on_trade)
        sequencer.subscribe(CrossTrade, self._on_trade)

    def open_session(self, session: str) -> None:
        self._sequencer.drop_stream(self._stream.name)
        self._stream = self._sequencer.stream(f"fills/{session}")

    def find(self, match: int) -> tuple[str, list[Fill]]:
        """The symbol, which is blank for a routed fill, and the fills."""
        numbers = range(1, self._stream.next_number)
        first = bisect_left(numbers, match, key=lambda at: _decode_fill(self._stream.read(at, 1)[0][2:])[0].match)
        symbol, fills = "", []
        for fill, traded in map(_decode_fill, _payloads(self._stream, first + 1)):
            if fill.match != match:
                break
            symbol = traded
            fills.append(fill)
        return symbol, fills

    def _on_trade(self, event: ShownExecuted | HiddenTrade | CrossTrade) -> None:
        self._symbol = event.symbol  # The feed's word of a trade comes just before its fills.

    def _on_fill(self, event: Executed) -> None:
        fill = Fill(event.match, event.port, event.token, event.shares, event.price)
        self._stream.append(
            binaryfile.record(_encode((fill, "" if event.liquidity is Liquidity.ROUTED else self._symbol)))
        )


class ShortLifeLog:
    def __init__(self, sequencer: Sequencing) -> None:
        self.streams: dict[tuple[str, str], Stream] = {}  # By member and period.
        self._sequencer = sequencer
        sequencer.subscribe(Started, self._on_started)
        sequencer.subscribe(ShortLife, self._on_short_life)

    def open(self, member: str, period: str) -> Stream:
        stream = self.streams[member, period] = self._sequencer.stream(
            f"short-lives/{self._sequencer.engine.market.run}/{member}/{period}"
        )
        return stream

    def read(self, member: str, period: str, skip: int) -> Iterator[ShortLife]:
        stream = self.streams.get((member, period))
        return iter(()) if stream is None else map(_decode_life, _payloads(stream, skip + 1))

    def _on_started(self, event: Started) -> None:
        for stream in self.streams.values():
            self._sequencer.drop_stream(stream.name)
        self.streams.clear()

    def _on_short_life(self, event: ShortLife) -> None:
        stream = self.streams.get((event.member, event.period)) or self.open(event.member, event.period)
        stream.append(binaryfile.record(_encode(event)))
