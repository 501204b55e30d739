"""The parts of the engine's state that are plain data."""

from enum import StrEnum, auto

from msgspec import Struct, field

from elox.engine.model.events import Alert, Pattern, Reviewed, TradingState


class HaltKind(StrEnum):
    REGULATORY = auto()
    OPERATIONAL = auto()
    CIRCUIT_BREAKER = auto()
    IPO = auto()


class Halt(Struct):
    state: TradingState
    reason: str
    cross_at: int = 0
    imbalance_at: int = 0
    extensions: int = 0
    recent_prices: list[int] = field(default_factory=list)  # The last few Reference Prices.
    collar: tuple[int, int, int] | None = None  # Its reference, and the lowest and highest price for the cross.
    kind: HaltKind = HaltKind.REGULATORY
    quoting_at: int = 0  # An IPO's.
    awaits_underwriter: bool = False


class Bands(Struct):
    reference: int
    due: int = 0
    pause_at: int = 0
    trades: list[tuple[int, int, int]] = field(default_factory=list)  # By second: when, sum of prices, count.


class Probe(Struct, array_like=True):
    """Where the market stood when a short life ended."""

    due: int
    symbol: str
    sign: int
    midpoint: int
    order_ref: int


class Conduct(Struct):
    """What surveillance keeps of one member's period. None of it grows with the number of orders."""

    born: int = 0
    far: int = 0  # Born far from the market, and not since found short or executed.
    short_at_inside: int = 0
    probed: int = 0
    adverse: int = 0
    cancelled: int = 0
    cancelled_on_the_second: int = 0
    second: int = 0
    born_this_second: int = 0
    examples: dict[Pattern, list[int]] = field(default_factory=dict)
    alerted: list[Pattern] = field(default_factory=list)


class Standing(Struct):
    """A member's place in the ELO programme."""

    attested: bool
    failures: int = 0
    suspended_periods: int = 0  # -1: for good.
    lives: int = 0  # Of this period, not counting those that still rest.
    short_lives: int = 0
    resting_lives: int = 0
    conduct: Conduct = field(default_factory=Conduct)
    probes: list[Probe] = field(default_factory=list)
    reviews: list[Reviewed] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)

    @property
    def eligible(self) -> bool:
        return self.attested and not self.suspended_periods

    def judge(self, complied: bool, suspensions: tuple[int, ...]) -> None:
        """CMP-6: a period has ended."""
        if self.suspended_periods > 0:
            self.suspended_periods -= 1
        if not complied:
            self.suspended_periods = suspensions[self.failures] if self.failures < len(suspensions) else -1
            self.failures += 1
            self.attested = False
