"""All that the rest of elox may ask of the live market. Nothing here changes it.

A `Market`, `Member`, `Symbol` or `Order` is a handle: read its plain fields, and ask here for anything that walks a
book or applies a rule. Prices come back unsigned.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from elox.engine.book.levels import ELO, NON_DISPLAYED, Slice
from elox.engine.book.market import CLOSED, MARKET_HOURS, PHASE_NAMES, Market, Member
from elox.engine.book.order import Order
from elox.engine.book.profile import Profile
from elox.engine.book.programme import lives
from elox.engine.book.recording import Recording
from elox.engine.book.status import HaltKind
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.continuous import entry
from elox.engine.day import halts
from elox.engine.day.review import allowance, complies
from elox.engine.model.commands import Change, EnterOrder
from elox.engine.model.events import Shown, TradingAction
from elox.engine.model.units import FAR, MILLISECOND
from elox.engine.rules import cross_orders, midpoint_elo

__all__ = ["Market", "Member", "Order", "Queued", "Recording", "Symbol", "SymbolSide", "complies"]


class Queued(NamedTuple):
    """Shares of one order that hold one place in a queue."""

    order: Order
    ref: int
    shares: int
    price: int
    shown_price: int  # 0 when the feed does not carry them.
    tier: int  # 0, 1 or 2: ELO, displayed or non-displayed.

    @property
    def elo(self) -> bool:
        return self.tier == ELO

    @property
    def displayed(self) -> bool:
        return self.tier != NON_DISPLAYED


class EloRecord(NamedTuple):
    lives: int
    short_lives: int
    complies: bool
    allowance: int | None  # How many more short lives it can afford. None: any number.


# The day.


def phase_name(market: Market) -> str:
    return PHASE_NAMES[market.phase]


def is_open(market: Market) -> bool:
    return market.phase != CLOSED


def is_market_hours(market: Market) -> bool:
    return market.phase == MARKET_HOURS


def halt_reason(symbol: Symbol) -> str:
    """As the feed gives it; blank while the symbol trades."""
    return halts.published_reason(symbol)


def trading_states(symbol: Symbol, now: int) -> list[TradingAction]:
    """What the feed would tell a reader that knows nothing yet."""
    return halts.states(symbol, now)


def awaits_ipo(symbol: Symbol) -> bool:
    return symbol.is_halted_for(HaltKind.IPO)


def melo_hold_ms(market: Market, symbol: Symbol) -> float:
    return midpoint_elo.hold_ns(market, symbol) / MILLISECOND


def is_market_halted(market: Market) -> bool:
    """By a circuit breaker."""
    return market.now < market.breaker_ends


# Books.


def away_quote(side: SymbolSide) -> tuple[int, int]:
    """The other markets' price and size; zeros where there is none."""
    return (0, 0) if side.away == -FAR else (abs(side.away), side.away_size)


def national_quote(side: SymbolSide) -> tuple[int, int]:
    """One side of the NBBO, with this book's round lots; zeros where there is none."""
    price = side.national()
    if price == -FAR:
        return 0, 0
    return abs(price), (side.quote_size() if side.quote == price else 0) + (side.away_size if side.away == price else 0)


def ranked(side: SymbolSide) -> Iterator[Queued]:
    """Everything that rests, hidden shares too, in the order in which it would trade."""
    for part in side.ranked():
        yield _queued(part)


def depth(side: SymbolSide, levels: int) -> Iterator[tuple[int, int, Iterator[Queued]]]:
    """The best levels: each one's price, the shares shown at it, and its queue."""
    for level in islice(reversed(side.levels), levels):
        yield abs(level.price), level.shown_shares, _from(level.first, None)


def displayed(symbol: Symbol, now: int) -> Iterator[Shown]:
    """The book that the feed has described, in queue order."""
    for side in (symbol.bids, symbol.asks):
        parts = [part for part in side.ranked() if part.shown]
        for part in sorted(parts, key=lambda part: (-part.shown, part.tier != ELO, part.stamp)):
            is_elo, attribution = part.tier == ELO, part.order.profile.attribution
            yield Shown(now, symbol.name, part.ref, side.sign > 0, part.shares, abs(part.shown), is_elo, attribution)


# Orders.


def live_order(market: Market, port: str, token: str) -> Order | None:
    owner = market.ports.get(port)
    return None if owner is None else owner.orders.get(token)


def open_orders(market: Market) -> int:
    return sum(len(port.orders) for port in market.ports.values())


def waiting_changes(market: Market) -> Iterator[Change]:
    """The cancels and changes that wait for a cross."""
    for symbol in market.symbols.values():
        yield from symbol.deferred


def foremost(order: Order) -> Queued | None:
    """The order's first shares in a queue; None while it is off the book."""
    return _queued(order.slices[0]) if order.slices else None


def ahead_of(order: Order) -> Iterator[Queued]:
    """What is before the foremost shares of an order on the book, at their price."""
    part = order.slices[0]
    return _from(part.level.first, part)


def behind(order: Order) -> Iterator[Queued]:
    return _from(order.slices[0].after, None)


def is_frozen(market: Market, order: Order) -> bool:
    """It waits for a cross whose time for changes has passed."""
    return order.held and cross_orders.is_frozen(market, order)


def preview(market: Market, command: EnterOrder) -> Order | None:
    """The order as the entry checks would leave it; None if they would refuse it. Its port and symbol must exist."""
    port, symbol = market.ports[command.port], market.symbols[command.symbol]
    profile = Profile(command.instructions, port.spec, command.limit is not None)
    order = Order(port, command.token, symbol, command.side, command.shares, command.limit, profile)
    return order if entry.check(market, order, command.shares) is None else None


# The ELO programme.


def latest_life_began(order: Order) -> int:
    return max([part.born for part in order.slices], default=0)


def elo_record(market: Market, member: Member, now: int, exact: bool = True) -> EloRecord:
    """This period's. An exact count walks the member's orders; the other takes every resting life to have lasted."""
    standing, rules = member.standing, market.rules
    total = lives.count(market, member, now) if exact else standing.lives + standing.resting_lives
    short = standing.short_lives
    return EloRecord(total, short, complies(rules, total, short), allowance(rules, total, short))


def _queued(part: Slice) -> Queued:
    return Queued(part.order, part.ref, part.shares, abs(part.level.price), abs(part.shown), part.tier)


def _from(part: Slice | None, until: Slice | None) -> Iterator[Queued]:
    while part is not None and part is not until:
        yield _queued(part)
        part = part.after
