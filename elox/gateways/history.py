"""What the operator may later ask about, kept in streams so that it stays on disk: fills, and short lives."""

from bisect import bisect_left
from collections.abc import Iterator

from msgspec import msgpack

from elox.engine.commands import Fill
from elox.engine.events import CrossTrade, Executed, HiddenTrade, SessionStarted, ShortLife, ShownExecuted, Started
from elox.engine.reasons import Liquidity
from elox.gateways.stream import Stream
from elox.gateways.venue import Venue
from elox.protocols import binaryfile

_encode = msgpack.Encoder().encode
_decode_fill = msgpack.Decoder(tuple[Fill, str]).decode
_decode_life = msgpack.Decoder(ShortLife).decode


def _payloads(stream: Stream, number: int) -> Iterator[bytes]:
    while frames := stream.read(number):
        number += len(frames)
        yield from (frame[2:] for frame in frames)


class TradeLog:
    """The session's fills, in the order of their match numbers."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._stream = venue.stream("")
        self._symbol = ""
        venue.subscribe(SessionStarted, lambda event: self.open_session(event.session))
        venue.subscribe(Executed, self._on_fill)
        venue.subscribe(ShownExecuted, self._on_trade)
        venue.subscribe(HiddenTrade, self._on_trade)
        venue.subscribe(CrossTrade, self._on_trade)

    def open_session(self, session: str) -> None:
        self._venue.drop_stream(self._stream.name)
        self._stream = self._venue.stream(f"fills/{session}")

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
    def __init__(self, venue: Venue) -> None:
        self.streams: dict[tuple[str, str], Stream] = {}  # By member and period.
        self._venue = venue
        venue.subscribe(Started, self._on_started)
        venue.subscribe(ShortLife, self._on_short_life)

    def open(self, member: str, period: str) -> Stream:
        stream = self.streams[member, period] = self._venue.stream(
            f"short-lives/{self._venue.engine.market.run}/{member}/{period}"
        )
        return stream

    def read(self, member: str, period: str, skip: int) -> Iterator[ShortLife]:
        stream = self.streams.get((member, period))
        return iter(()) if stream is None else map(_decode_life, _payloads(stream, skip + 1))

    def _on_started(self, event: Started) -> None:
        for stream in self.streams.values():
            self._venue.drop_stream(stream.name)
        self.streams.clear()

    def _on_short_life(self, event: ShortLife) -> None:
        stream = self.streams.get((event.member, event.period)) or self.open(event.member, event.period)
        stream.append(binaryfile.record(_encode(event)))
