"""XO-1, XO-2, XO-4, XO-5: the cut-offs for entering and changing cross orders (Rule 4702(b)(8) to (13))."""

from typing import Final

from elox.engine.book.market import MARKET_HOURS, PRE_MARKET, Market
from elox.engine.book.order import Order
from elox.engine.model.commands import CancelOrder, ModifyOrder, ReplaceOrder
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import CancelPending
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR, MINUTE, on_tick

_RULES: Final = {Cross.OPENING: "4702(b)(8)", Cross.CLOSING: "4702(b)(11)", Cross.HALT: "4753"}


def check(market: Market, order: Order) -> Refusal | None:
    cross, day = order.profile.cross, market.day
    if cross is None:
        if order.held and market.phase == PRE_MARKET:
            order.late = market.now >= day.opening_cut_off
        return None
    if cross is Cross.HALT:
        return Refusal(RejectReason.CROSS, _RULES[cross], "the symbol is not halted") if order.symbol.trading else None
    if not day.opens:
        return Refusal(RejectReason.CROSS, "", f'there is no {cross} cross while rules.hours is "always"')
    last = _cut_off(market, cross)
    if order.profile.given.imbalance_only:
        last = day.opens if cross is Cross.OPENING else day.closes
    if market.now < last:
        return None
    if cross is Cross.CLOSING and market.rules.late_limit_on_close and order.limit != FAR:
        last = max(last, day.closing_cut_off + 5 * MINUTE)
        if market.now < last:
            return _reprice_late_limit_on_close(order)
    return Refusal(RejectReason.CROSS, _RULES[cross], f"entry for the {cross} cross ended at {_clock(last)}")


def is_frozen(market: Market, order: Order) -> bool:
    """Whether a held order is past the cut-off for changing it."""
    cross = order.profile.cross
    if cross is Cross.CLOSING:
        return market.phase == MARKET_HOURS and market.day.closing_cut_off <= market.now < market.day.closes
    return cross is not Cross.HALT and market.phase == PRE_MARKET and market.now >= market.day.opening_cut_off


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
    return Refusal(reason, _RULES[cross], f"changes for the {cross} cross ended at {_clock(_cut_off(market, cross))}")


def _reprice_late_limit_on_close(order: Order) -> Refusal | None:
    reference = order.symbol.closing_reference
    if not reference:
        return Refusal(RejectReason.NO_CLOSING_REFERENCE, "4702(b)(12)", "there was no Reference Price at the cut-off")
    order.price = min(order.limit, on_tick(order.book.sign * reference))
    return None


def _cut_off(market: Market, cross: Cross) -> int:
    return market.day.opening_cut_off if cross is Cross.OPENING else market.day.closing_cut_off


def _clock(time: int) -> str:
    return f"{to_eastern(time):%H:%M}"
