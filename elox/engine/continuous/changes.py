"""MOD-1 to MOD-5: cancelling, reducing, modifying and replacing an order (Rule 4756(a)(3))."""

from typing import Final, cast

from msgspec import structs

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order, by_time
from elox.engine.continuous import entry, matching, pricing, repricing
from elox.engine.model.commands import CancelOrder, MassCancel, ModifyOrder, RefuseChange, ReplaceOrder, TradeNow
from elox.engine.model.events import ChangeRefused, MassCancelTaken, Modified, Replaced, TradeNowTaken
from elox.engine.model.reasons import CancelReason, LifeEnd, Refusal, RejectReason
from elox.engine.model.terms import Instructions, Side, TimeInForce
from elox.engine.model.units import FAR, unsigned
from elox.engine.rules import cross_orders, midpoint_elo, peg_wait, pegging, short_sale, size_and_tick, update_limit

_fields: Final = structs.astuple
_USER: Final = CancelReason.USER
_REPLACED: Final = LifeEnd.REPLACED


def cancel(market: Market, command: CancelOrder) -> None:
    port, token, shares, request, _ = _fields(command)
    order = _find(market, port, token, request, False)
    if order is None:
        return
    decrement = order.open - max(0, cast(int, shares) - order.spent)
    if decrement <= 0:
        return
    if order.held and cross_orders.is_frozen(market, order):
        refusal = cross_orders.late_cancel(market, order, command, decrement == order.open)
        if refusal is not None:
            refuse(market, RefuseChange(port, order.token, request, refusal, False))
        return
    resting.cancel(market, order, decrement, _USER, request)
    if order.open:
        _after_reduction(market, order)
    if order.symbol.is_followed:
        repricing.settle(market, order.symbol)


def mass_cancel(market: Market, command: MassCancel) -> None:
    if command.request:
        market.events.append(MassCancelTaken(market.now, command.port, command.request))
    chosen = [
        order
        for order in market.ports[command.port].orders.values()
        if command.symbol in ("", order.symbol.name)
        and command.firm in ("", order.profile.firm)
        and (command.side is None or (command.side is Side.BUY) == (order.side is Side.BUY))
    ]
    for order in sorted(chosen, key=by_time):
        if not (order.held and cross_orders.is_frozen(market, order)):
            resting.cancel_rest(market, order, command.reason)
        elif not order.cancel_pending:
            cross_orders.late_cancel(market, order, CancelOrder(command.port, order.token), True)
    # Only now, so that none of them trades on its way out.
    for name in sorted({order.symbol.name for order in chosen}):
        repricing.settle(market, market.symbols[name])


def replace(market: Market, command: ReplaceOrder) -> None:
    old = _find(market, command.port, command.token, command.new_token, True)
    if old is None:
        return
    if old.held and cross_orders.is_frozen(market, old):
        if (late := cross_orders.late_change(market, old, command)) is not None:
            refuse(market, RefuseChange(command.port, old.token, command.new_token, late, True))
        return
    shares = max(0, command.shares - old.spent)
    profile = entry.profile_of(old.port, _still_asked(old, command.instructions), command.limit is not None)
    new = Order(old.port, command.new_token, old.symbol, old.side, shares, command.limit, profile)
    keeps_priority = only_reduces(old, command)
    new.spent = old.spent
    refusal = entry.check_token(old.port, new.token) or (
        size_and_tick.check_size(market, command.shares) if keeps_priority else entry.check(market, new, command.shares)
    )
    if refusal is not None:
        # LOP-3: on every protocol, a replace that fails Limit Order Protection takes the order with it.
        cancels = command.refusal_cancels or refusal.reason is RejectReason.LIMIT_ORDER_PROTECTION
        refuse(market, RefuseChange(command.port, old.token, new.token, refusal, True, cancels))
        return
    if keeps_priority:
        del old.port.orders[old.token]
        old.token = new.token
        old.port.orders[old.token] = old
        market.events.append(_replaced(market, old, command, shares))
        _reduce(market, old, shares)
    elif update_limit.is_reached(market, old):
        _refuse_update(market, old, new.token, True)
    else:
        new.ref = market.new_ref()
        report = _replaced(market, new, command, shares)
        market.events.append(report)
        _supersede(market, old, new, report)
    repricing.settle(market, old.symbol)


def only_reduces(order: Order, command: ReplaceOrder) -> bool:
    """MOD-1. A sweep is a term of one message and not of the order, so leaving it out changes nothing."""
    if not command.reduction_keeps_priority or command.shares > order.open + order.spent:
        return False
    had, asked = order.profile.given, _still_asked(order, command.instructions)
    if asked.min_quantity == command.shares and had.min_quantity >= order.open:  # All or none, before and after.
        asked = structs.replace(asked, min_quantity=had.min_quantity)
    same = asked == had or (asked.sweep is None and asked == structs.replace(had, sweep=None))
    return same and command.limit == unsigned(order.limit)


def _still_asked(order: Order, asked: Instructions) -> Instructions:
    """An order that has outlasted its cross is an ordinary one, whatever a replace repeats."""
    outlasted = asked.cross is not None and order.profile.cross is None and asked.tif is not TimeInForce.IOC
    return structs.replace(asked, cross=None) if outlasted else asked


