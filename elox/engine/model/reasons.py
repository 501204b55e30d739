"""Why the exchange refuses, cancels or reprices an order, and how a fill is classed."""

from enum import StrEnum, auto

from msgspec import Struct

from elox.engine.model.terms import SelfMatch, SelfMatchLevel


class RejectReason(StrEnum):
    SYMBOL = auto()
    SIDE = auto()
    QUANTITY = auto()
    TOO_LARGE = auto()
    PRICE = auto()
    DISPLAY = auto()
    ORDER_TYPE = auto()
    TIME_IN_FORCE = auto()
    MINIMUM_QUANTITY = auto()
    RESERVE = auto()
    PEG = auto()
    PEGGING_NOT_ALLOWED = auto()
    NO_QUOTE = auto()
    DISCRETION = auto()
    ROUTING = auto()
    SWEEP = auto()
    MIDPOINT_POST_ONLY_PRICE = auto()
    CROSS = auto()
    NO_CLOSING_REFERENCE = auto()
    LATE_LIMIT = auto()  # It would be repriced, and its port prefers a rejection.
    CROSSED_MARKET = auto()
    LOCATE = auto()
    FIRM = auto()
    CLOSED = auto()
    HALTED = auto()
    ELO_NOT_ELIGIBLE = auto()
    LIMIT_ORDER_PROTECTION = auto()
    DUPLICATE = auto()
    TOO_MANY_ORDERS = auto()
    ENTRY_DISABLED = auto()
    UNKNOWN_ORDER = auto()
    CUT_OFF = auto()  # A change to a cross order after its cut-off.
    ALREADY_ASKED = auto()  # And again.
    UNSUPPORTED = auto()
    THROTTLED = auto()
    SELF_MATCH_STRATEGY = auto()
    OTHER = auto()


class Refusal(Struct, frozen=True, omit_defaults=True, gc=False):
    """Why a request was not carried out."""

    reason: RejectReason
    rule: str  # The Nasdaq rule, such as "4757(c)"; blank when the fault is in the message itself.
    text: str  # What came and what was expected, with the figures.
    on_demand: bool = False  # A test asked for it, so it is answered even where the protocol would say nothing.


class CancelReason(StrEnum):
    USER = auto()
    IOC = auto()
    EXPIRED = auto()
    SUPERVISORY = auto()
    REGULATORY = auto()
    SELF_MATCH = auto()
    DISCONNECT = auto()
    NO_PEG_REFERENCE = auto()
    CROSSED_MARKET = auto()
    MIDPOINT_MOVED = auto()
    PRICE_FREED = auto()
    TOO_MANY_UPDATES = auto()
    LIMIT_REACHED = auto()  # A Market Maker Peg whose limit forbids the price it needs.
    ODD_LOT = auto()
    COLLAR = auto()
    CROSS_UNFILLED = auto()
    HALTED = auto()
    OPENING_PROTECTION = auto()
    AFTER_CLOSE = auto()
    POST_ONLY_AWAY = auto()
    POST_ONLY_BOOK = auto()


class RepriceReason(StrEnum):
    PEG = auto()
    AWAY_QUOTE = auto()
    BOOK = auto()
    SHORT_SALE = auto()
    PRICE_BAND = auto()
    ROUTED = auto()
    JOINED = auto()  # It joined the book at an open, a resumption or a new day.
    ELO_WITHDRAWN = auto()


class Liquidity(StrEnum):
    ADDED = auto()
    ADDED_HIDDEN = auto()
    ADDED_MIDPOINT = auto()
    ADDED_POST_ONLY = auto()
    ADDED_RETAIL = auto()
    IMPROVED_NBBO = auto()
    JOINED_NBBO = auto()
    REMOVED = auto()
    REMOVED_MIDPOINT = auto()
    MIDPOINT_ELO = auto()
    ROUTED = auto()
    OPENING_CROSS = auto()
    OPENING_IMBALANCE = auto()
    CLOSING_CROSS = auto()
    CLOSING_IMBALANCE = auto()
    HALT_CROSS = auto()
    IPO_CROSS = auto()
    ADDED_FROM_RESERVE = auto()
    ADDED_PRE_MARKET = auto()
    ADDED_HIDDEN_PRE_MARKET = auto()
    IMPROVED_NBBO_PRE_MARKET = auto()
    REMOVED_PRE_MARKET = auto()


class Prevented(Struct, array_like=True, gc=False):
    """The trade that self-match prevention stopped."""

    shares: int
    price: int
    liquidity: Liquidity
    mode: SelfMatch
    level: SelfMatchLevel = SelfMatchLevel.FIRM


class LifeEnd(StrEnum):
    """What ended a life of ELO priority (CMP-2)."""

    EXECUTED = auto()
    CANCELLED = auto()
    REPLACED = auto()
    REPRICED = auto()
    SYSTEM_CANCEL = auto()
    WITHDRAWN = auto()  # The exchange took the priority away, which counts neither way.


class BreakReason(StrEnum):
    ERRONEOUS = auto()
    CONSENT = auto()
    SUPERVISORY = auto()
    EXTERNAL = auto()


class CommandError(ValueError):
    """An operator's command cannot be carried out. It is raised before anything has changed."""
