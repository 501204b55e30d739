"""XO-1, XO-2, XO-4, XO-5, NOW-1 to NOW-4, NOW-6: the cut-offs for cross orders (Rule 4702(b)(8) to (13))."""

from typing import Final

from msgspec.structs import replace

from elox.engine.book.market import MARKET_HOURS, POST_MARKET, PRE_MARKET, Market
from elox.engine.book.order import Order
from elox.engine.book.profile import Profile
from elox.engine.model.commands import CancelOrder, ModifyOrder, ReplaceOrder
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import CancelPending
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR, SECOND, on_tick
from elox.engine.rules import time_in_force

_RULES: Final = {Cross.OPENING: "4702(b)(8)", Cross.CLOSING: "4702(b)(11)", Cross.HALT: "4753"}
_LIMIT_RULES: Final = {Cross.OPENING: "4702(b)(9)", Cross.CLOSING: "4702(b)(12)"}


def cross_time(market: Market, cross: Cross) -> int:
    return market.day.opens if cross is Cross.OPENING else market.day.closes


def entry_ends(market: Market, cross: Cross) -> int:
    rules = market.rules
    seconds = rules.opening_entry_seconds if cross is Cross.OPENING else rules.closing_entry_seconds
    return cross_time(market, cross) - seconds * SECOND


def changes_end(market: Market, cross: Cross) -> int:
    rules = market.rules
    seconds = rules.opening_change_seconds if cross is Cross.OPENING else rules.closing_change_seconds
    return cross_time(market, cross) - seconds * SECOND


def outlasts_cross(order: Order) -> bool:
    profile = order.profile
    if order.limit == FAR or profile.ioc or profile.given.imbalance_only:
        return False
    return profile.cross is Cross.OPENING or profile.tif not in time_in_force.ENDS_AT_THE_CLOSE


def check(market: Market, order: Order) -> Refusal | None:
    cross, now = order.profile.cross, market.now
    if cross is None:
        if order.held and market.phase == PRE_MARKET:
            order.late = now >= entry_ends(market, Cross.OPENING)
        return None
    if cross is Cross.HALT:
        return Refusal(RejectReason.CROSS, _RULES[cross], "the symbol is not halted") if order.symbol.trading else None
    if not market.day.opens:
        return Refusal(RejectReason.CROSS, "", f'there is no {cross} cross while rules.hours is "always"')
    last = cross_time(market, cross) if order.profile.given.imbalance_only else entry_ends(market, cross)
    if now < last:
        return None
    if order.limit != FAR:
        last = max(last, _late_entry_ends(market, cross))
        if now < last:
            return _cap_late_limit(order, cross)
    if outlasts_cross(order):
        if cross is Cross.OPENING and market.rules.late_limit_on_open and market.phase == PRE_MARKET:
            order.late = True  # NOW-1: it counts as imbalance-only.
            return _cap_late_limit(order, cross)
        if cross is Cross.CLOSING and market.rules.on_close_extended_hours and market.phase == POST_MARKET:
            order.profile = Profile(replace(order.profile.given, cross=None), order.port.spec, True)  # NOW-6
            return time_in_force.check(market, order)
    return Refusal(RejectReason.CROSS, _RULES[cross], f"entry for the {cross} cross ended at {_clock(last)}")


def is_frozen(market: Market, order: Order) -> bool:
    """Whether a held order is past the cut-off for changing it."""
    cross = order.profile.cross
    if cross is Cross.CLOSING:
        return market.phase == MARKET_HOURS and changes_end(market, cross) <= market.now < market.day.closes
    return cross is not Cross.HALT and market.phase == PRE_MARKET and market.now >= changes_end(market, Cross.OPENING)


def late_cancel(market: Market, order: Order, command: CancelOrder, is_whole: bool) -> Refusal | None:
    """Unless refused, the cancel acts on whatever the cross leaves."""
    if order.cancel_pending:
        return Refusal(RejectReason.ALREADY_ASKED, "", "a cancel is already waiting for the cross")
    if order.profile.cross is not None and not (is_whole and command.may_pend):
        return _refuse_once(market, order)
    waiting = order.symbol.waiting
    if not is_whole:
        # One reduction an order is kept, the deepest, however many are sent.
        for place, other in waiting.of(command.port, command.token).items():
            if isinstance(other, CancelOrder):
                waiting.changes[place] = command if command.shares < other.shares else other
                return None
    waiting.append(command)
    if is_whole:
        order.cancel_pending = True
        market.events.append(CancelPending(market.now, command.port, order.token, command.request))
    return None


def late_change(market: Market, order: Order, command: ReplaceOrder | ModifyOrder) -> Refusal | None:
    """A market-hours order's first change waits for the cross. A cross order's is refused."""
    earlier = order.symbol.waiting.of(command.port, command.token)
    if command in earlier.values():
        return None  # Harmless when sent twice.
    if order.profile.cross is None and not earlier:
        order.symbol.waiting.append(command)
        return None
    if isinstance(command, ModifyOrder):
        return _refuse_once(market, order)
    return _too_late(market, order, RejectReason.CUT_OFF)


def _refuse_once(market: Market, order: Order) -> Refusal:
    repeated, order.cancel_refused = order.cancel_refused, True
    return _too_late(market, order, RejectReason.ALREADY_ASKED if repeated else RejectReason.CUT_OFF)


def _too_late(market: Market, order: Order, reason: RejectReason) -> Refusal:
    cross = order.profile.cross or Cross.OPENING
    return Refusal(
        reason, _RULES[cross], f"changes for the {cross} cross ended at {_clock(changes_end(market, cross))}"
    )


def _late_entry_ends(market: Market, cross: Cross) -> int:
    """0 if limit orders get no more time than the others."""
    rules = market.rules
    if cross is Cross.OPENING:
        return market.day.opens - rules.late_limit_on_open_seconds * SECOND if rules.late_limit_on_open else 0
    return market.day.closes - rules.late_limit_on_close_seconds * SECOND if rules.late_limit_on_close else 0


def _cap_late_limit(order: Order, cross: Cross) -> Refusal | None:
    """At the more aggressive of two references. At the open, with neither, it keeps its limit."""
    symbol = order.symbol
    earlier = symbol.previous_close if cross is Cross.OPENING else symbol.closing_reference
    caps = [on_tick(order.book.signed(price), order.book.tick) for price in (earlier, symbol.entry_reference) if price]
    if not caps and cross is Cross.CLOSING:
        text = "there was no Reference Price at the cut-off"
        return Refusal(RejectReason.NO_CLOSING_REFERENCE, _LIMIT_RULES[cross], text)
    order.price = min(order.limit, max(caps, default=FAR))
    if order.price != order.limit and order.port.spec.rejects_late_repricing:
        text = f"a late limit of {dollars(abs(order.limit))} is beyond the reference of {dollars(abs(order.price))}"
        return Refusal(RejectReason.LATE_LIMIT, _LIMIT_RULES[cross], text)
    return None


def _clock(time: int) -> str:
    return f"{to_eastern(time):%H:%M:%S}".removesuffix(":00")
