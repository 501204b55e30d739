"""Databento's market-by-order schema, as CSV or as DBN."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from importlib import import_module
from itertools import islice
from typing import Any, BinaryIO, Final

from elox.protocols.formats.packed import NEEDS_DATABENTO, damaged
from elox.protocols.formats.text import FileError, number, rows

_NEEDED: Final = ("ts_event", "action", "side", "price", "size", "order_id")
_USED: Final = (*_NEEDED, "ts_recv", "flags", "sequence", "publisher_id", "instrument_id", "symbol")
_MOMENT: Final = re.compile(
    r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})[T ]+([0-9]{1,2}):([0-9]{2}):([0-9]{2})(?:[.,]([0-9]{1,9}))? ?"
    r"(Z|UTC|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_DOLLARS: Final = re.compile(r"([0-9]{0,6})(?:\.([0-9]{0,30}))?")
_NO_PRICE: Final = (1 << 63) - 1
_BILLIONTHS: Final = 100_000  # In 1/10,000 dollar.
_SECOND: Final = 1_000_000_000
_DAY: Final = 86_400_000_000_000
_TIMES: Final = (365 * _DAY, 47_482 * _DAY)  # 1971 to 2099.
_SNAPSHOT: Final = 32
_TOP_OF_BOOK: Final = 64 | 16  # Flags of rows that stand for a whole level.
_MBO_TYPE: Final = 160
_MAPPING_TYPE: Final = 22
_NOTES: Final = (21, 23)  # A live gateway's errors and heartbeats.


class Row:
    def __init__(self, symbol: str, time: int, action: str, side: str, price: int, shares: int, order_id: int) -> None:
        self.symbol = symbol
        self.time = time  # Nanoseconds since the epoch.
        self.action = action
        self.side = side
        self.price = price  # In 1/10,000 dollar; 0 if there is none.
        self.shares = shares
        self.order_id = order_id
        self.sequence = 0  # The rows of one ITCH message share it.
        self.publisher = 0
        self.place = 0  # Its line, or its offset.


# Given a row's symbol, or its instrument's number where the file has no name for it: what to call it, or "" to skip it.
Naming = Callable[[str], str]


def is_header(cells: list[str]) -> bool:
    return not {"tsevent", "tsrecv"}.isdisjoint(map(_plain, cells))


def read_csv(stream: BinaryIO, name: str, naming: Naming) -> Iterator[Row | None]:
    """None for each row that is skipped."""
    table = rows(stream, name)
    line, header = next((row for row in islice(table, 10) if is_header(row[1])), (0, list[str]()))
    titles = [_plain(title) for title in header]
    places = {column: titles.index(_plain(column)) for column in _USED if _plain(column) in titles}
    for column in _USED:
        if titles.count(_plain(column)) != 1 and (column in places or column in _NEEDED):
            raise FileError(name, line, f"the header needs one {column} column; expected Databento's MBO schema")
    if "bidpx00" in titles:
        raise FileError(name, line, "these are price levels; expected Databento's MBO schema")
    named_by = places.get("symbol", places.get("instrument_id", -1))
    width = max(places.values()) + 1
    instrument, names = places.get("instrument_id", named_by), dict[str, str]()
    suspect = 0
    for line, cells in table:
        if cells == header:
            continue
        if not width <= len(cells) <= len(header):
            raise FileError(name, line, f"{len(cells)} cells came; expected {len(header)}. Is the file cut short?")
        try:
            given = cells[named_by] if named_by >= 0 else "0"
            known = names.setdefault(cells[instrument], given) if named_by >= 0 and len(names) < 100_000 else given
            suspect = line if known != given and known.startswith(given) else 0
            symbol = naming(given)
            row = _row(symbol, line, {column: cells[place] for column, place in places.items()}) if symbol else None
        except ValueError as error:
            raise FileError(name, line, str(error)) from None
        yield row
    if suspect:
        raise FileError(name, suspect, "the last row has only the start of its symbol. Is the file cut short?")


def read_dbn(stream: BinaryIO, name: str, naming: Naming) -> Iterator[Row | None]:
    try:
        dbn: Any = import_module("databento_dbn")
    except ImportError:
        raise FileError(name, 0, f"a DBN file {NEEDS_DATABENTO}") from None
    # As it is, so that a record's size is its size in the file.
    decoder = dbn.DBNDecoder(upgrade_policy=dbn.VersionUpgradePolicy.AS_IS)
    names: dict[int, list[tuple[int, int, str]]] = {}
    sizes: dict[int, int] = {}
    for offset, data in _records(stream, name):
        if offset and data[1] in _NOTES:
            continue
        if offset and len(data) != sizes.get(data[1]):  # The library would panic.
            raise damaged(name, offset, f"a record of type {data[1]} and {len(data)} bytes came; expected MBO")
        try:
            records = decoder.write_and_decode(data)
        except (dbn.DBNError, ValueError) as error:
            raise damaged(name, offset, f"this is not sound DBN: {str(error)[:200]}") from None
        try:
            for record in records:
                if isinstance(record, dbn.MBOMsg):
                    symbol = naming(_name_on(names, record.instrument_id, record.ts_recv))
                    yield _record(symbol, offset, record) if symbol else None
                elif isinstance(record, dbn.Metadata):
                    _read_metadata(record, names)
                    stamp = 8 * record.ts_out
                    sizes = {_MBO_TYPE: 56 + stamp, _MAPPING_TYPE: (80 if record.version == 1 else 176) + stamp}
                else:  # A live stream names its instruments as it goes.
                    names[record.instrument_id] = [(0, _NO_PRICE, record.stype_out_symbol)]
        except (ValueError, dbn.DBNError) as error:
            raise damaged(name, offset, str(error)[:200]) from None


def _records(stream: BinaryIO, name: str) -> Iterator[tuple[int, bytes]]:
    """The metadata, and then one record at a time, since the library does not say where it stopped."""
    data = stream.read(8)
    offset, size = 0, 8 + int.from_bytes(data[4:], "little")
    while data:
        if not 16 <= size <= 1 << 27:
            raise damaged(name, offset, f"a record says that it has {size} bytes")
        data += stream.read(size - len(data))
        if len(data) < size:
            raise damaged(name, offset, "the file ends inside this record")
        yield offset, data
        data = stream.read(2)
        offset, size = offset + size, 4 * data[0] if data else 0


def _read_metadata(metadata: Any, names: dict[int, list[tuple[int, int, str]]]) -> None:
    if metadata.schema is not None and str(metadata.schema) != "mbo":
        raise ValueError(f"its schema is {metadata.schema}; expected Databento's MBO schema")
    for given, spans in metadata.mappings.items():
        for span in spans:
            instrument, symbol = (span["symbol"], given) if span["symbol"].isdecimal() else (given, span["symbol"])
            if instrument.isdecimal():
                days = [(span[end] - date(1970, 1, 1)).days * _DAY for end in ("start_date", "end_date")]
                names.setdefault(int(instrument), []).append((days[0], days[1], symbol))


def _name_on(names: dict[int, list[tuple[int, int, str]]], instrument: int, time: int) -> str:
    """The spans are of dates in UTC, and in winter Nasdaq's day goes on for an hour after that one ends."""
    spans = names.get(instrument, [])
    for late in (0, _DAY // 12):
        for first, end, symbol in spans:
            if first <= time - late < end:
                return symbol
    return str(instrument)


def _record(symbol: str, offset: int, record: Any) -> Row:
    time = record.ts_recv if record.flags & _SNAPSHOT else record.ts_event
    row = Row(symbol, time, str(record.action), str(record.side), _fixed(record.price), record.size, record.order_id)
    row.sequence, row.publisher, row.place = record.sequence, record.publisher_id, offset
    return _checked(row, record.flags)


def _row(symbol: str, line: int, cells: dict[str, str]) -> Row:
    flags = _whole(cells, "flags")
    time = _time(cells, "ts_recv" if flags & _SNAPSHOT and "ts_recv" in cells else "ts_event")
    action, side = cells["action"].upper(), cells["side"].upper()
    row = Row(symbol, time, action, side, _price(cells["price"]), _whole(cells, "size"), _whole(cells, "order_id"))
    row.sequence, row.publisher, row.place = _whole(cells, "sequence"), _whole(cells, "publisher_id"), line
    return _checked(row, flags)


def _checked(row: Row, flags: int) -> Row:
    if row.action not in ("A", "C", "M", "R", "T", "F", "N"):
        raise ValueError(f"action is {row.action[:40]!a}; expected A, C, M, R, T, F or N")
    if row.side not in ("A", "B") and (row.side != "N" or row.action in "AM"):
        raise ValueError(f"side is {row.side[:40]!a}; expected B or A, or N where there is no order")
    if not _TIMES[0] <= row.time < _TIMES[1]:
        raise ValueError(f"the time is {row.time} ns after 1970; expected one from 1971 to 2099")
    if flags & _TOP_OF_BOOK:
        raise ValueError(f"flags is {flags}, so the row stands for a price level; expected single orders")
    least = int(row.action in "AMF" or (row.action == "T" and row.shares > 0))
    if not (least <= row.price < 1 << 32 and least <= row.shares < 1 << 32):
        raise ValueError("the price or size is missing, or is more than ITCH can carry")
    return row


def _whole(cells: dict[str, str], column: str) -> int:
    cell = cells.get(column, "0")
    # A spreadsheet's 1.23E+11 has lost digits.
    text = cell if "e" in cell.lower() else number(cell, whole=True).removesuffix(".00").removesuffix(".0")
    if not (text.isascii() and text.isdecimal() and len(text) <= 20 and int(text) < 1 << 64):
        raise ValueError(f"{column} is {cell[:40]!a}; expected a whole number")
    return int(text)


def _price(cell: str) -> int:
    """In dollars, or in billionths. No price in billionths is small enough to be taken for dollars."""
    text = number(cell.strip("$ "))
    if text.lower() in ("nan", "null"):
        return 0
    if text.isascii() and text.isdecimal() and len(text) <= 19 and int(text) >= _BILLIONTHS:
        return _fixed(int(text))
    found = _DOLLARS.fullmatch(text)
    if found is None:
        raise ValueError(f"price is {cell[:40]!a}; expected dollars, such as 13.40, or billionths of a dollar")
    return _fixed(round(float(f"0{found[1]}.{found[2] or 0}") * _SECOND))


def _fixed(price: int) -> int:
    if price != _NO_PRICE and price % _BILLIONTHS:
        raise ValueError(f"the price is {price / _SECOND:.9f}; expected at most four decimals, as in ITCH")
    return 0 if price == _NO_PRICE else price // _BILLIONTHS


def _time(cells: dict[str, str], column: str) -> int:
    cell = cells[column]
    if cell.isascii() and cell.isdecimal() and len(cell) <= 20:
        return int(cell)
    found = _MOMENT.fullmatch(cell)
    try:
        if found is not None:
            seconds = _seconds(found[1], found[2], found[3], found[4], found[5], found[6], found[8] or "Z")
            return seconds * _SECOND + int((found[7] or "").ljust(9, "0"))
    except ValueError:
        pass
    raise ValueError(f"{column} is {cell[:40]!a}; expected such as 2025-07-17T13:39:39.996436857Z, or nanoseconds")


@lru_cache(maxsize=16)
def _seconds(year: str, month: str, day: str, hour: str, minute: str, second: str, zone: str) -> int:
    text = f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}:{minute}:{second}{'Z' if zone == 'UTC' else zone}"
    return (datetime.fromisoformat(text) - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(seconds=1)


def _plain(title: str) -> str:
    return re.sub("[^a-z0-9]", "", title.lower())
