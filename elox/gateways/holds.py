"""The requests that `hold_request` keeps from the engine, as their clients sent them.

They are on record, since a FIX client has been told that they are pending. A port's come out in the order of arrival.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Final

from msgspec import msgpack

from elox.engine.model.events import SessionStarted, Started
from elox.gateways.faults import Fault, Request
from elox.gateways.saved import HeldRequest
from elox.gateways.sequencing import Sequencing
from elox.protocols.formats import binaryfile

_decode: Final = msgpack.Decoder(HeldRequest).decode
_USUAL_BYTES: Final = 1024


class HoldError(Exception):
    """Takes a request back from the engine's door to its gateway, which still has the message."""

    def __init__(self, request: Request, fault: Fault) -> None:
        super().__init__(request.name)
        self.request = request
        self.fault = fault


class Queue:
    """One port's."""

    def __init__(self) -> None:
        self.requests: deque[HeldRequest] = deque()
        self.size = 0
        self.freed = 0  # How many of the first no longer wait for their time.
        self.by_name: dict[str, HeldRequest] = {}
        self.by_order: dict[str, HeldRequest] = {}  # The cancels and replaces.
        self.timer: asyncio.TimerHandle | None = None

    def add(self, held: HeldRequest) -> None:
        self.requests.append(held)
        self.size += len(held.message)
        if held.name:
            self.by_name.setdefault(held.name, held)
        if held.order:
            self.by_order.setdefault(held.order, held)

    def take(self) -> HeldRequest:
        held = self.requests.popleft()
        self.size -= len(held.message)
        self.freed = max(0, self.freed - 1)
        if self.by_name.get(held.name) is held:
            del self.by_name[held.name]
        if self.by_order.get(held.order) is held:
            del self.by_order[held.order]
        return held


class Holds:
    def __init__(
        self, sequencer: Sequencing, clock: Callable[[], float], most: int, complain: Callable[[str, str, str], None]
    ) -> None:
        self.queues: dict[str, Queue] = {}  # Of the ports that have any.
        # By protocol: what carries out a port's request, and what is told of each that a restart brings back.
        self.gateways: dict[str, Callable[[str, HeldRequest], None]] = {}
        self.on_recovered: dict[str, Callable[[str, HeldRequest], None]] = {}
        self.releasing: HeldRequest | None = None
        self.on_held: Callable[[str, Request], None] | None = None
        self._sequencer = sequencer
        self._clock = clock
        self._most = most
        self._complain = complain
        sequencer.subscribe(Started, self._on_started)
        sequencer.subscribe(SessionStarted, self._on_session)

    def hold(self, port: str, message: bytes, hold: HoldError) -> None:
        request, delay_ms = hold.request, hold.fault.delay_ms
        due = None if delay_ms is None else self._clock() + delay_ms / 1000
        self.keep(port, HeldRequest(message, request.kind, request.name, request.order, due, struck=True))
        if self.on_held is not None:
            self.on_held(port, request)

    def keep(self, port: str, held: HeldRequest) -> None:
        stream = self._sequencer.stream(f"{port}/held")
        stream.append(binaryfile.record(msgpack.encode(held)))
        self._sequencer.set_counter(f"{port}/held/last", stream.next_number - 1)
        if port not in self.queues:
            self.queues[port] = Queue()
        queue = self.queues[port]
        queue.add(held)
        while len(queue.requests) > self._most or (queue.size > self._most * _USUAL_BYTES and len(queue.requests) > 1):
            self._complain("hold cut short", port, "the oldest held request was carried out (limits.held_messages)")
            self._carry_out_first(port, queue)
        if queue.timer is None:
            self._run_in(0.0, port, queue)

    def release(self, port: str) -> int:
        """Returns how many there are. They are carried out a turn at a time."""
        queue = self.queues.get(port)
        if queue is None:
            return 0
        count = queue.freed = len(queue.requests)
        self._run(port)
        return count

    def disconnected(self, port: str) -> None:
        """Held requests outlive a connection, but they must not get round cancel on disconnect."""
        queue = self.queues.get(port)
        if queue is not None and self._sequencer.engine.market.ports[port].spec.cancel_on_disconnect:
            while queue.requests:
                self._carry_out_first(port, queue)

    def tick(self) -> None:
        for port in list(self.queues):
            self._run(port)

    def recover(self) -> None:
        """After a restart, which was a disconnect too."""
        sequencer = self._sequencer
        for port in sequencer.engine.market.ports:
            done, last = sequencer.counter(f"{port}/held/done"), sequencer.counter(f"{port}/held/last")
            if done < last:
                queue = self.queues[port] = Queue()
                while frames := sequencer.stream(f"{port}/held").read(done + len(queue.requests) + 1):
                    for frame in frames:
                        queue.add(_decode(frame[2:]))
                if (tell := self.on_recovered.get(port.partition(":")[0])) is not None:
                    for held in queue.requests:
                        tell(port, held)
                self.disconnected(port)

    def _run(self, port: str) -> None:
        queue = self.queues.get(port)
        if queue is None:
            return
        turn = self._sequencer.new_turn()
        while queue.requests:
            due = 0.0 if queue.freed else queue.requests[0].due
            if due is None:
                self._stop_timer(queue)
                return
            if due > self._clock() or turn.is_over() or not self._sequencer.is_ready():
                self._run_in(max(0.0, due - self._clock()) + 0.001, port, queue)
                return
            self._carry_out_first(port, queue)

    def _run_in(self, seconds: float, port: str, queue: Queue) -> None:
        self._stop_timer(queue)
        queue.timer = asyncio.get_running_loop().call_later(seconds, partial(self._run, port))

    def _stop_timer(self, queue: Queue) -> None:
        if queue.timer is not None:
            queue.timer.cancel()
            queue.timer = None

    def _carry_out_first(self, port: str, queue: Queue) -> None:
        held = self.releasing = queue.take()
        self._sequencer.set_counter(f"{port}/held/done", self._sequencer.counter(f"{port}/held/done") + 1)
        if not queue.requests:
            self._stop_timer(self.queues.pop(port))
        try:
            self.gateways[port.partition(":")[0]](port, held)
        except Exception as error:
            self._sequencer.fail(error)
        self.releasing = None

    def _on_started(self, event: Started) -> None:
        for port in list(self.queues):
            self._abandon(port, "the exchange was reset")

    def _on_session(self, event: SessionStarted) -> None:
        # An OUCH session takes its tokens and numbers with it. A FIX session goes on.
        for port in [port for port in self.queues if not port.startswith("fix:")]:
            self._abandon(port, "their session ended")

    def _abandon(self, port: str, why: str) -> None:
        queue = self.queues.pop(port)
        self._stop_timer(queue)
        self._sequencer.set_counter(f"{port}/held/done", self._sequencer.counter(f"{port}/held/last"))
        self._complain("held requests dropped", port, f"{len(queue.requests)} held requests were dropped: {why}")
