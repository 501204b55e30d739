"""A live order. Its prices are signed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import mypyc_attr

from elox.engine.model.terms import Side
from elox.engine.model.units import FAR

if TYPE_CHECKING:
    from elox.engine.book.levels import Slice
    from elox.engine.book.market import Port
    from elox.engine.book.profile import Profile
    from elox.engine.book.symbol import Symbol, SymbolSide
    from elox.engine.book.triggers import Trigger

_BUY: Final = Side.BUY


@final
@mypyc_attr(free_list_len=1)
class Order:
    ref: int = 0
    stamp: int = 0  # Its time priority. Clock readings can tie; these cannot.
    spent: int = 0  # Filled or decremented, over the whole chain.
    ranked: int = 0  # 0 while it is off the book.
    shown: int = 0
    updates: int = 0
    expires: int = 0

    # What only some kinds of order use.
    minimum: int = 0
    cap: int = FAR  # If it is ranked here, it stands a tick short of a contra order that it could not take.
    collar: int = FAR
    quote_effect: int = 0  # 1: it joined the NBBO as our best. 2: it improved the NBBO.
    hold_ends: int = 0  # When an M-ELO's Holding Period ends, or a peg's wait for a price or for an M-ELO+CB.
    triggers: list[Trigger] | None = None

    # Together, because compiled they then share one word.
    elo: bool = False  # It has the attribute. Its shown slices have the priority while they are ranked where shown.
    sweeping: bool = False  # An intermarket sweep, on entry.
    held: bool = False  # It waits off the book, for a cross or for its hours.
    late: bool = False  # It came after a cross's cut-off, or in a halt.
    cancel_pending: bool = False
    cancel_refused: bool = False
    hold_served: bool = False

    def __init__(
        self, port: Port, token: str, symbol: Symbol, side: Side, shares: int, limit: int | None, profile: Profile
    ) -> None:
        self.port = port
        self.token = token
        self.symbol = symbol
        self.side = side
        self.book: SymbolSide = symbol.bids if side is _BUY else symbol.asks
        self.open = shares
        self.limit: int = FAR if limit is None else self.book.signed(limit)
        self.price = self.limit  # As far as it may go now, given its peg and any price restriction.
        self.profile = profile
        self.last_slice: Slice | None = None  # None while it is off the book.

    @property
    def slices(self) -> list[Slice]:
        """Oldest first, but with any reserve last."""
        found: list[Slice] = []
        part = self.last_slice
        while part is not None:
            found.insert(0, part)
            part = part.sibling
        return found

    def needs_review(self) -> bool:
        """False for a plain order that shows at its limit, clear of the other side: nothing can move it."""
        return self.shown != self.limit or not self.profile.plain or self.ranked + self.book.contra.top >= 0

    def add_slice(self, part: Slice) -> None:
        last = self.last_slice
        if last is not None and not last.shown:
            part.sibling, last.sibling = last.sibling, part
        else:
            part.sibling, self.last_slice = last, part

    def remove_slice(self, part: Slice) -> None:
        later = self.last_slice
        if later is part:
            self.last_slice = part.sibling
        while later is not None and later is not part:
            if later.sibling is part:
                later.sibling = part.sibling
            later = later.sibling


def by_hold(order: Order) -> tuple[int, int]:
    """MELO-3: by the start of the hold that it served, and then by arrival."""
    return order.hold_ends, order.stamp


def by_time(order: Order) -> int:
    return order.stamp
