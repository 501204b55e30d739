"""One symbol's state: its two sides, its quotes and its place in the day."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from elox.engine.book.deferred import Deferred
from elox.engine.book.levels import BookSide
from elox.engine.book.order import Order, by_hold
from elox.engine.book.ranking import Ranking
from elox.engine.book.recording import Recording
from elox.engine.book.status import Bands, Halt, HaltKind
from elox.engine.book.triggers import Ladder
from elox.engine.model.events import Imbalance, TradingState
from elox.engine.model.settings import SymbolSpec
from elox.engine.model.units import CENT, FAR, tick_back

if TYPE_CHECKING:
    from elox.engine.model.commands import Change


@final
class SymbolSide(BookSide):
    contra: SymbolSide

    def __init__(self, sign: int, round_lot: int) -> None:
        super().__init__(round_lot)
        self.sign = sign
        self.tick = CENT  # From a dollar up.
        self.away = -FAR  # The other markets' best.
        self.away_size = 0
        self.protected = -FAR  # The same, in Market Hours alone (NMS-1).
        self.opened = -FAR  # The best price that a displayed sweep has opened since the away quote changed (ISO-2).
        self.band = FAR  # The Limit Up-Limit Down band that this side may not pass.
        self.maker_shares: dict[int, int] = {}  # What Market Maker Pegs show, by price.
        self.eligible_melos: Ranking[Order] = Ranking()  # Served and within their limits.
        self.guarded_melos: set[Order] = set()  # Those of them that prevent self-matches.
        self.book_takers: set[Order] = set()  # And those that are M-ELO+CB.
        self.ladders: dict[int, Ladder] = {}
        self.active_ladders: list[Ladder] = []
        self.melo_ladders: list[Ladder] = []

    def rank_melo(self, order: Order) -> None:
        """It has become eligible, or is eligible and has shrunk."""
        aggregates = order.minimum > 0 and not order.profile.minimum_by_one
        self.eligible_melos.put(order, by_hold(order), order.open, min(order.minimum, order.open), aggregates)
        if order.profile.prevents_self_match:
            self.guarded_melos.add(order)
        if order.profile.given.melo_takes_book:
            self.book_takers.add(order)

    def drop_melo(self, order: Order) -> None:
        """It is no longer eligible, if it was."""
        if order.hold_served:
            self.eligible_melos.remove(by_hold(order))
            self.guarded_melos.discard(order)
            self.book_takers.discard(order)

    def signed(self, price: int) -> int:
        """Compiled, this is much quicker than multiplying by a negative sign."""
        return price if self.sign > 0 else -price

    def national(self) -> int:
        return max(self.quote, self.away)

    def midpoint(self) -> int:
        """Rounded away from the other side where it has a fifth decimal. -FAR if a side is missing."""
        own, other = self.national(), self.contra.national()
        return -FAR if own == -FAR or other == -FAR else (own - other) // 2

    def between_protected_quotes(self) -> tuple[int, int]:
        """The best and the worst price at which this side may take. A crossed market has no bounds (NMS-1)."""
        contra = self.contra
        own_best = max(self.quote, self.protected)
        return (-FAR, FAR) if own_best + max(contra.quote, contra.protected) > 0 else (own_best, -contra.protected)

    def ceiling(self) -> int:
        """The best price that may be shown without locking another market."""
        away = -self.contra.protected
        return FAR if away == FAR else max(tick_back(away, self.tick), self.opened)


@final
class Symbol:
    def __init__(self, spec: SymbolSpec, locate: int) -> None:
        self.spec = spec
        self.name: str = spec.name
        self.elo: bool = spec.elo
        self.locate = locate
        self.bids = SymbolSide(1, spec.round_lot)
        self.asks = SymbolSide(-1, spec.round_lot)
        self.bids.contra = self.asks
        self.asks.contra = self.bids

        self.trading = True
        self.is_followed = (
            True  # False: nothing here reacts to the quote, so a plain order or cancel needs no settling.
        )
        self.recording: Recording | None = None  # While one plays, its crosses and pauses stand for our own.
        self.halt: Halt | None = None
        self.bands: Bands | None = None
        self.previous_close: int = spec.previous_close or 0
        self.official_close = 0  # Today's, from the close until it becomes the previous one.
        self.last_sale = 0  # Today's.
        self.last_sale_time = 0
        self.short_sale_state = 0
        self.closing_reference = 0  # The Reference Price when changes for the close ended (XO-2),
        self.entry_reference = 0  # and when entry for the coming cross did (NOW-2, NOW-4).
        self.indicator: Imbalance | None = None  # The last that was worked out,
        self.indicator_pulse = 0  # and when.
        self.standing_message = b""  # See `Publish`.
        self.awaiting_quote = False  # MELO-9: since a halt.

        self.held: dict[Order, None] = {}
        self.waiting = Deferred([])
        self.melos: dict[Order, None] = {}
        self.melos_changed = False
        self.spent_melos: list[Order] = []  # IOCs that have had their chance, until the symbol has settled.
        self.unreviewed: list[Order] = []
        self.pulse = 0  # Counts changes of any kind, for the few orders that may depend on anything.

    @property
    def state(self) -> TradingState:
        return TradingState.TRADING if self.halt is None else self.halt.state

    def set_increments(self, odd_lots_add_up: bool) -> None:
        """The lot and the tick, from its spec."""
        for side in (self.bids, self.asks):
            side.round_lot, side.adds_up = self.spec.round_lot, odd_lots_add_up
            side.tick = CENT // 2 if self.spec.half_penny else CENT
            side.quote = side.find_quote()

    def is_halted_for(self, kind: HaltKind) -> bool:
        return self.halt is not None and self.halt.kind is kind

    @property
    def deferred(self) -> list[Change]:
        """To read or to set whole. `waiting` adds to it."""
        return self.waiting.changes

    @deferred.setter
    def deferred(self, changes: list[Change]) -> None:
        self.waiting = Deferred(changes)

    def is_crossed(self) -> bool:
        return self.bids.national() + self.asks.national() > 0

    def orders(self) -> list[Order]:
        """Every live order."""
        resting = {part.order: None for side in (self.bids, self.asks) for part in side.ranked()}
        return [*resting, *self.held, *self.melos]
