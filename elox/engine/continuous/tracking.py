"""Decides whether the market has moved a resting order, and sets the triggers that will say when to ask again."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.continuous import execution, matching, pricing
from elox.engine.model.reasons import CancelReason, RepriceReason
from elox.engine.model.units import FAR
from elox.engine.rules import (
    discretion,
    market_maker_peg,
    minimum_quantity,
    non_displayed,
    pegging,
    price_to_comply,
    reserve,
    routing,
    short_sale,
    trade_now,
    trade_through,
    unmanaged_ports,
)


def review(market: Market, order: Order) -> RepriceReason | CancelReason | None:
    """Why the order must move or go; None if it stays."""
    verdict = _follow(market, order)
    # It stands short of a contra order by our own choice, so on no port is it left there.
    return RepriceReason.BOOK if verdict is None and order.cap == order.ranked and _is_freed(market, order) else verdict


def _is_freed(market: Market, order: Order) -> bool:
    if not order.profile.displayed:
        return minimum_quantity.resting_cap(order) > order.cap
    return pricing.place(order)[1] > order.shown or matching.finds_any(order, execution.reach(market, order))


def _follow(market: Market, order: Order) -> RepriceReason | CancelReason | None:
    profile = order.profile
    if profile.midpoint and not profile.managed:
        barred = pegging.is_barred_by_crossed_market(market, order)
        return CancelReason.NO_PEG_REFERENCE if barred else unmanaged_ports.review_midpoint(order)
    price = pricing.working_price(market, order)
    if price == -FAR:
        return CancelReason.NO_PEG_REFERENCE
    reason: RepriceReason | None = None
    forward = True
    # A band that has come inside its price, but not as far as where it stands, leaves it alone.
    if price != order.price and not order.ranked <= price == order.book.band < order.price:
        forward = price > order.price
        restriction = RepriceReason.SHORT_SALE if short_sale.is_restricted(order) else RepriceReason.PRICE_BAND
        reason = RepriceReason.PEG if profile.pegged else restriction
    elif profile.reserve and reserve.is_drained(order):  # Its next slice may not be shown where it is.
        reason = RepriceReason.SHORT_SALE if short_sale.is_restricted(order) else RepriceReason.AWAY_QUOTE
    elif routing.routes_again(order):
        reason = RepriceReason.ROUTED
    elif not profile.displayed:
        ranked = non_displayed.ranked_price(order)
        forward = ranked > order.ranked
        reason = None if ranked == order.ranked else RepriceReason.AWAY_QUOTE
    elif order.cap != order.ranked and price_to_comply.prices(order)[1] > order.shown and _is_freed(market, order):
        reason = RepriceReason.BOOK if profile.post_only and order.ranked == order.shown else RepriceReason.AWAY_QUOTE
    if reason is None or profile.managed:
        return reason
    return unmanaged_ports.instead_of_moving(order, reason, forward)


def hunting_reach(market: Market, order: Order) -> int:
    """How far a resting order reaches to take liquidity now; -FAR if there is nothing for it."""
    profile = order.profile
    reach = discretion.reach(market, order) if profile.discretion else -FAR
    if reach <= order.ranked:
        reach = order.ranked if profile.trade_now and trade_now.is_locked(order) else -FAR
    if reach + order.book.contra.top < 0:
        return -FAR
    found = matching.available(order, reach)
    return reach if found and found >= min(order.minimum, order.open) else -FAR


def watch(market: Market, order: Order) -> None:
    """Set the triggers of an order that has just been reviewed. Waking it needlessly is harmless; missing it is not."""
    profile = order.profile
    if profile.maker_peg:
        market_maker_peg.watch(market, order)
    elif profile.pegged:
        pegging.watch(market, order)
    if not profile.displayed:
        non_displayed.watch(market, order)
        if order.cap == order.ranked:
            minimum_quantity.watch_cap(market, order)
    elif order.shown != order.price and (order.cap == order.ranked or unmanaged_ports.moves_forward(order)):
        _watch_obstacle(market, order)
    if market.restricts_prices:
        short_sale.watch(market, order)
        if order.price != order.limit:
            signals.wake_on_change(market, order, signals.BAND)
    if profile.routes:
        routing.watch(market, order)
    if profile.discretion:
        discretion.watch(market, order)
    if profile.trade_now:
        trade_now.watch(market, order)


def _watch_obstacle(market: Market, order: Order) -> None:
    side = order.book
    if side.ceiling() > order.shown:
        signals.wake_above(market, order, signals.SHOWN_CONTRA)
        if order.profile.attribution and side.ceiling() < order.price:  # PTD-2: that is as far as it reaches.
            signals.wake_above(market, order, signals.CEILING)
    else:
        signals.wake_above(market, order, signals.CEILING, order.shown)
        if order.cap != order.ranked:
            return
    limit = execution.reach(market, order)
    floor, reach = trade_through.bounds(order, limit)
    if limit + side.contra.top < 0:
        signals.wake_below(market, order, signals.TOP_CONTRA, limit + 1)
    elif max(-side.contra.top, floor) > reach:
        trade_through.watch(market, order, limit, -side.contra.top)
        if floor <= reach:
            signals.wake_below(market, order, signals.TOP_CONTRA)
    else:
        # It passes by an order that it may not trade with.
        furthest = max(limit, order.price)
        signals.wake_when_stirred(market, order, furthest)
        signals.wake_below(market, order, signals.CEILING, furthest + 1)
        if side.ceiling() <= furthest:
            signals.wake_above(market, order, signals.CEILING)
