"""PTC-4, ND-2, PEG-7: an OUCH 4.2 order is priced once. What would move it on another port leaves or cancels it."""

from elox.engine.book.order import Order
from elox.engine.model.reasons import CancelReason, RepriceReason
from elox.engine.model.units import tick_forward
from elox.engine.rules import short_sale


def moves_forward(order: Order) -> bool:
    """Whether anything happens to the order when a better price comes free."""
    return order.profile.managed or order.port.spec.when_price_frees != "leave"


def instead_of_moving(order: Order, reason: RepriceReason, forward: bool) -> RepriceReason | CancelReason | None:
    if not forward:
        return CancelReason.REGULATORY
    if not moves_forward(order):
        return None
    only_locked = (tick_forward(order.shown, order.book.tick) if order.shown else order.ranked) >= order.limit
    return reason if only_locked and order.port.spec.when_price_frees == "reenter" else CancelReason.PRICE_FREED


def review_midpoint(order: Order) -> CancelReason | None:
    if order.book.midpoint() < order.price:
        return CancelReason.MIDPOINT_MOVED
    allowed = min(short_sale.permitted(order, order.price), order.book.band)
    return None if allowed == order.price else CancelReason.REGULATORY
