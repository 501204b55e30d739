"""Recognises a market file by its content, and reads it into a script."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from datetime import date
from functools import partial
from itertools import islice
from typing import BinaryIO, Final, NamedTuple

from elox.engine.model.names import is_symbol
from elox.engine.model.recording import Summary
from elox.gateways.replay import lobster_reader
from elox.gateways.replay.blocks import Block
from elox.gateways.replay.itch_reader import ItchReader, is_binary_file
from elox.gateways.replay.mbo_reader import MboReader
from elox.gateways.replay.script import BEGINNING, Script
from elox.protocols.formats import databento, lobster, pcap, text
from elox.protocols.formats.packed import damaged, unpacked
from elox.protocols.formats.text import FileError

LOBSTER: Final = "LOBSTER"
_FORMATS: Final = "ITCH 5.0 as a BinaryFILE or a pcap, Databento MBO as CSV or DBN, or a LOBSTER message file"
_DATES: Final = (
    r"(?<![0-9])(?P<y>20[0-9]{2})-?(?P<m>[01][0-9])-?(?P<d>[0-3][0-9])(?![0-9])",
    r"(?<![0-9])(?P<m>[01][0-9])(?P<d>[0-3][0-9])(?P<y>(?:20)?[0-9]{2})(?![0-9])",  # As Nasdaq names its days.
)
_TIME: Final = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,9}))?)?")


class Opened(NamedTuple):
    name: str
    stream: BinaryIO


def symbols_in(given: Collection[str]) -> list[str]:
    """Each may be several, with commas between."""
    symbols = [name.strip().upper() for each in given for name in each.split(",")]
    for name in symbols:
        if not is_symbol(name):
            raise ValueError(f"symbol {name[:40]!a} came; expected 1 to 8 letters, digits or suffix marks")
    return list(dict.fromkeys(symbols))


def start_time(given: str) -> int:
    found = _TIME.fullmatch(given)
    if found is None and given != "beginning":
        raise ValueError(f"start is {given[:40]!a}; expected a US Eastern time of day such as 09:45:30, or beginning")
    if found is None:
        return BEGINNING
    seconds = 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)
    return seconds * 1_000_000_000 + int((found[4] or "").ljust(9, "0"))


def date_in(name: str) -> str:
    for pattern in _DATES:
        for found in re.finditer(pattern, name):
            with suppress(ValueError):
                return date(2000 + int(found["y"]) % 100, int(found["m"]), int(found["d"])).isoformat()
    return ""


def new_script(name: str, symbols: Collection[str], start: int, write: Callable[[Block], None]) -> Script:
    return Script(Summary(file=name, date=date_in(name)), frozenset(symbols), start, write)


def read(script: Script, file: Opened, orderbook: Opened | None = None, *, every_symbol: bool = True) -> Iterator[None]:
    """It yields every few milliseconds, so that the caller can do other things."""
    yield from _reader(script, file, orderbook)
    script.finish()
    absent = sorted(set(script.wanted) - set(script.books))
    if absent and every_symbol:
        raise FileError(file.name, 0, f"none of its {script.summary.read:,} messages is of {', '.join(absent[:10])}")


def _reader(script: Script, file: Opened, orderbook: Opened | None) -> Iterator[None]:
    name, summary = file.name, script.summary
    stream = _afresh(file)
    head = stream.read(64)
    stream.seek(0)
    if orderbook is not None and not (is_binary_file(head) or pcap.is_capture(head) or head.startswith(b"DBN")):
        summary.format = LOBSTER
        book = script.book(next(iter(script.wanted))) if len(script.wanted) == 1 else None
        if book is None:
            raise FileError(name, 0, "a LOBSTER file does not name its stock; give one symbol")
        return lobster_reader.read(script, book, lobster.read(stream, name, _afresh(orderbook), orderbook.name))
    if orderbook is not None:
        raise FileError(orderbook.name, 0, f"an order book file goes with a LOBSTER message file, which {name} is not")
    if is_binary_file(head):
        summary.format = "ITCH 5.0 BinaryFILE"
        return ItchReader(script, name).binary_file(stream)
    if pcap.is_capture(head):
        summary.format = "MoldUDP64 capture"
        return ItchReader(script, name).capture(stream)
    reader = MboReader(script)
    if head.startswith(b"DBN"):
        summary.format = "Databento MBO, DBN"
        return reader.read(databento.read_dbn(stream, name, reader.name_for), partial(damaged, name))
    first = [] if b"\0\0" in head and not head.startswith((b"\xff\xfe", b"\0\0\xfe")) else _first_rows(stream, name)
    if any(map(databento.is_header, first)):
        summary.format = "Databento MBO, CSV"
        return reader.read(databento.read_csv(_afresh(file), name, reader.name_for), partial(FileError, name))
    if first and len(first[-1]) in (6, 7) and first[-1][5] in ("1", "-1"):
        raise FileError(name, 0, "a LOBSTER message file needs its --orderbook")
    raise damaged(name, 0, f"it {f'begins with {head[:16]!r}' if head else 'is empty'}; expected {_FORMATS}")


def _afresh(file: Opened) -> BinaryIO:
    if not file.stream.seekable():
        raise FileError(file.name, 0, "this is a pipe; expected a file, which may be compressed")
    file.stream.seek(0)
    return unpacked(file.stream, file.name)


def _first_rows(stream: BinaryIO, name: str) -> list[list[str]]:
    return [cells for _, cells in islice(text.rows(stream, name), 10)]
