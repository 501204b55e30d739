"""Works an order that is off the book: it trades, routes, and then rests or is cancelled."""

from typing import Final

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.continuous import matching, pricing
from elox.engine.model.events import Accepted, Modified, Replaced, Repriced
from elox.engine.model.reasons import CancelReason, Liquidity, RepriceReason
from elox.engine.model.terms import Peg
from elox.engine.model.units import FAR, unsigned
from elox.engine.rules import (
    discretion,
    midpoint_elo,
    midpoint_post_only,
    minimum_quantity,
    peg_wait,
    pegging,
    post_only,
    price_to_comply,
    reserve,
    routing,
    sweep,
    update_limit,
)

_IOC: Final = CancelReason.IOC

_Report = Accepted | Replaced | Modified | Repriced


def work(market: Market, order: Order, report: _Report, routes: bool) -> None:
    """`report` has gone ahead of any fills. It is completed here, once the order's place is known."""
    profile = order.profile
    order.stamp = market.new_stamp()
    if not order.symbol.trading:
        pass
    elif not profile.plain:
        _seek(market, order, routes)
        if order.held:
            return
    elif order.price + order.book.contra.top >= 0:
        matching.take(market, order, order.price)
    if order.open == 0:
        return
    if profile.ioc:
        resting.cancel_rest(market, order, _IOC)
        return
    ranked, shown = pricing.place(order)
    if ranked != order.limit or shown != ranked or profile.pegged:
        if profile.post_only and post_only.cancels_instead(market, order):
            return
        if profile.displayed and not shown:
            resting.cancel_rest(market, order, CancelReason.REGULATORY, "there is no price at which it may be shown")
            return
        if shown and ranked < order.price:
            order.cap = ranked if _is_kept_back(market, order, ranked) else order.price
        report.price = abs(ranked)
        report.shown_price = abs(shown) if shown and shown != ranked else None
    _rest(market, order, ranked, shown, report)


def work_market_peg(market: Market, order: Order, report: Accepted | Replaced | Modified) -> None:
    """NOW-13: it may be acknowledged at its limit, and then a second report says where it rests."""
    profile = order.profile
    at_limit = market.rules.market_pegs_accepted_at_limit and not profile.routes
    if at_limit:
        report.price = unsigned(order.limit)
    if pegging.may_wait(market, order) and pegging.price(market, order) == -FAR:
        peg_wait.wait_or_cancel(market, order)
    elif at_limit:
        port, ref = order.port.name, order.ref
        placed = Repriced(market.now, port, order.token, ref, ref, None, RepriceReason.PEG, profile.displayed)
        work(market, order, placed, True)
        if order.last_slice is not None and (placed.price != report.price or placed.shown_price):
            market.events.append(placed)
    else:
        work(market, order, report, True)


def reach(market: Market, order: Order) -> int:
    """The worst price at which the order takes liquidity on entry."""
    profile = order.profile
    limit = price_to_comply.reach(order)
    if profile.post_only:
        return min(limit, post_only.reach(market.rules, order))
    if profile.midpoint_post_only:
        return midpoint_post_only.reach(order)
    return max(limit, discretion.reach(market, order)) if profile.discretion else limit


def reenter(market: Market, order: Order, reason: RepriceReason, new_ref: bool = True) -> None:
    """Treat an order that is off the book as newly entered (PEG-7, MOD-3)."""
    if new_ref and update_limit.cancels(market, order):
        return
    price = pricing.working_price(market, order)
    if price == -FAR:
        peg_wait.wait_or_cancel(market, order)
        return
    order.price, order.cap = price, FAR
    order.profile = order.profile.without_sweep()
    previous_ref = order.ref
    if new_ref:
        order.ref = market.new_ref()
    profile = order.profile
    report = Repriced(
        market.now, order.port.name, order.token, order.ref, previous_ref, abs(price), reason, profile.displayed
    )
    market.events.append(report)
    work(market, order, report, profile.pegged or reason in (RepriceReason.ROUTED, RepriceReason.JOINED))


def _is_kept_back(market: Market, order: Order, ranked: int) -> bool:
    """Whether it rests short of a displayed order that it would have taken, but for a protected quote."""
    return ranked < price_to_comply.prices(order)[0] and reach(market, order) + order.book.contra.best_shown() >= 0


def _take_at_market(market: Market, order: Order) -> None:
    """In one pass, all the prices through which it would follow the quote, so that a minimum counts them all."""
    pegged = order.price
    order.price = max(pegged, pricing.restricted(order, min(order.limit, -order.book.contra.away)))
    matching.take(market, order, reach(market, order))
    order.price = pegged


def _seek(market: Market, order: Order, routes: bool) -> None:
    profile = order.profile
    if (order.minimum or (profile.ioc and not profile.routes)) and pegging.takes_the_quote(order):
        _take_at_market(market, order)
        if profile.ioc or not order.open:
            return
    while True:
        limit = reach(market, order)
        matching.take(market, order, limit)
        if order.open and routes and profile.routes and routing.route(market, order):
            continue
        if not order.open or profile.peg is not Peg.MARKET:
            break
        # A market peg follows the quote that it has just taken out, as far as its collar lets it.
        price = pricing.working_price(market, order)
        if price == -FAR:
            matching.take(market, order, pricing.restricted(order, order.limit))
            if order.open and not profile.ioc:
                peg_wait.wait_or_cancel(market, order)
            break
        if price <= order.price:
            break
        order.price = price
    if order.minimum:
        order.cap = minimum_quantity.resting_cap(order)


def _rest(market: Market, order: Order, ranked: int, shown: int, report: _Report) -> None:
    profile, side = order.profile, order.book
    national, quote = side.national(), side.quote
    order.ranked = ranked
    order.shown = shown
    if profile.reserve and shown:
        reserve.rest(market, order)
    else:
        resting.add(market, order, order.ref, order.open, shown)
    if market.flags_quote_setters:
        order.quote_effect = 0 if side.quote == quote or shown < national else 1 if shown == national else 2
        if order.quote_effect and isinstance(report, (Accepted, Replaced)):
            report.quote_effect = Liquidity.JOINED_NBBO if order.quote_effect == 1 else Liquidity.IMPROVED_NBBO
    if order.sweeping:
        sweep.on_rest(order)
    if profile.trade_now and profile.midpoint:
        midpoint_elo.on_midpoint_rested(market, order)
    if order.needs_review() and order.symbol.trading:
        order.symbol.unreviewed.append(order)
        order.symbol.is_followed = True
