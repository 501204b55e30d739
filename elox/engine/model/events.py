"""Everything that the engine says: reports to one port, market data for all, and notices about the venue.

The journal stores these by tag and field position: add fields at the end, with a default.
"""

from enum import StrEnum, auto

from msgspec import Struct

from elox.engine.model.reasons import BreakReason, CancelReason, LifeEnd, Liquidity, Refusal, RepriceReason
from elox.engine.model.settings import PortSpec, SymbolSpec
from elox.engine.model.terms import Cross, Instructions, SelfMatch, SelfMatchLevel, Side


class Event(Struct, tag=True, array_like=True, gc=False):
    time: int


# Reports, each for the one port that owns the order.


class Report(Event):
    port: str
    token: str


class Accepted(Report, tag="Accepted"):
    order_ref: int
    symbol: str
    side: Side
    shares: int
    limit: int | None
    price: int | None  # Where it is ranked; never beyond the limit.
    instructions: Instructions
    firm: str
    elo: bool  # It carries the attribute. The feed says when it has the priority.
    memo: bytes
    shown_price: int | None = None  # Given only when it is shown away from where it is ranked.
    quote_effect: Liquidity | None = None


class Replaced(Report, tag="Replaced"):
    previous_token: str
    order_ref: int
    symbol: str
    side: Side
    open_shares: int  # 0: the chain has ended.
    limit: int | None
    price: int | None
    instructions: Instructions
    firm: str
    elo: bool
    memo: bytes
    shown_price: int | None = None
    quote_effect: Liquidity | None = None


class Modified(Report, tag="Modified"):
    order_ref: int
    side: Side
    open_shares: int
    price: int | None = None  # As in Accepted. Given only when a larger size has made it a new order.
    shown_price: int | None = None


class Executed(Report, tag="Executed"):
    order_ref: int
    shares: int
    price: int
    liquidity: Liquidity
    match: int
    open_shares: int


class Prevented(Struct, array_like=True, gc=False):
    """The trade that self-match prevention stopped."""

    shares: int
    price: int
    liquidity: Liquidity
    mode: SelfMatch
    level: SelfMatchLevel = SelfMatchLevel.FIRM


class Canceled(Report, tag="Canceled"):
    order_ref: int
    decrement: int
    open_shares: int
    reason: CancelReason
    request: str = ""
    prevented: Prevented | None = None
    detail: str = ""  # The figures behind a cancel that nobody asked for.


class Rejected(Report, tag="Rejected"):
    symbol: str
    refusal: Refusal
    memo: bytes


class ChangeRefused(Report, tag="ChangeRefused"):
    """A cancel, replace or modify was not carried out."""

    request: str
    refusal: Refusal
    is_replace: bool


class CancelPending(Report, tag="CancelPending"):
    request: str


class Repriced(Report, tag="Repriced"):
    """The exchange gave the order a new time priority."""

    order_ref: int
    previous_ref: int
    price: int | None
    reason: RepriceReason
    displayed: bool
    shown_price: int | None = None


class Refreshed(Report, tag="Refreshed"):
    """More of a reserve order is shown, under a reference of its own."""

    order_ref: int
    shares: int
    price: int


class Routed(Report, tag="Routed"):
    shares: int
    price: int
    returned: int


class TradeNowTaken(Report, tag="TradeNowTaken"):
    pass


class Held(Report, tag="Held"):
    """The order waits off the book."""

    until: str
    ends: int = 0  # When a peg that waits for a price is cancelled.


class HoldState(StrEnum):
    WAITING = auto()
    RUNNING = auto()
    SERVED = auto()


class HoldChanged(Report, tag="HoldChanged"):
    """An M-ELO's Holding Period."""

    state: HoldState
    midpoint: int | None
    ends: int = 0
    suspended: bool = False  # It waits for the open, or for a halt to end.


class TradeBroken(Report, tag="TradeBroken"):
    match: int
    shares: int
    price: int
    reason: BreakReason


# Market data. Only shown shares have a reference here.


class SystemEventCode(StrEnum):
    START_OF_MESSAGES = auto()
    START_OF_SYSTEM_HOURS = auto()
    START_OF_MARKET_HOURS = auto()
    END_OF_MARKET_HOURS = auto()
    END_OF_SYSTEM_HOURS = auto()
    END_OF_MESSAGES = auto()


class TradingState(StrEnum):
    TRADING = auto()
    HALTED = auto()
    PAUSED = auto()
    QUOTING = auto()


class SystemEvent(Event, tag="SystemEvent"):
    code: SystemEventCode


class Listed(Event, tag="Listed"):
    locate: int
    symbol: SymbolSpec
    ipo: bool = False


