"""MOD-1 to MOD-5: cancelling, reducing, modifying and replacing an order (Rule 4756(a)(3))."""

from elox.engine import entry, resting
from elox.engine.commands import CancelOrder, MassCancel, ModifyOrder, RefuseChange, ReplaceOrder
from elox.engine.events import ChangeRefused, Modified, Replaced, Shown, ShownDeleted, ShownReplaced
from elox.engine.market import Market
from elox.engine.order import Order
from elox.engine.reasons import CancelReason, Refusal, RejectReason
from elox.engine.rules import size_and_tick
from elox.engine.rules.firm import attribution
from elox.engine.terms import Side


def cancel(market: Market, command: CancelOrder) -> None:
    order = _find(market, command.port, command.token, command.request, False)
    if order is None:
        return
    decrement = order.open - max(0, command.shares - order.spent)
    if decrement > 0:
        resting.cancel(market, order, decrement, CancelReason.USER, command.request)


def mass_cancel(market: Market, command: MassCancel) -> None:
    for order in list(market.ports[command.port].orders.values()):
        if (
            command.symbol in ("", order.symbol.name)
            and command.firm in ("", order.firm)
            and (command.side is None or (command.side is Side.BUY) == (order.sign > 0))
        ):
            resting.cancel(market, order, order.open, command.reason)


def replace(market: Market, command: ReplaceOrder) -> None:
    old = _find(market, command.port, command.token, command.new_token, True)
    if old is None:
        return
    shares = max(0, command.shares - old.spent)
    new = Order(old.port, command.new_token, old.symbol, old.side, shares, command.limit or 0, command.instructions)
    reduces = new.limit == old.limit and new.instructions == old.instructions and shares <= old.open
    keeps_priority = reduces and command.reduction_keeps_priority
    if new.token in old.port.orders:
        refusal: Refusal | None = Refusal(RejectReason.DUPLICATE, "", f"{new.token!a} names a live order")
    elif keeps_priority:
        refusal = size_and_tick.check_size(market.rules, command.shares)
    else:
        refusal = entry.check(market, new, command.shares)
    if refusal is not None:
        refuse(market, RefuseChange(command.port, old.token, new.token, refusal, True, command.refusal_cancels))
        return

    del old.port.orders[old.token]
    if keeps_priority:
        resting.withdraw(market, old, old.open - shares)
        new = old
        new.token = command.new_token
        new.open = shares
    else:
        new.spent = old.spent
        new.ref = market.new_ref()
    if shares:
        new.port.orders[new.token] = new
    market.events.append(
        Replaced(
            market.now,
            command.port,
            new.token,
            command.token,
            new.ref,
            new.symbol.name,
            new.side,
            shares,
            command.limit,
            new.limit,
            new.instructions,
            new.firm,
            new.elo,
            command.memo,
            command.shares,
        )
    )
    if not keeps_priority:
        _restamp(market, old, new)


def modify(market: Market, command: ModifyOrder) -> None:
    order = _find(market, command.port, command.token, "", False)
    if order is None:
        return
    shares = max(0, command.shares - order.spent)
    refusal = None
    if (command.side is Side.BUY) != (order.sign > 0):
        refusal = Refusal(RejectReason.SIDE, "4756(a)(3)", f"a {order.side} order cannot become a {command.side}")
    elif shares > order.open:
        refusal = entry.check(market, order, command.shares)
    if refusal is not None:
        refuse(market, RefuseChange(command.port, order.token, "", refusal, False))
        return
    order.side = command.side
    decrement = order.open - shares
    order.open = shares
    if decrement < 0:
        order.ref = market.new_ref()
    market.events.append(Modified(market.now, command.port, order.token, order.ref, order.side, shares))
    if decrement < 0:
        _restamp(market, order, order)
        return
    resting.withdraw(market, order, decrement)
    if shares == 0:
        del order.port.orders[order.token]


def refuse(market: Market, command: RefuseChange) -> None:
    market.events.append(
        ChangeRefused(market.now, command.port, command.token, command.request, command.refusal, command.is_replace)
    )
    order = market.ports[command.port].orders.get(command.token)
    if order is not None and command.refusal_cancels:
        resting.cancel(market, order, order.open, CancelReason.USER)


def _find(market: Market, port: str, token: str, request: str, is_replace: bool) -> Order | None:
    order = market.ports[port].orders.get(token)
    if order is None:
        refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", f"{token!a} names no live order")
        refuse(market, RefuseChange(port, token, request, refusal, is_replace))
    return order


def _restamp(market: Market, old: Order, new: Order) -> None:
    events = market.events
    start = len(events)
    resting.withdraw(market, old, sum(part.shares for part in old.slices))
    if new.open:
        entry.work(market, new)
    # The feed's replace message inherits the attribution, so it serves only when that stays the same.
    if len(events) == start + 2:
        gone, shown = events[start:]
        if (
            isinstance(gone, ShownDeleted)
            and isinstance(shown, Shown)
            and (shown.elo, shown.attribution) == (old.elo, attribution(old))
        ):
            events[start:] = [
                ShownReplaced(market.now, shown.symbol, gone.order_ref, shown.order_ref, shown.shares, shown.price)
            ]
