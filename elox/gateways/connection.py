"""What every TCP connection shares: output that waits for the journal, limits, time-outs and a logged close."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from typing import Final, cast

import structlog

from elox.gateways.limits import Limits
from elox.gateways.venue import Venue

log = structlog.get_logger()

_LINGER_SECONDS: Final = 2.0
_COMPLAINTS_PER_SECOND: Final = 50


class Hub:
    """The live connections, and the real clock by which they are timed."""

    def __init__(self, venue: Venue, limits: Limits, clock: Callable[[], float] = time.time) -> None:
        self.venue = venue
        self.limits = limits
        self.clock = clock
        self.connections: dict[Connection, None] = {}
        self.complaints: deque[tuple[str, str]] = deque(maxlen=1000)  # Who, and what was wrong.
        self._second = 0
        self._logged = 0

    def tick(self) -> None:
        now = self.clock()
        for connection in list(self.connections):
            connection.tick(now)

    def complain(self, event: str, who: str, text: str) -> None:
        """Log a client's fault. A flood of them must not become a flood of log lines."""
        self.complaints.append((who, text))
        second = int(self.clock())
        if second != self._second:
            if self._logged > _COMPLAINTS_PER_SECOND:
                log.warning("log lines left out", count=self._logged - _COMPLAINTS_PER_SECOND)
            self._second, self._logged = second, 0
        self._logged += 1
        if self._logged <= _COMPLAINTS_PER_SECOND:
            log.warning(event, client=who, reason=text[:500])


class Connection(asyncio.Protocol):
    def __init__(self, hub: Hub, protocol: str, login_seconds: float) -> None:
        self.hub = hub
        self.protocol = protocol
        self.peer = ""
        self.port = ""  # Set once it has logged in.
        self.closed_at: float | None = None
        self.paused = False
        self._transport: asyncio.Transport
        self._login_seconds = login_seconds
        self._opened_at = hub.clock()
        self._outbox: list[bytes] = []
        self._flush_due = False
        self._pump_due = False

    # For subclasses.

    def receive(self, data: bytes) -> None:
        raise NotImplementedError

    def keep_alive(self, now: float) -> None:
        """Heartbeats and time-outs, once logged in."""

    def pump(self) -> None:
        """Send the next part of a replay."""

    def release(self) -> None:
        """The connection is over. Called once."""

    def end(self, reason: str) -> None:
        """Take leave in the protocol's own way."""
        self.close()

    # For subclasses to call.

    def send(self, data: bytes) -> None:
        if self.closed_at is None:
            self._outbox.append(data)
            self._schedule_flush()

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
        self.hub.venue.after_commit(self.release)

    def abort(self) -> None:
        """Drop the connection, and whatever has not gone out."""
        self._transport.abort()

    def logged_in(self, port: str) -> None:
        self.port = port
        log.info("logged in", port=port, peer=self.peer)

    def tick(self, now: float) -> None:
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
        if self.closed_at is None:
            self.receive(data)

    def eof_received(self) -> bool:
        # A client may shut its sending side and still read its answers.
        self.close()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self.hub.connections.pop(self, None)
        self.close()

    def pause_writing(self) -> None:
        self.paused = True

    def resume_writing(self) -> None:
        self.paused = False
        if self._pump_due:
            self._schedule_flush()

    def _schedule_flush(self) -> None:
        if not self._flush_due:
            self._flush_due = True
            self.hub.venue.after_commit(self._flush)

    def _flush(self) -> None:
        self._flush_due = False
        outbox, self._outbox = self._outbox, []
        transport = self._transport
        if transport.is_closing():
            return
        if outbox:
            transport.write(b"".join(outbox))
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
            self.pump()
