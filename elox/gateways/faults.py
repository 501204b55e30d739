"""Faults on demand. They act at the edge: the book and the journal stay true."""

from collections import deque
from collections.abc import Callable
from decimal import Decimal
from enum import StrEnum, auto
from random import Random
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.terms import Side
from elox.engine.model.units import DOLLAR


class Kind(StrEnum):
    DROP = auto()
    DROP_AFTER_ACCEPT = auto()
    STOP_HEARTBEATS = auto()
    DELAY = auto()
    REFUSE_ORDER = auto()
    SKIP_SEQUENCE = auto()
    DUPLICATE_FILL = auto()
    GARBLE = auto()
    LOSE_PACKET = auto()
    REPEAT_PACKET = auto()
    REORDER_PACKET = auto()
    REFUSE_CHANGE = auto()
    HOLD_REQUEST = auto()
    LATENCY = auto()
    THROTTLE = auto()


FOR_FIX_ONLY: Final = (Kind.SKIP_SEQUENCE, Kind.DUPLICATE_FILL)
FOR_ORDER_ENTRY_ONLY: Final = (
    Kind.DROP_AFTER_ACCEPT,
    Kind.REFUSE_ORDER,
    Kind.REFUSE_CHANGE,
    Kind.HOLD_REQUEST,
    Kind.THROTTLE,
)
FOR_LINES_ONLY: Final = (Kind.LOSE_PACKET, Kind.REPEAT_PACKET, Kind.REORDER_PACKET)
FOR_LINES: Final = (*FOR_LINES_ONLY, Kind.STOP_HEARTBEATS, Kind.LATENCY)
# These last until they are cleared, unless they are given a count.
LASTING: Final = (Kind.STOP_HEARTBEATS, Kind.DELAY, Kind.LATENCY, Kind.THROTTLE)

Shares = Annotated[int, Meta(ge=0)]


class Request(Struct, gc=False):
    """A client's order, cancel or replace, as `when` sees it. A cancel has its order's size and price."""

    kind: str
    name: str  # Its own token or ClOrdID. An OUCH cancel has none.
    order: str  # The token of the order that it changes.
    symbol: str
    side: Side
    shares: int
    limit: int | None


