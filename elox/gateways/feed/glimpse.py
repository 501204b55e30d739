"""GLIMPSE 5.0: the displayed book in queue order, and the ITCH number from which to go on."""

from collections.abc import Iterator

from elox.engine import queries
from elox.engine.model import events
from elox.engine.queries import Market
from elox.gateways.feed.tcp import ItchService
from elox.gateways.soup import SoupConnection
from elox.gateways.stream import Stream
from elox.protocols import itch
from elox.protocols.formats import binaryfile


class _Blocks:
    """A snapshot's messages stay in memory, and go with its connection."""

    def __init__(self) -> None:
        self._blocks: list[bytes] = []

    def put(self, data: bytes) -> int:
        self._blocks.append(data)
        return len(self._blocks) - 1

    def get(self, place: int) -> bytes:
        return self._blocks[place]


class GlimpseService(ItchService):
    protocol = "glimpse"

    def _stream(self, connection: SoupConnection) -> Stream:
        stream = Stream("glimpse", _Blocks(), [])
        for frame in self._frames(connection.hub.sequencer.engine.market):
            stream.record(1, frame)
        return stream

    def _frames(self, market: Market) -> Iterator[bytes]:
        encoder, now = self._encoder, market.now
        symbols = [symbol for symbol in market.symbols.values() if symbol.name in encoder.locates]
        yield from map(encoder.frame, encoder.system_events)
        for symbol in symbols:
            yield encoder.frame(events.Listed(now, symbol.locate, symbol.spec))
        for symbol in symbols:
            yield encoder.frame(
                events.TradingAction(now, symbol.name, symbol.state, symbol.halt.reason if symbol.halt else "")
            )
            if market.rules.short_sale_restriction:
                yield encoder.frame(events.ShortSaleState(now, symbol.name, symbol.short_sale_state))
        for symbol in symbols:
            yield from map(encoder.add_order, queries.displayed(symbol, now))
        yield binaryfile.record(itch.end_of_snapshot(encoder.stream.next_number))
