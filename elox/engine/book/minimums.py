"""Lets an order pass a run of minimum quantities that it cannot meet in one step, however long the run is."""

from __future__ import annotations

from typing import TYPE_CHECKING

from elox.engine.book.ranking import Rank, Ranking

if TYPE_CHECKING:
    from elox.engine.book.levels import BookSide, Slice


class Minimums:
    """One side's slices that have a minimum."""

    def __init__(self) -> None:
        self.ranking: Ranking[Slice] = Ranking()

    def skip(self, part: Slice, shares: int) -> Slice:
        """From a slice with a minimum: the first in its run that this many shares meet, or else the run's last."""
        found = self.ranking.first((-part.level.price, part.tier, part.stamp - 1), 0, shares)
        assert found is not None
        return found.item

    def note(self, side: BookSide, part: Slice) -> None:
        """Any slice has joined the book, shrunk or left. That can also end a run ahead of it, or join two."""
        rank: Rank = (-part.level.price, part.tier, part.stamp)
        if part.order.minimum and part.shares:
            self.ranking.put(part, rank, 0, _needs(side, part))
        elif part.order.minimum:
            self.ranking.remove(rank)
        ahead = self.ranking.before(rank)
        if ahead is not None and (needs := _needs(side, ahead.item)) != ahead.needs:
            self.ranking.put(ahead.item, ahead.rank, 0, needs)


def _needs(side: BookSide, part: Slice) -> int:
    """Nothing for the last of a run, so that every search stops there."""
    behind = side.behind(part)
    return min(part.order.minimum, part.shares) if behind is not None and behind.order.minimum else 0
