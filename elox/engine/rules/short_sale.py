"""SHO-1, SHO-2: the short-sale price test (Regulation SHO Rule 201, Nasdaq Rule 4763)."""

from typing import Final

from elox.engine.book import resting, signals
from elox.engine.book.market import MARKET_HOURS, Market
from elox.engine.book.order import Order
from elox.engine.book.symbol import Symbol
from elox.engine.model.events import ShortSaleState
from elox.engine.model.reasons import CancelReason
from elox.engine.model.terms import Side
from elox.engine.model.units import FAR, WHOLE, tick_back

OFF: Final = 0
TRIPPED_TODAY: Final = 1
CARRIED_OVER: Final = 2


def on_sale(market: Market, symbol: Symbol, price: int) -> None:
    rules = market.rules
    if not rules.short_sale_restriction or symbol.short_sale_state == TRIPPED_TODAY or market.phase != MARKET_HOURS:
        return
    if price * WHOLE <= symbol.previous_close * (WHOLE - rules.short_sale_percent):
        set_state(market, symbol, TRIPPED_TODAY)


def start_day(market: Market, symbol: Symbol) -> None:
    set_state(market, symbol, CARRIED_OVER if symbol.short_sale_state == TRIPPED_TODAY else OFF)


def set_state(market: Market, symbol: Symbol, state: int) -> None:
    if state == symbol.short_sale_state:
        return
    symbol.short_sale_state = state
    if market.publishing:
        market.events.append(ShortSaleState(market.now, symbol.name, state))
    symbol.unreviewed += [part.order for part in symbol.asks.ranked() if part.order.side is Side.SHORT]


def is_restricted(order: Order) -> bool:
    return order.symbol.short_sale_state != OFF and order.side is Side.SHORT


def permitted_to_take(order: Order, price: int) -> int:
    """A restricted short sale stays a tick above the national best bid."""
    bid = -order.book.contra.national()
    return tick_back(bid, order.book.tick) if is_restricted(order) and price >= bid and bid != FAR else price


def permitted(order: Order, price: int) -> int:
    """An order that was above the bid when it was shown may stay where it is."""
    allowed = permitted_to_take(order, price)
    return max(allowed, min(price, order.shown)) if order.shown and order.shown == order.ranked else allowed


def on_marked_short(market: Market, order: Order) -> None:
    """MOD-2."""
    if permitted_to_take(order, order.ranked) != order.ranked:
        resting.cancel_rest(market, order, CancelReason.REGULATORY, "a short sale may not rest at or below the bid")
    else:
        order.symbol.unreviewed.append(order)


def watch(market: Market, order: Order) -> None:
    if not is_restricted(order) or order.shown == order.limit:
        return
    if order.shown == order.ranked == order.price:  # It may stay if the bid rises.
        signals.wake_above(market, order, signals.NATIONAL_CONTRA, order.shown)
    else:
        signals.wake_on_change(market, order, signals.NATIONAL_CONTRA)
