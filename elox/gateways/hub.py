"""What all connections share: the venue, the limits, the faults, the real clock and the log of complaints."""

import time
from collections import deque
from collections.abc import Callable
from typing import Final, Protocol

import structlog

from elox.engine.model.commands import EnterOrder, RefuseOrder
from elox.engine.model.events import Accepted
from elox.engine.model.reasons import Refusal, RejectReason
from elox.gateways.faults import Faults, Kind
from elox.gateways.limits import Limits
from elox.gateways.sequencing import Sequencing

log = structlog.get_logger()

_COMPLAINTS_PER_SECOND: Final = 50


class Client(Protocol):
    """What the hub and the operator see of a connection."""

    protocol: str
    listener: str
    peer: str
    port: str
    closed_at: float | None
    messages_in: int

    def tick(self, now: float) -> None: ...
    def sequence_numbers(self) -> tuple[int | None, int | None]: ...
    def end(self, reason: str) -> None: ...
    def abort(self) -> None: ...
    def drop(self) -> None: ...


class Hub:
    """The live connections, and the real clock by which they are timed."""

    def __init__(self, sequencer: Sequencing, limits: Limits, clock: Callable[[], float] = time.time) -> None:
        self.sequencer = sequencer
        self.limits = limits
        self.clock = clock
        self.faults = Faults()
        # Set while a test watches: told of bytes that came "in" or went "out", and when a connection is "closed".
        self.tap: Callable[[Client, str, bytes], None] | None = None
        # And of what is not on the wire: whom it concerns, and what happened.
        self.on_note: Callable[[str, str], None] | None = None
        self.connections: dict[Client, None] = {}
        self.complaints: deque[tuple[str, str]] = deque(maxlen=1000)  # Who, and what was wrong.
        self.last_complaint: dict[str, str] = {}  # By port.
        self._second = 0
        self._logged = 0

    def tick(self) -> None:
        now = self.clock()
        for connection in list(self.connections):
            connection.tick(now)

    def enter(self, order: EnterOrder) -> None:
        """Submit a client's order, unless a fault has other plans."""
        if not self.faults.armed:
            self.sequencer.submit(order)
        elif self.faults.strikes(Kind.REFUSE_ORDER, order.port):
            refusal = Refusal(RejectReason.OTHER, "", "refused by the fault refuse_order")
            self.sequencer.submit(RefuseOrder(order.port, order.token, order.symbol, refusal, order.memo))
        elif Accepted in map(type, self.sequencer.submit(order)) and self.faults.strikes(
            Kind.DROP_AFTER_ACCEPT, order.port
        ):
            for connection in [each for each in self.connections if each.port == order.port]:
                connection.drop()

    def note(self, who: str, text: str) -> None:
        """A line for the transcript."""
        if self.on_note is not None:
            self.on_note(who, text)

    def complain(self, event: str, who: str, text: str) -> None:
        """Log a client's fault. A flood of them must not become a flood of log lines."""
        self.complaints.append((who, text))
        if who in self.sequencer.engine.market.ports:
            self.last_complaint[who] = text
        second = int(self.clock())
        if second != self._second:
            if self._logged > _COMPLAINTS_PER_SECOND:
                log.warning("log lines left out", count=self._logged - _COMPLAINTS_PER_SECOND)
            self._second, self._logged = second, 0
        self._logged += 1
        if self._logged <= _COMPLAINTS_PER_SECOND:
            log.warning(event, client=who, reason=text[:500])
