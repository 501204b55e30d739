"""MELO-2, MELO-3, MELO-7, MELO-8, MELO-10: eligible M-ELOs trade with each other (Rule 4702(b)(14))."""

from heapq import merge

from elox.engine.book import fills, resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order, by_hold
from elox.engine.book.symbol import Symbol
from elox.engine.model.events import HiddenTrade
from elox.engine.model.reasons import CancelReason, Liquidity
from elox.engine.model.units import FAR
from elox.engine.rules import last_sale, minimum_quantity, self_match, short_sale


def match(market: Market, symbol: Symbol) -> bool:
    """Returns whether anything happened, in which case there may be more."""
    buys, sells = symbol.bids.eligible_melos, symbol.asks.eligible_melos
    midpoint = symbol.bids.midpoint()
    if not (buys and sells and _is_tradable(market, symbol, midpoint)):
        return False
    acted = False
    for order in merge(buys.copy(), sells.copy(), key=by_hold):
        if not (buys and sells):
            break
        while plan := _plan(market, order, midpoint):
            acted = True
            taker, plan = _first_in_rank(market, order, plan, midpoint)
            for other, shares in plan:
                _trade(market, taker, other, shares, midpoint)
            for party in [*[other for other, _ in plan], taker]:
                if 0 < party.open < party.book.round_lot and not market.rules.melo_odd_lots:
                    resting.cancel_rest(market, party, CancelReason.ODD_LOT)
    # A restricted short sale may be waiting for the market to unlock.
    symbol.melos_changed = acted or symbol.short_sale_state != short_sale.OFF
    return acted


def _is_tradable(market: Market, symbol: Symbol, midpoint: int) -> bool:
    if midpoint == -FAR or midpoint <= market.rules.melo_minimum_price or symbol.is_crossed():
        return False
    if midpoint > symbol.bids.band or -midpoint > symbol.asks.band:
        return False
    if not market.rules.melo_yields_to_hidden:
        return True
    better = [part for side in (symbol.bids, symbol.asks) for part in side.ranked(side.sign * midpoint + 1)]
    return all(part.shown == part.level.price for part in better)  # MH-3


def _plan(market: Market, order: Order, midpoint: int) -> list[tuple[Order, int]]:
    """The contra orders that it would trade with, in rank order; none if its minimum is not met."""
    if not order.open or _is_barred(order, midpoint):
        return []
    needed = minimum_quantity.required(order, order.open)
    smallest = 1 if market.rules.melo_odd_lots else order.book.round_lot
    plan: list[tuple[Order, int]] = []
    left = order.open
    for other in order.book.contra.eligible_melos:
        shares = min(left, other.open)
        if _is_barred(other, midpoint) or shares < minimum_quantity.required(other, other.open):
            continue
        if minimum_quantity.stops_at(order, left, other):
            continue
        if _is_self_match(order, other):
            if order.open - left >= max(needed, 1):
                break
            return [(other, shares)]
        plan.append((other, shares))
        left -= shares
        if left < smallest and order.open - left >= needed:
            break
    return plan if order.open - left >= needed else []


def _first_in_rank(
    market: Market, order: Order, plan: list[tuple[Order, int]], midpoint: int
) -> tuple[Order, list[tuple[Order, int]]]:
    """MELO-8: a contra order that the plan passes over goes first, if several orders together meet its minimum."""
    chosen = {other for other, _ in plan}
    for other in order.book.contra.eligible_melos:
        if other is plan[-1][0]:
            break
        aggregates = other.minimum and not other.profile.minimum_by_one
        if aggregates and other not in chosen and (own := _plan(market, other, midpoint)):
            return other, own
    return order, plan


def _is_barred(order: Order, midpoint: int) -> bool:
    price = order.book.sign * midpoint
    return short_sale.permitted_to_take(order, price) != price


def _is_self_match(one: Order, other: Order) -> bool:
    return max(one, other, key=by_hold).profile.prevents_self_match and self_match.applies(one, other)


def _trade(market: Market, order: Order, other: Order, shares: int, price: int) -> None:
    older, newer = sorted([order, other], key=by_hold)
    if _is_self_match(order, other):
        self_match.prevent(market, newer, older, price, Liquidity.MIDPOINT_ELO)
        return
    number = market.new_match()
    market.events.append(HiddenTrade(market.now, order.symbol.name, shares, price, number))
    fills.fill(market, older, shares, price, Liquidity.MIDPOINT_ELO, number)
    fills.fill(market, newer, shares, price, Liquidity.MIDPOINT_ELO, number)
    last_sale.record(market, order.symbol, price)
