"""Faults on demand. They act at the edge: the book and the journal stay true."""

from enum import StrEnum, auto
from random import Random
from typing import Annotated, Final

from msgspec import Meta, Struct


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


FOR_FIX_ONLY: Final = (Kind.SKIP_SEQUENCE, Kind.DUPLICATE_FILL)
FOR_ORDER_ENTRY_ONLY: Final = (Kind.DROP_AFTER_ACCEPT, Kind.REFUSE_ORDER)
FOR_LINES_ONLY: Final = (Kind.LOSE_PACKET, Kind.REPEAT_PACKET, Kind.REORDER_PACKET)
FOR_LINES: Final = (*FOR_LINES_ONLY, Kind.STOP_HEARTBEATS)
# These last until they are cleared, unless they are given a count.
LASTING: Final = (Kind.STOP_HEARTBEATS, Kind.DELAY)


class Fault(Struct, kw_only=True, forbid_unknown_fields=True):
    """Aimed at a `port`, such as "ouch42:RETL01", or at a feed `line`, numbered from 0."""

    kind: Kind
    port: str | None = None
    line: Annotated[int, Meta(ge=0)] | None = None
    count: Annotated[int, Meta(ge=1)] | None = None  # How many times it strikes.
    after: Annotated[int, Meta(ge=0)] = 0  # How many chances it first lets pass.
    probability: Annotated[float, Meta(gt=0, le=1)] = 1.0
    seed: int = 0
    delay_ms: Annotated[int, Meta(ge=1, le=600_000)] = 1_000


class Armed:
    def __init__(self, number: int, fault: Fault) -> None:
        self.number = number
        self.fault = fault
        self.chances = 0
        self.strikes = 0
        self.random = Random(fault.seed)
        lasts = fault.kind in LASTING or fault.probability < 1
        self.most = fault.count or (None if lasts else 1)


class Faults:
    def __init__(self) -> None:
        self.armed: list[Armed] = []
        self._count = 0

    def arm(self, fault: Fault) -> Armed:
        self._count += 1
        self.armed.append(Armed(self._count, fault))
        return self.armed[-1]

    def strikes(self, kind: Kind, target: str | int) -> Fault | None:
        """Here is a chance for this kind of fault, at this port or line."""
        for armed in self.armed:
            fault = armed.fault
            if fault.kind is not kind or target not in (fault.port, fault.line):
                continue
            armed.chances += 1
            if armed.chances > fault.after and armed.random.random() < fault.probability:
                armed.strikes += 1
                if armed.strikes == armed.most:
                    self.armed.remove(armed)
                return fault
        return None
