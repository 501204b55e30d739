"""One side of one symbol's book, ranked by price, display, ELO and time (Rule 4757(a)(1)).

A price's queue is one linked list that remembers where each tier ends, so adding, removing and filling cost the same
however deep it is.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from elox.engine.order import Order

# The tiers at one price, in the order in which they trade.
ELO: Final = 0
DISPLAYED: Final = 1
NON_DISPLAYED: Final = 2


class Slice:
    """Shares of one order that hold one place in a queue."""

    __slots__ = ("after", "before", "level", "order", "ref", "shares", "shown_price", "tier")

    def __init__(self, order: Order, level: Level, ref: int, shares: int, tier: int, shown_price: int) -> None:
        self.order = order
        self.level = level
        self.ref = ref
        self.shares = shares
        self.tier = tier
        self.shown_price = shown_price  # 0 when the feed does not carry it.
        self.before: Slice | None = None
        self.after: Slice | None = None


class Level:
    __slots__ = ("first", "last_displayed", "last_elo", "last_hidden", "price", "shown_shares")

    def __init__(self, price: int) -> None:
        self.price = price
        self.shown_shares = 0  # Shown at this price, wherever they are ranked.
        self.first: Slice | None = None
        self.last_elo: Slice | None = None
        self.last_displayed: Slice | None = None
        self.last_hidden: Slice | None = None

    def append(self, part: Slice) -> None:
        before = self.last_elo
        if part.tier == ELO:
            self.last_elo = part
        elif part.tier == DISPLAYED:
            before = self.last_displayed or before
            self.last_displayed = part
        else:
            before = self.last_hidden or self.last_displayed or before
            self.last_hidden = part
        if before is None:
            after = self.first
            self.first = part
        else:
            after = before.after
            before.after = part
        part.before = before
        part.after = after
        if after is not None:
            after.before = part

    def unlink(self, part: Slice) -> None:
        before = part.before
        after = part.after
        if before is None:
            self.first = after
        else:
            before.after = after
        if after is not None:
            after.before = before
        if after is None or after.tier != part.tier:
            last = before if before is not None and before.tier == part.tier else None
            if part.tier == ELO:
                self.last_elo = last
            elif part.tier == DISPLAYED:
                self.last_displayed = last
            else:
                self.last_hidden = last
        part.before = part.after = None


class BookSide:
    """`sign` is 1 for bids and -1 for offers, so that `sign * price` is greater for the better price on both."""

    __slots__ = ("keys", "levels", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.levels: dict[int, Level] = {}
        self.keys: list[int] = []  # Each level's signed price, the best last.

    def add(self, order: Order, price: int, ref: int, shares: int, tier: int, shown_price: int) -> Slice:
        level = self._level(price)
        part = Slice(order, level, ref, shares, tier, shown_price)
        level.append(part)
        if shown_price:
            (level if shown_price == price else self._level(shown_price)).shown_shares += shares
        return part

    def take(self, part: Slice, shares: int) -> None:
        """Take shares off a slice, which leaves its queue when it has none."""
        level = part.level
        part.shares -= shares
        if part.shown_price == level.price:
            level.shown_shares -= shares
        elif part.shown_price:
            shown_at = self.levels[part.shown_price]
            shown_at.shown_shares -= shares
            self._drop_if_empty(shown_at)
        if part.shares == 0:
            level.unlink(part)
            self._drop_if_empty(level)

    def best(self) -> Slice | None:
        return self._first_from(len(self.keys) - 1)

    def behind(self, part: Slice) -> Slice | None:
        return part.after or self._first_from(bisect_left(self.keys, self.sign * part.level.price) - 1)

    def ranked(self) -> Iterator[Slice]:
        part = self.best()
        while part is not None:
            yield part
            part = self.behind(part)

    def _first_from(self, index: int) -> Slice | None:
        while index >= 0:
            first = self.levels[self.sign * self.keys[index]].first
            if first is not None:
                return first
            index -= 1
        return None

    def _level(self, price: int) -> Level:
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level(price)
            insort(self.keys, self.sign * price)
        return level

    def _drop_if_empty(self, level: Level) -> None:
        if level.first is None and level.shown_shares == 0:
            del self.levels[level.price]
            del self.keys[bisect_left(self.keys, self.sign * level.price)]
