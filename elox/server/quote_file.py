"""An `[[away]]` table of quotes: one made by hand, a spreadsheet's, or an export of Daily TAQ."""

import sys
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from operator import itemgetter
from pathlib import Path
from typing import Final

import structlog

from elox.engine.model.commands import SetAwayQuote
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.settings import SymbolSpec
from elox.engine.model.units import CENT, on_tick
from elox.protocols.formats import sheets
from elox.protocols.formats.sheets import Column, Table
from elox.protocols.formats.text import FileError
from elox.server.config.schema import Away
from elox.server.quote_times import Times, has_date, is_date

log = structlog.get_logger()

Timed = tuple[int, SetAwayQuote]

MOST_QUOTES: Final = 2_000_000  # They are held in memory.
_MOST_EXCHANGES: Final = 64
_ANY_SIZE: Final = "^(?:size|qty|quantity|shares|lots)$"
_COLUMNS: Final = {
    "time": Column(("timestamp", "datetime"), ("time_m",)),
    "date": Column((), ("trade_date", "quote_date", "day"), "^date|(?<!up)date$|^dt$"),
    "symbol": Column(("ticker", "stock"), ("sym_root", "sym"), "sym|ticker|instrument|security$|^ric$"),
    "suffix": Column((), ("sym_suffix",), "suffix"),
    "exchange": Column((), ("ex", "venue")),
    "bid": Column(("bid_price",), ("best_bid", "best_bid_price", "bid_px")),
    "bid_size": Column(
        ("bid_qty", "bid_shares"),
        ("bidsiz", "best_bidsiz", "best_bid_size", "best_bid_size_shares", "bid_sz", "bsize"),
        f"^b.*(?:siz|sz|qty|quant|vol|shares|lot)|{_ANY_SIZE}",
    ),
    "ask": Column(
        ("ask_price", "offer", "offer_price"), ("ofr", "best_ask", "best_offer", "best_offer_price", "ask_px")
    ),
    "ask_size": Column(
        ("ask_qty", "ask_shares", "offer_size"),
        (
            "asksiz",
            "ofrsiz",
            "best_asksiz",
            "best_ask_size",
            "best_offer_size",
            "best_ask_size_shares",
            "ask_sz",
            "asize",
        ),
        f"^(?:a|of|best[ao]).*(?:siz|sz|qty|quant|vol|shares|lot)|{_ANY_SIZE}",
    ),
    "zone": Column(("timezone", "tz")),
}
_ORDER: Final = ("time", "symbol", "bid", "bid_size", "ask", "ask_size")
_EASTERN: Final = ("", "et", "est", "edt", "eastern", "us/eastern", "america/new_york")
_TAQ_IN_SHARES: Final = to_time(datetime(2025, 11, 3))  # Until then the consolidated tapes quoted in round lots.


def read(away: Away, symbol: str, listed: Mapping[str, SymbolSpec], day: date, setting: str) -> list[Timed]:
    """With a `symbol`, only that one's. They come in order of time."""
    name = str(away.file)
    with Path(name).open("rb") as file:
        required = ["time", "bid", "ask"] + ["symbol"] * (not symbol)
        table = Table(file, name, _COLUMNS, required, _ORDER, away.columns, f"{setting}.columns")
        rows = sorted(_Reader(table, away, symbol, listed, day), key=itemgetter(0))
    if not rows:
        of = f" of {symbol or 'a listed symbol'}" if table.sample else ""
        raise FileError(name, 0, f"it has no quotes{of}; expected the columns {', '.join(_ORDER)}")
    first, last = (to_eastern(rows[at][0]) for at in (0, -1))
    table.notes.append(f"from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S}")
    if not first.date() <= day <= last.date():
        table.notes.append(f"none is on the clock's first day, {day} (clock.start)")
    quotes = _best_of_exchanges(rows, table)
    log.info("quotes read", count=len(quotes), **table.account())
    return quotes


