"""A new order: checked, accepted, matched, then rested or cancelled."""

from msgspec.structs import replace

from elox.engine import matching, resting
from elox.engine.commands import EnterOrder
from elox.engine.events import Accepted, Rejected
from elox.engine.market import Market
from elox.engine.order import Order
from elox.engine.reasons import CancelReason, Refusal, RejectReason
from elox.engine.rules import extended_life, firm, size_and_tick
from elox.engine.terms import Instructions, OrderType, TimeInForce

_LIMIT_TYPES = (OrderType.PRICE_TO_COMPLY, OrderType.PRICE_TO_DISPLAY, OrderType.NON_DISPLAYED)
_TIMES_IN_FORCE = (TimeInForce.IOC, TimeInForce.MDAY, TimeInForce.GTMC, TimeInForce.SDAY)


def enter(market: Market, command: EnterOrder) -> None:
    port = market.ports[command.port]
    symbol = market.symbols.get(command.symbol)
    if symbol is None:
        _reject(market, command, Refusal(RejectReason.SYMBOL, "", f"symbol {command.symbol!a} is not listed"))
        return
    if command.token in port.orders:
        _reject(market, command, Refusal(RejectReason.DUPLICATE, "", f"{command.token!a} names a live order"))
        return
    order = Order(port, command.token, symbol, command.side, command.shares, command.limit or 0, command.instructions)
    refusal = check(market, order, command.shares)
    if refusal is not None:
        _reject(market, command, refusal)
        return
    order.ref = market.new_ref()
    port.orders[order.token] = order
    market.events.append(
        Accepted(
            market.now,
            port.name,
            order.token,
            order.ref,
            symbol.name,
            order.side,
            order.open,
            command.limit,
            order.limit,
            order.instructions,
            order.firm,
            order.elo,
            command.memo,
        )
    )
    work(market, order)


def check(market: Market, order: Order, shares: int) -> Refusal | None:
    return (
        _check_supported(order.instructions)
        or size_and_tick.check_size(market.rules, shares)
        or size_and_tick.check_price(market.rules, order.limit)
        or firm.check_firm(order)
        or extended_life.designate(order)
    )


def work(market: Market, order: Order) -> None:
    matching.match(market, order)
    if order.open == 0:
        return
    if order.instructions.tif is TimeInForce.IOC:
        resting.cancel(market, order, order.open, CancelReason.IOC)
    else:
        resting.rest(market, order)


def _check_supported(given: Instructions) -> Refusal | None:
    plain = Instructions(order_type=given.order_type, tif=given.tif, firm=given.firm, capacity=given.capacity)
    plain = replace(plain, customer=given.customer, sweep=given.sweep, attributable=given.attributable)
    if given == plain and given.order_type in _LIMIT_TYPES and given.tif in _TIMES_IN_FORCE:
        return None
    return Refusal(RejectReason.UNSUPPORTED, "", "expected a displayed or non-displayed limit order, IOC or day")


def _reject(market: Market, command: EnterOrder, refusal: Refusal) -> None:
    market.events.append(Rejected(market.now, command.port, command.token, command.symbol, refusal, command.memo))
