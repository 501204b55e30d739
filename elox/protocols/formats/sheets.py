"""Reads the tables that people make by hand or in a spreadsheet: a title, a header, columns in any order."""

# Not compiled: it runs seldom.

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice
from operator import itemgetter
from typing import BinaryIO, Final

from elox.protocols.formats.text import FileError, number, rows
from elox.protocols.prices import parse_price

# By column: its title in the file, or its position from 1. Blank: it is not there, and the default is meant.
ColumnMap = Mapping[str, str | int]

_NOTHING: Final = frozenset(("", "-", "null", "none", "n/a", "na", "nan"))
_HEADER_WITHIN: Final = 10
_SAMPLE: Final = 200
_LONGEST_CELL: Final = 100
_MOST_COLUMNS: Final = 16_384
# SUM, MAX and MIN are also real symbols.
_FOOTER: Final = re.compile(
    r"(?i:(?:grand |sub-? ?)?totals?\b.*|average|median|mean|count|file creation time.*):?|(?:Sum|Avg|Max|Min):?"
)
# Columns of numbers that are plainly something else.
_UNRELATED: Final = re.compile(
    r"^(?:|unnamed.*|index|row|n|no|num(?:ber)?|rank|cik|cusip|permno|sic)$|id$|seq|^vol|volume|cap$|weight|year|change"
    r"|spread|^mid|cond|flag|ind(?:icator)?$|note|comment|timestamp|outstanding|yield|ratio|level"
)


@dataclass(frozen=True)
class Column:
    names: Sequence[str] = ()  # Other titles for it. Two of these in one header are a mistake.
    failing_those: Sequence[str] = ()  # The first of these that is there.
    hint: str = ""  # A pattern in the title of an unknown column that might be this one.


