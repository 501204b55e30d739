"""Everything that the engine says: reports to one port, market data for all, and notices about the venue.

The journal stores these by class name and field position: add fields at the end, with a default.
"""

from enum import StrEnum, auto

from msgspec import Struct

from elox.engine.reasons import CancelReason, Liquidity, Refusal
from elox.engine.settings import PortSpec, SymbolSpec
from elox.engine.terms import Instructions, Side


class Event(Struct, tag=True, array_like=True, gc=False):
    time: int


# Reports, each for the one port that owns the order.


class Report(Event):
    port: str
    token: str


class Accepted(Report):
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


class Replaced(Report):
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
    chain_shares: int


class Modified(Report):
    order_ref: int
    side: Side
    open_shares: int


class Executed(Report):
    order_ref: int
    shares: int
    price: int
    liquidity: Liquidity
    match: int
    open_shares: int


class Canceled(Report):
    order_ref: int
    decrement: int
    open_shares: int
    reason: CancelReason
    request: str = ""


class Rejected(Report):
    symbol: str
    refusal: Refusal
    memo: bytes


class ChangeRefused(Report):
    """A cancel, replace or modify was not carried out."""

    request: str
    refusal: Refusal
    is_replace: bool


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


class SystemEvent(Event):
    code: SystemEventCode


class Listed(Event):
    locate: int
    symbol: SymbolSpec


class TradingAction(Event):
    symbol: str
    state: TradingState
    reason: str = ""


class Shown(Event):
    symbol: str
    order_ref: int
    is_buy: bool
    shares: int
    price: int
    elo: bool
    attribution: str


class ShownExecuted(Event):
    symbol: str
    order_ref: int
    shares: int
    match: int
    price: int
    at_shown_price: bool
    printable: bool = True


class ShownReduced(Event):
    symbol: str
    order_ref: int
    decrement: int


class ShownDeleted(Event):
    symbol: str
    order_ref: int


class ShownReplaced(Event):
    symbol: str
    order_ref: int
    new_order_ref: int
    shares: int
    price: int


class HiddenTrade(Event):
    symbol: str
    shares: int
    price: int
    match: int


# Notices.


class Started(Event):
    """All earlier state is gone."""


class SessionStarted(Event):
    """Sequence numbers and tokens begin again."""

    session: str


class PortOpened(Event):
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
    | SystemEvent
    | Listed
    | TradingAction
    | Shown
    | ShownExecuted
    | ShownReduced
    | ShownDeleted
    | ShownReplaced
    | HiddenTrade
    | Started
    | SessionStarted
    | PortOpened
)
