"""What follows from an order's instructions and its port alone. It is worked out once, and shared by like orders."""

from typing import final

from msgspec.structs import replace

from elox.engine.model import recording
from elox.engine.model.reasons import Liquidity, Refusal
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import (
    Customer,
    Instructions,
    MinimumBy,
    OrderType,
    Peg,
    SelfMatch,
    SelfMatchLevel,
    TimeInForce,
)


@final
class Profile:
    def __init__(self, given: Instructions, port: PortSpec, has_limit: bool) -> None:
        kind = given.order_type
        self.given = given
        self.port = port
        self.has_limit = has_limit
        self.refusal: Refusal | None = None
        self._spent: Profile | None = None
        self.managed: bool = port.managed
        self.recorded: bool = port.protocol == recording.PROTOCOL  # No rule moves it, or makes it take.
        self.melo = kind is OrderType.MIDPOINT_ELO
        self.post_only = kind is OrderType.POST_ONLY
        self.midpoint_post_only = kind is OrderType.MIDPOINT_PEG_POST_ONLY
        self.maker_peg = kind is OrderType.MARKET_MAKER_PEG
        self.cross = given.cross

        # A market order outside a cross is a market peg, so it is collared.
        is_market = not (has_limit or given.peg or self.cross or self.melo or self.maker_peg)
        self.peg: Peg | None = Peg.MIDPOINT if self.midpoint_post_only else Peg.MARKET if is_market else given.peg
        self.midpoint = self.peg is Peg.MIDPOINT
        self.pegged = self.peg is not None or self.maker_peg
        self.collared = self.peg is not None and not self.midpoint
        self.offset: int = given.peg_offset

        self.firm: str = given.firm or port.member
        attributable = given.attributable or kind is OrderType.PRICE_TO_DISPLAY or self.maker_peg
        self.attribution = self.firm if attributable else ""
        hidden = given.is_hidden
        # MQ-3: a minimum quantity cannot be displayed, so asking for both makes an IOC.
        self.accepted = replace(given, tif=TimeInForce.IOC) if given.min_quantity and not hidden else given
        self.tif: TimeInForce = self.accepted.tif
        self.ioc = self.tif is TimeInForce.IOC
        # TIF-2: an IOC is handled as non-displayed.
        self.displayed = not hidden and (self.post_only or not self.ioc)

        self.retail: bool = port.retail or port.elo if given.customer is None else given.customer != Customer.NOT_RETAIL
        self.asks_elo: bool = given.customer is Customer.ELO or (port.elo and self.retail)
        self.sweep = given.sweep is not None
        self.routes = given.route is not None
        self.reserve: bool = given.display_size > 0
        self.discretion = bool(given.discretion_price or given.discretion_peg or given.discretion_offset)
        self.trade_now: bool = given.trade_now
        minimum_by = given.minimum_by or port.minimum_by or (MinimumBy.ONE if self.melo else MinimumBy.SEVERAL)
        self.minimum_by_one = minimum_by is MinimumBy.ONE
        self.self_match: SelfMatch = given.self_match or port.self_match
        self.self_match_level: SelfMatchLevel = given.self_match_level or port.self_match_level
        self.prevents_self_match = self.self_match not in (SelfMatch.ALLOW, SelfMatch.USE_REMOVER)
        self.group: str = port.self_match_group
        self.shown_liquidity = (
            Liquidity.ADDED_RETAIL if self.retail else Liquidity.ADDED_POST_ONLY if self.post_only else Liquidity.ADDED
        )
        self.hidden_liquidity = Liquidity.ADDED_MIDPOINT if self.midpoint else Liquidity.ADDED_HIDDEN

        # An anonymous IOC or day limit order with no further attribute, to which most rules have nothing to say.
        self.plain = (
            kind in (OrderType.PRICE_TO_COMPLY, OrderType.NON_DISPLAYED)
            and self.tif in (TimeInForce.IOC, TimeInForce.MDAY, TimeInForce.GTMC, TimeInForce.SDAY)
            and not (self.pegged or self.cross or attributable or given.min_quantity or self.sweep or self.routes)
            and not (self.reserve or self.discretion or self.trade_now)
        )

    def without_sweep(self) -> "Profile":
        """ISO-1: what the order is once its moment has passed."""
        if self.sweep and self._spent is None:
            self._spent = Profile(replace(self.given, sweep=None), self.port, self.has_limit)
        return self._spent or self