class TradingAction(Event, tag="TradingAction"):
    symbol: str
    state: TradingState
    reason: str = ""
    operational: bool = False  # It concerns this market alone.


class Shown(Event, tag="Shown"):
    symbol: str
    order_ref: int
    is_buy: bool
    shares: int
    price: int
    elo: bool
    attribution: str


class ShownExecuted(Event, tag="ShownExecuted"):
    symbol: str
    order_ref: int
    shares: int
    match: int
    price: int
    at_shown_price: bool
    printable: bool = True


class ShownReduced(Event, tag="ShownReduced"):
    symbol: str
    order_ref: int
    decrement: int


class ShownDeleted(Event, tag="ShownDeleted"):
    symbol: str
    order_ref: int


class ShownReplaced(Event, tag="ShownReplaced"):
    symbol: str
    order_ref: int
    new_order_ref: int
    shares: int
    price: int


class HiddenTrade(Event, tag="HiddenTrade"):
    symbol: str
    shares: int
    price: int
    match: int


class CrossTrade(Event, tag="CrossTrade"):
    symbol: str
    cross: Cross
    shares: int
    price: int
    match: int


class Imbalance(Event, tag="Imbalance"):
    """A price that cannot be computed is 0."""

    symbol: str
    cross: Cross
    paired: int
    imbalance: int  # Positive to buy.
    far_price: int
    near_price: int
    reference_price: int


class BrokenTrade(Event, tag="BrokenTrade"):
    symbol: str
    match: int


class ShortSaleState(Event, tag="ShortSaleState"):
    symbol: str
    state: int  # 0 off, 1 tripped today, 2 carried over.


class ReopeningCollar(Event, tag="ReopeningCollar"):
    symbol: str
    reference_price: int
    lower: int
    upper: int
    extensions: int


class BreakerLevels(Event, tag="BreakerLevels"):
    """The index values at which the market-wide circuit breaker trips today."""

    levels: tuple[int, int, int]


class BreakerTripped(Event, tag="BreakerTripped"):
    level: int


class IpoQuoting(Event, tag="IpoQuoting"):
    """Both numbers are 0 if it is postponed."""

    symbol: str
    quoting_at: int
    price: int


class MakerPosition(Event, tag="MakerPosition"):
    symbol: str
    member: str
    registered: bool


class Relayed(Event, tag="Relayed"):
    """A recorded message that changes no book. The engine hands it on unread."""

    symbol: str
    message: bytes


# Notices.


class ShortLife(Event, tag="ShortLife"):
    member: str
    period: str
    port: str
    token: str
    symbol: str
    order_ref: int
    price: int
    duration_ns: int
    cause: LifeEnd


class Reviewed(Event, tag="Reviewed"):
    """The verdict on a member's month or quarter."""

    member: str
    period: str
    lives: int
    short_lives: int
    complied: bool
    failures: int
    eligible: bool  # From now on.


class Pattern(StrEnum):
    PADDING = auto()
    ADVERSE_TIMING = auto()
    ALGORITHMIC_FLOW = auto()
    PRINCIPAL_CAPACITY = auto()


class Alert(Event, tag="Alert"):
    member: str
    period: str
    pattern: Pattern
    figures: dict[str, int]
    order_refs: list[int]  # The latest of the orders that show it.


class MassCancelTaken(Event, tag="MassCancelTaken"):
    """The request has a name, which is now used."""

    port: str
    request: str


class Started(Event, tag="Started"):
    """All earlier state is gone."""


class SessionStarted(Event, tag="SessionStarted"):
    """Sequence numbers and tokens begin again."""

    session: str


class PortOpened(Event, tag="PortOpened"):
    """A port is new, or its settings have changed."""

    port: PortSpec


AnyEvent = (
    Accepted
    | Replaced
    | Modified
    | Executed
    | Canceled
    | Rejected
    | ChangeRefused
    | CancelPending
    | Repriced
    | Refreshed
    | Routed
    | TradeNowTaken
    | Held
    | HoldChanged
    | TradeBroken
    | SystemEvent
    | Listed
    | TradingAction
    | Shown
    | ShownExecuted
    | ShownReduced
    | ShownDeleted
    | ShownReplaced
    | HiddenTrade
    | CrossTrade
    | Imbalance
    | BrokenTrade
    | ShortSaleState
    | ReopeningCollar
    | BreakerLevels
    | BreakerTripped
    | IpoQuoting
    | MakerPosition
    | Relayed
    | ShortLife
    | Reviewed
    | Alert
    | MassCancelTaken
    | Started
    | SessionStarted
    | PortOpened
)
