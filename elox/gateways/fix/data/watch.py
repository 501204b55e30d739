"""What one market data request sees of one symbol."""

from elox.engine.model.units import FAR
from elox.gateways.fix.data.book import Level, ShownBook, Trade
from elox.gateways.fix.data.entries import BID, CHANGE, DELETE, NEW, OFFER, TRADE, Entries


class Wanted:
    """The terms of a MarketDataRequest. A depth counts price levels, and 0 is all of them."""

    def __init__(self, request: str, types: set[str], depth: int, *, by_order: bool, incremental: bool) -> None:
        self.request = request
        self.sides = [side == BID for side in (BID, OFFER) if side in types]  # Each is `is_buy`.
        self.trades = TRADE in types
        self.depth = depth
        self.by_order = by_order
        self.incremental = incremental


class Watch:
    def __init__(self, wanted: Wanted, symbol: str, is_50: bool) -> None:
        self.wanted = wanted
        self.symbol = symbol
        self.entries = Entries(symbol, is_50)
        self.begun = False  # It has had its first snapshot.
        self.stale = False  # It waits for a snapshot.
        self.ended = False
        self.trades: list[Trade] = []  # Not yet sent.
        self._floors: dict[bool, int] = {}  # The worst price that it was told of, by `is_buy`.

    def whole(self, book: ShownBook) -> list[str]:
        """The bids and offers of a snapshot. The book must have no untold changes."""
        entries: list[str] = []
        for is_buy in self.wanted.sides:
            floor = self._floors[is_buy] = book.floor(is_buy, self.wanted.depth)
            levels = book.between(is_buy, floor, FAR)
            entries += self.entries.orders(levels) if self.wanted.by_order else self.entries.levels(levels)
        return entries

    def sees_change(self, book: ShownBook) -> bool:
        """A level can come into view only when one in view goes, so the changed levels say it all."""
        for level in book.changed:
            if level.price >= self._floors.get(level.price > 0, FAR) and self._differs(level):
                return True
        return False

    def shifted(self, book: ShownBook) -> list[Level]:
        """The levels that have come into view, or been pushed out of it."""
        levels: list[Level] = []
        for is_buy, old in self._floors.items():
            new = book.floor(is_buy, self.wanted.depth)
            if new != old:
                levels += book.between(is_buy, min(old, new), max(old, new))
        return levels

    def changes(self, book: ShownBook, shifted: list[Level]) -> list[str]:
        """The deletes come first, so that the book is never crossed or too deep on the way."""
        updates: dict[str, list[str]] = {DELETE: [], CHANGE: [], NEW: []}
        old, self._floors = self._floors, {is_buy: book.floor(is_buy, self.wanted.depth) for is_buy in self._floors}
        for level in dict.fromkeys([*book.changed, *shifted]):
            was_seen = level.price >= old.get(level.price > 0, FAR)
            is_seen = level.price >= self._floors.get(level.price > 0, FAR)
            if not (was_seen or is_seen):
                continue
            if not self.wanted.by_order:
                action = _action(was_seen and level.told_shares > 0, is_seen and level.shares > 0)
                if action and (action != CHANGE or self._differs(level)):
                    updates[action].append(self.entries.level_update(action, level))
                continue
            for order in list(level.changed) if was_seen and is_seen else level.queue():
                if action := _action(was_seen and order.told_shares > 0, is_seen and order.shares > 0):
                    updates[action].append(self.entries.order_update(action, order))
        return updates[DELETE] + updates[CHANGE] + updates[NEW]

    def _differs(self, level: Level) -> bool:
        if self.wanted.by_order:
            return any(order.shares != order.told_shares for order in level.changed)
        return level.shares != level.told_shares or level.count != level.told_count


def _action(was_there: bool, is_there: bool) -> str:
    if was_there:
        return CHANGE if is_there else DELETE
    return NEW if is_there else ""
