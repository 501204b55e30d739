"""The engine's state as plain data. Snapshots store these by field position: add fields at the end, with a default."""

from msgspec import Struct

from elox.engine.book.status import Bands, Halt, Standing
from elox.engine.model.calendar import Day
from elox.engine.model.commands import Change
from elox.engine.model.recording import ReplaySpec
from elox.engine.model.settings import MemberSpec, PortSpec, Rules, SymbolSpec, VenueSpec
from elox.engine.model.terms import Instructions, Side
from elox.engine.model.units import FAR


class SavedProfile(Struct, array_like=True):
    given: Instructions
    port: PortSpec  # As it was when the order came.
    has_limit: bool


class SavedSlice(Struct, array_like=True, gc=False):
    ref: int
    shares: int
    tier: int
    shown: int
    stamp: int
    born: int = 0
    distance: int = 0


class SavedOrder(Struct, array_like=True, gc=False):
    port: str
    symbol: str
    profile: int  # Its place in the market's list.
    slices: list[SavedSlice]
    # From here on, each is the order's attribute of the same name.
    token: str
    side: Side
    open: int
    limit: int
    price: int
    ref: int
    stamp: int
    ranked: int
    elo: bool
    shown: int = 0
    spent: int = 0
    updates: int = 0
    expires: int = 0
    minimum: int = 0
    cap: int = FAR
    collar: int = FAR
    sweeping: bool = False
    quote_effect: int = 0
    held: bool = False
    late: bool = False
    cancel_pending: bool = False
    cancel_refused: bool = False
    hold_ends: int = 0
    hold_served: bool = False


class SavedSide(Struct):
    away: int
    away_size: int
    protected: int
    opened: int
    band: int


class SavedSymbol(Struct):
    spec: SymbolSpec
    sides: tuple[SavedSide, SavedSide]
    # From here on, each is the symbol's attribute of the same name.
    locate: int
    trading: bool
    halt: Halt | None
    bands: Bands | None
    previous_close: int
    official_close: int
    last_sale: int
    last_sale_time: int
    short_sale_state: int
    closing_reference: int
    awaiting_quote: bool
    deferred: list[Change]
    entry_reference: int = 0
    standing_message: bytes = b""


class SavedRecording(Struct):
    spec: ReplaySpec
    port: str
    refs_used: int
    played: int
    stopped: bool
    passed_over: dict[str, int]
    missed: int


class SavedMarket(Struct):
    rules: Rules
    symbols: list[SavedSymbol]
    members: list[tuple[MemberSpec, Standing]]
    ports: list[PortSpec]
    profiles: list[SavedProfile]
    orders: list[SavedOrder]
    timers: list[tuple[int, int, int, int | str]]  # An order is given by its place in `orders`.
    # From here on, each is the market's attribute of the same name.
    now: int
    run: str
    configured: VenueSpec
    session: str
    publishing: bool
    phase: int
    day: Day
    next_step: int
    period: str
    period_start: int
    broken_matches: set[int]
    last_ref: int
    last_stamp: int
    last_match: int
    recordings: list[SavedRecording] = []
    breaker_level: int = 0
    breaker_ends: int = 0
