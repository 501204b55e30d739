"""Rebuilds what the feed and the ELO programme have said: last sales, closes, short lives and verdicts."""

# Not compiled: it runs seldom.

from collections import Counter

from elox.engine.book.status import Standing
from elox.engine.model import events
from elox.engine.model.calendar import day_of
from elox.engine.snapshot.format import SavedMarket, SavedSymbol


class Records:
    def __init__(self, before: SavedMarket | None, rerun: SavedMarket) -> None:
        self._rerun = rerun
        symbols, members = (before.symbols, before.members) if before else ([], [])
        self._sales = {symbol.spec.name: (symbol.last_sale, symbol.last_sale_time) for symbol in symbols}
        self._closes = {symbol.spec.name: symbol.official_close or symbol.previous_close for symbol in symbols}
        self._standings = {spec.mpid: standing for spec, standing in members}
        period = before.period if before else ""
        self._short_lives = Counter({(spec.mpid, period): standing.short_lives for spec, standing in members})

    def hear(self, event: events.AnyEvent) -> None:
        if isinstance(event, (events.ShownExecuted, events.HiddenTrade, events.CrossTrade)) and event.shares:
            self._sales[event.symbol] = event.price, event.time
        elif isinstance(event, events.SystemEvent) and event.code is events.SystemEventCode.END_OF_MARKET_HOURS:
            opens = day_of(event.time, scheduled=True).opens
            self._closes.update({name: price for name, (price, time) in self._sales.items() if time >= opens})
        elif isinstance(event, events.ShortLife):
            self._short_lives[event.member, event.period] += 1
        elif isinstance(event, events.Reviewed):
            standing = self._standings.setdefault(event.member, Standing(attested=True))
            standing.judge(event.complied, self._rerun.rules.elo_suspensions)
            standing.reviews.append(event)

    def correct_the_rerun(self) -> None:
        for symbol in self._rerun.symbols:
            self._correct_prices(symbol)
        for spec, standing in self._rerun.members:
            short_lives = self._short_lives[spec.mpid, self._rerun.period]
            standing.lives = max(short_lives, standing.lives + short_lives - standing.short_lives)
            standing.short_lives = short_lives
            told = self._standings.get(spec.mpid, Standing(attested=True))
            if told.failures != standing.failures:
                standing.attested = told.attested
            standing.failures, standing.suspended_periods = told.failures, told.suspended_periods
            standing.reviews = told.reviews

    def _correct_prices(self, symbol: SavedSymbol) -> None:
        day, now, name = self._rerun.day, self._rerun.now, symbol.spec.name
        sale = self._sales.get(name, (0, 0))
        if max(sale[1], symbol.last_sale_time) >= day.starts:
            symbol.last_sale, symbol.last_sale_time = sale if sale[1] >= day.starts else (0, 0)
        if self._rerun.rules.hours == "always":
            return
        close = self._closes.get(name) or symbol.spec.previous_close or 0
        if day.closes <= now < day.system_closes:
            symbol.official_close = close if sale[1] >= day.opens else 0
        elif symbol.previous_close != symbol.spec.previous_close:  # Otherwise the operator may have set it since.
            symbol.previous_close = close