class When(Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """The requests that a fault is for: those that have all of these."""

    request: Literal["order", "cancel", "replace"] | None = None
    symbol: str | None = None
    side: Side | None = None
    token: Annotated[str | int, Meta(description="The request's own name, or its order's.")] | None = None
    shares: Shares | None = None
    min_shares: Shares | None = None
    max_shares: Shares | None = None
    price: Decimal | None = None
    min_price: Decimal | None = None
    max_price: Decimal | None = None

    def matches(self, request: Request) -> bool:
        price = None if request.limit is None else Decimal(request.limit) / DOLLAR
        return (
            self.request in (None, request.kind)
            and (self.symbol is None or self.symbol.upper() == request.symbol)
            and self.side in (None, request.side)
            and (self.token is None or str(self.token) in (request.name, request.order))
            and _is_within(request.shares, self.shares, self.min_shares, self.max_shares)
            and _is_within(price, self.price, self.min_price, self.max_price)
        )


Figure = int | Decimal | None


def _is_within(value: Figure, exact: Figure, least: Figure, most: Figure) -> bool:
    if value is None:
        return exact is least is most is None
    return exact in (None, value) and (least is None or value >= least) and (most is None or value <= most)


class Fault(Struct, kw_only=True, forbid_unknown_fields=True):
    """Aimed at a `port`, such as "ouch42:RETL01", or at a feed `line`, numbered from 0."""

    kind: Kind
    port: str | None = None
    line: Annotated[int, Meta(ge=0)] | None = None
    count: Annotated[int, Meta(ge=1)] | None = None  # How many times it strikes.
    after: Annotated[int, Meta(ge=0)] = 0  # How many chances it first lets pass.
    probability: Annotated[float, Meta(gt=0, le=1)] = 1.0
    seed: int = 0
    delay_ms: Annotated[int, Meta(ge=1, le=600_000)] | None = None
    when: When | None = None
    reason: RejectReason | None = None
    text: Annotated[str, Meta(pattern=r"^[ -~]{1,300}\Z")] | None = None
    jitter_ms: Annotated[int, Meta(ge=0, le=600_000)] | None = None
    on: Literal["input", "reports", "feed"] | None = None
    rate: Annotated[int, Meta(ge=1, le=100_000, description="Messages a second.")] | None = None
    action: Literal["delay", "refuse"] | None = None

    @property
    def refusal(self) -> Refusal:
        if self.kind is Kind.THROTTLE:
            reason, text = RejectReason.THROTTLED, f"throttled: more than {self.rate} messages came in a second"
        else:
            reason, text = RejectReason.OTHER, f"refused by the fault {self.kind}"
        return Refusal(self.reason or reason, "", self.text or text, on_demand=True)


class Armed:
    def __init__(self, number: int, fault: Fault) -> None:
        self.number = number
        self.fault = fault
        self.chances = 0
        self.strikes = 0
        self.random = Random(fault.seed)
        lasts = fault.kind in LASTING or fault.probability < 1
        self.most = fault.count or (None if lasts else 1)
        self.passed: deque[float] = deque(maxlen=fault.rate)  # When a throttle let its latest messages through.

    def is_for(self, kind: Kind, target: str | int, request: Request | None) -> bool:
        fault = self.fault
        if fault.kind is not kind or target not in (fault.port, fault.line):
            return False
        return fault.when is None or (request is not None and fault.when.matches(request))

    def wait_for_room(self, now: float) -> float:
        """Seconds until a throttle has let fewer than its `rate` through in the last second."""
        return min(1.0, max(0.0, self.passed[0] + 1 - now)) if len(self.passed) == self.fault.rate else 0.0


class Faults:
    def __init__(self) -> None:
        self.armed: Final[list[Armed]] = []
        self.on_strike: Callable[[Armed], None] | None = None
        self._count = 0

    def arm(self, fault: Fault) -> Armed:
        self._count += 1
        self.armed.append(Armed(self._count, fault))
        return self.armed[-1]

    def strikes(self, kind: Kind, target: str | int, request: Request | None = None) -> Fault | None:
        """Here is a chance for this kind of fault, at this port or line."""
        for armed in self.armed:
            if armed.is_for(kind, target, request) and self._takes_chance(armed):
                return armed.fault
        return None

    def latency(self, target: str | int, *, of_input: bool = False) -> float:
        """In seconds, for one read, write or packet. Several faults add up."""
        delays = [
            ((armed.fault.delay_ms or 0) + armed.random.uniform(0, armed.fault.jitter_ms or 0)) / 1000
            for armed in self.armed.copy()
            if armed.is_for(Kind.LATENCY, target, None)
            and (armed.fault.on == "input") == of_input
            and self._takes_chance(armed)
        ]
        return sum(delays, 0.0)

    def throttle(self, port: str, action: str, now: float, request: Request | None = None) -> Armed | None:
        """The throttle that has no room for this message. If there is none, the message is counted."""
        throttles = [
            armed for armed in self.armed if armed.is_for(Kind.THROTTLE, port, request) and armed.fault.action == action
        ]
        for armed in throttles:
            if armed.wait_for_room(now):
                return armed
        for armed in throttles:
            armed.passed.append(now)
        return None

    def count_strike(self, armed: Armed) -> None:
        armed.strikes += 1
        if armed.strikes == armed.most:
            self.armed.remove(armed)
        if self.on_strike is not None:
            self.on_strike(armed)

    def _takes_chance(self, armed: Armed) -> bool:
        armed.chances += 1
        if armed.chances <= armed.fault.after or armed.random.random() >= armed.fault.probability:
            return False
        self.count_strike(armed)
        return True
