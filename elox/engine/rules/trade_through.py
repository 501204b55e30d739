"""NMS-1: no trade at a price worse than a protected quote (Regulation NMS Rule 611)."""

from elox.engine.book.order import Order
from elox.engine.model.units import FAR


def bounds(order: Order, limit: int) -> tuple[int, int]:
    """The best and the worst price at which this taker may trade.

    The best matters when a resting order is ranked through the quote on the taker's side: they trade at that quote.
    """
    side = order.book
    contra = side.contra
    own_best = max(side.quote, side.protected)
    if order.sweeping or own_best + max(contra.quote, contra.protected) > 0:
        return -FAR, limit
    return own_best, min(limit, -contra.protected)
