"""Reads text and tables as people save them: gzipped or not, with any byte-order mark, line end or separator."""

# Not compiled: it runs seldom.

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from itertools import chain, islice
from typing import BinaryIO, Final, cast

LONGEST_LINE: Final = 1 << 20
_MOST_BLANK_LINES: Final = 1_100_000  # One after another. A spreadsheet can save all of its 1,048,576 rows.
_MOST_LINES_IN_A_ROW: Final = 100
_LONGEST_MESSAGE: Final = 500
# From the escapes of bytes that are not UTF-8.
_WINDOWS: Final = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_MARKS: Final = (
    (b"\xff\xfe\x00\x00", "utf-32"),
    (b"\x00\x00\xfe\xff", "utf-32"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)
_SEPARATORS: Final = "\t;|,"
# A spreadsheet's errors, such as #N/A, also start with #.
_COMMENT: Final = re.compile(r"\s*(?:sep=.$|#(?!N/A|[A-Z/0]+[!?]|#*[,;\t]))")
_GROUPED: Final = re.compile(r"(-?[1-9][0-9]{0,2}([,.' \xa0\u202f])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?")
_EXPONENT: Final = re.compile(r"-?[0-9](?:\.[0-9]{1,30})?[Ee][-+]?[0-9]{1,2}")


class FileError(ValueError):
    """A file cannot be read, or could be read in more than one way."""

    def __init__(self, name: str, line: int, cause: str) -> None:
        super().__init__(f"{name}, line {line}: {short(cause)}" if line else f"{name}: {short(cause)}")


def short(message: str) -> str:
    """Without the middle, if it quotes something long."""
    if len(message) <= _LONGEST_MESSAGE:
        return message
    return f"{message[:160]}...{message[-160:]}"


def lines(stream: BinaryIO, name: str) -> Iterator[str]:
    """Each line, without its end. Bytes that are not UTF-8 are read as Windows-1252."""
    try:
        if _peek(stream).startswith(b"\x1f\x8b"):
            stream = cast(BinaryIO, gzip.GzipFile(fileobj=stream))
        head = _peek(stream)
        if head == b"PK\x03\x04":
            raise FileError(name, 0, "this is a zip archive or a workbook; expected text, such as CSV")
        encoding = _encoding(head)
        decoded = io.TextIOWrapper(stream, encoding, errors="surrogateescape" if "-8" in encoding else "replace")
        for place, line in enumerate(iter(partial(decoded.readline, LONGEST_LINE + 1), ""), 1):
            if len(line) > LONGEST_LINE:
                raise FileError(name, place, f"the line is longer than the limit of {LONGEST_LINE:,} characters")
            # Joining files leaves marks in the middle, and DOS ends a file with Ctrl-Z.
            yield (line if line.isascii() else line.translate(_WINDOWS)).strip("\n\ufeff\x1a")
    except (OSError, EOFError, zlib.error) as error:
        raise FileError(name, 0, f"cannot be read: {error}") from None


def rows(stream: BinaryIO, name: str, *, trim: bool = True) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells. Blank rows and `#` comments are left out; with `trim`, empty last cells too."""
    numbered = _with_content(stream, name)
    head = list(islice(numbered, 20))
    separator = next((mark for mark in _SEPARATORS if 2 * sum(mark in line for _, line in head) > len(head)), ",")
    remaining = chain(head, numbered)
    for place, line in remaining:
        parts = _unquoted(line, separator, remaining, name, place) if '"' in line else line.split(separator)
        cells = [cell.strip() for cell in parts]
        if any(cells):
            while trim and not cells[-1]:
                cells.pop()
            yield place, cells


def _with_content(stream: BinaryIO, name: str) -> Iterator[tuple[int, str]]:
    last = 0
    for place, line in enumerate(lines(stream, name), 1):
        if line.strip(" \t,;|") and not _COMMENT.match(line):
            last = place
            yield place, line
        elif place - last > _MOST_BLANK_LINES:
            raise FileError(name, last + 1, f"more than the limit of {_MOST_BLANK_LINES:,} empty lines follow")


def _unquoted(line: str, separator: str, following: Iterator[tuple[int, str]], name: str, place: int) -> list[str]:
    """A quoted cell may hold line breaks, so this may take more lines."""
    if separator == "|" and line.count('"') % 2:  # Nasdaq's lists quote nothing, and a name may hold the mark.
        return line.split(separator)

    def parts() -> Iterator[str]:
        yield line
        yield from (f" {more}" for _, more in islice(following, _MOST_LINES_IN_A_ROW))
        raise FileError(name, place, "a quotation mark opens a cell, and none closes it")

    try:
        return next(csv.reader(parts(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise FileError(name, place, str(error)) from None


def number(cell: str, *, whole: bool = False) -> str:
    """A number as a spreadsheet may write it, in plain digits with a point.

    1,234 is left as it is unless it must be whole, because its comma could mark thousands or decimals.
    """
    if cell.isdecimal():
        return cell
    text = cell.replace("\u2212", "-")
    if (found := _GROUPED.fullmatch(text)) is not None:
        digits, mark, fraction = found.groups()
        if fraction is None and digits.count(mark) == 1 and (mark == "." or (mark == "," and not whole)):
            return text
        return digits.replace(mark, "") + (f".{fraction}" if fraction else "")
    text = text.replace(",", ".")
    return f"{Decimal(text).normalize():f}" if _EXPONENT.fullmatch(text) else text


def _peek(stream: BinaryIO) -> bytes:
    head = stream.read(4)
    stream.seek(0)
    return head


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1:2] == b"\x00":
        return "utf-16-le"
    return "utf-16-be" if head[:1] == b"\x00" else "utf-8-sig"
