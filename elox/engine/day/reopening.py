"""HLT-2, LULD-3, NOW-8, NOW-20, NOW-21: a reopening's collar, and whether its cross must wait (Rules 4120 and 4753)."""

from typing import Final

from elox.engine.book.market import Market
from elox.engine.book.status import Halt, HaltKind
from elox.engine.book.symbol import Symbol
from elox.engine.day.crosses.interest import is_held_for
from elox.engine.day.crosses.price import Outcome
from elox.engine.model.events import ReopeningCollar, TradingState
from elox.engine.model.terms import Cross
from elox.engine.model.units import DOLLAR, FAR, MINUTE, SECOND, margin, on_tick

_STEP_PERCENT: Final = 50_000  # After a pause or a circuit breaker.
_BREAKER_EXTENSION: Final = 5 * MINUTE
_MOST_EXTENSIONS: Final = 20  # Or one market order that cannot be filled would keep a symbol shut for ever.
_THIRD_PERIOD: Final = 2  # In extensions.


def set_collar(market: Market, symbol: Symbol, stopped: Halt) -> None:
    """As a quoting period begins. With no sale or close to go by there is none."""
    reference = symbol.last_sale or symbol.previous_close
    if not reference or not ends_in_closing_cross(market, stopped):
        return
    stopped.collar = reference, reference, reference
    is_breaker = stopped.kind is HaltKind.CIRCUIT_BREAKER
    step = margin(reference, _STEP_PERCENT, 1) if is_breaker else _halt_step(reference, 0)
    _widen(market, symbol, stopped, step, step)


def widen_one_side(market: Market, symbol: Symbol, stopped: Halt, upward: bool) -> None:
    assert stopped.collar is not None
    step = margin(stopped.collar[0], _STEP_PERCENT, 1)
    _widen(market, symbol, stopped, 0 if upward else step, step if upward else 0)


def ends_in_closing_cross(market: Market, stopped: Halt) -> bool:
    """If it lasts into the day's last ten minutes. These are the reopenings that have collars."""
    if stopped.state is not TradingState.QUOTING:
        return stopped.state is TradingState.PAUSED
    return stopped.kind is HaltKind.CIRCUIT_BREAKER or _has_halt_collar(market, stopped)


def may_come_early(market: Market, stopped: Halt) -> bool:
    return _has_halt_collar(market, stopped) and stopped.extensions >= _THIRD_PERIOD and not _is_near_close(market)


def is_clear(market: Market, symbol: Symbol, stopped: Halt, outcome: Outcome | None) -> bool:
    """Every market order would fill, within any collar."""
    return not _unfilled_side(market, symbol, outcome) and not _beyond_collar(stopped, outcome)


def extends(market: Market, symbol: Symbol, stopped: Halt, outcome: Outcome | None) -> bool:
    """The cross is due. If it must wait, this sets its new time."""
    rules = market.rules
    if ends_in_closing_cross(market, stopped) and _is_near_close(market):
        stopped.cross_at = market.day.closes
        return True
    clear = is_clear(market, symbol, stopped, outcome)
    if stopped.kind is HaltKind.IPO:
        waits, longer = stopped.awaits_underwriter or not clear, rules.imbalance_seconds * SECOND
    elif stopped.state is TradingState.PAUSED:
        waits = not clear and outcome is not None and stopped.extensions < _MOST_EXTENSIONS
        longer = rules.luld_pause_seconds * SECOND
    elif stopped.kind is HaltKind.CIRCUIT_BREAKER:
        waits, longer = not clear and stopped.extensions < _MOST_EXTENSIONS, _BREAKER_EXTENSION
    else:
        unsettled = not clear or (not rules.halt_collars and _has_moved(market, stopped, outcome))
        waits, longer = unsettled and stopped.extensions < rules.halt_extensions, rules.halt_extension_seconds * SECOND
    if not waits:
        return False
    stopped.extensions += 1
    stopped.cross_at += longer
    if stopped.collar is not None and _has_halt_collar(market, stopped):
        step = _halt_step(stopped.collar[0], stopped.extensions)
        _widen(market, symbol, stopped, step, step)
    elif stopped.collar is not None:
        side = _beyond_collar(stopped, outcome) or _unfilled_side(market, symbol, outcome)
        widen_one_side(market, symbol, stopped, side > 0)
    return True


def _has_halt_collar(market: Market, stopped: Halt) -> bool:
    return market.rules.halt_collars and stopped.kind is HaltKind.REGULATORY and stopped.state is TradingState.QUOTING


def _is_near_close(market: Market) -> bool:
    return market.day.closes - 10 * MINUTE <= market.now < market.day.closes


def _halt_step(reference: int, extensions: int) -> int:
    percent = 200_000 if extensions >= _THIRD_PERIOD else 100_000
    return margin(reference, percent, DOLLAR if reference > DOLLAR else DOLLAR // 2)


def _widen(market: Market, symbol: Symbol, stopped: Halt, down: int, up: int) -> None:
    assert stopped.collar is not None
    reference, lower, upper = stopped.collar
    lower, upper = -on_tick(-max(lower - down, 1), symbol.asks.tick), on_tick(upper + up, symbol.bids.tick)
    stopped.collar = reference, lower, upper
    market.events.append(ReopeningCollar(market.now, symbol.name, reference, lower, upper, stopped.extensions))


def _beyond_collar(stopped: Halt, outcome: Outcome | None) -> int:
    """1 above it, -1 below it, or 0."""
    if stopped.collar is None or outcome is None:
        return 0
    return 1 if outcome.price > stopped.collar[2] else -1 if outcome.price < stopped.collar[1] else 0


def _unfilled_side(market: Market, symbol: Symbol, outcome: Outcome | None) -> int:
    """1 if market orders to buy would go unfilled, -1 if those to sell would, or 0."""
    if outcome is not None:
        return 0 if not outcome.leaves_market_orders else 1 if outcome.unmatched_buys else -1
    for order in symbol.held:
        if order.limit == FAR and is_held_for(market, order, Cross.HALT):
            return order.book.sign
    return 0


def _has_moved(market: Market, stopped: Halt, outcome: Outcome | None) -> bool:
    rules = market.rules
    return outcome is not None and any(
        abs(outcome.price - price) > margin(price, rules.halt_move_percent, rules.halt_move_minimum)
        for price in stopped.recent_prices
        if price
    )
