"""One stock's day from a file that has every order, for the study."""

from bisect import bisect_left, insort
from collections.abc import Iterable

from elox.engine.model import commands
from elox.gateways.replay.blocks import Timed
from elox.gateways.replay.script import DAY
from elox.tools.study.day_source import DaySource, Method
from elox.tools.study.tape import MIDNIGHT, Who


class _Book:
    """The file's own. A key is a signed price, so each side's best is its last."""

    def __init__(self) -> None:
        self.keys: dict[bool, list[int]] = {True: [], False: []}
        self.queues: dict[int, dict[int, None]] = {}
        self.orders: dict[int, tuple[int, int]] = {}  # By reference: its key, and its size less any cancels.
        self.tokens: dict[int, str] = {}  # A file may use a reference again.
        self.filled: dict[int, list[str]] = {}  # By key: orders that filled on the day, and in a run may not have.


class OrderSource(DaySource):
    def __init__(self, name: str, recorded: Iterable[Timed], method: Method) -> None:
        super().__init__(name, method)
        self._messages = self._crossing = self._out_of_turn = 0
        book = _Book()
        for since, command in recorded:
            time = MIDNIGHT + since % DAY
            self._read(time, book, command)
            self._messages += 1
            if book.keys[True] and book.keys[False]:
                self._day.quotes.add(time, book.keys[True][-1], -book.keys[False][-1])

    @property
    def assumptions(self) -> list[str]:
        return [
            *super().assumptions,
            "Each order has its recorded place in the queue. An execution is sent as an IOC for its shares, and a "
            "replace as a cancel and a new order. Hidden executions, crosses and halts are left out.",
            f"Of {self._messages:,} messages, {self._out_of_turn:,} executions were in a cross or not of the first "
            f"order, and are sent as cancels. {self._crossing:,} orders that crossed the book are left out.",
        ]

    def _read(self, time: int, book: _Book, command: commands.AnyRecorded) -> None:
        if isinstance(command, commands.RecordedAdd):
            self._add(time, book, command)
        elif isinstance(command, commands.RecordedReplace):
            self._reduce(time, book, command.ref, command.shares, 0)
            self._add(time, book, command.new)
        elif isinstance(command, commands.RecordedCancel):
            self._reduce(time, book, command.ref, command.shares, command.left)
        elif isinstance(command, commands.RecordedExecution) and command.ref in book.orders:
            key, _ = book.orders[command.ref]
            if command.printable and key == book.keys[key > 0][-1] and next(iter(book.queues[key])) == command.ref:
                self._take(time, key, command.shares)
                if not command.left:
                    book.filled.setdefault(key, []).append(book.tokens[command.ref])
                    self._remove(time, book, command.ref)
            else:
                self._out_of_turn += 1
                self._reduce(time, book, command.ref, command.shares, command.left)

    def _add(self, time: int, book: _Book, add: commands.RecordedAdd) -> None:
        key, contra = add.price if add.is_buy else -add.price, book.keys[not add.is_buy]
        if contra and key + contra[-1] >= 0:
            self._crossing += 1
            return
        if key not in book.queues:
            insort(book.keys[add.is_buy], key)
        book.queues.setdefault(key, {})[add.ref] = None
        book.orders[add.ref] = key, add.shares
        book.tokens[add.ref] = str(self._messages)
        self._rest(time, Who.OTHERS, book.tokens[add.ref], key, add.shares)

    def _reduce(self, time: int, book: _Book, ref: int, shares: int, left: int) -> None:
        if ref in book.orders:
            key, size = book.orders[ref]
            book.orders[ref] = key, size - shares
            self._cancel(time, book.tokens[ref], left and size - shares)
            if not left:
                self._remove(time, book, ref)

    def _remove(self, time: int, book: _Book, ref: int) -> None:
        key, _ = book.orders.pop(ref)
        del book.queues[key][ref], book.tokens[ref]
        if book.queues[key]:
            return
        keys = book.keys[key > 0]
        del book.queues[key], keys[bisect_left(keys, key)]
        if not self._method.passed_over_stay:
            for gone in [each for each in book.filled if (each > 0) == (key > 0) and (not keys or each > keys[-1])]:
                for token in book.filled.pop(gone):
                    self._cancel(time, token)
