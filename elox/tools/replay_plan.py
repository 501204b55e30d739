"""Turns LOBSTER rows into the OUCH messages that give an exchange the same book.

A file leaves out whatever happens beyond its levels, so orders appear and vanish unseen. After each row the plan
cancels what the file's book lacks and makes up what ours lacks.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from elox.engine.model.units import CENT, DOLLAR
from elox.protocols import ouch42
from elox.protocols.formats.lobster import Kind, Row

_MAX_SHARES: Final = 999_999


@dataclass
class Tally:
    rows: int = 0
    messages: int = 0
    made_up: int = 0
    trimmed: int = 0  # Cancels and reductions that no row asked for.
    hidden_skipped: int = 0


@dataclass
class Step:
    row: Row
    messages: list[ouch42.Inbound] = field(default_factory=list)
    feed_messages: int = 0  # How many the exchange will publish for them.


@dataclass(eq=False)
class _Resting:
    token: str
    order_id: int | None  # None: made up.
    key: int
    shares: int
    filled: int = 0


class _Side:
    """Levels by key, the signed price: the greater is the better."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.letter = "B" if sign > 0 else "S"
        self.keys: list[int] = []
        self.levels: dict[int, list[_Resting]] = {}
        self.by_id: dict[int | None, _Resting] = {}

    def shares_at(self, key: int) -> int:
        return sum(order.shares for order in self.levels.get(key, ()))

    def keys_from(self, key: int) -> list[int]:
        return self.keys[bisect_left(self.keys, key) :]

    def add(self, order: _Resting) -> None:
        if order.key not in self.levels:
            insort(self.keys, order.key)
        self.levels.setdefault(order.key, []).append(order)
        self.by_id[order.order_id] = order

    def take(self, order: _Resting, shares: int) -> None:
        order.shares -= shares
        if order.shares == 0:
            self.by_id.pop(order.order_id, None)
            self.levels[order.key].remove(order)
            if not self.levels[order.key]:
                del self.levels[order.key]
                self.keys.remove(order.key)


class Planner:
    def __init__(self, symbol: str, tokens: Iterator[str]) -> None:
        self.tally = Tally()
        self._symbol = symbol
        self._tokens = tokens
        self._bids, self._asks = _Side(1), _Side(-1)
        self._step: Step

    def plan(self, row: Row) -> Step:
        step = self._step = Step(row)
        side, contra = (self._bids, self._asks) if row.is_buy else (self._asks, self._bids)
        key = side.sign * row.price
        named = side.by_id.get(row.order_id)
        if row.kind is Kind.NEW:
            self._clear(contra, -key)
            self._rest(side, key, row.shares, row.order_id)
        elif row.kind in (Kind.REDUCE, Kind.DELETE):
            if named is not None:
                self._cancel(side, named, named.shares if row.kind is Kind.DELETE else min(row.shares, named.shares))
        elif row.kind is Kind.EXECUTE:
            self._execute(side, contra, key, row.shares)
        elif row.kind is Kind.EXECUTE_HIDDEN:
            self._execute_hidden(side, contra, key, row.shares)
        self._reconcile(row)
        self.tally.rows += 1
        self.tally.messages += len(step.messages)
        return step

    def _execute(self, side: _Side, contra: _Side, key: int, shares: int) -> None:
        self._clear(side, key + 1)
        self._clear(contra, -key)
        self._make_up(side, key, shares - side.shares_at(key))
        while shares:
            size = min(shares, _MAX_SHARES)
            self._enter(contra, abs(key), size, tif=ouch42.TIF_IOC)
            shares -= size
            while size:
                first = side.levels[key][0]
                filled = min(size, first.shares)
                first.filled += filled
                side.take(first, filled)
                size -= filled
                self._step.feed_messages += 1

    def _execute_hidden(self, side: _Side, contra: _Side, key: int, shares: int) -> None:
        """Only a price inside the spread can be staged: anywhere else, displayed orders would trade first."""
        price = abs(key)
        if side.keys_from(key) or contra.keys_from(-key) or (price >= DOLLAR and price % CENT) or shares > _MAX_SHARES:
            self.tally.hidden_skipped += 1
            return
        self._enter(side, price, shares, display="N")
        self._enter(contra, price, shares, tif=ouch42.TIF_IOC)
        self._step.feed_messages += 1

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
            self.tally.trimmed += 1
            excess -= shares
            if not excess:
                return

    def _make_up(self, side: _Side, key: int, shares: int) -> None:
        if shares > 0:
            self.tally.made_up += -(-shares // _MAX_SHARES)
            self._rest(side, key, shares, None)

    def _rest(self, side: _Side, key: int, shares: int, order_id: int | None) -> None:
        for done in range(0, shares, _MAX_SHARES):
            size = min(shares - done, _MAX_SHARES)
            side.add(_Resting(self._enter(side, abs(key), size), order_id, key, size))
            self._step.feed_messages += 1

    def _enter(
        self, side: _Side, price: int, shares: int, tif: int = ouch42.TIF_SYSTEM_HOURS, display: str = "Y"
    ) -> str:
        token = next(self._tokens)
        order = ouch42.EnterOrder(token, side.letter, shares, self._symbol, price, tif, display=display)
        self._step.messages.append(order)
        return token

    def _cancel(self, side: _Side, order: _Resting, shares: int) -> None:
        side.take(order, shares)
        self._step.messages.append(ouch42.CancelOrder(order.token, order.shares and order.shares + order.filled))
        self._step.feed_messages += 1
