"""One symbol's book as ITCH describes it, with what has changed since subscribers were last told.

A sell's price is negative here, so the greater price is the better on both sides.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterable

from elox.engine.model.events import Shown
from elox.engine.model.units import FAR
from elox.protocols.itch import ELO_ATTRIBUTION
from elox.protocols.prices import format_price


class Trade:
    def __init__(self, time: int, match: int, shares: int, price: int) -> None:
        """A broken trade has no shares."""
        self.time = time
        self.match = match
        self.shares = shares
        self.price = price


class ShownOrder:
    def __init__(self, ref: int, level: Level, attribution: str) -> None:
        self.ref = ref
        self.level = level
        self.attribution = attribution
        self.shares = 0
        self.told_shares = 0


class Level:
    def __init__(self, price: int) -> None:
        self.price = price
        self.price_text = format_price(abs(price))
        self.shares = 0
        self.count = 0
        self.told_shares = 0
        self.told_count = 0
        self.orders: dict[ShownOrder, None] = {}  # By arrival. One that has gone stays until subscribers are told.
        self.changed: dict[ShownOrder, None] = {}

    def queue(self) -> list[ShownOrder]:
        """In the order in which they trade."""
        return sorted(self.orders, key=_lacks_elo)


class ShownBook:
    def __init__(self, symbol: str, shown: Iterable[Shown]) -> None:
        self.symbol = symbol
        self.orders: dict[int, ShownOrder] = {}
        self.changed: dict[Level, None] = {}
        self.trades: list[Trade] = []
        self._levels: dict[int, Level] = {}
        self._prices: dict[bool, list[int]] = {True: [], False: []}  # Those with shares, the best last, by `is_buy`.
        for event in shown:
            self.show(event)
        self.mark_told()

    def show(self, event: Shown) -> None:
        attribution = ELO_ATTRIBUTION if event.elo else event.attribution
        self._add(event.order_ref, event.price if event.is_buy else -event.price, event.shares, attribution)

    def reduce(self, ref: int, shares: int) -> None:
        order = self.orders[ref]
        self._resize(order, order.shares - shares)

    def delete(self, ref: int) -> None:
        self._resize(self.orders[ref], 0)

    def replace(self, ref: int, new_ref: int, shares: int, price: int) -> None:
        old = self.orders[ref]
        self._resize(old, 0)
        self._add(new_ref, price if old.level.price > 0 else -price, shares, old.attribution)

    def mark_told(self) -> None:
        for level in self.changed:
            for order in level.changed:
                order.told_shares = order.shares
                if not order.shares:
                    del level.orders[order]
            level.changed.clear()
            level.told_shares, level.told_count = level.shares, level.count
            if not level.shares:
                del self._levels[level.price]
        self.changed.clear()
        self.trades.clear()

    def floor(self, is_buy: bool, depth: int) -> int:
        """The worst price among this many levels. A depth of 0 is all of them."""
        prices = self._prices[is_buy]
        return prices[-depth] if 0 < depth <= len(prices) else -FAR

    def between(self, is_buy: bool, low: int, high: int) -> list[Level]:
        """From `low` up to but without `high`, the best first."""
        prices = self._prices[is_buy]
        return [self._levels[price] for price in prices[bisect_left(prices, low) : bisect_left(prices, high)][::-1]]

    def _add(self, ref: int, price: int, shares: int, attribution: str) -> None:
        level = self._levels.get(price)
        if level is None:
            level = self._levels[price] = Level(price)
        if not level.shares:
            insort(self._prices[price > 0], price)
        order = self.orders[ref] = ShownOrder(ref, level, attribution)
        level.orders[order] = None
        level.count += 1
        self._resize(order, shares)

    def _resize(self, order: ShownOrder, shares: int) -> None:
        level = order.level
        level.shares += shares - order.shares
        order.shares = shares
        level.changed[order] = None
        self.changed[level] = None
        if not shares:
            del self.orders[order.ref]
            level.count -= 1
        if not level.shares:
            prices = self._prices[level.price > 0]
            del prices[bisect_left(prices, level.price)]


def _lacks_elo(order: ShownOrder) -> bool:
    return order.attribution != ELO_ATTRIBUTION
