"""ITCH 5.0 into a script. Another symbol's message costs a check of its length and a look at its locate."""

from collections.abc import Iterator
from typing import BinaryIO, Final

from librt.strings import read_u16_be, read_u32_be, read_u64_be

from elox.engine.model.terms import Cross
from elox.gateways.replay.script import DAY, Book, Script
from elox.protocols import itch
from elox.protocols.formats.packed import damaged
from elox.protocols.formats.pcap import Capture
from elox.protocols.layout import Layout, ProtocolError

_CHUNK: Final = 1 << 16
_STATES: Final = {"T": "trading", "H": "halted", "P": "paused", "Q": "quoting"}
_CROSSES: Final = {"O": Cross.OPENING, "C": Cross.CLOSING, "H": Cross.HALT}
_LEFT_OUT: Final = {"S": "system events", "B": "broken trades", "V": "circuit breakers", "W": "circuit breakers"}
_START_OF_MESSAGES: Final = 79


def _layout(kind: int) -> Layout[itch.ItchMessage] | None:
    try:
        return itch.CODEC.layout(bytes([kind]))
    except ProtocolError:
        return None


def _place(layout: Layout[itch.ItchMessage] | None, field: str) -> int:
    """Where a message has this field; 0 if it has none."""
    if layout is None or field not in layout.message.__struct_fields__:
        return 0
    return 1 + sum(layout.widths[: layout.message.__struct_fields__.index(field)])


# By type byte.
_LAYOUTS: Final = [_layout(kind) for kind in range(256)]
_SIZES: Final = [-1 if layout is None else layout.size for layout in _LAYOUTS]
_STOCK_AT: Final = bytes(_place(layout, "stock") for layout in _LAYOUTS)
_REF_AT: Final = bytes(_place(layout, "order_ref") for layout in _LAYOUTS)
_NEW_REF_AT: Final = bytes(_place(layout, "new_order_ref") for layout in _LAYOUTS)
_SIDE_AT: Final = bytes(_place(layout, "side") for layout in _LAYOUTS)
_SHARES_AT: Final = bytes(_place(layout, "shares") for layout in _LAYOUTS)
_PRICE_AT: Final = bytes(_place(layout, "price") for layout in _LAYOUTS)
_PRINTABLE_AT: Final = bytes(_place(layout, "printable") for layout in _LAYOUTS)
_ATTRIBUTION_AT: Final = bytes(_place(layout, "attribution") for layout in _LAYOUTS)
# Written as numbers, which compiled code compares directly.
_A: Final = 65
_B: Final = 66
_C: Final = 67
_D: Final = 68
_E: Final = 69
_F: Final = 70
_N: Final = 78
_P: Final = 80
_R: Final = 82
_S: Final = 83
_U: Final = 85
_X: Final = 88


def is_binary_file(head: bytes) -> bool:
    """Some writers leave each length as 0, so the second message is looked at too."""
    size = _SIZES[head[2]] if len(head) > 2 and head[0] == 0 else -1
    return size > 0 and (head[1] == size or (head[1] == 0 and head[size + 2 : size + 4] == b"\0\0"))


