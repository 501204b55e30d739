"""DIS-1: Discretion, a hidden range beyond the order's price in which it takes liquidity (Rule 4703(g))."""

from elox.engine import signals
from elox.engine.market import Market
from elox.engine.order import Order
from elox.engine.rules import pegging, short_sale
from elox.engine.units import FAR


def reach(market: Market, order: Order) -> int:
    """The far end of the range. PEG-3: it may lie beyond a peg's limit."""
    given = order.profile.given
    far_end = order.book.sign * given.discretion_price if given.discretion_price else FAR
    if given.discretion_peg is not None:
        reference = signals.value(market, order, pegging.signal_for(given.discretion_peg, False))
        far_end = -FAR if abs(reference) == FAR else min(far_end, reference + given.discretion_offset)
    elif given.discretion_offset:
        far_end = min(far_end, order.price + given.discretion_offset)
    return min(short_sale.permitted_to_take(order, far_end), order.book.band)


def watch(market: Market, order: Order) -> None:
    far_end = reach(market, order)
    if order.profile.given.discretion_peg or market.restricts_prices or far_end + order.book.contra.top >= 0:
        signals.wake_above(market, order, signals.PULSE)
    else:
        signals.wake_below(market, order, signals.TOP_CONTRA, far_end + 1)
