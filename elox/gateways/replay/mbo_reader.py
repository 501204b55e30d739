"""Databento's rows into a script. They are ITCH taken apart, so the rows of each message are put together again.

An execution is T (left out in a cross), F and C. A replace is C and A. A T alone is a hidden trade or a cross's print.
"""

from collections.abc import Callable, Iterator

from elox.engine.model.eastern import to_eastern
from elox.gateways.replay.script import Book, Script, cross_at, midnight
from elox.protocols.formats.databento import Row
from elox.protocols.formats.text import FileError


class MboReader:
    def __init__(self, script: Script) -> None:
        self._script = script
        self._names: dict[str, str] = {}
        self._midnight = 0
        self._publisher = -1
        self._trade: Row | None = None  # Each waits to see whether the next row belongs with it.
        self._fill: Row | None = None
        self._cancel: Row | None = None
        self._printable = False
        self._crossing: set[str] = set()  # Symbols whose last executions did not print.

    def name_for(self, given: str) -> str:
        """A file that has only instrument numbers takes the one symbol that was asked for."""
        name = self._names.get(given)
        if name is None:
            name, wanted = given.upper(), self._script.wanted
            if name.isdecimal() and len(wanted) == 1 and not (asked := next(iter(wanted))).isdecimal():
                if asked in self._names.values():
                    raise ValueError(f"instrument {name[:40]} has no symbol; give an instrument's number as the symbol")
                name = asked
            if len(self._names) >= 1_000_000:
                raise ValueError("there are more than a million symbols")
            name = self._names[given] = "" if self._script.book(name) is None else name
        return name

    def read(self, rows: Iterator[Row | None], fault: Callable[[int, str], FileError]) -> Iterator[None]:
        summary = self._script.summary
        for row in rows:
            summary.read += 1
            if row is not None:
                try:
                    self._row(row)
                except ValueError as error:
                    raise fault(row.place, str(error)) from None
            if summary.read % 256 == 0:
                yield None
        self._flush()

    def _row(self, row: Row) -> None:
        script, action = self._script, row.action
        if not self._midnight:
            self._midnight = midnight(row.time)
            script.summary.date = to_eastern(row.time).date().isoformat()
            self._publisher = row.publisher
        if row.publisher != self._publisher:
            raise ValueError(f"publisher_id is {row.publisher}, after {self._publisher}; expected one market's rows")
        if self._continues(row):
            return
        self._flush()
        script.at(row.time - self._midnight)
        book = script.books[row.symbol]
        if action == "T":
            self._trade = row
        elif action == "F":
            self._fill, self._printable = row, False
        elif action == "C":
            self._cancel = row
        elif action == "A":
            script.add(book, row.order_id, row.side == "B", row.shares, row.price, "")
        elif action == "M":
            self._modify(book, row)
        elif action == "R":
            script.clear(book)

    def _continues(self, row: Row) -> bool:
        before = self._trade or self._fill or self._cancel
        if before is None or (before.symbol, before.sequence, before.time) != (row.symbol, row.sequence, row.time):
            return False
        book = self._script.books[row.symbol]
        if before.action == "T" and row.action == "F":
            self._trade, self._fill, self._printable = None, row, True
        elif before.action == "F" and row.action == "C" and row.order_id == before.order_id:
            self._script.execute(book, row.order_id, before.shares, before.price, self._printable)
            if row.shares > before.shares and row.order_id in book.orders:
                self._script.cancel(book, row.order_id, row.shares - before.shares)
            if self._printable:
                self._crossing.discard(row.symbol)
            else:
                self._crossing.add(row.symbol)
            self._fill = None
        elif before.action == "C" and row.action == "A" and row.sequence and _is_whole(book, before, row.side):
            self._script.replace(book, before.order_id, row.order_id, row.shares, row.price)
            self._cancel = None
        else:
            return False
        return True

    def _flush(self) -> None:
        script, trade, fill, cancel = self._script, self._trade, self._fill, self._cancel
        self._trade = self._fill = self._cancel = None
        if cancel is not None:
            script.cancel(script.books[cancel.symbol], cancel.order_id, cancel.shares)
        elif fill is not None:
            # The book is changed by a later row, so the trade can only be printed.
            if self._printable:
                script.trade(script.books[fill.symbol], fill.shares, fill.price)
            script.leave_out("fills that no cancel followed")
        elif trade is not None and (trade.symbol in self._crossing or not trade.shares):
            self._crossing.discard(trade.symbol)
            script.cross(script.books[trade.symbol], cross_at(script.time), trade.shares, trade.price)
        elif trade is not None:
            script.trade(script.books[trade.symbol], trade.shares, trade.price)

    def _modify(self, book: Book, row: Row) -> None:
        order = book.orders.get(row.order_id)
        if order is None:
            self._script.unknown_orders += 1
            self._script.add(book, row.order_id, row.side == "B", row.shares, row.price, "")
        elif order.price != row.price or row.shares > order.shares:
            self._script.replace(book, row.order_id, row.order_id, row.shares, row.price)
        elif row.shares < order.shares:
            self._script.cancel(book, row.order_id, order.shares - row.shares)


def _is_whole(book: Book, cancel: Row, side: str) -> bool:
    order = book.orders.get(cancel.order_id)
    return order is not None and order.shares == cancel.shares and order.is_buy == (side == "B")
