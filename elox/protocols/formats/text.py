"""Reads text and tables as people save them: gzipped or not, with any byte-order mark, line end or separator."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice
from typing import BinaryIO, Final, cast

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
        super().__init__(f"{name}, line {line}: {cause}" if line else f"{name}: {cause}")


def lines(stream: BinaryIO, name: str) -> Iterator[str]:
    """Each line, without its end. Bytes that are not UTF-8 come out as U+FFFD, which no value accepts."""
    try:
        if _peek(stream).startswith(b"\x1f\x8b"):
            stream = cast(BinaryIO, gzip.GzipFile(fileobj=stream))
        head = _peek(stream)
        if head == b"PK\x03\x04":
            raise FileError(name, 0, "this is a zip archive or a workbook; expected text, such as CSV")
        for line in io.TextIOWrapper(stream, _encoding(head), errors="replace"):
            # Joining files leaves marks in the middle, and DOS ends a file with Ctrl-Z.
            yield line.strip("\n\ufeff\x1a")
    except (OSError, EOFError, zlib.error) as error:
        raise FileError(name, 0, f"cannot be read: {error}") from None


def rows(stream: BinaryIO, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and trimmed cells. Blank rows, `#` comments and empty last cells are left out."""
    numbered = (
        (place, line) for place, line in enumerate(lines(stream, name), 1) if line.strip() and not _COMMENT.match(line)
    )
    head = list(islice(numbered, 20))
    separator = next((mark for mark in _SEPARATORS if 2 * sum(mark in line for _, line in head) > len(head)), ",")
    for place, line in chain(head, numbered):
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else None
        except csv.Error as error:
            raise FileError(name, place, str(error)) from None
        cells = [cell.strip() for cell in cells or line.split(separator)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield place, cells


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
