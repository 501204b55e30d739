"""Everything that can change the exchange's state.

The journal stores these by tag and field position: add fields at the end, with a default.
"""

from msgspec import Struct

from elox.engine.model.reasons import BreakReason, CancelReason, Refusal
from elox.engine.model.recording import ReplaySpec
from elox.engine.model.settings import MemberSpec, PortSpec, SymbolSpec, VenueSpec
from elox.engine.model.terms import Cross, Instructions, Side


class Command(Struct, tag=True, array_like=True, gc=False):
    pass


# From members. An order is named by its port and its token, the client's latest name for it.


class EnterOrder(Command, tag="EnterOrder"):
    port: str
    token: str
    symbol: str
    side: Side
    shares: int
    limit: int | None
    instructions: Instructions
    memo: bytes = b""  # Whatever the gateway must echo. The engine hands it back unread.


class CancelOrder(Command, tag="CancelOrder"):
    port: str
    token: str
    shares: int = 0  # The intended size, fills included. 0 cancels all that is open.
    request: str = ""  # The client's name for this request, where it has one.
    may_pend: bool = True  # After a cross order's cut-off: wait for the cross, rather than be refused.


class ReplaceOrder(Command, tag="ReplaceOrder"):
    port: str
    token: str
    new_token: str
    shares: int  # For the whole chain, fills included.
    limit: int | None
    instructions: Instructions
    reduction_keeps_priority: bool = False
    refusal_cancels: bool = True
    memo: bytes = b""


class ModifyOrder(Command, tag="ModifyOrder"):
    port: str
    token: str
    side: Side
    shares: int  # For the whole chain, fills included.


class TradeNow(Command, tag="TradeNow"):
    port: str
    token: str


class MassCancel(Command, tag="MassCancel"):
    port: str
    symbol: str = ""
    side: Side | None = None
    firm: str = ""
    reason: CancelReason = CancelReason.USER
    request: str = ""


class RefuseOrder(Command, tag="RefuseOrder"):
    """An order that its gateway could not translate. It is sequenced so that it is recorded like any other."""

    port: str
    token: str
    symbol: str
    refusal: Refusal
    memo: bytes = b""


class RefuseChange(Command, tag="RefuseChange"):
    """A cancel or replace that its gateway could not translate."""

    port: str
    token: str
    request: str
    refusal: Refusal
    is_replace: bool
    refusal_cancels: bool = False


# From the operator.


class Start(Command, tag="Start"):
    """Forget everything and begin with this venue."""

    venue: VenueSpec
    run: str  # Four characters that make this start's session names unlike any other's.


class Configure(Command, tag="Configure"):
    """Put these rules in force, and add or update these symbols, members and ports."""

    venue: VenueSpec


class ListSymbol(Command, tag="ListSymbol"):
    symbol: SymbolSpec


class OpenPort(Command, tag="OpenPort"):
    port: PortSpec
    member: MemberSpec  # Admitted if it is new.


class Attest(Command, tag="Attest"):
    member: str


class SetAwayQuote(Command, tag="SetAwayQuote"):
    """The other markets' best protected bid and offer."""

    symbol: str
    bid: int | None
    bid_size: int
    ask: int | None
    ask_size: int


class Halt(Command, tag="Halt"):
    symbol: str
    reason: str = "T1"
    operational: bool = False  # This market's alone. The symbol trades on elsewhere.


class Resume(Command, tag="Resume"):
    symbol: str
    cross: bool = True  # After a quoting period. Otherwise trading resumes at once.


class TripCircuitBreaker(Command, tag="TripCircuitBreaker"):
    level: int


class AnnounceIpo(Command, tag="AnnounceIpo"):
    """The symbol is listed if it is new."""

    symbol: str
    price: int
    quoting_at: int  # 0: at once.
    ready: bool = True  # The underwriter's word. Otherwise a Resume gives it.


class PostponeIpo(Command, tag="PostponeIpo"):
    symbol: str


class Publish(Command, tag="Publish"):
    """A ready feed message that changes nothing here."""

    symbol: str  # Blank for one about the whole market.
    message: bytes
    stands: bool = False  # A snapshot of the feed repeats it, until the symbol has another.


class CancelByExchange(Command, tag="CancelByExchange"):
    """A cancel that the order's owner did not ask for. No cross's cut-off holds it back."""

    port: str
    token: str
    reason: CancelReason
    text: str = ""
    shares: int = 0  # The size to reduce it to, fills included.


class Fill(Struct, array_like=True, gc=False):
    match: int
    port: str
    token: str
    shares: int
    price: int


class BreakTrade(Command, tag="BreakTrade"):
    """The engine keeps no history, so the command brings the trade's fills."""

    match: int
    symbol: str  # Blank for a routed fill, which the feed never carried.
    reason: BreakReason
    fills: list[Fill]


class PassTime(Command, tag="PassTime"):
    """Nothing but the clock has moved."""


class StartReplay(Command, tag="StartReplay"):
    spec: ReplaySpec


class StopReplay(Command, tag="StopReplay"):
    number: int


# From a recording, for a symbol that is being replayed. Each names orders by the file's references.


class Recorded(Command):
    symbol: str


class RecordedAdd(Recorded, tag="RecordedAdd"):
    ref: int
    is_buy: bool
    shares: int
    price: int
    attribution: str


class RecordedCancel(Recorded, tag="RecordedCancel"):
    ref: int
    shares: int
    left: int  # In the file's book, as are the sizes below. Users may have taken some of ours.


class RecordedReplace(Recorded, tag="RecordedReplace"):
    ref: int
    shares: int
    new: RecordedAdd


class RecordedExecution(Recorded, tag="RecordedExecution"):
    ref: int
    is_buy: bool
    shown_price: int
    shares: int
    left: int
    price: int
    printable: bool  # Otherwise it is part of a cross.


class RecordedTrade(Recorded, tag="RecordedTrade"):
    """With a non-displayed order."""

    shares: int
    price: int


class RecordedCross(Recorded, tag="RecordedCross"):
    cross: Cross
    shares: int
    price: int


class RecordedState(Recorded, tag="RecordedState"):
    state: str
    reason: str


class RecordedNotice(Recorded, tag="RecordedNotice"):
    message: bytes


AnyRecorded = (
    RecordedAdd
    | RecordedCancel
    | RecordedReplace
    | RecordedExecution
    | RecordedTrade
    | RecordedCross
    | RecordedState
    | RecordedNotice
)

Change = CancelOrder | ReplaceOrder | ModifyOrder

AnyCommand = (
    EnterOrder
    | CancelOrder
    | ReplaceOrder
    | ModifyOrder
    | TradeNow
    | MassCancel
    | RefuseOrder
    | RefuseChange
    | Start
    | Configure
    | ListSymbol
    | OpenPort
    | Attest
    | SetAwayQuote
    | Halt
    | Resume
    | TripCircuitBreaker
    | AnnounceIpo
    | PostponeIpo
    | Publish
    | BreakTrade
    | CancelByExchange
    | PassTime
    | StartReplay
    | StopReplay
    | AnyRecorded
)
