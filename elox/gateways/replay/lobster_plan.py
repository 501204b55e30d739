"""Turns LOBSTER rows into the orders, cancels and executions that give the same book.

A file leaves out whatever happens beyond its levels, so orders appear and vanish unseen. After each row the plan
cancels what the file's book lacks and makes up what ours lacks.
"""

from bisect import bisect_left, insort
from typing import Final, Literal

from elox.protocols.formats.lobster import Kind, Row

_MAX_SHARES: Final = 999_999


class Resting:
    def __init__(self, number: int, order_id: int | None, key: int, shares: int) -> None:
        self.number = number
        self.order_id = order_id  # None: made up.
        self.key = key
        self.shares = shares
        self.filled = 0


# What is done, to which order, and with how many shares.
Action = tuple[Literal["add", "cancel", "execute"], Resting, int]


class _Side:
    """Levels by key, the signed price: the greater is the better."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.keys: list[int] = []
        self.levels: dict[int, list[Resting]] = {}
        self.by_id: dict[int | None, Resting] = {}

    def shares_at(self, key: int) -> int:
        return sum(order.shares for order in self.levels.get(key, ()))

    def keys_from(self, key: int) -> list[int]:
        return self.keys[bisect_left(self.keys, key) :]

    def add(self, order: Resting) -> None:
        if order.key not in self.levels:
            insort(self.keys, order.key)
        self.levels.setdefault(order.key, []).append(order)
        self.by_id[order.order_id] = order

    def take(self, order: Resting, shares: int) -> None:
        order.shares -= shares
        if order.shares == 0:
            self.by_id.pop(order.order_id, None)
            self.levels[order.key].remove(order)
            if not self.levels[order.key]:
                del self.levels[order.key]
                self.keys.remove(order.key)


class Planner:
    def __init__(self, *, by_name: bool) -> None:
        """`by_name`: an execution is of the order that its row names, rather than of the first at its price."""
        self.rows = 0
        self.made_up = 0
        self.trimmed = 0  # Cancels and reductions that no row asked for.
        self.unknown = 0  # Rows that name an order which is not in the book.
        self._by_name = by_name
        self._orders = 0
        self._bids, self._asks = _Side(1), _Side(-1)
        self._actions: list[Action] = []

    def plan(self, row: Row) -> list[Action]:
        """Hidden executions, crosses and halts are left to the caller."""
        self._actions = []
        side, contra = (self._bids, self._asks) if row.is_buy else (self._asks, self._bids)
        key = side.sign * row.price
        named = side.by_id.get(row.order_id)
        if row.kind is Kind.NEW:
            self._clear(contra, -key)
            self._rest(side, key, row.shares, row.order_id)
        elif row.kind is Kind.EXECUTE:
            self._execute(side, contra, key, row.shares, named)
        elif row.kind in (Kind.REDUCE, Kind.DELETE) and named is not None:
            self._cancel(side, named, named.shares if row.kind is Kind.DELETE else min(row.shares, named.shares))
        self.unknown += named is None and Kind.REDUCE <= row.kind <= Kind.EXECUTE
        self._reconcile(row)
        self.rows += 1
        return self._actions

    def _execute(self, side: _Side, contra: _Side, key: int, shares: int, named: Resting | None) -> None:
        self._clear(side, key + 1)
        self._clear(contra, -key)
        self._make_up(side, key, shares - side.shares_at(key))
        queue = side.levels[key].copy()
        if self._by_name:  # An order that was never seen is among those that we made up.
            queue.sort(key=lambda order: (order is not named, order.order_id is not None))
        for order in queue:
            filled = min(shares, order.shares)
            if filled:
                order.filled += filled
                side.take(order, filled)
                self._actions.append(("execute", order, filled))
                shares -= filled

    def _reconcile(self, row: Row) -> None:
        sides = [(self._bids, row.bids), (self._asks, row.asks)]
        # All removals come first, so that nothing made up can cross what is stale.
        for side, levels in sides:
            wanted = {side.sign * price: shares for price, shares in levels}
            for key in side.keys_from(min(wanted)) if len(levels) == row.depth else side.keys.copy():
                self._trim(side, key, side.shares_at(key) - wanted.get(key, 0))
        for side, levels in sides:
            for price, shares in levels:
                self._make_up(side, side.sign * price, shares - side.shares_at(side.sign * price))

    def _clear(self, side: _Side, from_key: int) -> None:
        for key in side.keys_from(from_key):
            self._trim(side, key, side.shares_at(key))

    def _trim(self, side: _Side, key: int, excess: int) -> None:
        if excess <= 0:
            return
        # One order of just that size is the likeliest to have gone; after that, those that we made up.
        for order in sorted(side.levels[key], key=lambda order: (order.shares != excess, order.order_id is not None)):
            shares = min(excess, order.shares)
            self._cancel(side, order, shares)
            self.trimmed += 1
            excess -= shares
            if not excess:
                return

    def _make_up(self, side: _Side, key: int, shares: int) -> None:
        if shares > 0:
            self.made_up += -(-shares // _MAX_SHARES)
            self._rest(side, key, shares, None)

    def _rest(self, side: _Side, key: int, shares: int, order_id: int | None) -> None:
        for done in range(0, shares, _MAX_SHARES):
            self._orders += 1
            order = Resting(self._orders, order_id, key, min(shares - done, _MAX_SHARES))
            side.add(order)
            self._actions.append(("add", order, order.shares))

    def _cancel(self, side: _Side, order: Resting, shares: int) -> None:
        side.take(order, shares)
        self._actions.append(("cancel", order, shares))
