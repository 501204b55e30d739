"""Plays LOBSTER rows into an exchange over OUCH, and checks its feed against the file's book after every row."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from typing import BinaryIO, Final

from elox.client.feed import FeedReader
from elox.client.ouch import OuchClient
from elox.client.terms import fresh_names
from elox.protocols import itch, ouch42
from elox.protocols.formats import binaryfile
from elox.protocols.formats.lobster import Row
from elox.tools.replay_plan import Planner, Step

_WINDOW_ROWS: Final = 500
_PLANNED: Final = (
    itch.AddOrder,
    itch.AddOrderAttributed,
    itch.OrderExecuted,
    itch.OrderCancel,
    itch.OrderDelete,
    itch.Trade,
)


class ReplayError(Exception):
    pass


class Replay:
    def __init__(self, symbol: str, orders: OuchClient, feed: FeedReader, itch_out: BinaryIO | None = None) -> None:
        self.planner = Planner(symbol, fresh_names())
        self.rows_matched = 0
        self.first_mismatch: int | None = None  # Its line in the message file.
        self.displayed_shares = 0
        self.hidden_shares = 0
        self._symbol = symbol
        self._orders = orders
        self._feed = feed
        self._itch_out = itch_out
        self._unchecked: deque[Step] = deque()

    async def run(
        self, rows: Iterable[Row], *, speed: float | None = None, set_clock: Callable[[int], None] | None = None
    ) -> None:
        """`set_clock` is given each row's time of day, once the exchange has dealt with the rows before."""
        loop = asyncio.get_running_loop()
        origin = last_time = None
        for row in rows:
            if speed is not None:
                origin = loop.time() - row.time / 1e9 / speed if origin is None else origin
                if origin + row.time / 1e9 / speed > loop.time():
                    await self._check(0)
                    await asyncio.sleep(origin + row.time / 1e9 / speed - loop.time())
            if set_clock is not None and row.time != last_time:
                await self._check(0)
                set_clock(row.time)
                last_time = row.time
            step = self.planner.plan(row)
            for message in step.messages:
                self._orders.send(message)
            self._unchecked.append(step)
            if len(self._unchecked) >= _WINDOW_ROWS:
                await self._check(_WINDOW_ROWS // 2)
        await self._check(0)

    async def read_feed_to(self, sequence: int) -> None:
        """Record what was published before the replay, which counts toward nothing."""
        while self._feed.sequence < sequence:
            await self._read()
        self.displayed_shares = self.hidden_shares = 0

    async def _check(self, leave: int) -> None:
        while len(self._unchecked) > leave:
            step = self._unchecked.popleft()
            row = step.row
            try:
                for _ in range(step.feed_messages):
                    while not await self._read():
                        pass
            except TimeoutError:
                self._raise_rejection()
                raise ReplayError(f"the feed did not show the orders of line {row.line}") from None
            book = self._feed.book
            ours = book.levels(self._symbol, "buy", row.depth), book.levels(self._symbol, "sell", row.depth)
            if ours == (list(row.bids), list(row.asks)):
                self.rows_matched += 1
            elif self.first_mismatch is None:
                self.first_mismatch = row.line
        self._raise_rejection()

    async def _read(self) -> bool:
        """Read one feed message, and say whether it is one that the plan counts."""
        message = await self._feed.receive()
        if self._itch_out is not None:
            self._itch_out.write(binaryfile.record(self._feed.payload))
        if not isinstance(message, _PLANNED) or self._feed.book.symbols[message.locate] != self._symbol:
            return False
        if isinstance(message, itch.OrderExecuted):
            self.displayed_shares += message.shares
        elif isinstance(message, itch.Trade):
            self.hidden_shares += message.shares
        return True

    def _raise_rejection(self) -> None:
        for message in self._orders.received():
            if isinstance(message, ouch42.Rejected):
                raise ReplayError(f"the exchange rejected an order with reason {message.reason}; its log says why")
