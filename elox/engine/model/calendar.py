"""HRS-1: the hours of each day, by the NYSE's calendar of holidays and early closes."""

from datetime import date, datetime, time, timedelta
from functools import cache

from msgspec import Struct

from elox.engine.model.eastern import to_eastern, to_time


class Day(Struct, frozen=True):
    """One calendar day. With no trading that day, and on a venue that never closes, it has only a start and an end."""

    starts: int = 0
    ends: int = 0
    system_opens: int = 0
    opens: int = 0
    closes: int = 0
    system_closes: int = 0


def day_of(now: int, *, scheduled: bool) -> Day:
    today = to_eastern(now).date()

    def at(hour: int, minute: int = 0, on: date = today) -> int:
        return to_time(datetime.combine(on, time(hour, minute)))

    starts, ends = at(0), at(0, on=today + timedelta(days=1))
    if not scheduled or today.weekday() >= 5 or today in _listed(today.year, "public"):
        return Day(starts, ends)
    early = today in _listed(today.year, "half_day")
    return Day(starts, ends, at(4), at(9, 30), at(13 if early else 16), at(17 if early else 20))


@cache
def _listed(year: int, category: str) -> frozenset[date]:
    # Slow to import, and a venue that never closes does not need it.
    from holidays.financial.ny_stock_exchange import NewYorkStockExchange

    return frozenset(NewYorkStockExchange(years=year, categories=(category,)))  # type: ignore[no-untyped-call]