class Table:
    """Which of a file's columns is which, and then its rows."""

    def __init__(
        self,
        stream: BinaryIO,
        name: str,
        columns: Mapping[str, Column],
        required: Sequence[str],
        order: Sequence[str],
        mapped: ColumnMap,
        setting: str,
    ) -> None:
        """`order` is that of a file with no header. `setting` is where the user gives `mapped`."""
        self.name = name
        self.header: list[str] = []
        self.places: dict[str, int] = {}
        self.notes: list[str] = []  # For the account.
        self._columns, self._mapped, self._setting = columns, mapped, setting
        if unknown := [column for column in mapped if column not in columns]:
            raise FileError(name, 0, f"{setting} has {unknown[0]!a}; expected some of {', '.join(columns)}")
        self._rest = rows(stream, name, trim=False)
        self.sample: list[tuple[int, list[str]]] = []
        for line, cells in islice(self._rest, _SAMPLE):
            if len(cells) > _MOST_COLUMNS:
                raise FileError(name, line, f"{len(cells)} cells came; the limit is {_MOST_COLUMNS:,}")
            self.sample.append((line, cells))
        self.line = self.sample[0][0] if self.sample else 0
        self._find_header(required)
        if not self.header:
            self._go_by_position(order, required)

    def title(self, column: str) -> str:
        """In lower-case letters and digits alone. Blank if the header does not have the column."""
        return _plain(self.header[self.places[column]]) if self.header and column in self.places else ""

    def has_title(self, title: str) -> bool:
        return _plain(title) in map(_plain, self.header)

    def check_default(self, column: str, default: str, fits: Callable[[str], object] | None = None) -> None:
        """Refuse to go without a column while an unknown one, by its title or by values that fit, might be it."""
        if column in self.places or column in self._mapped or not self.header:
            return
        known, spec = self._all_names(column), self._columns[column]
        for place in self._unread():
            title = _plain(self.header[place])
            values = [cells[place] for _, cells in self.sample if place < len(cells) and not is_blank(cells[place])]
            by_title = (spec.hint and re.search(spec.hint, title)) or get_close_matches(title, known, 1, 0.8)
            by_value = fits is not None and values and 2 * sum(map(bool, map(fits, values))) > len(values)
            if by_title or (by_value and not _UNRELATED.search(title or "?" * (place > 0))):
                given = f'"{self.header[place]}"' if self.header[place] else place + 1
                raise FileError(
                    self.name,
                    self.line,
                    f"there is no {column} column, and {self._label(place)} might hold it. In {self._setting}, "
                    f'write {column} = {given} to read it, or {column} = "" for {default}',
                )

    def __iter__(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line and cells by column. Totals and footers are left out."""
        width = len(self.header) or (_MOST_COLUMNS if self._mapped else len(self.places))
        places, footers = list(self.places.items()), 0
        for line, cells in chain(self.sample, self._rest):
            if _FOOTER.fullmatch(first := next(filter(None, cells))) and self._is_footer(first, cells):
                if (footers := footers + 1) <= 3:
                    self.notes.append(f"line {line} ({first[:30]!a}) left out")
                continue
            if any(cells[width:]):
                raise FileError(self.name, line, f"{len(cells)} cells came; expected at most {width}")
            if self.header and cells[: len(self.header)] == self.header:
                continue
            found = {column: cells[place] for column, place in places if place < len(cells)}
            for column, cell in found.items():
                if len(cell) > _LONGEST_CELL:
                    raise FileError(self.name, line, f"{column} has {len(cell):,} characters; the limit is 100")
            yield line, found

    def account(self) -> dict[str, str]:
        """Which column was read as what, and what was left out."""
        read = [f"{self._label(place)} as {column}" for column, place in sorted(self.places.items(), key=itemgetter(1))]
        unread = [self._label(place) for place in self._unread()]
        told = {"file": self.name, "read": ", ".join(read), "left_out": ", ".join(unread[:40]) or "no column"}
        return told | ({"notes": "; ".join(self.notes)} if self.notes else {})

    def _is_footer(self, first: str, cells: list[str]) -> bool:
        """Not a company such as Total SA, whose name stands before its symbol."""
        place = self.places.get("symbol", 0)
        return place >= len(cells) or cells[place] in ("", first) or cells[place].isdecimal()

    def _unread(self) -> list[int]:
        width = len(self.header) or max((len(cells) for _, cells in self.sample), default=0)
        unread = sorted(set(range(width)) - set(self.places.values()))
        return [place for place in unread if self.header or self._mapped]

    def _label(self, place: int) -> str:
        return ascii(self.header[place][:40]) if self.header and self.header[place] else f"column {place + 1}"

    def _all_names(self, column: str) -> list[str]:
        spec = self._columns[column]
        return [_plain(name) for name in (column, *spec.names, *spec.failing_those)]

    def _find_header(self, required: Sequence[str]) -> None:
        for index, (line, cells) in enumerate(self.sample[:_HEADER_WITHIN]):
            places, twice = self._match(cells)
            titled = [column for column in places if not isinstance(self._mapped.get(column), int)]
            # SYM is a symbol as well as a title.
            is_data = any(map(is_number, cells)) or (
                sum(map(bool, cells)) == 1 and len(cells[0]) < 5 and not self._mapped
            )
            if len(titled) > 1 or (titled and set(required) <= set(places) and not is_data):
                self.line, self.header, self.places = line, cells, places
                while not cells[-1]:
                    cells.pop()
                if index:
                    self.notes.append(f"{index} line(s) above the header left out")
                self.sample = self.sample[index + 1 :]
                self._check_header(required, twice)
                return

    def _match(self, cells: list[str]) -> tuple[dict[str, int], bool]:
        """Each column's place, and whether any has two."""
        titles, twice = [_plain(cell) for cell in cells], False
        places = {column: where - 1 for column, where in self._mapped.items() if isinstance(where, int)}
        for column, where in self._mapped.items():
            if isinstance(where, str) and where and _plain(where) in titles:
                places[column] = cells.index(where) if where in cells else titles.index(_plain(where))
        for column, spec in self._columns.items():
            if column in self._mapped:
                continue
            for names in [(column, *spec.names), *([name] for name in spec.failing_those)]:
                wanted = set(map(_plain, names))
                if found := [at for at, title in enumerate(titles) if title in wanted and at not in places.values()]:
                    places[column], twice = found[0], twice or len(found) > 1
                    break
        return places, twice

    def _check_header(self, required: Sequence[str], twice: bool) -> None:
        has = ascii(", ".join(self.header))
        for column in (*required, *(column for column, where in self._mapped.items() if where != "")):
            if not 0 <= self.places.get(column, -1) < len(self.header):
                wanted = self._mapped.get(column) or column
                cause = f"the header has no {wanted} column; it has {has}. Name it in {self._setting}"
                raise FileError(self.name, self.line, cause)
        if twice:
            raise FileError(self.name, self.line, f"two columns mean the same in {has}. Choose in {self._setting}")

    def _go_by_position(self, order: Sequence[str], required: Sequence[str]) -> None:
        if titles := [where for where in self._mapped.values() if isinstance(where, str) and where]:
            raise FileError(self.name, self.line, f"there is no header with {titles[0]!a}, as {self._setting} says")
        self.places = {column: where - 1 for column, where in self._mapped.items() if isinstance(where, int)}
        if not self._mapped:
            self.places = {column: place for place, column in enumerate(order)}
        elif missing := [column for column in (*required, *self.places) if self.places.get(column, -1) < 0]:
            raise FileError(self.name, self.line, f"with no header, {self._setting} needs {missing[0]}'s place, from 1")


def is_number(cell: str) -> bool:
    return re.fullmatch(r"[0-9]+(?:[.,][0-9]*)?", number(cell[:_LONGEST_CELL].strip("$ "))) is not None


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOTHING


def symbol(cells: Mapping[str, str]) -> str:
    """BRK with the suffix B is BRK.B."""
    root, suffix = cells.get("symbol", "").upper(), cells.get("suffix", "").upper()
    return root if is_blank(suffix) else f"{root}.{suffix}"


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
