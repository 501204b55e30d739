"""`[[away]]`: the other markets' quotes from files, played against the market clock."""

import re
from bisect import bisect_right
from collections.abc import Container, Iterator
from datetime import date, datetime, time, timedelta
from operator import itemgetter
from pathlib import Path
from typing import Final

from elox.engine.model.commands import SetAwayQuote
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.units import NEVER, SECOND, on_tick
from elox.protocols.formats import lobster, sheets
from elox.protocols.formats.text import FileError
from elox.server.config.schema import Away, Config
from elox.server.errors import ServerError

Timed = tuple[int, SetAwayQuote]

_COLUMNS: Final = {
    "time": ("timestamp", "datetime"),
    "symbol": ("ticker", "stock"),
    "bid": ("bid_price",),
    "bid_size": ("bid_qty", "bid_shares"),
    "ask": ("ask_price", "offer", "offer_price"),
    "ask_size": ("ask_qty", "ask_shares", "offer_size"),
}
_CLOCK: Final = re.compile(
    r"(?:([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})[T ]+)?([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]+))?)?"
    r" *([AP]M)? *(Z|[-+][0-9]{2}:?[0-9]{2})?",
    re.IGNORECASE,
)
_SECONDS: Final = re.compile(r"([0-9]{4,5})(?:[.,]([0-9]+))?")


class QuotePlayer:
    def __init__(self, quotes: list[Timed], *, after: int = -1, standing_at: int = -1) -> None:
        """It leaves out the quotes up to `after`. Of those up to `standing_at` it plays only each symbol's last."""
        start = bisect_right(quotes, max(after, standing_at), key=itemgetter(0))
        standing = {timed[1].symbol: timed for timed in quotes[:start]} if standing_at >= 0 else {}
        self._left = [*standing.values(), *quotes[start:]][::-1]
        self.next_time = self._left[-1][0] if self._left else NEVER

    def take(self) -> SetAwayQuote:
        _, quote = self._left.pop()
        self.next_time = self._left[-1][0] if self._left else NEVER
        return quote


def read_quotes(config: Config, start: int) -> list[Timed]:
    """A time of day with no date is on the day of `start`."""
    day, listed = to_eastern(start).date(), {symbol.name for symbol in config.symbols}
    quotes: list[Timed] = []
    for index, away in enumerate(config.away):
        symbol = (away.symbol or "").strip().upper()
        try:
            if symbol and symbol not in listed:
                raise ServerError(f"away[{index}].symbol: {symbol!a} is not in [[symbols]]")
            quotes += _from_csv(away.file, symbol, listed, day) if away.file else _from_lobster(away, symbol, day)
        except OSError as error:
            raise ServerError(f"away[{index}]: {error.filename}: {error.strerror}") from None
        except FileError as error:
            raise ServerError(f"away[{index}]: {error}") from None
    return sorted(quotes, key=itemgetter(0))


def _from_lobster(away: Away, symbol: str, day: date) -> Iterator[Timed]:
    # From noon, so that a day on which the clocks change is right in trading hours.
    midnight = to_time(datetime.combine(day, time(12))) - 43_200 * SECOND
    with Path(str(away.messages)).open("rb") as messages, Path(str(away.orderbook)).open("rb") as book:
        for row in lobster.read(messages, messages.name, book, book.name):
            (bid, bid_size), (ask, ask_size) = (levels[0] if levels else (0, 0) for levels in (row.bids, row.asks))
            yield (
                midnight + row.time,
                SetAwayQuote(symbol, on_tick(bid) or None, bid_size, -on_tick(-ask) or None, ask_size),
            )


def _from_csv(name: str, symbol: str, listed: Container[str], day: date) -> list[Timed]:
    quotes = []
    with Path(name).open("rb") as file:
        for line, cells in sheets.records(file, name, _COLUMNS, ["time", "bid", "ask"] + ["symbol"] * (not symbol)):
            try:
                quoted = cells.get("symbol", "").upper() or symbol
                if quoted not in listed:
                    raise ValueError(f"symbol is {quoted!a}, which is not in [[symbols]]")
                if symbol in ("", quoted):
                    quotes.append(
                        (
                            _time(cells.get("time", ""), day),
                            SetAwayQuote(quoted, *_side(cells, "bid"), *_side(cells, "ask")),
                        )
                    )
            except ValueError as error:
                raise FileError(name, line, str(error)) from None
    if not quotes:
        raise FileError(name, 0, f"it has no quotes; expected the columns {', '.join(_COLUMNS)}")
    return quotes


def _side(cells: dict[str, str], column: str) -> tuple[int | None, int]:
    price = sheets.price(cells.get(column, ""), column)
    size = sheets.whole(cells.get(f"{column}_size", ""), f"{column}_size")
    if price and not (0 < price <= 2_000_000_000 and on_tick(price) == price):
        raise ValueError(f"{column} is {cells[column]!a}; expected 0.0001 to 200000, in whole cents from 1.00 up")
    return price or None, 100 if size is None else size


def _time(cell: str, day: date) -> int:
    expected = "expected US Eastern time, such as 10:00:00.250 or 2017-08-01T10:00:00"
    if (found := _SECONDS.fullmatch(cell)) is not None and 14_400 <= int(found[1]) <= 72_000:
        moment, fraction = datetime.combine(day, time()) + timedelta(seconds=int(found[1])), found[2]
    elif (found := _CLOCK.fullmatch(cell)) is not None:
        year, month, day_of_month, hour, minute, second, fraction, half, zone = found.groups()
        hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
        try:
            on = date(int(year), int(month), int(day_of_month)) if year else day
            if not 1971 <= on.year < 2100:
                raise ValueError
            moment = datetime.fromisoformat(f"{on}T{hours:02}:{minute}:{second or '00'}{(zone or '').upper()}")
        except ValueError:
            raise ValueError(f"time is {cell!a}; {expected}") from None
    else:
        raise ValueError(f"time is {cell!a}; {expected}")
    return to_time(moment) + int((fraction or "")[:9].ljust(9, "0"))
