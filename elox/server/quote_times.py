"""The dates and times of a quote file, in the forms that people and vendors write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Final

from elox.engine.model.eastern import to_time

_CLOCK: Final = re.compile(
    r"(?:([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{8})[T ]+)?([0-9]{1,2}):([0-9]{2})"
    r"(?::([0-9]{2})(?:[.,]([0-9]+))?)? *([AP]M)? *(Z|[-+][0-9]{2}:?[0-9]{2})?",
    re.IGNORECASE,
)
_TAQ_CLOCK: Final = re.compile(r"([0-9]{1,2})([0-9]{2})([0-9]{2})([0-9]{9})")
_NUMBER: Final = re.compile(r"([0-9]{1,5})(?:[.,]([0-9]+))?")
_MIDNIGHT: Final = re.compile(r"[T ]+0?0:00(?::00(?:\.0+)?)?$")
_CLEAR_DATES: Final = ("%Y-%m-%d", "%Y%m%d", "%d%b%Y", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b %d, %Y", "%B %d, %Y")
_DAY_AND_MONTH: Final = (("%m-%d-%Y", "%m-%d-%y"), ("%d-%m-%Y", "%d-%m-%y"))
_DAY_ZERO: Final = date(1899, 12, 30)  # A spreadsheet's.
_LIKELY_DAYS: Final = range(36_526, 51_136)  # 2000 to 2039.


class Times:
    """Reads one file's, in order."""

    def __init__(self, day: date, unit: str | None) -> None:
        self.day = day  # For a time that has none.
        self._unit = unit
        self._orders: tuple[tuple[str, ...], ...] = _DAY_AND_MONTH  # Those that the file has not ruled out.
        self._dates: dict[str, date] = {}

    def might_be_days(self, cells: list[str]) -> bool:
        """Whether these times could as well be a spreadsheet's date numbers as seconds since midnight."""
        found = [each for each in map(_NUMBER.fullmatch, cells) if each and each[2] and int(each[1]) in _LIKELY_DAYS]
        if (
            self._unit
            or not 0 < len(found) == len(cells)
            or not all(0.166 < float(f".{each[2]}") < 0.834 for each in found)
        ):
            return False
        return any(len(each[2]) > 3 or abs(int(each[1]) - (self.day - _DAY_ZERO).days) <= 7 for each in found)

    def learn_order(self, dates: list[str]) -> None:
        """Whether month or day comes first: as one date proves, or else as makes one the clock's first day."""
        for cell in dict.fromkeys(dates):
            self._orders = tuple(order for order in self._orders if _parse(cell, order)) or self._orders
        today = tuple(order for order in self._orders if any(_parse(cell, order) == self.day for cell in set(dates)))
        self._orders = today or self._orders

    def read(self, cell: str, date_cell: str | None) -> int:
        if (found := _CLOCK.fullmatch(cell)) is not None:
            own_date, hour, minute, second, fraction, half, zone = found.groups("")
            hour = str(int(hour) % 12 + 12 * (half.upper() == "PM")) if half else hour
            day = _parse(own_date, _CLEAR_DATES) if own_date else self._date(date_cell)
        elif (found := _TAQ_CLOCK.fullmatch(cell)) is not None:
            (hour, minute, second, fraction), zone, day = found.groups(), "", self._date(date_cell)
        else:
            return self._from_number(cell, date_cell)
        try:
            moment = datetime.fromisoformat(f"{day}T{hour:0>2}:{minute}:{second or '00'}{zone.upper()}")
        except ValueError:
            raise _bad_time(cell) from None
        return to_time(moment) + _nanoseconds(fraction)

    def _from_number(self, cell: str, date_cell: str | None) -> int:
        if (found := _NUMBER.fullmatch(cell)) is None:
            raise _bad_time(cell)
        whole, fraction = int(found[1]), found[2] or ""
        if self._unit == "days" and (whole == 0 or whole in _LIKELY_DAYS):
            day = _DAY_ZERO + timedelta(whole) if whole else self._date(date_cell)
            since_midnight = timedelta(milliseconds=round(Decimal(f"0.{fraction}") * 86_400_000))
            return to_time(datetime.combine(day, time()) + since_midnight)
        if self._unit == "days" or not 14_400 <= whole <= 72_000:
            raise _bad_time(cell)
        return to_time(datetime.combine(self._date(date_cell), time()) + timedelta(seconds=whole)) + _nanoseconds(
            fraction
        )

    def _date(self, cell: str | None) -> date:
        if cell is None:
            return self.day
        if cell not in self._dates:
            clear = _parse(cell, _CLEAR_DATES)
            readings = {clear} if clear else {_parse(cell, order) for order in self._orders}
            days = [day for day in readings if day is not None]
            if len(days) != 1:
                problem = "whose month may be first or second" if days else "which is no date"
                raise ValueError(f"date is {cell!a}, {problem}; write it as 2017-08-01")
            self._dates[cell] = days[0]
        return self._dates[cell]


def has_date(cell: str) -> bool:
    return (found := _CLOCK.fullmatch(cell)) is not None and found[1] is not None


def is_date(cell: str) -> bool:
    """Leaving aside a date number, which looks like any other."""
    return len(cell) > 5 and any(_parse(cell[:100], forms) for forms in (_CLEAR_DATES, *_DAY_AND_MONTH))


@lru_cache(maxsize=64)
def _parse(cell: str, forms: tuple[str, ...]) -> date | None:
    text = re.sub("[/.]", "-", _MIDNIGHT.sub("", cell))
    if text.isdecimal() and len(text) != 8:
        return _DAY_ZERO + timedelta(int(text)) if len(text) == 5 and int(text) in _LIKELY_DAYS else None
    for form in forms:
        with suppress(ValueError):
            day = datetime.strptime(text, form).date()
            return day if 1971 <= day.year < 2100 else None
    return None


def _nanoseconds(fraction: str) -> int:
    return int(fraction[:9].ljust(9, "0"))


def _bad_time(cell: str) -> ValueError:
    return ValueError(f"time is {cell!a}; expected US Eastern time, such as 10:00:00.250 or 2017-08-01T10:00:00")
