"""Runs a cross, and puts what it leaves on the book (CRS-3, CRS-4)."""

from typing import Final

from msgspec.structs import replace

from elox.engine.book import fills, resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order, by_time
from elox.engine.book.status import HaltKind
from elox.engine.book.symbol import Symbol
from elox.engine.continuous import changes, entry, execution
from elox.engine.day.crosses.interest import IMBALANCE_ONLY
from elox.engine.day.crosses.price import Outcome
from elox.engine.model.commands import CancelOrder, Change, ModifyOrder, ReplaceOrder
from elox.engine.model.events import CrossTrade, ShownExecuted
from elox.engine.model.reasons import CancelReason, LifeEnd, Liquidity, RepriceReason
from elox.engine.model.terms import Cross
from elox.engine.rules import collar, cross_orders, last_sale, peg_wait, reserve, time_in_force

# For an ordinary fill, and for an imbalance-only order's.
_LIQUIDITY: Final = {
    Cross.OPENING: (Liquidity.OPENING_CROSS, Liquidity.OPENING_IMBALANCE),
    Cross.CLOSING: (Liquidity.CLOSING_CROSS, Liquidity.CLOSING_IMBALANCE),
    Cross.HALT: (Liquidity.HALT_CROSS, Liquidity.HALT_CROSS),
}


def execute(market: Market, symbol: Symbol, cross: Cross, outcome: Outcome | None) -> None:
    """The whole cross is one match, and each order gets one fill."""
    match = market.new_match()
    if outcome is None:
        market.events.append(CrossTrade(market.now, symbol.name, cross, 0, 0, match))
        return
    is_ipo = symbol.is_halted_for(HaltKind.IPO)
    filled: dict[tuple[Order, Liquidity], int] = {}
    for interest, shares in outcome.fills:
        if not shares:
            continue
        part = interest.part
        if part is not None:
            if part.shown:
                market.events.append(
                    ShownExecuted(market.now, symbol.name, part.ref, shares, match, outcome.price, False, False)
                )
            resting.take(market, part, shares, LifeEnd.EXECUTED)
        key = interest.order, Liquidity.IPO_CROSS if is_ipo else _LIQUIDITY[cross][interest.kind == IMBALANCE_ONLY]
        filled[key] = filled.get(key, 0) + shares
    market.events.append(CrossTrade(market.now, symbol.name, cross, outcome.shares, outcome.price, match))
    for (order, liquidity), shares in filled.items():
        fills.fill(market, order, shares, outcome.price, liquidity, match)
    last_sale.record(market, symbol, outcome.price)


def finish(market: Market, symbol: Symbol, cross: Cross, unfilled: CancelReason = CancelReason.CROSS_UNFILLED) -> None:
    """Carry out the cancels and reductions that waited, and cancel the cross orders whose time in force ends here.

    Reserves are shown only now, under the rules of the session that follows, and only if their orders last into it.
    """
    for side in (symbol.bids, symbol.asks):
        for drained in [part.order for part in side.ranked() if part.order.profile.reserve and not part.shown]:
            reserve.refresh(market, drained)
    if cross is not Cross.HALT:
        waited, symbol.deferred = symbol.deferred, []
        # A reduction by replace renames its order, and a cancel that came after it must still find that order.
        orders = [market.ports[command.port].orders.get(command.token) for command in waited]
        for command, changed in zip(waited, orders, strict=True):
            named = command if changed is None else replace(command, token=changed.token)
            if _keeps_its_place(market, named):
                _carry_out(market, named)
            else:
                symbol.waiting.append(named)
    for order in sorted(symbol.held, key=by_time):
        if order.profile.cross is not cross:
            continue
        if unfilled is CancelReason.CROSS_UNFILLED and cross_orders.outlasts_cross(order):
            order.profile = entry.profile_of(order.port, replace(order.profile.given, cross=None), True)
        else:
            resting.cancel_rest(market, order, unfilled)


def open_book(market: Market, symbol: Symbol) -> None:
    """XO-4: what the Opening Cross left joins the book. An order whose change waited comes behind the rest."""
    waited, symbol.deferred = symbol.deferred, []
    changed = {(command.port, command.token) for command in waited}
    release(market, symbol, [order for order in due(market, symbol) if (order.port.name, order.token) not in changed])
    for command in waited:
        _carry_out(market, command)
    release(market, symbol, due(market, symbol))  # Those whose change was refused.


def due(market: Market, symbol: Symbol) -> list[Order]:
    """The held orders whose time has come."""
    return [
        order
        for order in symbol.held
        if order.profile.cross is None
        and not peg_wait.is_waiting(order)
        and time_in_force.can_trade(market, order)
        and (symbol.trading or not order.profile.pegged)
    ]


def release(market: Market, symbol: Symbol, orders: list[Order]) -> None:
    """Orders that are off the book join it by ELO and then time. One that is not displayed has no ELO (ELO-7)."""
    for order in sorted(orders, key=lambda order: (not (order.elo and order.profile.displayed), order.stamp)):
        was_held = order.held
        if was_held:
            order.held = order.cancel_refused = False
            del symbol.held[order]
            collar.fix(market, order)
        order.late = not symbol.trading
        execution.reenter(market, order, RepriceReason.JOINED, new_ref=not was_held)


def _carry_out(market: Market, command: Change) -> None:
    if isinstance(command, CancelOrder):
        changes.cancel(market, command)
    elif isinstance(command, ReplaceOrder):
        # ISO-1: the quotes that its sender had cleared are minutes old.
        changes.replace(market, replace(command, instructions=replace(command.instructions, sweep=None)))
    else:
        changes.modify(market, command)


def _keeps_its_place(market: Market, command: Change) -> bool:
    if isinstance(command, CancelOrder):
        return True
    order = market.ports[command.port].orders.get(command.token)
    if order is None or command.shares > order.open + order.spent:
        return False
    if isinstance(command, ModifyOrder):
        return True
    return changes.only_reduces(order, command)
