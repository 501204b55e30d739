"""MELO-2, MELO-3, MELO-7, MELO-8, MELO-10: eligible M-ELOs trade with each other (Rule 4702(b)(14))."""

from elox.engine.book import fills, resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order, by_hold
from elox.engine.book.ranking import FIRST, NOBODY, Rank
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.model.events import HiddenTrade
from elox.engine.model.reasons import CancelReason, Liquidity
from elox.engine.model.units import FAR
from elox.engine.rules import last_sale, minimum_quantity, self_match, short_sale

_Plan = list[tuple[Order, int]]
_Terms = tuple[int, int, bool, bool, str, str]


def match(market: Market, symbol: Symbol) -> bool:
    """Returns whether anything happened, in which case there may be more."""
    midpoint = symbol.bids.midpoint()
    if symbol.bids.eligible_melos.root is None or symbol.asks.eligible_melos.root is None:
        return False
    if not is_tradable(market, symbol, midpoint):
        return False
    acted, rank = False, FIRST
    unmet: set[_Terms] = set()  # Since the last trade, an order on these terms found nothing. So would any other.
    while hopeful := [each for side in (symbol.bids, symbol.asks) if (each := _next_hopeful(side, rank)) is not None]:
        order = min(hopeful, key=by_hold)
        rank = by_hold(order)
        while plan := _plan(market, order, midpoint, unmet):
            acted = True
            taker, plan = _first_in_rank(market, order, plan, midpoint, unmet)
            unmet.clear()
            for other, shares in plan:
                _trade(market, taker, other, shares, midpoint)
            for party in [*[other for other, _ in plan], taker]:
                if 0 < party.open < party.book.round_lot and not market.rules.melo_odd_lots:
                    resting.cancel_rest(market, party, CancelReason.ODD_LOT)
                elif party.open:
                    party.book.rank_melo(party)
    # A restricted short sale may be waiting for the market to unlock.
    symbol.melos_changed = acted or symbol.short_sale_state != short_sale.OFF
    return acted


def is_tradable(market: Market, symbol: Symbol, midpoint: int) -> bool:
    if midpoint == -FAR or midpoint <= market.rules.melo_minimum_price or symbol.is_crossed():
        return False
    if midpoint > symbol.bids.band or -midpoint > symbol.asks.band:
        return False
    if not market.rules.melo_yields_to_hidden:
        return True
    for side in (symbol.bids, symbol.asks):
        if any(part.shown != part.level.price for part in side.ranked(side.sign * midpoint + 1)):  # MH-3
            return False
    return True


def _next_hopeful(side: SymbolSide, after: Rank, singly: bool = True) -> Order | None:
    """The next order that the other side's sizes and minimums do not rule out. Not `singly`: that aggregates."""
    contra = side.contra.eligible_melos.root
    if contra is None:
        return None
    # Self-match prevention acts even where the minimum is not met.
    pooled = NOBODY - 1 if side.guarded_melos or side.contra.guarded_melos else contra.total_shares
    found = side.eligible_melos.first(after, contra.least_needs, contra.most_shares if singly else -1, pooled)
    return None if found is None else found.item


def _plan(market: Market, order: Order, midpoint: int, unmet: set[_Terms]) -> _Plan:
    """The contra orders that it would trade with, in rank order; none if its minimum is not met."""
    profile, needed = order.profile, minimum_quantity.required(order, order.open)
    by_one, guarded = profile.minimum_by_one, profile.prevents_self_match
    terms = order.book.signed(order.open), needed, by_one, guarded, profile.firm, profile.group
    if not order.open or terms in unmet or is_barred(order, midpoint):
        return []
    smallest = 1 if market.rules.melo_odd_lots else order.book.round_lot
    plan: _Plan = []
    left, rank, depends_on_rank = order.open, FIRST, False
    contra = order.book.contra.eligible_melos
    while (found := contra.first(rank, minimum_quantity.required(order, left) if by_one else 0, left)) is not None:
        other, rank = found.item, found.rank
        if is_barred(other, midpoint):
            continue
        shares = min(left, other.open)
        if _is_self_match(order, other):
            if order.open - left >= max(needed, 1):
                break
            return [(other, shares)]
        if (guarded or other.profile.prevents_self_match) and self_match.applies(order, other):
            depends_on_rank = True
        plan.append((other, shares))
        left -= shares
        if left < smallest and order.open - left >= needed:
            break
    if plan and order.open - left >= needed:
        return plan
    if not depends_on_rank:
        unmet.add(terms)
    return []


def _first_in_rank(market: Market, order: Order, plan: _Plan, midpoint: int, unmet: set[_Terms]) -> tuple[Order, _Plan]:
    """MELO-8: a contra order that the plan passes over goes first, if several orders together meet its minimum."""
    chosen = {other for other, _ in plan}
    rank, last = FIRST, by_hold(plan[-1][0])
    while (other := _next_hopeful(order.book.contra, rank, singly=False)) is not None and by_hold(other) < last:
        rank = by_hold(other)
        if other not in chosen and (own := _plan(market, other, midpoint, unmet)):
            return other, own
    return order, plan


def is_barred(order: Order, midpoint: int) -> bool:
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
