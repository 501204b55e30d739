"""After any change in a symbol, moves the orders that follow the market until none has a reason to move.

1. Every order that must move, judged against the same quote, leaves the book. So none trades at a stale price.
2. The displayed ones come back in time order, since they make the quote. Then 1 again.
3. The non-displayed ones come back in time order, with 1 again after each.
4. In time order, with 1 again after each: overlapping orders trade, and discretion and Trade Now take what they can.
5. M-ELOs see the midpoint that results, and trade.

It ends, because each pass cancels an order, trades shares, or uses up one of an order's limited updates (HRS-3).
"""

from heapq import heappop, heappush
from typing import Final

from elox.engine.book import resting, signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order, by_time
from elox.engine.book.symbol import Symbol
from elox.engine.book.triggers import disarm
from elox.engine.continuous import execution, matching, overlaps, tracking
from elox.engine.model.reasons import CancelReason, LifeEnd, RepriceReason
from elox.engine.model.units import FAR
from elox.engine.rules import midpoint_elo, peg_wait, price_bands, reserve

_DISPLAYED: Final = 0
_NON_DISPLAYED: Final = 1
_HUNTING: Final = 2

# The step, the time priority, the order, why it moves, and its delete on the feed.
_Waiting = tuple[int, int, Order, RepriceReason | None, tuple[int, str]]


def settle(market: Market, symbol: Symbol) -> None:
    while True:
        symbol.pulse += 1
        if symbol.trading and (symbol.unreviewed or _any_woken(market, symbol)):
            _settle_book(market, symbol)
        if not (symbol.melos and midpoint_elo.settle(market, symbol)):
            break
    if symbol.bands is not None:
        price_bands.check_limit_state(market, symbol)
    followers = symbol.melos or symbol.unreviewed or symbol.bids.active_ladders or symbol.asks.active_ladders
    symbol.is_followed = market.restricts_prices or bool(followers)


def _any_woken(market: Market, symbol: Symbol) -> bool:
    bids, asks = symbol.bids, symbol.asks
    return signals.any_fired(market, symbol, bids, bids.active_ladders) or signals.any_fired(
        market, symbol, asks, asks.active_ladders
    )


def _settle_book(market: Market, symbol: Symbol) -> None:
    waiting: list[_Waiting] = []
    hunting: set[Order] = set()  # Those that wait for step 4.
    while True:
        symbol.pulse += 1
        if not (waiting and waiting[0][0] == _DISPLAYED) and _lift_movers(market, symbol, waiting, hunting):
            continue
        if not waiting:
            return
        _, _, order, reason, lifted = heappop(waiting)
        if reason is not None:
            execution.reenter(market, order, reason)
            resting.publish_as_replace(market, lifted, order)
            continue
        hunting.remove(order)
        if not order.open:
            continue
        if overlaps.trade(market, order):
            symbol.unreviewed.append(order)
        elif (reach := tracking.hunting_reach(market, order)) != -FAR:
            matching.take(market, order, reach)
            symbol.unreviewed.append(order)


def _lift_movers(market: Market, symbol: Symbol, waiting: list[_Waiting], hunting: set[Order]) -> bool:
    """Returns whether the book changed."""
    woken: list[Order] = []
    if symbol.unreviewed:
        woken, symbol.unreviewed = symbol.unreviewed, []
    signals.fired(market, symbol, symbol.bids, symbol.bids.active_ladders, woken)
    signals.fired(market, symbol, symbol.asks, symbol.asks.active_ladders, woken)
    symbol.bids.stirred = symbol.asks.stirred = -FAR
    if not woken:
        return False
    movers: list[tuple[Order, RepriceReason | CancelReason]] = []
    for order in sorted(set(woken), key=by_time):
        if peg_wait.is_waiting(order) and peg_wait.ends(market, order):
            movers.append((order, RepriceReason.PEG))
        if order.last_slice is None or order.profile.recorded:
            continue
        disarm(order)
        reason = tracking.review(market, order)
        if reason is not None:
            movers.append((order, reason))
            continue
        # Also while it waits for its turn to take, or it could be hit at a stale price.
        tracking.watch(market, order)
        if order in hunting:
            continue
        if overlaps.partner(market, order) is not None or tracking.hunting_reach(market, order) != -FAR:
            hunting.add(order)
            heappush(waiting, (_HUNTING, order.stamp, order, None, (-1, "")))
    for order, reason in movers:
        if reason is CancelReason.NO_PEG_REFERENCE:
            peg_wait.wait_or_cancel(market, order)
        elif isinstance(reason, CancelReason):
            resting.cancel_rest(market, order, reason)
        else:
            step = _DISPLAYED if order.profile.displayed else _NON_DISPLAYED
            # An odd remainder that moves with the next slice from reserve was cut short by a fill.
            end = LifeEnd.WITHDRAWN if order.profile.reserve and reserve.is_drained(order) else LifeEnd.REPRICED
            heappush(waiting, (step, order.stamp, order, reason, resting.lift(market, order, end)))
    return bool(movers)
