"""Two resting orders whose prices overlap trade as soon as nothing forbids it, as if the later had just arrived.

What can forbid it: a protected quote (NMS-1), a minimum quantity (MQ-2), the improvement that a Post-Only order needs
(PO-5, MPPO-2), and a Midpoint Peg Post-Only order's lock (MPPO-3).
"""

from elox.engine.book.levels import Slice
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.continuous import matching
from elox.engine.rules import midpoint_post_only, minimum_quantity, post_only, trade_through


def partner(market: Market, order: Order) -> Slice | None:
    """The best contra shares that can trade with this order. A pair that must wait is woken when its obstacle goes."""
    contra = order.book.contra
    if order.ranked + contra.top < 0:
        return None
    part: Slice | None = None
    is_refused = False
    while (part := contra.open_to(contra.best() if part is None else contra.behind(part), order.open)) is not None:
        other = part.order
        if order.ranked + part.level.price < 0:
            break
        taker, maker = (order, part) if order.stamp > other.stamp else (other, order.slices[0])
        if taker.profile.recorded or not minimum_quantity.suits_both(order, other):
            continue
        if _price(market, taker, maker) is None:
            if (limit := _limit(market, taker)) + maker.level.price >= 0:
                trade_through.watch(market, taker, limit, -maker.level.price)
            # Later orders look for themselves, unless it is this one's minimum that has fallen.
            if taker is order and order.open >= order.minimum:
                break
        elif not midpoint_post_only.refuses(maker, taker):
            return part
        elif not (is_refused and taker is order):  # The first that refuses it is the first to relent.
            is_refused = taker is order
            midpoint_post_only.watch(market, maker, taker)
    return None


def trade(market: Market, order: Order) -> bool:
    """One trade, by this order or by one that ranks ahead of it. Returns whether there was any to make."""
    ours, theirs = order.slices[0], partner(market, order)
    if theirs is None:
        return False
    while (rival := partner(market, theirs.order)) is not None and _rank(rival) < _rank(ours):
        ours, theirs = theirs, rival
    taker, maker = (ours.order, theirs) if ours.order.stamp > theirs.order.stamp else (theirs.order, ours)
    price = _price(market, taker, maker)
    assert price is not None
    matching.take_from(market, taker, maker, price)
    return True


def _price(market: Market, taker: Order, maker: Slice) -> int | None:
    floor, reach = trade_through.bounds(taker, _limit(market, taker))
    price = max(-maker.level.price, floor)
    return price if price <= reach else None


def _limit(market: Market, taker: Order) -> int:
    if taker.profile.post_only:
        return min(taker.ranked, post_only.reach(market.rules, taker))
    return min(taker.ranked, midpoint_post_only.reach(taker)) if taker.profile.midpoint_post_only else taker.ranked


def _rank(part: Slice) -> tuple[int, int, int]:
    return -part.level.price, part.tier, part.stamp
