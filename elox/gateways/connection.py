"""What every TCP connection shares: output that waits for the journal, turns, limits, time-outs, a logged close."""

import asyncio
from collections import deque
from typing import Final, cast

import structlog

from elox.gateways.faults import Kind
from elox.gateways.hub import Hub
from elox.gateways.turn import Turn

log = structlog.get_logger()

_LINGER_SECONDS: Final = 2.0
# A turn ends after this much input, if its time has not run out first.
_TURN_BYTES: Final = 32 * 1024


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
        self._waiting = False  # For its next turn. The socket is not read meanwhile.
        self._lost = False
        self._delayed: deque[tuple[float, bytes]] = deque()
        self._delayed_bytes = 0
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

    # For subclasses to call.

    def send(self, data: bytes) -> None:
        if self.closed_at is None:
            self._outbox.append(data)
            self._schedule_flush()

    def send_messages(self, data: bytes) -> None:
        """Application messages, which a fault may spoil."""
        faults = self.hub.faults
        self.send(self.garbled(data) if faults.armed and faults.strikes(Kind.GARBLE, self.port) else data)

    def is_muted(self) -> bool:
        """Whether a fault stops the heartbeat that is now due."""
        return bool(self.hub.faults.armed and self.hub.faults.strikes(Kind.STOP_HEARTBEATS, self.port))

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
        self._schedule_flush()
        # Not now: this may be the middle of handing out a command's events, when nothing can be submitted.
        self.hub.sequencer.after_commit(self.release)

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
        if self._delayed:
            self._write_delayed()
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
        self._backlog = self._backlog + data if self._backlog else data
        if not self._waiting:
            self._take_turn()

    def eof_received(self) -> bool:
        # A client may shut its sending side and still read its answers.
        self.close()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._lost = True
        if not self._waiting:  # Otherwise what has been read is carried out first.
            self._forget()

    def pause_writing(self) -> None:
        self.paused = True

    def resume_writing(self) -> None:
        self.paused = False
        if self._pump_due:
            self._schedule_flush()

    def _forget(self) -> None:
        self.hub.connections.pop(self, None)
        if self.hub.tap is not None:
            self.hub.tap(self, "closed", b"")
        self.close()

    def _take_turn(self) -> None:
        was_waiting = self._waiting
        try:
            self._waiting = not self._work() and self.closed_at is None
        except Exception as error:
            # Bad input never gets here. This is a bug or a failing disk, in the middle of a batch.
            self.hub.sequencer.fail(error)
            self._waiting = False
        if self._waiting:
            asyncio.get_running_loop().call_soon(self._take_turn)
            if not was_waiting:
                self._transport.pause_reading()
        elif self._lost:
            self._forget()
        elif was_waiting and not self._transport.is_closing():
            self._transport.resume_reading()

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
                return True
            if turn.is_over():
                break
        return False

    def _delay(self, data: bytes) -> None:
        fault = self.hub.faults.strikes(Kind.DELAY, self.port)
        seconds = 0 if fault is None else fault.delay_ms / 1000
        self._delayed_bytes += len(data)
        self._delayed.append((self.hub.clock() + seconds, data))
        if seconds:
            asyncio.get_running_loop().call_later(seconds + 0.001, self._write_delayed)
        self._write_delayed()

    def _write_delayed(self) -> None:
        while self._delayed and (self._delayed[0][0] <= self.hub.clock() or self.closed_at is not None):
            data = self._delayed.popleft()[1]
            self._delayed_bytes -= len(data)
            if not self._transport.is_closing():
                self._write(data)

    def _write(self, data: bytes) -> None:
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
        if self._delayed or (outbox and self.hub.faults.armed):
            self._delay(b"".join(outbox))
            if self._delayed_bytes > self.hub.limits.unsent_bytes:
                self.close(f"a fault holds back over {self.hub.limits.unsent_bytes} bytes (limits.unsent_bytes)")
                self._write_delayed()
        elif outbox:
            self._write(b"".join(outbox))
        if self.closed_at is not None:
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
