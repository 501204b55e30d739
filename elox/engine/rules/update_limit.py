"""HRS-3: the system cancels an order that has been updated too often."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.reasons import CancelReason
from elox.engine.model.terms import Peg


def is_reached(market: Market, order: Order) -> bool:
    tight = order.profile.maker_peg or order.profile.peg is Peg.PRIMARY
    return order.updates >= (market.rules.max_peg_updates if tight else market.rules.max_updates)


def cancels(market: Market, order: Order) -> bool:
    """Count an update, or cancel the order instead."""
    if is_reached(market, order):
        resting.cancel_rest(market, order, CancelReason.TOO_MANY_UPDATES, f"it has been updated {order.updates} times")
        return True
    order.updates += 1
    return False
