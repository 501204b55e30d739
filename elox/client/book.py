"""The displayed book, rebuilt from ITCH messages alone."""

from collections import defaultdict
from heapq import nlargest, nsmallest
from typing import Literal

from msgspec import Struct

from elox.protocols import itch

BookSide = Literal["buy", "sell"]


class ShownOrder(Struct, gc=False):
    order_ref: int
    symbol: str
    side: BookSide
    price: int
    shares: int
    attribution: str

    @property
    def elo(self) -> bool:
        return self.attribution == itch.ELO_ATTRIBUTION


class DisplayedBook:
    def __init__(self) -> None:
        self.orders: dict[int, ShownOrder] = {}
        self._sides: defaultdict[tuple[str, BookSide], dict[int, dict[int, ShownOrder]]] = defaultdict(dict)

    def prices(self, symbol: str, side: BookSide, depth: int | None = None) -> list[int]:
        """Best first."""
        levels = self._sides[symbol, side]
        return (nlargest if side == "buy" else nsmallest)(len(levels) if depth is None else depth, levels)

    def queue(self, symbol: str, side: BookSide, price: int) -> list[ShownOrder]:
        """In the order in which they trade: ELO by time, then the others by time."""
        return sorted(self._sides[symbol, side].get(price, {}).values(), key=lambda order: not order.elo)

    def ranked(self, symbol: str, side: BookSide) -> list[ShownOrder]:
        return [order for price in self.prices(symbol, side) for order in self.queue(symbol, side, price)]

    def levels(self, symbol: str, side: BookSide, depth: int | None = None) -> list[tuple[int, int]]:
        """Price and total shares, best first."""
        levels = self._sides[symbol, side]
        prices = self.prices(symbol, side, depth)
        return [(price, sum(order.shares for order in levels[price].values())) for price in prices]

    def _add(self, order: ShownOrder) -> None:
        self.orders[order.order_ref] = order
        self._sides[order.symbol, order.side].setdefault(order.price, {})[order.order_ref] = order

    def _reduce(self, order_ref: int, shares: int) -> None:
        order = self.orders[order_ref]
        order.shares -= shares
        if order.shares <= 0:
            levels = self._sides[order.symbol, order.side]
            del self.orders[order_ref], levels[order.price][order_ref]
            if not levels[order.price]:
                del levels[order.price]


class FeedBook(DisplayedBook):
    def __init__(self) -> None:
        super().__init__()
        self.symbols: dict[int, str] = {}  # By locate.
        self.states: dict[str, str] = {}  # Each symbol's trading state letter.

    def apply(self, message: itch.ItchMessage) -> None:
        match message:
            case itch.AddOrder() | itch.AddOrderAttributed():
                side: BookSide = "buy" if message.side == "B" else "sell"
                attribution = getattr(message, "attribution", "")
                self._add(
                    ShownOrder(message.order_ref, message.stock, side, message.price, message.shares, attribution)
                )
            case itch.OrderDelete():
                self._reduce(message.order_ref, self.orders[message.order_ref].shares)
            case itch.OrderExecuted() | itch.OrderExecutedWithPrice() | itch.OrderCancel():
                self._reduce(message.order_ref, message.shares)
            case itch.OrderReplace(new_order_ref=ref, price=price, shares=shares):
                old = self.orders[message.order_ref]
                self._reduce(old.order_ref, old.shares)
                self._add(ShownOrder(ref, old.symbol, old.side, price, shares, old.attribution))
            case itch.StockDirectory():
                self.symbols[message.locate] = message.stock
            case itch.TradingAction():
                self.states[message.stock] = message.state