class _Reader:
    def __init__(self, table: Table, away: Away, symbol: str, listed: Mapping[str, SymbolSpec], day: date) -> None:
        self._table, self._symbol, self._listed = table, symbol, listed
        self._times = Times(day, away.time_unit)
        self._by_position = not (table.header or away.columns)
        in_lots = table.title("bid_size").endswith("siz") or table.has_title("quote_condition")
        self._is_taq = in_lots or table.has_title("sym_root")
        self._lots_until = {"lots": sys.maxsize, "shares": 0, None: _TAQ_IN_SHARES * in_lots}[away.size_unit]
        self._noted: set[str] = set()
        self._check_columns()

    def __iter__(self) -> Iterator[tuple[int, SetAwayQuote, str]]:
        """With the exchange that quoted it."""
        kept = others = 0
        by_exchange = not self._table.title("bid").startswith("best")
        for line, cells in self._table:
            if cells.get("time") == "END":  # Daily TAQ's last line.
                continue
            try:
                name = (sheets.symbol(cells) or self._symbol).replace(" ", "." if self._is_taq else " ")
                if name not in self._listed and not (self._symbol or self._is_taq):
                    raise ValueError(f"symbol is {name!a}, which is not in [[symbols]]")
                if name not in self._listed or self._symbol not in ("", name):
                    others += 1
                    continue
                if (kept := kept + 1) > MOST_QUOTES:
                    raise ValueError(f"there are more than the limit of {MOST_QUOTES:,} quotes")
                yield *self._quote(cells, self._listed[name]), sys.intern(cells.get("exchange", "") * by_exchange)
            except ValueError as error:
                raise FileError(self._table.name, line, str(error)) from None
        if others:
            self._table.notes.append(f"{others} row(s) of other symbols left out")

    def _sample(self, column: str) -> list[str]:
        place = self._table.places.get(column, sys.maxsize)
        return [cells[place][:100] for _, cells in self._table.sample if place < len(cells)]

    def _check_columns(self) -> None:
        table, times = self._table, self._sample("time")
        table.check_default("symbol", f"all to be {self._symbol}", lambda cell: cell.upper() in self._listed)
        table.check_default("suffix", "none")
        if not all(map(has_date, times)):
            table.check_default("date", "the clock's first day", is_date)
        for column in ("bid_size", "ask_size"):
            table.check_default(column, "sizes of 100", lambda cell: sheets.is_number(cell) and "." not in cell[:-2])
        self._times.learn_order(self._sample("date"))
        if "date" not in table.places and self._times.might_be_days([cell for cell in times if cell[:1].isdecimal()]):
            cause = f"time is {times[0]!a}, which may be a spreadsheet's date number or seconds since midnight"
            raise FileError(table.name, table.sample[0][0], f'{cause}; set time_unit to "days" or "seconds"')
        if self._by_position and table.sample and max(len(cells) for _, cells in table.sample) == 4:
            raise FileError(table.name, table.line, self._size_or_ask(table.sample[0][1][-1]))

    def _size_or_ask(self, cell: str) -> str:
        return f"with no header, {cell!a} may be bid_size or ask; add a header line, or give their places in columns"

    def _quote(self, cells: dict[str, str], spec: SymbolSpec) -> Timed:
        if cells.get("zone", "").lower() not in _EASTERN:
            raise ValueError(f"zone is {cells['zone']!a}; expected US Eastern, or the zone in the time, as 14:00:00Z")
        time = self._times.read(cells.get("time", ""), cells.get("date", "") if "date" in self._table.places else None)
        lot = (spec.round_lot or 100) if time < self._lots_until else 1
        if lot > 1 and "lots" not in self._noted:
            self._noted.add("lots")
            self._table.notes.append("sizes are in round lots (size_unit)")
        (bid, bid_size), (ask, ask_size) = self._side(cells, "bid", lot, spec), self._side(cells, "ask", lot, spec)
        if self._by_position and bid:
            as_price, is_cents = bid_size * 10_000, cells.get("bid_size", "")[-3:-2] == "."
            if bid <= as_price < bid * 1.05 and (is_cents or (ask and not 0.5 < ask / bid < 2)):
                raise ValueError(self._size_or_ask(cells["bid_size"]))
        return time, SetAwayQuote(spec.name, bid, bid_size, ask, ask_size)

    def _side(self, cells: dict[str, str], column: str, lot: int, spec: SymbolSpec) -> tuple[int | None, int]:
        sign, tick = 1 if column == "bid" else -1, CENT // 2 if spec.half_penny else CENT
        price = sheets.price(cells.get(column, ""), column)
        size = sheets.whole(cells.get(f"{column}_size", ""), f"{column}_size")
        if price and self._is_taq:  # A market maker's stub quote may be far out and off the tick.
            price = sign * on_tick(sign * price, tick) if price <= 2_000_000_000 else None
        if price and not (0 < price <= 2_000_000_000 and on_tick(price, tick) == price):
            raise ValueError(f"{column} is {cells[column]!a}; expected 0.0001 to 200000, in whole cents from 1.00 up")
        return price or None, 100 if size is None else min(size * lot, 999_999_999)


def _best_of_exchanges(rows: list[tuple[int, SetAwayQuote, str]], table: Table) -> list[Timed]:
    """A row replaces only its own exchange's quote. `rows` is used up, to spare memory."""
    exchanges = {row[2] for row in rows}
    if len(exchanges) > _MOST_EXCHANGES:
        raise FileError(table.name, 0, f"it names {len(exchanges)} exchanges; the limit is {_MOST_EXCHANGES}")
    if len(exchanges) > 1:
        table.notes.append(f"each quote is the best of {len(exchanges)} exchanges")
    standing: dict[str, dict[str, SetAwayQuote]] = {}
    quotes = []
    rows.reverse()
    while rows:
        time, quote, exchange = rows.pop()
        if len(exchanges) > 1:
            latest = standing.setdefault(quote.symbol, {})
            latest[exchange] = quote
            bid = max((each.bid for each in latest.values() if each.bid and each.bid_size), default=None)
            ask = min((each.ask for each in latest.values() if each.ask and each.ask_size), default=None)
            bid_size = sum(each.bid_size for each in latest.values() if bid and each.bid == bid)
            ask_size = sum(each.ask_size for each in latest.values() if ask and each.ask == ask)
            quote = SetAwayQuote(quote.symbol, bid, bid_size, ask, ask_size)
        quotes.append((time, quote))
    return quotes
