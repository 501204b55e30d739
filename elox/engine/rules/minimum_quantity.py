"""MQ-1 to MQ-4: Minimum Quantity (Rule 4703(e))."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.units import FAR, tick_back, tick_forward


def check(order: Order, chain_shares: int) -> Refusal | None:
    """A mixed lot is rounded down, unless it is the whole order: that is how fill-or-kill is said (TIF-3)."""
    given, lot = order.profile.given.min_quantity, order.book.round_lot
    order.minimum = given if given == chain_shares else given - given % lot
    if given and not (order.minimum and (given <= chain_shares or order.spent)):
        text = f"minimum quantity is {given}; expected the order's size, or from a round lot of {lot} up to that"
        return Refusal(RejectReason.MINIMUM_QUANTITY, "4703(e)", text)
    return None


def required(order: Order, left: int) -> int:
    """When fewer shares than the minimum remain, the minimum is that remainder."""
    return min(order.minimum, left)


def suits_both(one: Order, other: Order) -> bool:
    """MQ-2: a resting minimum is met by one order alone."""
    return one.open >= required(other, other.open) and other.open >= required(one, one.open)


def stops_at(order: Order, left: int, contra: Order) -> bool:
    return order.profile.minimum_by_one and contra.open < required(order, left)


def resting_cap(order: Order) -> int:
    """An order that stopped at too small a contra order rests a tick short of it."""
    part = order.book.contra.best()
    if part is None or order.price + part.level.price < 0 or not stops_at(order, order.open, part.order):
        return FAR
    return tick_back(-part.level.price, order.book.tick) or FAR


def watch_cap(market: Market, order: Order) -> None:
    """Wake it when the small order has gone."""
    signals.wake_above(market, order, signals.TOP_CONTRA, min(tick_forward(order.cap, order.book.tick), order.price))
    signals.wake_above(market, order, signals.FIRST_CONTRA_SHARES, required(order, order.open) - 1)
