"""Everything that the engine says: reports to one port, market data for all, and notices about the venue.

The journal stores these by tag and field position: add fields at the end, with a default. The few that most
orders give are in `busy_events`, and are imported from here like the rest.
"""

from enum import StrEnum, auto

from msgspec import Struct

from elox.engine.model.busy_events import Accepted as Accepted
from elox.engine.model.busy_events import Canceled as Canceled
from elox.engine.model.busy_events import Executed as Executed
from elox.engine.model.busy_events import Replaced as Replaced
from elox.engine.model.busy_events import Shown as Shown
from elox.engine.model.busy_events import ShownDeleted as ShownDeleted
from elox.engine.model.busy_events import ShownExecuted as ShownExecuted
from elox.engine.model.busy_events import ShownReplaced as ShownReplaced
from elox.engine.model.reasons import BreakReason, LifeEnd, Refusal, RepriceReason
from elox.engine.model.settings import PortSpec, SymbolSpec
from elox.engine.model.terms import Cross, Side


class _Event(Struct, tag=True, array_like=True, gc=False):
    time: int


# Reports, each for the one port that owns the order.


class _Report(_Event):
    port: str
    token: str


class Modified(_Report, tag="Modified"):
    order_ref: int
    side: Side
    open_shares: int
    price: int | None = None  # As in Accepted. Given only when a larger size has made it a new order.
    shown_price: int | None = None


class Rejected(_Report, tag="Rejected"):
    symbol: str
    refusal: Refusal
    memo: bytes


class ChangeRefused(_Report, tag="ChangeRefused"):
    """A cancel, replace or modify was not carried out."""

    request: str
    refusal: Refusal
    is_replace: bool


class CancelPending(_Report, tag="CancelPending"):
    request: str


class Repriced(_Report, tag="Repriced"):
    """The exchange gave the order a new time priority."""

    order_ref: int
    previous_ref: int
    price: int | None
    reason: RepriceReason
    displayed: bool
    shown_price: int | None = None


class Refreshed(_Report, tag="Refreshed"):
    """More of a reserve order is shown, under a reference of its own."""

    order_ref: int
    shares: int
    price: int


class Routed(_Report, tag="Routed"):
    shares: int
    price: int
    returned: int


class TradeNowTaken(_Report, tag="TradeNowTaken"):
    pass


class Held(_Report, tag="Held"):
    """The order waits off the book."""

    until: str
    ends: int = 0  # When a peg that waits for a price is cancelled.


class HoldState(StrEnum):
    WAITING = auto()
    RUNNING = auto()
    SERVED = auto()


class HoldChanged(_Report, tag="HoldChanged"):
    """An M-ELO's Holding Period."""

    state: HoldState
    midpoint: int | None
    ends: int = 0
    suspended: bool = False  # It waits for the open, or for a halt to end.


class TradeBroken(_Report, tag="TradeBroken"):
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


class SystemEvent(_Event, tag="SystemEvent"):
    code: SystemEventCode


class Listed(_Event, tag="Listed"):
    locate: int
    symbol: SymbolSpec
    ipo: bool = False


class TradingAction(_Event, tag="TradingAction"):
    symbol: str
    state: TradingState
    reason: str = ""
    operational: bool = False  # It concerns this market alone.


class ShownReduced(_Event, tag="ShownReduced"):
    symbol: str
    order_ref: int
    decrement: int


class HiddenTrade(_Event, tag="HiddenTrade"):
    symbol: str
    shares: int
    price: int
    match: int


class CrossTrade(_Event, tag="CrossTrade"):
    symbol: str
    cross: Cross
    shares: int
    price: int
    match: int


class Imbalance(_Event, tag="Imbalance"):
    """A price that cannot be computed is 0."""

    symbol: str
    cross: Cross
    paired: int
    imbalance: int  # Positive to buy.
    far_price: int
    near_price: int
    reference_price: int


class BrokenTrade(_Event, tag="BrokenTrade"):
    symbol: str
    match: int


class ShortSaleState(_Event, tag="ShortSaleState"):
    symbol: str
    state: int  # 0 off, 1 tripped today, 2 carried over.


class ReopeningCollar(_Event, tag="ReopeningCollar"):
    symbol: str
    reference_price: int
    lower: int
    upper: int
    extensions: int


class BreakerLevels(_Event, tag="BreakerLevels"):
    """The index values at which the market-wide circuit breaker trips today."""

    levels: tuple[int, int, int]


class BreakerTripped(_Event, tag="BreakerTripped"):
    level: int


class IpoQuoting(_Event, tag="IpoQuoting"):
    """Both numbers are 0 if it is postponed."""

    symbol: str
    quoting_at: int
    price: int


class MakerPosition(_Event, tag="MakerPosition"):
    symbol: str
    member: str
    registered: bool


class Relayed(_Event, tag="Relayed"):
    """A recorded message that changes no book. The engine hands it on unread."""

    symbol: str
    message: bytes


# Notices.


class ShortLife(_Event, tag="ShortLife"):
    member: str
    period: str
    port: str
    token: str
    symbol: str
    order_ref: int
    price: int
    duration_ns: int
    cause: LifeEnd


class Reviewed(_Event, tag="Reviewed"):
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


class Alert(_Event, tag="Alert"):
    member: str
    period: str
    pattern: Pattern
    figures: dict[str, int]
    order_refs: list[int]  # The latest of the orders that show it.


class MassCancelTaken(_Event, tag="MassCancelTaken"):
    """The request has a name, which is now used."""

    port: str
    request: str


class Started(_Event, tag="Started"):
    """All earlier state is gone."""


class SessionStarted(_Event, tag="SessionStarted"):
    """Sequence numbers and tokens begin again."""

    session: str


class PortOpened(_Event, tag="PortOpened"):
    """A port is new, or its settings have changed."""

    port: PortSpec


Report = Accepted | Canceled | Executed | Replaced | _Report
Event = Report | Shown | ShownDeleted | ShownExecuted | ShownReplaced | _Event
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
