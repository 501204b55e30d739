"""GLIMPSE 5.0: the displayed book in queue order, and the ITCH number from which to go on."""

import asyncio
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Final

from elox.engine import queries
from elox.engine.model import events
from elox.engine.queries import Market
from elox.gateways.aside import FEW_ORDERS, Aside
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.feed.tcp import ItchService
from elox.gateways.logins import Logins
from elox.gateways.soup import SoupConnection
from elox.gateways.stream import Stream
from elox.protocols import itch
from elox.protocols.formats import binaryfile

_PART: Final = struct.Struct(">II")  # How many frames follow, in how many bytes.
_PART_FRAMES: Final = 1_000
_SYMBOL_COST: Final = 5  # In orders.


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

    def __init__(self, logins: Logins, encoder: ItchEncoder) -> None:
        super().__init__(logins, encoder)
        self._aside = Aside()
        self._tasks: set[asyncio.Task[None]] = set()

    def _stream(self, connection: SoupConnection) -> Stream:
        stream, market = Stream("glimpse", _Blocks(), []), connection.hub.sequencer.engine.market
        if queries.open_orders(market) + _SYMBOL_COST * len(market.symbols) <= FEW_ORDERS:
            self.fill(stream, market)
        else:
            task = asyncio.get_running_loop().create_task(self._fill_later(stream, market, connection))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        return stream

    def fill(self, stream: Stream, market: Market) -> None:
        for frame in self._frames(market):
            stream.record(1, frame)

    async def _fill_later(self, stream: Stream, market: Market, connection: SoupConnection) -> None:
        """A reset or a new session closes the connection, so while it is open this is still the market."""
        file = await self._aside.write(lambda: self._parts(market), lambda: connection.closed_at is None)
        if file is not None:
            with file:
                while connection.closed_at is None and (head := file.read(_PART.size)):
                    count, size = _PART.unpack(head)
                    stream.record(count, file.read(size))
                    connection.request_pump()
                    await asyncio.sleep(0)
        elif connection.closed_at is None:
            self.fill(stream, market)
            connection.request_pump()

    def _parts(self, market: Market) -> Iterator[bytes]:
        frames = self._frames(market)
        while part := list(islice(frames, _PART_FRAMES)):
            joined = b"".join(part)
            yield _PART.pack(len(part), len(joined)) + joined

    def _frames(self, market: Market) -> Iterator[bytes]:
        encoder, now = self._encoder, market.now
        symbols = [symbol for symbol in market.symbols.values() if symbol.name in encoder.locates]
        yield from map(encoder.frame, encoder.system_events)
        for symbol in symbols:
            yield encoder.frame(events.Listed(now, symbol.locate, symbol.spec, queries.awaits_ipo(symbol)))
        for symbol in symbols:
            yield from map(encoder.frame, queries.trading_states(symbol, now))
            if symbol.standing_message:
                yield encoder.relayed(events.Relayed(now, symbol.name, symbol.standing_message))
            if market.rules.short_sale_restriction:
                yield encoder.frame(events.ShortSaleState(now, symbol.name, symbol.short_sale_state))
        for symbol in symbols:
            yield from map(encoder.add_order, queries.displayed(symbol, now))
        yield binaryfile.record(itch.end_of_snapshot(encoder.stream.next_number))
