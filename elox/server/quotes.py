"""`[[away]]`: reads the other markets' quotes from files."""

from collections.abc import Iterator
from datetime import date, datetime, time
from itertools import islice
from operator import itemgetter
from pathlib import Path

from elox.engine.model.commands import SetAwayQuote
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.units import SECOND, on_tick
from elox.protocols.formats import lobster
from elox.protocols.formats.text import FileError
from elox.server import quote_file
from elox.server.config.schema import Away, Config
from elox.server.errors import ServerError
from elox.server.quote_file import MOST_QUOTES, Timed


def read_quotes(config: Config, start: int) -> list[Timed]:
    """A time of day with no date is on the day of `start`."""
    day, listed = to_eastern(start).date(), {symbol.name: symbol for symbol in config.symbols}
    quotes: list[Timed] = []
    for index, away in enumerate(config.away):
        symbol = (away.symbol or "").strip().upper()
        try:
            if symbol and symbol not in listed:
                raise ServerError(f"away[{index}].symbol: {symbol!a} is not in [[symbols]]")
            if away.file:
                quotes += quote_file.read(away, symbol, listed, day, f"away[{index}]")
            else:
                quotes += islice(_from_lobster(away, symbol, day), MOST_QUOTES + 1)
            if len(quotes) > MOST_QUOTES:
                raise FileError(away.file or str(away.messages), 0, f"it passes the limit of {MOST_QUOTES:,} quotes")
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
