"""The entries of snapshots (W) and incremental refreshes (X), with their tags in the dictionaries' order."""

from typing import Final

from elox.engine.model.units import MILLISECOND
from elox.gateways.fix.data.book import Level, ShownOrder, Trade
from elox.protocols.fix.times import format_time
from elox.protocols.prices import format_price

# MDEntryType.
BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
# MDUpdateAction.
NEW: Final = "0"
CHANGE: Final = "1"
DELETE: Final = "2"


class Entries:
    """For one symbol. Before FIX 5.0 a snapshot has no MDEntryID, so an order's reference is in OrderID too."""

    def __init__(self, symbol: str, is_50: bool) -> None:
        self._symbol = symbol
        self._is_50 = is_50

    def snapshot(self, request: str, entries: list[str], time: int) -> str:
        updated = f"779={format_time(time // MILLISECOND)}\x01" if self._is_50 else ""
        return f"55={self._symbol}\x01262={request}\x01{updated}268={len(entries)}\x01{''.join(entries)}"

    def levels(self, levels: list[Level]) -> list[str]:
        """One side of a snapshot."""
        return [
            self._standing(_type(level), self._level_id(level), _level(level, level.shares, level.count))
            + self._position(number, number)
            for number, level in enumerate(levels, 1)
        ]

    def orders(self, levels: list[Level]) -> list[str]:
        """One side of a snapshot."""
        entries: list[str] = []
        for number, level in enumerate(levels, 1):
            for order in level.queue():
                entry = self._standing(_type(level), str(order.ref), _order(order, order.shares))
                entries.append(entry + self._position(len(entries) + 1, number))
        return entries

    def trade(self, trade: Trade) -> str:
        return self._standing(TRADE, f"T{trade.match}", self._trade(trade))

    def level_update(self, action: str, level: Level) -> str:
        facts = _level(level, 0, 0) if action == DELETE else _level(level, level.shares, level.count)
        return self._update(action, _type(level), self._level_id(level), facts)

    def order_update(self, action: str, order: ShownOrder) -> str:
        facts = _order(order, 0 if action == DELETE else order.shares)
        return self._update(action, _type(order.level), str(order.ref), facts)

    def trade_update(self, trade: Trade) -> str:
        if trade.shares:
            return self._update(NEW, TRADE, f"T{trade.match}", self._trade(trade))
        return self._update(f"{DELETE}\x01285=1", TRADE, f"T{trade.match}", "")  # DeleteReason: an error.

    def _standing(self, entry_type: str, entry_id: str, facts: str) -> str:
        return f"269={entry_type}\x01278={entry_id}\x01{facts}" if self._is_50 else f"269={entry_type}\x01{facts}"

    def _update(self, action: str, entry_type: str, entry_id: str, facts: str) -> str:
        return f"279={action}\x01269={entry_type}\x01278={entry_id}\x0155={self._symbol}\x01{facts}"

    def _position(self, position: int, level: int) -> str:
        return f"290={position}\x011023={level}\x01" if self._is_50 else f"290={position}\x01"

    def _level_id(self, level: Level) -> str:
        return f"{self._symbol}:{'B' if level.price > 0 else 'S'}:{level.price_text}"

    def _trade(self, trade: Trade) -> str:
        date, time = format_time(trade.time // MILLISECOND).split("-")
        match = f"1003={trade.match}\x01" if self._is_50 else ""
        return f"270={format_price(trade.price)}\x01271={trade.shares}\x01272={date}\x01273={time}\x01{match}"


def incremental(request: str, entries: list[str]) -> str:
    return f"262={request}\x01268={len(entries)}\x01{''.join(entries)}"


def _type(level: Level) -> str:
    return BID if level.price > 0 else OFFER


def _level(level: Level, shares: int, count: int) -> str:
    return f"270={level.price_text}\x01271={shares}\x01346={count}\x01"


def _order(order: ShownOrder, shares: int) -> str:
    originator = f"282={order.attribution}\x01" if order.attribution else ""
    return f"270={order.level.price_text}\x01271={shares}\x01{originator}37={order.ref}\x01"
