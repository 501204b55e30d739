"""LOBSTER's message and order book files. Row n of the second is the book after row n of the first."""

import re
from collections.abc import Iterator
from enum import IntEnum
from itertools import zip_longest
from typing import BinaryIO, Final

from msgspec import Struct

from elox.protocols.formats.text import FileError, number, rows

_NUMBER_START: Final = re.compile(r"[-+]?[0-9]")
_WHOLE: Final = re.compile(r"([-+]?[0-9]{1,18})(?:\.0{1,2})?")
_SECONDS: Final = re.compile(r"([0-9]{1,5})(?:\.([0-9]*))?")
_MESSAGE_COLUMNS: Final = ("time", "type", "order id", "size", "price", "direction")
_EMPTY_LEVEL: Final = 9_999_999_999


class Kind(IntEnum):
    NEW = 1
    REDUCE = 2
    DELETE = 3
    EXECUTE = 4
    EXECUTE_HIDDEN = 5
    CROSS = 6
    HALT = 7


class Row(Struct, frozen=True, gc=False):
    line: int
    time: int  # Nanoseconds since midnight.
    kind: Kind
    order_id: int
    shares: int
    price: int
    is_buy: bool  # The resting order's side.
    bids: tuple[tuple[int, int], ...]  # Price and shares, best first.
    asks: tuple[tuple[int, int], ...]
    depth: int  # How many levels the file has room for.


def read(messages: BinaryIO, messages_name: str, book: BinaryIO, book_name: str) -> Iterator[Row]:
    last_time = depth = 0
    for message, levels in zip_longest(_data(messages, messages_name), _data(book, book_name)):
        if message is None or levels is None:
            name, other, (line, _) = (
                (messages_name, book_name, message) if message else (book_name, messages_name, levels)
            )
            raise FileError(name, line, f"{other} has no row for this one; expected the same number of rows in both")
        line, cells = message
        try:
            time, kind, order_id, shares, price, is_buy = _message(cells)
            if time < last_time:
                raise ValueError(f"time {cells[0]} is earlier than the row before; expected rows in time order")
        except ValueError as error:
            raise FileError(messages_name, line, str(error)) from None
        last_time = time
        depth = depth or len(levels[1]) // 4
        try:
            bids, asks = _levels(levels[1], depth)
        except ValueError as error:
            raise FileError(book_name, levels[0], str(error)) from None
        yield Row(line, time, kind, order_id, shares, price, is_buy, bids, asks, depth)
    if not depth:
        raise FileError(messages_name, 0, "it has no rows; expected a LOBSTER message file")


def _data(stream: BinaryIO, name: str) -> Iterator[tuple[int, list[str]]]:
    started = False
    for line, cells in rows(stream, name):
        # A title or header comes first, and is mostly words.
        started = started or 2 * sum(bool(_NUMBER_START.match(cell)) for cell in cells) > max(len(cells), 2)
        if started:
            yield line, cells


def _whole(cell: str, column: str) -> int:
    found = _WHOLE.fullmatch(number(cell, whole=True))
    if found is None:
        unit = " of 1/10,000 dollar" if column == "price" else ""
        raise ValueError(f"{column} is {cell!a}; expected a whole number{unit}")
    return int(found[1])


def _message(cells: list[str]) -> tuple[int, Kind, int, int, int, bool]:
    # Some editions add the attribution as a seventh column.
    if len(cells) not in (6, 7):
        raise ValueError(f"{len(cells)} columns came; expected 6: {', '.join(_MESSAGE_COLUMNS)}")
    seconds = _SECONDS.fullmatch(number(cells[0]))
    if seconds is None or int(seconds[1]) >= 86_400:
        raise ValueError(f"time is {cells[0]!a}; expected seconds since midnight, such as 34200.017")
    kind, order_id, shares, price, direction = map(_whole, cells[1:6], _MESSAGE_COLUMNS[1:])
    if not 1 <= kind <= 7:
        raise ValueError(f"type is {kind}; expected 1 to 7")
    if direction not in (1, -1):
        raise ValueError(f"direction is {direction}; expected 1 (buy) or -1 (sell)")
    if kind <= Kind.EXECUTE_HIDDEN and not (0 < shares < 1 << 31 and 0 < price < 1 << 31):
        raise ValueError(f"size is {shares} and price is {price}; expected both from 1 to {(1 << 31) - 1}")
    time = int(seconds[1] + (seconds[2] or "")[:9].ljust(9, "0"))
    return time, Kind(kind), order_id, shares, price, direction == 1


def _levels(cells: list[str], depth: int) -> tuple[tuple[tuple[int, int], ...], tuple[tuple[int, int], ...]]:
    if not depth or len(cells) != 4 * depth:
        raise ValueError(f"{len(cells)} columns came; expected ask, ask size, bid and bid size for each level")
    numbers = [_whole(cell, "size" if index % 2 else "price") for index, cell in enumerate(cells)]
    asks, bids = (
        tuple(
            (price, shares)
            for price, shares in zip(numbers[first::4], numbers[first + 1 :: 4], strict=True)
            if shares and abs(price) != _EMPTY_LEVEL
        )
        for first in (0, 2)
    )
    if any(not 0 < value < 1 << 31 for level in bids + asks for value in level):
        raise ValueError(f"a price or size is out of range; expected 1 to {(1 << 31) - 1}")
    if bids and asks and bids[0][0] >= asks[0][0]:
        raise ValueError(f"the bid {bids[0][0]} is not below the ask {asks[0][0]}; expected the ask's columns first")
    return bids, asks
