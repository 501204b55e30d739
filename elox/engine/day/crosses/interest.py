"""XP-1, XO-3, XO-4: the shares that take part in a cross."""

from typing import Final

from elox.engine.book.levels import ELO, Slice
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR
from elox.engine.rules import peg_wait, short_sale, time_in_force

# What it may pair with. Imbalance-only shares pair with cross orders alone.
CROSS_ORDER: Final = 0
BOOK: Final = 1
IMBALANCE_ONLY: Final = 2


class Interest:
    def __init__(self, order: Order, part: Slice | None, kind: int, price: int) -> None:
        self.order = order
        self.part = part
        self.kind = kind
        self.price = price  # Signed; FAR for a market order.
        self.shares: int = order.open if part is None else part.shares
        self.stamp: int = order.stamp if part is None else part.stamp
        self.elo = part is not None and part.tier == ELO  # CRS-4: an order held for the cross has no ELO in it.
        self.hidden = part is not None and part.shown != part.level.price


def gather(market: Market, symbol: Symbol, cross: Cross) -> tuple[list[Interest], list[Interest]]:
    """The buys and the sells."""
    return _side(market, symbol, symbol.bids, cross), _side(market, symbol, symbol.asks, cross)


def is_held_for(market: Market, order: Order, cross: Cross) -> bool:
    profile = order.profile
    if peg_wait.is_waiting(order):
        return False
    if not order.symbol.trading and (profile.pegged or profile.cross is Cross.HALT):
        # A market order takes part in whichever cross ends the halt, if that falls within its hours.
        return time_in_force.can_trade(market, order)
    if profile.cross is not None:
        return profile.cross is cross
    # A market order that comes after 09:28 waits for the open.
    return cross is Cross.OPENING and not (profile.pegged and order.late)


def _side(market: Market, symbol: Symbol, side: SymbolSide, cross: Cross) -> list[Interest]:
    # In a halt cross any unmatched shares are imbalance.
    book = CROSS_ORDER if cross is Cross.HALT else BOOK
    # In a halt nothing is repriced, so the bid may have reached a short sale that rests.
    found = [
        Interest(part.order, part, book, short_sale.permitted(part.order, part.level.price))
        for part in side.ranked()
        if not part.order.minimum
    ]
    for order in symbol.held:
        if order.book is not side or order.minimum or not is_held_for(market, order, cross):
            continue
        price = short_sale.permitted_to_take(order, order.price)
        if order.profile.given.imbalance_only or (order.late and cross is Cross.OPENING):
            found.append(Interest(order, None, IMBALANCE_ONLY, price if side.quote == -FAR else min(price, side.quote)))
        else:
            found.append(Interest(order, None, CROSS_ORDER, price))
    return found
