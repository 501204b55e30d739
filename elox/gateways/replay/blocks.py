"""A block of a script: the times of some hundreds of commands, and then the commands.

Nearly all are adds, cancels and replaces, which are a code and fixed fields with the symbol as a number. Any other, or
one that does not fit those fields, is a code, a length and MessagePack.
"""

from collections.abc import Iterator
from typing import Final, final

from librt.strings import BytesWriter, read_u16_be, read_u32_be, read_u64_be, write_u16_be, write_u32_be, write_u64_be
from msgspec import msgpack

from elox.engine.model.commands import AnyRecorded, RecordedAdd, RecordedCancel, RecordedReplace

Timed = tuple[int, AnyRecorded]  # At nanoseconds from the file's first midnight.

_PACKED: Final = 0
_ADD: Final = 1
_CANCEL: Final = 2
_REPLACE: Final = 3
_encode: Final = msgpack.Encoder().encode
_decode: Final = msgpack.Decoder(AnyRecorded).decode


class Live:
    """An order on the file's book."""

    def __init__(self, ref: int, is_buy: bool, shares: int, price: int, attribution: str) -> None:
        self.ref = ref
        self.is_buy = is_buy
        self.shares = shares
        self.price = price
        self.attribution = attribution


@final
class Block:
    def __init__(self, symbols: list[str]) -> None:
        """A symbol is given by its place in `symbols`."""
        self.count = 0
        self.end = 0  # The last command's time.
        self._symbols = symbols
        self._times = BytesWriter()
        self._out = BytesWriter()

    def add(self, time: int, symbol: int, order: Live) -> None:
        if _is_plain(order):
            self._begin(time, _ADD, symbol)
            self._order(order)
        else:
            self.other(time, _added(self._symbols[symbol], order))

    def cancel(self, time: int, symbol: int, ref: int, shares: int, left: int) -> None:
        if _fits(ref, shares, left):
            self._begin(time, _CANCEL, symbol)
            write_u64_be(self._out, ref)
            write_u32_be(self._out, shares)
            write_u32_be(self._out, left)
        else:
            self.other(time, RecordedCancel(self._symbols[symbol], ref, shares, left))

    def replace(self, time: int, symbol: int, old: Live, new: Live) -> None:
        if _is_plain(old) and _is_plain(new):
            self._begin(time, _REPLACE, symbol)
            write_u64_be(self._out, old.ref)
            write_u32_be(self._out, old.shares)
            self._order(new)
        else:
            name = self._symbols[symbol]
            self.other(time, RecordedReplace(name, old.ref, old.shares, _added(name, new)))

    def other(self, time: int, command: AnyRecorded) -> None:
        data = _encode(command)
        self._begin(time, _PACKED, len(data))
        self._out.write(data)

    def to_bytes(self) -> bytes:
        return self._times.getvalue() + self._out.getvalue()

    def __iter__(self) -> Iterator[Timed]:
        reader = BlockReader(self.to_bytes(), self.count, self._symbols)
        return iter([(reader.time_ahead(0), reader.take()) for _ in range(self.count)])

    def _begin(self, time: int, code: int, number: int) -> None:
        self.count += 1
        self.end = time
        write_u64_be(self._times, time)
        self._out.append(code)
        write_u16_be(self._out, number)

    def _order(self, order: Live) -> None:
        write_u64_be(self._out, order.ref)
        self._out.append(1 if order.is_buy else 0)
        write_u32_be(self._out, order.shares)
        write_u32_be(self._out, order.price)


@final
class BlockReader:
    def __init__(self, data: bytes, count: int, symbols: list[str]) -> None:
        self.left = count
        self._data: Final = data
        self._count: Final = count
        self._symbols: Final = symbols
        self._at = 8 * count

    def time_ahead(self, count: int) -> int:
        """Of the command that comes so many after the next, or else of the last."""
        return int(read_u64_be(self._data, 8 * (self._count - max(1, self.left - count))))

    def take(self) -> AnyRecorded:
        self.left -= 1
        code = self._data[self._step(1)]
        number = int(read_u16_be(self._data, self._step(2)))
        if code == _ADD:
            return self._order(self._symbols[number])
        if code == _CANCEL:
            return RecordedCancel(self._symbols[number], self._ref(), self._u32(), self._u32())
        if code == _REPLACE:
            return RecordedReplace(self._symbols[number], self._ref(), self._u32(), self._order(self._symbols[number]))
        start = self._step(number)
        command: AnyRecorded = _decode(self._data[start : self._at])
        return command

    def _order(self, symbol: str) -> RecordedAdd:
        return RecordedAdd(symbol, self._ref(), self._data[self._step(1)] == 1, self._u32(), self._u32(), "")

    def _ref(self) -> int:
        return int(read_u64_be(self._data, self._step(8)))

    def _u32(self) -> int:
        return int(read_u32_be(self._data, self._step(4)))

    def _step(self, size: int) -> int:
        start = self._at
        self._at = start + size
        return start


def _fits(ref: int, first: int, second: int) -> bool:
    return 0 <= ref < 1 << 61 and 0 <= first < 1 << 32 and 0 <= second < 1 << 32


def _is_plain(order: Live) -> bool:
    return not order.attribution and _fits(order.ref, order.shares, order.price)


def _added(symbol: str, order: Live) -> RecordedAdd:
    return RecordedAdd(symbol, order.ref, order.is_buy, order.shares, order.price, order.attribution)
