"""NOW-11: an eligible M-ELO+CB also takes midpoint orders from the continuous book (Rule 4702(b)(15))."""

from elox.engine.book import fills, resting
from elox.engine.book.levels import Slice
from elox.engine.book.market import Market
from elox.engine.book.order import Order, by_hold
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.model.events import HiddenTrade
from elox.engine.model.reasons import CancelReason, LifeEnd, Liquidity
from elox.engine.rules import last_sale, midpoint_elo_matching, minimum_quantity, self_match


def match(market: Market, symbol: Symbol) -> bool:
    """Returns whether anything happened. A minimum quantity must be met by one order here."""
    if not (symbol.bids.book_takers or symbol.asks.book_takers):
        return False
    midpoint = symbol.bids.midpoint()
    rests_better = symbol.bids.top > midpoint or symbol.asks.top > -midpoint
    if rests_better or not midpoint_elo_matching.is_tradable(market, symbol, midpoint):
        return False
    return _take(market, symbol.bids, midpoint) or _take(market, symbol.asks, midpoint)


def _take(market: Market, side: SymbolSide, midpoint: int) -> bool:
    if not side.book_takers:
        return False
    offered = [part for part in side.contra.ranked(-side.signed(midpoint)) if _is_offered(market, part.order, midpoint)]
    acted = False
    for order in sorted(side.book_takers, key=by_hold) if offered else []:
        for part in offered:
            if not order.open or midpoint_elo_matching.is_barred(order, midpoint):
                break
            shares = min(order.open, part.shares)
            needed = max(
                minimum_quantity.required(order, order.open), minimum_quantity.required(part.order, part.shares)
            )
            if shares and shares >= needed:
                acted = True
                _trade(market, order, part, shares, midpoint)
        if 0 < order.open < side.round_lot and not market.rules.melo_odd_lots:
            resting.cancel_rest(market, order, CancelReason.ODD_LOT)
        elif order.open and acted:
            side.rank_melo(order)
            order.symbol.melos_changed = True
    return acted


def _is_offered(market: Market, order: Order, midpoint: int) -> bool:
    has_rested = order.profile.midpoint and order.profile.trade_now and order.hold_ends <= market.now
    return has_rested and not midpoint_elo_matching.is_barred(order, midpoint)


def _trade(market: Market, order: Order, part: Slice, shares: int, price: int) -> None:
    other = part.order
    order.symbol.unreviewed.append(other)  # With fewer shares, its minimum may be met by others.
    if order.profile.prevents_self_match and self_match.applies(order, other):
        self_match.prevent(market, order, other, price, Liquidity.ADDED_MIDPOINT)
        return
    number = market.new_match()
    market.events.append(HiddenTrade(market.now, order.symbol.name, shares, price, number))
    resting.take(market, part, shares, LifeEnd.EXECUTED)
    fills.fill(market, other, shares, price, Liquidity.ADDED_MIDPOINT, number)
    fills.fill(market, order, shares, price, Liquidity.MIDPOINT_ELO, number)
    last_sale.record(market, order.symbol, price)