def modify(market: Market, command: ModifyOrder) -> None:
    old = _find(market, command.port, command.token, "", False)
    if old is None:
        return
    shares = max(0, command.shares - old.spent)
    new = Order(old.port, old.token, old.symbol, command.side, shares, unsigned(old.limit), old.profile.without_sweep())
    new.spent = old.spent
    refusal = None
    if new.book is not old.book:
        refusal = Refusal(RejectReason.SIDE, "4756(a)(3)", f"a {old.side} order cannot become a {command.side}")
    elif shares == old.open and command.side is old.side:
        return  # Harmless when sent twice.
    elif old.held and cross_orders.is_frozen(market, old):
        if (refusal := cross_orders.late_change(market, old, command)) is None:
            return
    elif shares > old.open:
        refusal = entry.check(market, new, command.shares)
        new.expires = old.expires  # The message gives no new time to live.
    if refusal is not None:
        cancels = refusal.reason is RejectReason.LIMIT_ORDER_PROTECTION
        refuse(market, RefuseChange(command.port, old.token, "", refusal, False, cancels))
        return
    if shares > old.open and update_limit.is_reached(market, old):
        _refuse_update(market, old, "", False)
    elif shares > old.open:
        new.ref = market.new_ref()
        report = Modified(market.now, command.port, old.token, new.ref, new.side, shares, unsigned(new.price))
        market.events.append(report)
        _supersede(market, old, new, report)
    else:
        becomes_short = command.side is Side.SHORT and old.side is not Side.SHORT
        short_sale_lifted = command.side is not Side.SHORT and short_sale.is_restricted(old)
        old.side = command.side
        market.events.append(Modified(market.now, command.port, old.token, old.ref, old.side, shares))
        _reduce(market, old, shares)
        if becomes_short and old.slices:
            short_sale.on_marked_short(market, old)
        elif old.slices and short_sale_lifted:
            old.symbol.unreviewed.append(old)
    repricing.settle(market, old.symbol)


def trade_now(market: Market, command: TradeNow) -> None:
    """PO-8, asked for once: take the orders that lock this one."""
    order = _find(market, command.port, command.token, "", False)
    if order is not None:
        market.events.append(TradeNowTaken(market.now, command.port, order.token))
        if order.slices and order.symbol.trading:
            matching.take(market, order, order.ranked)
            repricing.settle(market, order.symbol)


def refuse(market: Market, command: RefuseChange) -> None:
    market.events.append(
        ChangeRefused(market.now, command.port, command.token, command.request, command.refusal, command.is_replace)
    )
    order = market.ports[command.port].orders.get(command.token)
    if order is not None and command.refusal_cancels and not (order.held and cross_orders.is_frozen(market, order)):
        resting.cancel_rest(market, order, _USER, command.refusal.text)
        repricing.settle(market, order.symbol)


def _refuse_update(market: Market, order: Order, request: str, is_replace: bool) -> None:
    refusal = Refusal(RejectReason.OTHER, "", f"the order has been updated {order.updates} times, which is the limit")
    refuse(market, RefuseChange(order.port.name, order.token, request, refusal, is_replace))
    update_limit.cancels(market, order)


def _find(market: Market, port: str, token: str, request: str, is_replace: bool) -> Order | None:
    order = market.port(port).orders.get(token)
    if order is None:
        refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", f"{token!a} names no live order")
        market.events.append(ChangeRefused(market.now, port, token, request, refusal, is_replace))
    return order


def _replaced(market: Market, order: Order, command: ReplaceOrder, shares: int) -> Replaced:
    return Replaced(
        market.now,
        order.port.name,
        order.token,
        command.token,
        order.ref,
        order.symbol.name,
        order.side,
        shares,
        command.limit,
        unsigned(order.ranked or order.price),
        order.profile.accepted,
        order.profile.firm,
        order.elo,
        command.memo,
        None if order.shown == order.ranked else unsigned(order.shown),
    )


def _reduce(market: Market, order: Order, shares: int) -> None:
    decrement, order.open = order.open - shares, shares
    if shares:
        resting.on_reduced(market, order, decrement)
        _after_reduction(market, order)
    else:
        resting.withdraw(market, order, decrement, LifeEnd.CANCELLED)
        resting.retire(order)


def _after_reduction(market: Market, order: Order) -> None:
    if order.profile.melo:
        midpoint_elo.on_reduced(market, order)


def _supersede(market: Market, old: Order, new: Order, report: Replaced | Modified) -> None:
    lifted = resting.lift(market, old, _REPLACED)
    old.open = 0
    resting.retire(old)
    if new.open:
        new.updates = old.updates + 1
        if old.profile.displayed and new.profile.pegged and not new.held:
            # It was priced from a quote of which the old order was part.
            new.price = pricing.working_price(market, new)
            if new.price == -FAR and peg_wait.applies(market, new) and not new.profile.midpoint:
                new.price = new.limit
            elif new.price == -FAR:
                new.port.orders[new.token] = new
                pegging.cancel_unpriced(market, new)
                return
        entry.admit(market, new, report)
        resting.publish_as_replace(market, lifted, new)
