"""HLT-1, HLT-2, LULD-2, LULD-3, CRS-3: halts and pauses, and how they end (Rules 4120 and 4753)."""

from typing import Final

from elox.engine.book import resting, timers
from elox.engine.book.market import CLOSED, Market
from elox.engine.book.order import Order, by_time
from elox.engine.book.status import Halt
from elox.engine.book.symbol import Symbol
from elox.engine.continuous import repricing
from elox.engine.day.crosses import guards, imbalance, running
from elox.engine.day.crosses.interest import is_held_for
from elox.engine.day.crosses.price import Outcome
from elox.engine.model.events import ReopeningCollar, TradingAction, TradingState
from elox.engine.model.reasons import CommandError, LifeEnd
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR, SECOND, margin, on_tick
from elox.engine.rules import price_bands
from elox.engine.rules.collar import cancel_each

_COLLAR_STEP: Final = 50_000
_MOST_PAUSE_EXTENSIONS: Final = 20  # Or one market order that cannot be filled would keep a pause going for ever.
_INDICATORS_IN_15_SECONDS: Final = 3


def halt(market: Market, symbol: Symbol, reason: str) -> None:
    if symbol.state is TradingState.HALTED:
        raise CommandError(f"{symbol.name} is already halted")
    _stop(market, symbol, Halt(TradingState.HALTED, reason))


def resume(market: Market, symbol: Symbol, cross: bool) -> None:
    stopped = symbol.halt
    if stopped is None:
        raise CommandError(f"{symbol.name} is not halted")
    if not cross or market.phase == CLOSED:
        reopen(market, symbol, None)
    elif stopped.state is not TradingState.HALTED:
        raise CommandError(f"{symbol.name} is already in the quoting period before its cross")
    else:
        stopped.state = TradingState.QUOTING
        publish_state(market, symbol)
        _start_quoting(market, symbol, stopped, market.rules.halt_quoting_seconds)


def on_bands_due(market: Market, symbol: Symbol) -> None:
    bands = symbol.bands
    if bands is not None and bands.pause_at == market.now:
        _pause(market, symbol)
    elif bands is not None and bands.due == market.now:
        price_bands.recompute(market, symbol, bands)


def on_halt_due(market: Market, symbol: Symbol) -> None:
    stopped = symbol.halt
    if stopped is None or market.now not in (stopped.cross_at, stopped.imbalance_at):
        return
    if market.now == stopped.cross_at:
        outcome, collared = guards.clearing(market, symbol, Cross.HALT)
        if not _extends(market, symbol, stopped, outcome):
            cancel_each(market, collared)
            reopen(market, symbol, outcome)
            return
    if market.now == stopped.imbalance_at:
        known = imbalance.unchanged(market, Cross.HALT).get(symbol.name)
        indicator = known or imbalance.indicator(market, symbol, Cross.HALT)
        market.events.append(indicator)
        stopped.recent_prices = [*stopped.recent_prices, indicator.reference_price][-_INDICATORS_IN_15_SECONDS:]
        stopped.imbalance_at += imbalance.INTERVAL
    schedule(market, symbol, stopped)


def reopen(market: Market, symbol: Symbol, outcome: Outcome | None) -> None:
    collar = symbol.halt.collar if symbol.halt is not None else None
    if outcome is not None:
        running.execute(market, symbol, Cross.HALT, outcome)
    # With no cross the bands move to the one that was hit, or the quote that is stuck there would pause it again.
    reference = collar[0] if collar else guards.reference_price(market, symbol, Cross.HALT)
    symbol.halt = None
    symbol.trading = True
    publish_state(market, symbol)
    price_bands.restart(market, symbol, reference if outcome is None else outcome.price)
    running.finish(market, symbol, Cross.HALT)
    orders = sorted([order for order in symbol.orders() if order.slices], key=by_time)
    # Orders that came in the halt stand where they are unless they meet something; those join the book afresh.
    meeting = [order for order in orders if order.late and _meets_contra(order)]
    for order in orders:
        order.late = False
    for order in meeting:
        resting.lift(market, order, LifeEnd.WITHDRAWN)
    symbol.unreviewed += orders
    repricing.settle(market, symbol)
    running.release(market, symbol, running.due(market, symbol) + meeting)
    repricing.settle(market, symbol)


