"""The rulebook's vocabulary for describing an order (Rules 4702 and 4703)."""

from enum import StrEnum, auto

from msgspec import Struct


class Side(StrEnum):
    BUY = auto()
    SELL = auto()
    SHORT = auto()
    SHORT_EXEMPT = auto()


class OrderType(StrEnum):
    PRICE_TO_COMPLY = auto()
    PRICE_TO_DISPLAY = auto()
    NON_DISPLAYED = auto()
    POST_ONLY = auto()
    MIDPOINT_PEG_POST_ONLY = auto()
    MARKET_MAKER_PEG = auto()
    MIDPOINT_ELO = auto()


class TimeInForce(StrEnum):
    """Rule 4703(a)."""

    IOC = auto()  # With a cross: for that cross alone.
    MDAY = auto()
    GTMC = auto()
    SDAY = auto()
    SHEX = auto()
    MGTC = auto()
    SGTC = auto()


class Cross(StrEnum):
    OPENING = auto()
    CLOSING = auto()
    HALT = auto()


class Peg(StrEnum):
    PRIMARY = auto()
    MARKET = auto()
    MIDPOINT = auto()


class Customer(StrEnum):
    NOT_RETAIL = auto()
    RETAIL = auto()
    ELO = auto()  # A Designated Retail Order that asks for Extended Life Priority.


class Capacity(StrEnum):
    AGENCY = auto()
    PRINCIPAL = auto()
    RISKLESS = auto()
    OTHER = auto()


class Sweep(StrEnum):
    ISO = auto()
    TRADE_AT_ISO = auto()


class Route(StrEnum):
    SCAN = auto()
    STGY = auto()


class SelfMatch(StrEnum):
    ALLOW = auto()
    DECREMENT_BOTH = auto()
    CANCEL_OLDEST = auto()
    CANCEL_NEWEST = auto()
    DECREMENT_BOTH_NO_DETAILS = auto()  # Reported as a plain cancel.
    USE_REMOVER = auto()  # The incoming order decides. Incoming itself, it prevents nothing.


class SelfMatchLevel(StrEnum):
    """Whose orders count as one's own (NOW-24)."""

    FIRM = auto()
    ORGANIZATION = auto()
    AFFILIATE = auto()
    ANY = auto()  # Whichever level the other order has.
    NONE = auto()  # Nobody's, whatever the other order asks for.


class MinimumBy(StrEnum):
    """How many contra orders may make up a minimum quantity."""

    ONE = auto()
    SEVERAL = auto()


class Instructions(Struct, frozen=True, kw_only=True, omit_defaults=True, cache_hash=True, gc=False):
    """All that an order says besides symbol, side, size and limit. Many orders share one instance."""

    order_type: OrderType = OrderType.PRICE_TO_COMPLY
    tif: TimeInForce = TimeInForce.SDAY
    life_ns: int = 0  # SHEX: how long it lives from entry, or
    expire_time: int = 0  # when it ends.
    attributable: bool = False  # Implied by Price to Display and Market Maker Peg.
    firm: str = ""  # Blank: the port's member.
    capacity: Capacity = Capacity.AGENCY
    customer: Customer | None = None  # None: the port's designation.
    sweep: Sweep | None = None
    min_quantity: int = 0
    minimum_by: MinimumBy | None = None  # None: the port's setting, or else the order type's custom.
    peg: Peg | None = None
    peg_offset: int = 0  # Positive is aggressive, on either side.
    display_size: int = 0  # With reserve: the shares to show.
    display_range: int = 0
    discretion_price: int = 0  # The far end of the range, or its cap when discretion is pegged.
    discretion_peg: Peg | None = None
    discretion_offset: int = 0  # From the discretion peg or, with none, from the order's own price.
    trade_now: bool = False
    route: Route | None = None
    cross: Cross | None = None
    imbalance_only: bool = False
    melo_takes_book: bool = False  # M-ELO+CB: after its hold it also takes from the continuous book.
    self_match: SelfMatch | None = None  # None: the port's setting.
    self_match_level: SelfMatchLevel | None = None  # Likewise.
    self_match_subgroup: str = ""  # Only orders with the same one are kept apart.

    @property
    def is_hidden(self) -> bool:
        """Whether the type or the peg makes it non-displayed, whatever display was asked for."""
        kind = self.order_type
        if self.peg is Peg.PRIMARY and self.peg_offset and kind is OrderType.PRICE_TO_COMPLY:
            return not self.attributable  # PEG-4: with an offset, it is displayed only if it is attributable.
        hidden = (OrderType.NON_DISPLAYED, OrderType.MIDPOINT_ELO, OrderType.MIDPOINT_PEG_POST_ONLY)
        return kind in hidden or self.peg is Peg.MIDPOINT
