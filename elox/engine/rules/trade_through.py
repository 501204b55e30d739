"""NMS-1: no trade at a price worse than a protected quote (Regulation NMS Rule 611)."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.units import FAR


def bounds(order: Order, limit: int) -> tuple[int, int]:
    """The best and the worst price at which this taker may trade.

    The best matters when a resting order is ranked through the quote on the taker's side: they trade at that quote.
    """
    if order.sweeping:
        return -FAR, limit
    best, worst = order.book.between_protected_quotes()
    return best, min(limit, worst)


def watch(market: Market, order: Order, limit: int, wanted: int) -> None:
    """Wake a resting order when the quotes no longer keep it from taking at this price, which is within its limit."""
    best, worst = order.book.between_protected_quotes()
    if best > limit:
        signals.wake_below(market, order, signals.BEST_TO_TAKE, limit + 1)
    elif worst < wanted:
        signals.wake_above(market, order, signals.WORST_TO_TAKE, wanted - 1)
