"""MPPO-1 to MPPO-3: Midpoint Peg Post-Only (Rule 4702(b)(5))."""

from elox.engine.book import signals
from elox.engine.book.levels import Slice
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.units import DOLLAR


def allows(price: int) -> bool:
    return abs(price) > DOLLAR


def reach(order: Order) -> int:
    return order.price - order.book.tick // 2


def refuses(part: Slice, incoming: Order) -> bool:
    """While it locks an older order, it trades only with one that is priced better than that."""
    if not part.order.profile.midpoint_post_only or incoming.price > -part.level.price:
        return False
    locked = incoming.book.at(-part.level.price)
    other = None if locked is None else locked.first
    while other is not None and (other.stamp > part.stamp or other.order is incoming):
        other = other.after
    return other is not None


def watch(market: Market, part: Slice, refused: Order) -> None:
    """Wake the refused order when the older one that is locked may have gone."""
    first = refused.book.best()
    if first is not None and first.level.price == -part.level.price and first.stamp < part.stamp:
        signals.wake_above(market, refused, signals.FIRST_SAME_STAMP, part.stamp)
    else:
        signals.wake_above(market, refused, signals.PULSE)
