"""What all connections share: the venue, the limits, the faults, the real clock and the log of complaints."""

import time
from collections import deque
from collections.abc import Callable
from typing import Final, Protocol

import structlog

from elox.engine import queries
from elox.engine.model.commands import CancelOrder, EnterOrder, ModifyOrder, RefuseChange, RefuseOrder, ReplaceOrder
from elox.engine.model.events import Accepted, AnyEvent
from elox.engine.model.units import unsigned
from elox.gateways.faults import Fault, Faults, Kind, Request
from elox.gateways.holds import HoldError, Holds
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
        self.armed: Final = self.faults.armed  # The same list, where compiled code reads it quickly.
        # Set while a test watches: told of bytes that came "in" or went "out", and when a connection is "closed".
        self.tap: Callable[[Client, str, bytes], None] | None = None
        # And of what is not on the wire: whom it concerns, and what happened.
        self.on_note: Callable[[str, str], None] | None = None
        # And of each re-request that can be read: its sender, the request and the answer, which is blank if refused.
        self.on_rerequest: Callable[[str, bytes, bytes], None] | None = None
        self.connections: dict[Client, None] = {}
        self.complaints: deque[tuple[str, str]] = deque(maxlen=1000)  # Who, and what was wrong.
        self.last_complaint: dict[str, str] = {}  # By port.
        self._second = 0
        self._logged = 0
        self.holds = Holds(sequencer, clock, limits.held_messages, self.complain)

    def tick(self) -> None:
        now = self.clock()
        for connection in list(self.connections):
            connection.tick(now)
        self.holds.tick()

    def enter(self, order: EnterOrder) -> None:
        """Submit a client's order, unless a fault has other plans. Raises HoldError."""
        if not self.armed:
            self.sequencer.submit(order)
            return
        request = Request("order", order.token, "", order.symbol, order.side, order.shares, order.limit)
        if (fault := self._refuser(Kind.REFUSE_ORDER, order.port, request)) is not None:
            self.sequencer.submit(RefuseOrder(order.port, order.token, order.symbol, fault.refusal, order.memo))
        elif Accepted in map(type, self.sequencer.submit(order)) and self.faults.strikes(
            Kind.DROP_AFTER_ACCEPT, order.port, request
        ):
            for connection in [each for each in self.connections if each.port == order.port]:
                connection.drop()

    def change(self, command: CancelOrder | ReplaceOrder | ModifyOrder) -> list[AnyEvent]:
        """Likewise a cancel, replace or modify. One that is refused leaves its order as it was."""
        if not self.armed:
            return self.sequencer.submit(command)
        order = queries.live_order(self.sequencer.engine.market, command.port, command.token)
        if order is None:
            return self.sequencer.submit(command)
        token, symbol, limit = command.token, order.symbol.name, unsigned(order.limit)
        if isinstance(command, CancelOrder):
            request = Request("cancel", command.request, token, symbol, order.side, order.open + order.spent, limit)
        elif isinstance(command, ReplaceOrder):
            request = Request("replace", command.new_token, token, symbol, order.side, command.shares, command.limit)
        else:
            request = Request("replace", "", token, symbol, order.side, command.shares, limit)
        fault = self._refuser(Kind.REFUSE_CHANGE, command.port, request)
        if fault is None:
            return self.sequencer.submit(command)
        is_replace = isinstance(command, ReplaceOrder)
        return self.sequencer.submit(RefuseChange(command.port, token, request.name, fault.refusal, is_replace))

    def _refuser(self, kind: Kind, port: str, request: Request) -> Fault | None:
        """A request meets a throttle first, then a hold, and a refusal once it is released."""
        faults, released = self.faults, self.holds.releasing
        if released is None:
            if (throttle := faults.throttle(port, "refuse", self.clock(), request)) is not None:
                faults.count_strike(throttle)
                return throttle.fault
            if (hold := faults.strikes(Kind.HOLD_REQUEST, port, request)) is not None:
                raise HoldError(request, hold)
        elif not released.struck:
            faults.strikes(Kind.HOLD_REQUEST, port, request)  # Its wait behind another counts as its hold.
        return faults.strikes(kind, port, request)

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