class ItchReader:
    def __init__(self, script: Script, name: str) -> None:
        self._script = script
        self._name = name
        self._midnight = 0
        self._skipped = [False] * 65_536  # By locate.
        self._books: dict[int, Book] = {}
        self._unnamed: dict[int, int] = {}  # By locate: order messages that came before any which named its symbol.

    def binary_file(self, stream: BinaryIO) -> Iterator[None]:
        offset, rest = 0, b""
        while chunk := stream.read(_CHUNK):
            data = rest + chunk
            used = self._read(data, offset)
            offset, rest = offset + used, data[used:]
            yield None
        if rest not in (b"", b"\0\0"):
            raise damaged(self._name, offset, "the file ends inside this message")
        self._finish()

    def capture(self, stream: BinaryIO) -> Iterator[None]:
        capture = Capture(stream, self._name)
        for count, (offset, data) in enumerate(capture.blocks()):
            if (used := self._read(data, offset)) < len(data):
                raise damaged(self._name, offset + used, "this is not an ITCH 5.0 message")
            if count % 128 == 0:
                yield None
        self._script.summary.missing_messages = capture.missing
        self._script.summary.repeated_messages = capture.repeated
        self._script.leave_out("packets of other traffic or sessions", capture.other_packets)
        self._finish()

    def _finish(self) -> None:
        if not self._script.wanted:
            self._script.unknown_orders += sum(self._unnamed.values())

    def _read(self, data: bytes, offset: int) -> int:
        """Returns how many of the bytes were whole messages."""
        sizes, skipped, length = _SIZES, self._skipped, len(data)
        place = count = 0
        while place + 5 <= length:
            kind = data[place + 2]
            size = sizes[kind]
            if (data[place + 1] != size or data[place] != 0) and (data[place + 1] or data[place] or size < 0):
                if data[place : place + 5] != b"\0\0\0\x0cS":  # The end of one session, and the start of another.
                    raise self._misfit(data, place, offset)
                place += 2
                continue
            if place + 2 + size > length:
                break
            locate = data[place + 3] << 8 | data[place + 4]
            if not skipped[locate] or kind == _R:
                try:
                    self._message(data, place + 2, kind, locate)
                except ValueError as error:
                    raise damaged(self._name, offset + place, str(error)) from None
            place += 2 + size
            count += 1
        self._script.summary.read += count
        return place

    def _misfit(self, data: bytes, place: int, offset: int) -> ValueError:
        kind, size = data[place + 2], data[place] << 8 | data[place + 1]
        expected = f"{_SIZES[kind]} bytes" if _SIZES[kind] > 0 else "a type of ITCH 5.0"
        return damaged(
            self._name, offset + place, f"a message of type {chr(kind)!a} and {size} bytes came; expected {expected}"
        )

    def _message(self, data: bytes, start: int, kind: int, locate: int) -> None:
        script = self._script
        book = None if kind == _R else self._books.get(locate)
        if book is None:
            book = self._identify(data, start, kind, locate)
            if book is None:
                return
        time = int(read_u16_be(data, start + 5)) << 32 | int(read_u32_be(data, start + 7))
        if time >= DAY:
            raise ValueError(f"the timestamp is {time} ns; expected a time of day")
        if kind != _R:
            script.at(self._midnight + time)
        if kind == _D:
            script.cancel(book, _ref(data, start + _REF_AT[kind]), 0)
        elif kind in (_A, _F, _U, _E, _C, _X, _P):
            self._order_message(book, data, start, kind)
        else:
            self._rare(book, data[start : start + _SIZES[kind]])

    def _order_message(self, book: Book, data: bytes, start: int, kind: int) -> None:
        script = self._script
        ref, shares = _ref(data, start + _REF_AT[kind]), int(read_u32_be(data, start + _SHARES_AT[kind]))
        price = int(read_u32_be(data, start + _PRICE_AT[kind])) if _PRICE_AT[kind] else 0
        if kind in (_A, _F):
            side, stock = data[start + _SIDE_AT[kind]], start + _STOCK_AT[kind]
            if side not in (_B, _S):
                raise ValueError(f"the side is {chr(side)!a}; expected B or S")
            if read_u64_be(data, stock) != read_u64_be(book.stock, 0):
                raise ValueError(f"an order of {_text(data[stock : stock + 8])} has the locate of {book.symbol}")
            firm = _text(data[start + _ATTRIBUTION_AT[kind] : start + _SIZES[kind]]) if kind == _F else ""
            script.add(book, ref, side == _B, shares, price, firm)
        elif kind == _U:
            script.replace(book, ref, _ref(data, start + _NEW_REF_AT[kind]), shares, price)
        elif kind in (_E, _C):
            script.execute(book, ref, shares, price, kind == _E or data[start + _PRINTABLE_AT[kind]] != _N)
        elif kind == _P:
            script.trade(book, shares, price)
        elif shares:
            script.cancel(book, ref, shares)
        else:
            raise ValueError("a cancel of no shares came")

    def _rare(self, book: Book, data: bytes) -> None:
        message = itch.CODEC.decode(data)
        if isinstance(message, itch.StockDirectory):
            book.round_lot = message.round_lot if 0 < message.round_lot < 1_000_000 else book.round_lot
        elif isinstance(message, itch.TradingAction):
            if message.state not in _STATES:
                raise ValueError(f"the trading state is {message.state!a}; expected T, H, P or Q")
            self._script.change_state(book, _STATES[message.state], _text(data[21:]))
        elif isinstance(message, itch.CrossTrade) and message.cross_type in _CROSSES:
            self._script.cross(book, _CROSSES[message.cross_type], message.shares, message.price)
        elif chr(data[0]) in _LEFT_OUT:
            self._script.leave_out(_LEFT_OUT[chr(data[0])])
        else:
            self._script.notice(book, data)

    def _identify(self, data: bytes, start: int, kind: int, locate: int) -> Book | None:
        """The book of a message whose locate is new, or is 0 as in some made-up files. None if it is not wanted."""
        script, stock = self._script, _STOCK_AT[kind]
        if stock:
            book = script.book(data[start + stock : start + stock + 8].decode("latin-1").rstrip(" "))
            if locate:
                self._skipped[locate] = book is None
                unnamed = self._unnamed.pop(locate, 0)
                if book is not None:
                    self._books[locate] = book
                    script.unknown_orders += unnamed
            return book
        if chr(kind) in _LEFT_OUT:
            script.leave_out(_LEFT_OUT[chr(kind)])
            if kind == _S and data[start + 11] == _START_OF_MESSAGES:
                self._next_day(int.from_bytes(data[start + 5 : start + 11]))
            return None
        book = None if locate else script.owners.get(int.from_bytes(data[start + 11 : start + 19]))
        if book is None:
            self._unnamed[locate] = self._unnamed.get(locate, 0) + 1
        return book

    def _next_day(self, time: int) -> None:
        """A new session has its own orders and locates."""
        script = self._script
        if self._midnight + time < script.time:
            self._midnight += DAY
        if self._midnight > 366 * DAY:
            raise ValueError("the file has more than a year of sessions")
        for book in script.books.values():
            script.clear(book)
        self._skipped[:] = [False] * 65_536
        self._books.clear()


def _ref(data: bytes, place: int) -> int:
    return int(read_u64_be(data, place))


def _text(data: bytes) -> str:
    text = data.decode("latin-1").rstrip(" \0")
    if not (text.isascii() and text.isprintable()):
        raise ValueError(f"{text!a} came; expected letters or digits")
    return text
