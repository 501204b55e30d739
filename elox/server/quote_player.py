"""Plays the other markets' quotes against the market clock."""

# Compiled: every command asks it when its next quote is.

from bisect import bisect_right
from operator import itemgetter

from elox.engine.model.commands import SetAwayQuote
from elox.engine.model.units import NEVER
from elox.server.quote_file import Timed


class QuotePlayer:
    def __init__(self, quotes: list[Timed], *, after: int = -1, standing_at: int = -1) -> None:
        """It leaves out the quotes up to `after`. Of those up to `standing_at` it plays only each symbol's last."""
        start = bisect_right(quotes, max(after, standing_at), key=itemgetter(0))
        standing = {timed[1].symbol: timed for timed in quotes[:start]} if standing_at >= 0 else {}
        self._left = [*standing.values(), *quotes[start:]][::-1]
        self.next_time = self._left[-1][0] if self._left else NEVER

    def take(self) -> SetAwayQuote:
        _, quote = self._left.pop()
        self.next_time = self._left[-1][0] if self._left else NEVER
        return quote
