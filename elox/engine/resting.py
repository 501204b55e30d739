"""Puts shares on the book and takes them off, and tells the feed of those that are shown."""

from elox.engine.book import DISPLAYED, ELO, NON_DISPLAYED, Slice
from elox.engine.events import Canceled, Shown, ShownDeleted, ShownReduced
from elox.engine.market import Market
from elox.engine.order import Order
from elox.engine.reasons import CancelReason
from elox.engine.rules.firm import attribution
from elox.engine.terms import OrderType


def rest(market: Market, order: Order) -> None:
    side = order.symbol.side(order.sign)
    price = order.limit
    if order.instructions.order_type is OrderType.NON_DISPLAYED:
        order.slices.append(side.add(order, price, order.ref, order.open, NON_DISPLAYED, 0))
        return
    order.slices.append(side.add(order, price, order.ref, order.open, ELO if order.elo else DISPLAYED, price))
    market.events.append(
        Shown(
            market.now, order.symbol.name, order.ref, order.sign > 0, order.open, price, order.elo, attribution(order)
        )
    )


def take(part: Slice, shares: int) -> None:
    order = part.order
    order.symbol.side(order.sign).take(part, shares)
    if part.shares == 0:
        order.slices.remove(part)


def withdraw(market: Market, order: Order, shares: int) -> None:
    """Take shares off the book. Those that stay keep their place (MOD-1)."""
    while shares and order.slices:
        part = order.slices[-1]
        taken = min(shares, part.shares)
        shares -= taken
        take(part, taken)
        if part.shown_price and part.shares:
            market.events.append(ShownReduced(market.now, order.symbol.name, part.ref, taken))
        elif part.shown_price:
            market.events.append(ShownDeleted(market.now, order.symbol.name, part.ref))


def cancel(market: Market, order: Order, shares: int, reason: CancelReason, request: str = "") -> None:
    order.open -= shares
    market.events.append(
        Canceled(market.now, order.port.name, order.token, order.ref, shares, order.open, reason, request)
    )
    withdraw(market, order, shares)
    if order.open == 0:
        del order.port.orders[order.token]