def publish_state(market: Market, symbol: Symbol) -> None:
    if market.publishing:
        market.events.append(TradingAction(market.now, symbol.name, symbol.state, published_reason(symbol)))


def published_reason(symbol: Symbol) -> str:
    return "" if symbol.halt is None else "T3" if symbol.state is TradingState.QUOTING else symbol.halt.reason


def schedule(market: Market, symbol: Symbol, stopped: Halt) -> None:
    if stopped.cross_at:
        market.timers.add(min(stopped.cross_at, stopped.imbalance_at), timers.HALT, symbol.locate, symbol.name)


def _meets_contra(order: Order) -> bool:
    contra = order.book.contra
    return order.ranked + max(contra.top, contra.protected) >= 0


def _stop(market: Market, symbol: Symbol, stopped: Halt) -> None:
    symbol.halt = stopped
    symbol.trading = False
    symbol.awaiting_quote = symbol.bids.away != -FAR or symbol.asks.away != -FAR
    price_bands.restart(market, symbol, 0)
    publish_state(market, symbol)
    repricing.settle(market, symbol)


def _start_quoting(market: Market, symbol: Symbol, stopped: Halt, seconds: int) -> None:
    stopped.cross_at = market.now + seconds * SECOND
    stopped.imbalance_at = market.now + imbalance.INTERVAL
    schedule(market, symbol, stopped)


def _pause(market: Market, symbol: Symbol) -> None:
    lower, upper = -symbol.asks.band, symbol.bids.band
    hit = upper if symbol.bids.national() >= upper else lower
    stopped = Halt(TradingState.PAUSED, "LUDP", collar=(hit, lower, upper))
    _stop(market, symbol, stopped)
    _widen_collar(market, symbol, stopped, hit == upper)
    _start_quoting(market, symbol, stopped, market.rules.luld_pause_seconds)


def _widen_collar(market: Market, symbol: Symbol, stopped: Halt, upward: bool) -> None:
    assert stopped.collar is not None
    hit, lower, upper = stopped.collar
    step = margin(hit, _COLLAR_STEP, 1)
    lower, upper = (lower, on_tick(upper + step)) if upward else (-on_tick(-max(lower - step, 1)), upper)
    stopped.collar = hit, lower, upper
    market.events.append(ReopeningCollar(market.now, symbol.name, hit, lower, upper, stopped.extensions))


def _extends(market: Market, symbol: Symbol, stopped: Halt, outcome: Outcome | None) -> bool:
    rules = market.rules
    waiting = [order for order in symbol.held if order.limit == FAR and is_held_for(market, order, Cross.HALT)]
    unfilled = bool(waiting) if outcome is None else outcome.leaves_market_orders
    if stopped.collar is not None:
        if market.day.closes and market.now >= market.day.closing_cut_off:
            stopped.cross_at = market.day.closes  # The Closing Cross ends it.
            return True
        _, lower, upper = stopped.collar
        if outcome is None or stopped.extensions >= _MOST_PAUSE_EXTENSIONS:
            return False
        if lower <= outcome.price <= upper and not unfilled:
            return False
        stopped.extensions += 1
        stopped.cross_at += rules.luld_pause_seconds * SECOND
        upward = outcome.unmatched_buys > 0 if lower <= outcome.price <= upper else outcome.price > upper
        _widen_collar(market, symbol, stopped, upward)
        return True
    moved = outcome is not None and any(
        abs(outcome.price - price) > margin(price, rules.halt_move_percent, rules.halt_move_minimum)
        for price in stopped.recent_prices
        if price
    )
    if not (unfilled or moved) or stopped.extensions >= rules.halt_extensions:
        return False
    stopped.extensions += 1
    stopped.cross_at += rules.halt_extension_seconds * SECOND
    return True
