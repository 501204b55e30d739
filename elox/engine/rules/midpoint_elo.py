"""MELO-1 to MELO-6, MELO-9: the Midpoint Extended Life Order and its Holding Period (Rule 4702(b)(14))."""

from typing import Final

from elox.engine.book import resting, signals, timers
from elox.engine.book.market import POST_MARKET, Market
from elox.engine.book.order import Order, by_time
from elox.engine.book.symbol import Symbol
from elox.engine.book.triggers import disarm
from elox.engine.model.events import HoldChanged, HoldState
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.units import FAR, MILLISECOND, unsigned
from elox.engine.rules import midpoint_elo_book, midpoint_elo_matching

_RULE: Final = "4702(b)(14)"


def check(market: Market, order: Order) -> Refusal | None:
    rules, lot = market.rules, order.book.round_lot
    if not order.profile.melo:
        return None
    if order.profile.ioc and not rules.melo_ioc:
        return Refusal(RejectReason.TIME_IN_FORCE, _RULE, "an M-ELO cannot be IOC")
    if order.profile.given.melo_takes_book and not rules.melo_continuous_book:
        return Refusal(RejectReason.DISPLAY, _RULE, "M-ELO+CB needs the 2026 edition, or rules.melo_continuous_book")
    if market.phase == POST_MARKET:
        return Refusal(RejectReason.CLOSED, _RULE, "an M-ELO cannot be entered after Market Hours")
    if order.open < lot and not rules.melo_odd_lots:
        return Refusal(RejectReason.QUANTITY, _RULE, f"an M-ELO's size is {order.open}; expected at least {lot}")
    if abs(order.limit) <= rules.melo_minimum_price:
        text = f"an M-ELO's limit is {dollars(abs(order.limit))}; expected over {dollars(rules.melo_minimum_price)}"
        return Refusal(RejectReason.PRICE, _RULE, text)
    return None


def admit(market: Market, order: Order) -> None:
    order.symbol.melos[order] = None
    order.symbol.is_followed = True
    order.stamp = market.new_stamp()
    if order.profile.ioc and not _has_contra(order):
        order.symbol.spent_melos.append(order)
        return
    follow(market, order)
    if not order.hold_ends:
        _report(market, order, HoldState.WAITING)


def on_midpoint_rested(market: Market, order: Order) -> None:
    """NOW-11: an M-ELO+CB takes it only once it has rested for a Holding Period."""
    if market.rules.melo_continuous_book:
        order.hold_ends = market.now + hold_ns(market, order.symbol)
        market.timers.add(order.hold_ends, timers.HOLD, order.stamp, order)


def on_reduced(market: Market, order: Order) -> None:
    """MELO-4, unless MH-2 is in force."""
    order.symbol.melos_changed = True
    if order.open < order.book.round_lot and not market.rules.melo_odd_lots:
        resting.cancel_rest(market, order, CancelReason.ODD_LOT)
    elif not market.rules.melo_reduction_keeps_hold:
        order.book.drop_melo(order)
        order.hold_served = False
        order.hold_ends = 0
        admit(market, order)
    elif order.hold_served:
        order.book.drop_melo(order)
        follow(market, order)


def on_hold_served(market: Market, order: Order) -> None:
    order.hold_served = True
    _report(market, order, HoldState.SERVED)
    if order.profile.ioc:
        order.symbol.spent_melos.append(order)
    _make_eligible(order)


def settle(market: Market, symbol: Symbol) -> bool:
    """Returns whether any traded."""
    woken: list[Order] = []
    signals.fired(market, symbol, symbol.bids, symbol.bids.melo_ladders, woken)
    signals.fired(market, symbol, symbol.asks, symbol.asks.melo_ladders, woken)
    if woken:
        for order in sorted(woken, key=by_time):
            order.book.drop_melo(order)
            follow(market, order)
    if (symbol.melos_changed and midpoint_elo_matching.match(market, symbol)) or midpoint_elo_book.match(
        market, symbol
    ):
        return True
    for order in symbol.spent_melos:  # NOW-10
        if order.open:
            resting.cancel_rest(market, order, CancelReason.IOC)
    symbol.spent_melos.clear()
    return False


def follow(market: Market, order: Order) -> None:
    """MELO-5: the hold runs, and a served order is eligible, only while the midpoint is within the limit."""
    disarm(order)
    limit = min(order.limit, signals.NO_MIDPOINT)
    if signals.value(market, order, signals.MELO_MIDPOINT) > limit:
        signals.wake_below(market, order, signals.MELO_MIDPOINT, limit + 1)
        if order.profile.ioc:
            order.symbol.spent_melos.append(order)
        if order.hold_ends and not order.hold_served:
            order.hold_ends = 0
            _report(market, order, HoldState.WAITING)
        return
    signals.wake_above(market, order, signals.MELO_MIDPOINT, limit)
    if order.hold_served:
        _make_eligible(order)
    elif not order.hold_ends:
        order.hold_ends = market.now + hold_ns(market, order.symbol)
        market.timers.add(order.hold_ends, timers.HOLD, order.stamp, order)
        _report(market, order, HoldState.RUNNING)


def hold_ns(market: Market, symbol: Symbol) -> int:
    """NOW-9: a symbol may have a Holding Period of its own."""
    own = symbol.spec.melo_hold_ms
    return round((market.rules.melo_hold_ms if own is None else own) * MILLISECOND)


def _has_contra(order: Order) -> bool:
    contra = order.book.contra
    if order.profile.given.melo_takes_book and contra.at(contra.midpoint()) is not None:
        return True
    return any(other.book is contra for other in order.symbol.melos)


def _make_eligible(order: Order) -> None:
    order.book.rank_melo(order)
    order.symbol.melos_changed = True


def _report(market: Market, order: Order, state: HoldState) -> None:
    suspended = signals.value(market, order, signals.MELO_MIDPOINT) == FAR
    midpoint = unsigned(order.symbol.bids.midpoint())
    market.events.append(
        HoldChanged(market.now, order.port.name, order.token, state, midpoint, order.hold_ends, suspended)
    )
