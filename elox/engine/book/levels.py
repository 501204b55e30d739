"""One side of one symbol's book, ranked by price, display, ELO and time (Rule 4757(a)(1)).

A price's queue is one linked list that remembers where each tier ends, so adding, removing and filling cost the same
however deep it is.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64, mypyc_attr

from elox.engine.book.minimums import Minimums
from elox.engine.model.units import FAR

if TYPE_CHECKING:
    from elox.engine.book.order import Order

# The tiers at one price, in the order in which they trade.
ELO: Final = 0
DISPLAYED: Final = 1
NON_DISPLAYED: Final = 2


@final
@mypyc_attr(free_list_len=1)
class Slice:
    """Shares of one order that hold one place in a queue."""

    born: int = 0  # When its life began, if it has ELO priority,
    distance: int = 0  # and how far behind the national best it was then.

    def __init__(self, order: Order, level: Level, ref: int, shares: int, tier: int, shown: int, stamp: int) -> None:
        self.order = order
        self.level = level
        self.ref = ref
        self.shares = shares
        self.tier = tier
        self.shown = shown  # The price on the feed; 0 when the feed does not carry it.
        self.stamp = stamp
        self.before: Slice | None = None
        self.after: Slice | None = None
        self.sibling: Slice | None = None  # The one before it among its order's slices.


@final
@mypyc_attr(free_list_len=1)
class Level:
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
    def __init__(self, round_lot: int) -> None:
        self.top = -FAR  # The best price at which anything is ranked or shown.
        self.quote = -FAR  # SIZ-3: the best price at which a round lot is shown.
        self.stirred = -FAR  # The best price at which anything has changed since the triggers were last read.
        self.added = 0  # How many shares have ever come to this side.
        self.round_lot = round_lot
        self.adds_up = False  # NOW-15: odd lots at better prices count toward that round lot.
        self.levels: list[Level] = []  # The best last.
        self.minimums: Minimums | None = None  # None while no slice here has a minimum quantity.

    def add(self, order: Order, price: int, ref: int, shares: int, tier: int, shown: int, stamp: int) -> Slice:
        level = self._open(price)
        part = Slice(order, level, ref, shares, tier, shown, stamp)
        level.append(part)
        self.added += shares
        if price > self.stirred:
            self.stirred = price
        if shown:
            shown_at = level if shown == price else self._open(shown)
            shown_at.shown_shares += shares
            if shown > self.quote:
                if shown_at.shown_shares >= self.round_lot:
                    self.quote = shown
                elif self.adds_up:
                    self.quote = self.find_quote()
        if self.minimums is not None or order.minimum:
            self._note(part)
        return part

    def take(self, part: Slice, shares: int) -> None:
        """Take shares off a slice, which leaves its queue when it has none."""
        level = part.level
        part.shares -= shares
        if level.price > self.stirred:
            self.stirred = level.price
        if part.shown:
            shown_at = level if part.shown == level.price else self._open(part.shown)
            shown_at.shown_shares -= shares
            if part.shown >= self.quote and shown_at.shown_shares < self.round_lot:
                if self.adds_up:
                    self.quote = self.find_quote()
                elif part.shown == self.quote:
                    self.quote = self.best_shown(self.round_lot, self.quote)
            if shown_at is not level:
                self._drop_if_empty(shown_at)
        if part.shares == 0:
            level.unlink(part)
            self._drop_if_empty(level)
        if self.minimums is not None:
            self._note(part)

    def at(self, price: int) -> Level | None:
        index = self._count_below(price)
        return self.levels[index] if index < len(self.levels) and self.levels[index].price == price else None

    def shown_at(self, price: int) -> int:
        level = self.at(price)
        return 0 if level is None else level.shown_shares

    def best(self) -> Slice | None:
        return self._first_from(len(self.levels) - 1)

    def behind(self, part: Slice) -> Slice | None:
        return part.after or self._first_from(self._count_below(part.level.price) - 1)

    def open_to(self, part: Slice | None, shares: int) -> Slice | None:
        """This slice or a later one, leaving out only those whose minimum quantity is more than these shares."""
        if self.minimums is None or part is None or not part.order.minimum:
            return part
        return self.minimums.skip(part, shares)

    def best_shown(self, shares: int = 1, below: int = FAR) -> int:
        """The best price at which at least this many shares are shown."""
        for index in range(self._count_below(below) - 1, -1, -1):
            if self.levels[index].shown_shares >= shares:
                return self.levels[index].price
        return -FAR

    def find_quote(self) -> int:
        if not self.adds_up:
            return self.best_shown(self.round_lot)
        shares = 0
        for level in reversed(self.levels):
            shares += level.shown_shares
            if shares >= self.round_lot:
                return level.price
        return -FAR

    def quote_size(self) -> int:
        """In whole round lots."""
        shares = self.shown_at(self.quote)
        if self.adds_up:
            shares = sum([level.shown_shares for level in self.levels[self._count_below(self.quote) :]])
        return shares - shares % self.round_lot

    def ranked(self, down_to: int = -FAR) -> Iterator[Slice]:
        part = self.best()
        while part is not None and part.level.price >= down_to:
            yield part
            part = self.behind(part)

    def _note(self, part: Slice) -> None:
        minimums = self.minimums or Minimums()
        minimums.note(self, part)
        self.minimums = None if minimums.ranking.root is None else minimums

    def _count_below(self, price: int) -> int:
        """A binary search. Compiled, it is quicker than `bisect` or a dict, which need the price as an object."""
        levels = self.levels
        low: i64 = 0
        high: i64 = len(levels)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].price < price:
                low = middle + 1
            else:
                high = middle
        return low

    def _first_from(self, index: int) -> Slice | None:
        while index >= 0:
            first = self.levels[index].first
            if first is not None:
                return first
            index -= 1
        return None

    def _open(self, price: int) -> Level:
        levels, index = self.levels, self._count_below(price)
        if index < len(levels) and levels[index].price == price:
            return levels[index]
        level = Level(price)
        levels.insert(index, level)
        self.top = max(self.top, price)
        return level

    def _drop_if_empty(self, level: Level) -> None:
        if level.first is None and level.shown_shares == 0:
            levels = self.levels
            levels.pop(self._count_below(level.price))
            if level.price == self.top:
                self.top = levels[-1].price if levels else -FAR
