"""Follows the chosen symbols' recorded orders, and writes the commands that replay them.

Before the start time it only keeps the book, which it then writes as it stands. It holds the live orders and no more.
"""

from collections.abc import Callable, Collection
from datetime import datetime
from typing import Final

from elox.engine.model import commands
from elox.engine.model.commands import AnyRecorded
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.names import MAX_SYMBOLS, is_symbol
from elox.engine.model.recording import Summary
from elox.engine.model.terms import Cross
from elox.engine.model.units import HOUR
from elox.gateways.replay.blocks import Block, Live

DAY: Final = 86_400_000_000_000
BEGINNING: Final = -1  # As a start time: that of the first message.
FIRST_SPARE_REF: Final = 1 << 61  # For orders that have no number of their own. The engine numbers them afresh.
_BLOCK: Final = 500


class Book:
    def __init__(self, symbol: str, number: int) -> None:
        self.symbol = symbol
        self.number = number  # Its place among the script's books.
        self.stock = symbol.encode().ljust(8)  # As ITCH writes it.
        self.round_lot = 100
        self.orders: dict[int, Live] = {}  # By the file's number, oldest first.
        self.state = "trading"
        self.reason = ""


class Script:
    def __init__(self, summary: Summary, wanted: Collection[str], start: int, write: Callable[[Block], None]):
        self.summary = summary
        self.wanted = wanted  # None wanted means all.
        self.books: dict[str, Book] = {}
        self.owners: dict[int, Book] = {}  # Of each live order, by its number in the commands.
        self.start = start
        self.time = 0
        self.end = 0
        self.unknown_orders = 0
        self._started = False
        self._write = write
        self._symbols: list[str] = []
        self._block = Block(self._symbols)
        self._spare_refs = 2 * FIRST_SPARE_REF

    def book(self, symbol: str) -> Book | None:
        """None for a symbol that is not wanted."""
        book = self.books.get(symbol)
        if book is None and (symbol in self.wanted or not self.wanted):
            if not is_symbol(symbol):
                raise ValueError(f"the symbol is {symbol[:40]!a}; expected 1 to 8 letters, digits or suffix marks")
            if len(self.books) >= MAX_SYMBOLS:
                raise ValueError(f"there are more than {MAX_SYMBOLS} symbols")
            book = self.books[symbol] = Book(symbol, len(self._symbols))
            self._symbols.append(symbol)
        return book

    def at(self, time: int) -> None:
        """What follows happens then, or at once if that has passed."""
        if time > self.time:
            self.time = time
        if not self._started and self.time >= self.start:
            self._begin()

    def add(self, book: Book, ref: int, is_buy: bool, shares: int, price: int, attribution: str) -> None:
        order = self._enter(book, ref, is_buy, shares, price, attribution)
        if self._started:
            self._block.add(self.time, book.number, order)
            self._flush_if_full()

    def cancel(self, book: Book, ref: int, shares: int) -> None:
        """0 shares cancels them all."""
        order = self._find(book, ref)
        if order is not None:
            taken = self._take(book, ref, order, shares or order.shares)
            if self._started:
                self._block.cancel(self.time, book.number, order.ref, taken, order.shares)
                self._flush_if_full()

    def replace(self, book: Book, ref: int, new_ref: int, shares: int, price: int) -> None:
        old = self._find(book, ref)
        if old is not None:
            # Before the old one goes, so that the two cannot share a number.
            del book.orders[ref]
            new = self._enter(book, new_ref, old.is_buy, shares, price, old.attribution)
            del self.owners[old.ref]
            if self._started:
                self._block.replace(self.time, book.number, old, new)
                self._flush_if_full()

    def execute(self, book: Book, ref: int, shares: int, price: int, printable: bool) -> None:
        """With a price of 0, at the order's own."""
        if not shares:
            raise ValueError("an execution of no shares came")
        order = self._find(book, ref)
        if order is None:
            return
        taken = self._take(book, ref, order, shares)
        if self._started:
            self.summary.executions += 1
            self.summary.displayed_shares += taken
            self._say(
                commands.RecordedExecution(
                    book.symbol,
                    order.ref,
                    order.is_buy,
                    order.price,
                    taken,
                    order.shares,
                    price or order.price,
                    printable,
                )
            )

    def trade(self, book: Book, shares: int, price: int) -> None:
        if not (shares and price):
            raise ValueError(f"a trade of {shares} shares at a price of {price} came; expected both above 0")
        if self._started:
            self.summary.hidden_shares += shares
            self._say(commands.RecordedTrade(book.symbol, shares, price))

    def cross(self, book: Book, cross: Cross, shares: int, price: int) -> None:
        if shares >= 1 << 32 or (shares and not price):
            raise ValueError(f"a cross of {shares} shares at a price of {price} came")
        if self._started:
            self.summary.cross_shares += shares
            self._say(commands.RecordedCross(book.symbol, cross, shares, price))

    def change_state(self, book: Book, state: str, reason: str) -> None:
        book.state, book.reason = state, reason
        if self._started:
            self._say(commands.RecordedState(book.symbol, state, reason))

    def notice(self, book: Book, message: bytes) -> None:
        if self._started:
            self._say(commands.RecordedNotice(book.symbol, message))

    def clear(self, book: Book) -> None:
        for ref in list(book.orders):
            self.cancel(book, ref, 0)

    def leave_out(self, what: str, count: int = 1) -> None:
        if count:
            self.summary.left_out[what] = self.summary.left_out.get(what, 0) + count

    def finish(self) -> None:
        if not self._started:
            self._begin()
        self._flush()
        self.summary.unknown_orders = self.unknown_orders

    def _begin(self) -> None:
        self._started = True
        self.start = self.end = self.time if self.start == BEGINNING else self.start
        time, self.time = self.time, self.start
        for book in self.books.values():
            if book.state != "trading":
                self.change_state(book, book.state, book.reason)
            self.summary.standing_orders += len(book.orders)
            for order in book.orders.values():
                self._block.add(self.time, book.number, order)
                self._flush_if_full()
        self.time = max(time, self.start)

    def _find(self, book: Book, ref: int) -> Live | None:
        order = book.orders.get(ref)
        if order is None:
            self.unknown_orders += 1
        return order

    def _enter(self, book: Book, ref: int, is_buy: bool, shares: int, price: int, attribution: str) -> Live:
        if not (shares and price):
            raise ValueError(f"an order of {shares} shares at a price of {price} came; expected both above 0")
        if ref in book.orders:
            raise ValueError(f"order {ref} is added while it is still on the book")
        own = ref
        while own in self.owners:  # Some sources number each symbol's orders apart.
            own = self._spare_refs = self._spare_refs + 1
        order = book.orders[ref] = Live(own, is_buy, shares, price, attribution)
        self.owners[own] = book
        return order

    def _take(self, book: Book, ref: int, order: Live, shares: int) -> int:
        taken = min(shares, order.shares)
        order.shares -= taken
        if not order.shares:
            del book.orders[ref]
            del self.owners[order.ref]
        return taken

    def _say(self, command: AnyRecorded) -> None:
        self._block.other(self.time, command)
        self._flush_if_full()

    def _flush_if_full(self) -> None:
        if self._block.count >= _BLOCK:
            self._flush()

    def _flush(self) -> None:
        if self._block.count:
            self.summary.messages += self._block.count
            self.end = self._block.end
            self._write(self._block)
            self._block = Block(self._symbols)


def midnight(now: int) -> int:
    """From noon, so that a day on which the clocks change is right in trading hours."""
    return to_time(datetime.combine(to_eastern(now), datetime.min.time()).replace(hour=12)) - 12 * HOUR


def cross_at(time: int) -> Cross:
    """For a file that does not say which cross a print is of."""
    minute = time % DAY // 60_000_000_000
    return Cross.OPENING if 570 <= minute < 572 else Cross.CLOSING if minute in (780, 960, 961) else Cross.HALT
