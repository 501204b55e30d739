"""LULD-1, LULD-2: Limit Up-Limit Down bands, and the limit state that leads to a pause (Rule 4120(a)(12))."""

from typing import Final

from elox.engine.book import timers
from elox.engine.book.market import MARKET_HOURS, Market
from elox.engine.book.status import Bands
from elox.engine.book.symbol import Symbol
from elox.engine.model.units import DOLLAR, FAR, MINUTE, SECOND, margin, on_tick

_WINDOW: Final = 5 * MINUTE
_RECOMPUTE_EVERY: Final = 30 * SECOND


def is_near_open_or_close(market: Market) -> bool:
    day = market.day
    return day.opens != 0 and not day.opens + 15 * MINUTE <= market.now < day.closes - 25 * MINUTE


def restart(market: Market, symbol: Symbol, reference: int) -> None:
    """Begin afresh from this price, as at an open or a reopening. Outside Market Hours there are no bands."""
    applies = market.rules.luld and market.phase == MARKET_HOURS and symbol.trading and reference > 0
    symbol.bands = Bands(reference) if applies and symbol.recording is None else None
    publish(market, symbol)


def on_sale(market: Market, symbol: Symbol, price: int) -> None:
    if symbol.bands is None:
        restart(market, symbol, price)
    bands = symbol.bands
    if bands is None:
        return
    second = market.now - market.now % SECOND
    _, total, count = bands.trades.pop() if bands.trades and bands.trades[-1][0] == second else (second, 0, 0)
    bands.trades.append((second, total + price, count + 1))
    if not bands.due:
        _schedule(market, symbol, bands)


def recompute(market: Market, symbol: Symbol, bands: Bands) -> None:
    """The last reference stands through a limit state, and with no trade in the window."""
    if bands.pause_at:
        _schedule(market, symbol, bands)
        return
    bands.trades = [trade for trade in bands.trades if trade[0] >= market.now - _WINDOW]
    bands.due = 0
    if bands.trades:
        bands.reference = sum([trade[1] for trade in bands.trades]) // sum([trade[2] for trade in bands.trades])
        _schedule(market, symbol, bands)
    publish(market, symbol)


def publish(market: Market, symbol: Symbol) -> None:
    if symbol.bands is None:
        symbol.bids.band = symbol.asks.band = FAR
        return
    reference = symbol.bands.reference
    width = _width(symbol, reference) * (2 if _is_doubled(market, symbol, reference) else 1)
    symbol.bids.band = on_tick(reference + width, symbol.bids.tick)
    symbol.asks.band = on_tick(-max(reference - width, 1), symbol.asks.tick)
    for side in (symbol.bids, symbol.asks):
        symbol.unreviewed += [part.order for part in side.ranked(side.band + 1)]


def check_limit_state(market: Market, symbol: Symbol) -> None:
    bands = symbol.bands
    assert bands is not None
    if symbol.bids.national() < symbol.bids.band and symbol.asks.national() < symbol.asks.band:
        bands.pause_at = 0
    elif not bands.pause_at:
        bands.pause_at = market.now + market.rules.luld_limit_state_seconds * SECOND
        market.timers.add(bands.pause_at, timers.BANDS, symbol.locate, symbol.name)


def _schedule(market: Market, symbol: Symbol, bands: Bands) -> None:
    bands.due = market.now + _RECOMPUTE_EVERY
    market.timers.add(bands.due, timers.BANDS, symbol.locate, symbol.name)


def _is_doubled(market: Market, symbol: Symbol, reference: int) -> bool:
    """NOW-17 turns both of these settings off."""
    rules = market.rules
    if not is_near_open_or_close(market) or (
        market.now < market.day.opens + 15 * MINUTE and not rules.luld_doubles_at_open
    ):
        return False
    return rules.luld_doubles_tier_2 or symbol.spec.tier == 1 or (symbol.previous_close or reference) <= 3 * DOLLAR


def _width(symbol: Symbol, reference: int) -> int:
    close = symbol.previous_close or reference
    if close > 3 * DOLLAR:
        return margin(reference, 50_000 if symbol.spec.tier == 1 else 100_000)
    return margin(reference, 200_000) if close >= 7_500 else min(1_500, margin(reference, 750_000, 1))
