"""Reads the tables that people make by hand or in a spreadsheet: a title, a header, columns in any order."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import BinaryIO, Final

from elox.protocols.formats.text import FileError, number, rows
from elox.protocols.prices import parse_price

_NOTHING: Final = frozenset(("", "-", "null", "none", "n/a", "na", "nan"))
_HEADER_WITHIN: Final = 10


def records(
    stream: BinaryIO, name: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and cells by column. `columns` gives each one's other names, and the order with no header."""
    names = {_plain(alias): column for column, aliases in columns.items() for alias in (column, *aliases)}
    table = rows(stream, name)
    head = list(islice(table, _HEADER_WITHIN))
    header: list[str | None] = list(columns)
    header_cells: list[str] = []
    for index, (line, cells) in enumerate(head):
        found = [names.get(_plain(cell)) for cell in cells]
        known = [column for column in found if column]
        if set(required) <= set(known) or len(known) > 1:
            if missing := [column for column in required if column not in known]:
                raise FileError(name, line, f"the header has no {missing[0]} column; it has {', '.join(cells)!a}")
            if len(set(known)) < len(known):
                raise FileError(name, line, f"two columns mean the same in {', '.join(cells)!a}")
            header, header_cells, head = found, cells, head[index + 1 :]
            break
    for line, cells in chain(head, table):
        if len(cells) > len(header):
            raise FileError(name, line, f"{len(cells)} cells came; expected at most {len(header)}")
        if cells != header_cells:
            yield line, {column: cell for column, cell in zip(header, cells, strict=False) if column}


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOTHING


def price(cell: str, column: str) -> int | None:
    text = number(cell.strip("$ "))
    if is_blank(text):
        return None
    if "," in text:
        raise ValueError(f"{column} is {cell!a}, whose comma may mark thousands or decimals; write it with a point")
    try:
        return parse_price(text)
    except ValueError:
        raise ValueError(f"{column} is {cell!a}; expected dollars with at most four decimals, such as 11.05") from None


def whole(cell: str, column: str) -> int | None:
    if is_blank(cell):
        return None
    found = re.fullmatch(r"([0-9]{1,9})(?:\.0{1,2})?", number(cell, whole=True))
    if found is None:
        raise ValueError(f"{column} is {cell!a}; expected a whole number, such as 100")
    return int(found[1])


def _plain(title: str) -> str:
    return re.sub("[^a-z0-9]", "", title.lower())
