"""What the engine is told of its venue: rules, symbols, members and ports. It never sees a password."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from elox.engine.model.terms import MinimumBy, SelfMatch, SelfMatchLevel

# Held in ten-thousandths. A configuration file writes these as decimals.
Price = Annotated[int, Meta(ge=0, le=2_000_000_000, extra={"decimal": True})]
Percent = Annotated[int, Meta(ge=0, le=1_000_000, extra={"decimal": True})]
Count = Annotated[int, Meta(gt=0, le=999_999_999)]
Amount = Annotated[int, Meta(ge=0, le=99_999_999)]
Milliseconds = Annotated[float, Meta(ge=0, le=99_999_999)]
SecondsBefore = Annotated[int, Meta(ge=0, le=3_600)]  # How long before its cross a cut-off falls.
Edition = Literal["2017", "2026"]


class Rules(Struct, frozen=True, kw_only=True):
    """The numbers that the rules use. The defaults are Nasdaq's of 2017; `editions` has the others."""

    edition: Edition = "2017"  # Only a label here: no rule reads it.

    hours: Literal["always", "nasdaq"] = "always"
    max_shares: Count = 999_999
    max_price: Price = 1_999_999_900
    max_open_orders: Count = 2_000_000
    max_updates: Count = 10_000
    max_peg_updates: Count = 1_000
    quote_setter_flags: bool = False
    detailed_liquidity_flags: bool = False
    round_lots_by_price: bool = False
    odd_lots_add_up: bool = False
    fix_good_till_cancelled: bool = True
    fix_purge: bool = False

    elo_life_ms: Amount = 1_000
    elo_compliance_percent: Percent = 990_000
    elo_counts_executed_lives: bool = True
    elo_review: Literal["month", "quarter"] = "month"
    elo_suspensions: tuple[Count, ...] = (1, 2)

    alert_min_lives: Count = 5
    alert_far_percent: Percent = 20_000
    alert_adverse_ms: Count = 1_000
    alert_lives_a_second: Count = 200

    lop_percent: Percent = 100_000
    lop_minimum: Price = 5_000
    collar_percent: Percent = 50_000
    collar_minimum: Price = 2_500
    post_only_improvement: Price = 100
    post_only_fee_percent: Percent = 3_000

    midpoint_pegs_when_crossed: bool = True
    market_pegs_accepted_at_limit: bool = False
    peg_wait_ms: Amount = 0

    melo_hold_ms: Milliseconds = 500
    melo_minimum_price: Price = 10_000
    melo_odd_lots: bool = False
    melo_reduction_keeps_hold: bool = False
    melo_yields_to_hidden: bool = False
    melo_ioc: bool = False
    melo_continuous_book: bool = False

    cross_range_percent: Percent = 100_000
    cross_range_minimum: Price = 5_000
    opening_test_percent: Percent = 100_000
    opening_test_minimum: Price = 5_000
    opening_change_seconds: SecondsBefore = 120
    opening_entry_seconds: SecondsBefore = 120
    late_limit_on_open: bool = False
    late_limit_on_open_seconds: SecondsBefore = 30
    closing_change_seconds: SecondsBefore = 600
    closing_entry_seconds: SecondsBefore = 600
    late_limit_on_close: bool = False
    late_limit_on_close_seconds: SecondsBefore = 300
    on_close_extended_hours: bool = False
    imbalance_seconds: Annotated[int, Meta(gt=0, le=60)] = 5
    early_imbalance_seconds: Annotated[int, Meta(gt=0, le=60)] = 10
    imbalance_for_every_symbol: bool = False

    halt_quoting_seconds: Amount = 300
    halt_extension_seconds: Count = 60
    halt_extensions: Amount = 1
    halt_move_percent: Percent = 50_000
    halt_move_minimum: Price = 5_000
    halt_collars: bool = False
    ipo_quoting_seconds: Amount = 600
    circuit_breaker_seconds: Amount = 900
    index_close: Price = 0  # The S&P 500's, from which the feed gives the circuit breaker's levels.

    short_sale_restriction: bool = False
    short_sale_percent: Percent = 100_000
    luld: bool = False
    luld_limit_state_seconds: Count = 15
    luld_pause_seconds: Count = 300
    luld_doubles_at_open: bool = True
    luld_doubles_tier_2: bool = True


class SymbolSpec(Struct, frozen=True, kw_only=True):
    name: str
    elo: bool = True
    previous_close: Price | None = None
    round_lot: Annotated[int, Meta(ge=0, le=999_999_999)] = 0  # 0: the rules give it one as it is listed.
    tier: Literal[1, 2] = 1
    nasdaq_listed: bool = True
    half_penny: bool = False
    melo_hold_ms: Milliseconds | None = None  # None: the rules'.


class MemberSpec(Struct, frozen=True, kw_only=True):
    mpid: str
    elo_attested: bool = False
    market_maker: bool = True
    # For self-match prevention: members that give the same name are under common ownership, or affiliated.
    organization: str = ""
    affiliate: str = ""
    registered_in: tuple[str, ...] = ()  # The symbols for which the feed gives its position.


class PortTerms(Struct, frozen=True, kw_only=True):
    """The settings of a port that are part of the record."""

    retail: bool = False
    elo: bool = False
    cancel_on_disconnect: bool = False
    drop_copy: bool = False  # It enters nothing, and is told of all its member's orders.
    self_match: SelfMatch = SelfMatch.ALLOW
    self_match_level: SelfMatchLevel = SelfMatchLevel.FIRM
    self_match_group: str = ""
    minimum_by: MinimumBy | None = None
    when_price_frees: Literal["leave", "cancel", "reenter"] = "leave"
    post_only_cancels: tuple[Literal["away", "book"], ...] = ()
    rejects_late_repricing: bool = False


class PortSpec(PortTerms, frozen=True, kw_only=True):
    protocol: str
    user: str
    member: str
    any_firm: bool = False  # Orders may name a firm other than the member.

    @property
    def name(self) -> str:
        return port_name(self.protocol, self.user)

    @property
    def managed(self) -> bool:
        """The exchange keeps repricing its resting orders."""
        return self.protocol != "ouch42"


class VenueSpec(Struct, frozen=True, kw_only=True):
    rules: Rules = field(default_factory=Rules)
    symbols: tuple[SymbolSpec, ...] = ()
    members: tuple[MemberSpec, ...] = ()
    ports: tuple[PortSpec, ...] = ()
    comp_id: str = "INET"  # Only recorded, since the stored FIX messages bear it.


def port_name(protocol: str, user: str) -> str:
    """How commands and events name a port."""
    return f"{protocol}:{user}"


def names_port(given: str, port: str) -> bool:
    """People name a port as `protocol:user` or by its user alone, in any case."""
    return given.upper() in (port.upper(), port.partition(":")[2].upper())
