"""What every TCP connection shares: output that waits for the journal, turns, limits, time-outs, a logged close."""

import asyncio
from typing import Final, cast

import structlog

from elox.gateways.delays import DelayLine
from elox.gateways.faults import Kind
from elox.gateways.hub import Hub
from elox.gateways.turn import Turn

log = structlog.get_logger()

_LINGER_SECONDS: Final = 2.0
# A turn ends after this much input, if its time has not run out first.
_TURN_BYTES: Final = 32 * 1024
# A throttled client's socket is read this far ahead, so that we notice when it goes.
_READ_AHEAD_BYTES: Final = 256 * 1024


class Connection:
    """An asyncio protocol. It does not inherit from one, so that it can be compiled."""

    def __init__(self, hub: Hub, protocol: str, login_seconds: float) -> None:
        self.hub = hub
        self.protocol = protocol
        self.listener = protocol
        self.peer = ""
        self.port = ""  # Set once it has logged in.
        self.closed_at: float | None = None
        self.paused = False
        self.messages_in = 0
        self._transport: asyncio.Transport
        self._login_seconds = login_seconds
        self._opened_at = hub.clock()
        self._outbox: list[bytes] = []
        self._backlog = b""  # Read, and not yet given to `receive`.
        self._waiting = False  # For its next turn.
        self._reading = True
        self._throttled: asyncio.TimerHandle | None = None  # While its next message waits for a throttle.
        self._was_throttled = False  # That message has been counted as a strike.
        self._has_left = False  # No more input will come.
        self._lost = False
        self._late_input = DelayLine(hub.clock, self._arrive)
        self._late_output = DelayLine(hub.clock, self._write)
        self._flush_due = False
        self._pump_due = False

    # For subclasses.

    def receive(self, data: bytes) -> None:
        """Take in more bytes. Called only once `handle_next` has nothing left."""
        raise NotImplementedError

    def handle_next(self) -> bool:
        """Deal with one message that has been received. False if there was none."""
        return False

    def keep_alive(self, now: float) -> None:
        """Heartbeats and time-outs, once logged in."""

    def pump(self) -> None:
        """Send the next part of a replay."""

    def release(self) -> None:
        """The connection is over. Called once."""

    def sequence_numbers(self) -> tuple[int | None, int | None]:
        """The next that it expects and the next that it will send, where its protocol has them."""
        return None, None

    def garbled(self, data: bytes) -> bytes:
        """This output, with its first frame spoilt."""
        raise NotImplementedError

    def end(self, reason: str) -> None:
        """Take leave in the protocol's own way."""
        self.close()

    def hang_up(self) -> None:
        """The client has shut its sending side, and all that it sent has been dealt with."""
        self.close()

    # For subclasses to call.

    def is_throttled(self) -> bool:
        """Whether the application message that is next must wait. If so, `handle_next` keeps it for later."""
        faults, now = self.hub.faults, self.hub.clock()
        throttle = None if self._has_left else faults.throttle(self.port, "delay", now)
        if throttle is not None:
            if not self._was_throttled:
                faults.count_strike(throttle)
            wait = throttle.wait_for_room(now) + 0.001
            self._throttled = asyncio.get_running_loop().call_later(wait, self._take_turn)
        self._was_throttled = throttle is not None
        return self._was_throttled

    def send(self, data: bytes) -> None:
        if self.closed_at is None:
            self._outbox.append(data)
            self._schedule_flush()

    def send_messages(self, data: bytes) -> None:
        """Application messages, which a fault may spoil."""
        self.send(self.garbled(data) if self.hub.armed and self.hub.faults.strikes(Kind.GARBLE, self.port) else data)

    def is_muted(self) -> bool:
        """Whether a fault stops the heartbeat that is now due."""
        return bool(self.hub.armed and self.hub.faults.strikes(Kind.STOP_HEARTBEATS, self.port))

    def request_pump(self) -> None:
        self._pump_due = True
        self._schedule_flush()

    def complain(self, text: str) -> None:
        self.hub.complain("bad input", self.port or f"{self.protocol} from {self.peer}", text)

    def close(self, reason: str = "") -> None:
        """Close once what was sent has gone out. A reason means that the client is at fault."""
        if self.closed_at is not None:
            return
        self.closed_at = self.hub.clock()
        if reason:
            self.hub.complain("connection closed", self.port or f"{self.protocol} from {self.peer}", reason)
        elif self.port:
            log.info("disconnected", port=self.port)
        if self._late_input.take_all() or self._throttled is not None:
            self.hub.complain("input lost", self.port, "the connection was closed while a fault delayed its input")
        self._schedule_flush()
        # Not now: this may be the middle of handing out a command's events, when nothing can be submitted.
        self.hub.sequencer.after_commit(self._over)

    def abort(self) -> None:
        """Drop the connection, and whatever has not gone out."""
        self._transport.abort()

    def drop(self) -> None:
        """Cut the connection as a network fault would."""
        self.close()
        self.abort()

    def logged_in(self, port: str) -> None:
        self.port = port
        log.info("logged in", port=port, peer=self.peer)

    def tick(self, now: float) -> None:
        if self._late_input.size or self._late_output.size:
            self._late_input.deliver_due()
            self._late_output.deliver_due()
        if self._throttled is not None:
            self._take_turn()
        if self.closed_at is not None:
            if now - self.closed_at >= _LINGER_SECONDS:
                self._transport.abort()
        elif self.port:
            self.keep_alive(now)
        elif now - self._opened_at >= self._login_seconds:
            self.close(f"no login came in {self._login_seconds:g} s")

    # For asyncio.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.peer = ":".join(map(str, (transport.get_extra_info("peername") or ())[:2]))
        self.hub.connections[self] = None
        if len(self.hub.connections) > self.hub.limits.connections:
            self.close(f"there are already {self.hub.limits.connections} connections (limits.connections)")

    def data_received(self, data: bytes) -> None:
        if self.closed_at is not None:
            return
        if not (self.hub.armed or self._late_input.size):
            self._arrive(data)
            return
        self._late_input.put(data, self.hub.faults.latency(self.port, of_input=True))
        if self._late_input.size > self.hub.limits.unsent_bytes:
            self.hub.complain("latency cut short", self.port, "a fault delayed too much input (limits.unsent_bytes)")
            self._arrive(b"".join(self._late_input.take_all()))

    def eof_received(self) -> bool:
        # A client may shut its sending side and still read its answers.
        self._on_left()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._lost = True
        self._on_left()

    def pause_writing(self) -> None:
        self.paused = True

    def resume_writing(self) -> None:
        self.paused = False
        if self._pump_due:
            self._schedule_flush()

    def _forget(self) -> None:
        self.hub.connections.pop(self, None)
        self._late_input.close()
        self._late_output.close()
        if self.hub.tap is not None:
            self.hub.tap(self, "closed", b"")
        self.close()

    def _over(self) -> None:
        self.hub.holds.disconnected(self.port)
        self.release()

    def _arrive(self, data: bytes) -> None:
        self._backlog = self._backlog + data if self._backlog else data
        if not self._waiting:
            self._take_turn()
        elif len(self._backlog) > _READ_AHEAD_BYTES:
            self._set_reading(False)

    def _on_left(self) -> None:
        """What it sent is carried out first, and no fault delays that any more."""
        self._has_left = True
        self._backlog += b"".join(self._late_input.take_all())
        if self._throttled is not None or not self._waiting:
            self._take_turn()

    def _take_turn(self) -> None:
        self._end_throttling()
        try:
            self._waiting = self._is_open() and not self._work() and self._is_open()
        except Exception as error:
            # Bad input never gets here. This is a bug or a failing disk, in the middle of a batch.
            self.hub.sequencer.fail(error)
            self._waiting = False
        if self._throttled is not None:
            self._set_reading(len(self._backlog) <= _READ_AHEAD_BYTES)
        elif self._waiting:
            asyncio.get_running_loop().call_soon(self._take_turn)
            self._set_reading(False)
        elif self._lost:
            self._forget()
        elif self._has_left:
            self.hang_up()
        elif not self._reading:
            self._set_reading(True)

    # These two are methods because compiled code takes an attribute that it has just tested to be unchanged.

    def _is_open(self) -> bool:
        return self.closed_at is None

    def _end_throttling(self) -> None:
        if self._throttled is not None:
            self._throttled.cancel()
            self._throttled = None

    def _set_reading(self, reading: bool) -> None:
        if reading == self._reading or self._has_left or self._transport.is_closing():
            return
        self._reading = reading
        if reading:
            self._transport.resume_reading()
        else:
            self._transport.pause_reading()

    def _work(self) -> bool:
        """One turn's worth of the input. Returns whether that was all of it."""
        sequencer = self.hub.sequencer
        if not sequencer.is_ready():
            return False
        turn = sequencer.new_turn()
        if self._waiting and not self._handle_all(turn):
            return False
        if self._backlog:
            data = self._backlog
            if len(data) > _TURN_BYTES:
                data, self._backlog = data[:_TURN_BYTES], data[_TURN_BYTES:]
            else:
                self._backlog = b""
            if self.hub.tap is not None:
                self.hub.tap(self, "in", data)
            self.receive(data)
        return self._handle_all(turn) and not self._backlog

    def _handle_all(self, turn: Turn) -> bool:
        while self.closed_at is None:
            if not self.handle_next():
                return self._throttled is None
            if turn.is_over():
                break
        return False

    def _delay(self, data: bytes) -> None:
        faults = self.hub.faults
        fault = faults.strikes(Kind.DELAY, self.port)
        self._late_output.put(data, faults.latency(self.port) + (0 if fault is None else fault.delay_ms or 0) / 1000)
        if self._late_output.size > self.hub.limits.unsent_bytes:
            self.close(f"a fault holds back over {self.hub.limits.unsent_bytes} bytes (limits.unsent_bytes)")

    def _write(self, data: bytes) -> None:
        if self._transport.is_closing():
            return
        if self.hub.tap is not None:
            self.hub.tap(self, "out", data)
        self._transport.write(data)

    def _schedule_flush(self) -> None:
        if not self._flush_due:
            self._flush_due = True
            self.hub.sequencer.after_commit(self._flush)

    def _flush(self) -> None:
        self._flush_due = False
        outbox, self._outbox = self._outbox, []
        transport = self._transport
        if transport.is_closing():
            return
        if outbox and (self.hub.armed or self._late_output.size):
            self._delay(b"".join(outbox))
        elif outbox:
            self._write(b"".join(outbox))
        if self.closed_at is not None:
            self._late_output.deliver_all()
            transport.close()
        elif self.paused:
            if transport.get_write_buffer_size() > self.hub.limits.unsent_bytes:
                self.close(f"it is not reading: over {self.hub.limits.unsent_bytes} bytes wait (limits.unsent_bytes)")
                transport.abort()
        elif self._pump_due:
            # One part a turn of the loop, so that everyone else is served in between.
            asyncio.get_running_loop().call_soon(self._pump)

    def _pump(self) -> None:
        if self._pump_due and not self.paused and self.closed_at is None:
            self._pump_due = False
            try:
                self.pump()
            except Exception as error:
                self.hub.sequencer.fail(error)
