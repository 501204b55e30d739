"""Sends the ITCH stream as MoldUDP64 to each destination, with heartbeats while it is idle."""

import errno
import socket
from collections.abc import Sequence
from functools import partial
from ipaddress import ip_address
from itertools import takewhile
from typing import Final

import structlog

from elox.engine.model.events import Started
from elox.gateways.delays import DelayLine
from elox.gateways.faults import Kind
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.hub import Hub
from elox.gateways.stream import Stream
from elox.protocols import mold

log = structlog.get_logger()

_END_SECONDS: Final = 3.0  # How long End of Session is repeated,
_END_INTERVAL: Final = 0.5  # and how often.
_NO_MULTICAST = (
    "there is no multicast route here. Set feed.interface to an interface that has one, "
    "put a unicast address in feed.destinations, or take the feed over TCP from listen.itch"
)


class MoldPublisher:
    """Each destination is a line, and all lines carry the same packets."""

    def __init__(
        self, hub: Hub, encoder: ItchEncoder, destinations: Sequence[tuple[str, int]], interface: str, ttl: int
    ) -> None:
        self.destinations = list(destinations)
        self._hub = hub
        self._encoder = encoder
        self._session = ""
        self._stream: Stream | None = None
        self._last_sent = hub.clock()
        self._sent = False
        self._held_back: dict[int, bytes] = {}  # By line: a packet that a fault has put after the next.
        self._ended: dict[str, Stream] = {}  # Sessions whose end is yet to be sent, oldest first.
        self._ends: dict[str, tuple[bytes, float]] = {}  # By session: its End of Session, and until when to repeat it.
        self._ends_sent = 0.0
        self._failing: set[tuple[str, int]] = set()
        self._late = [DelayLine(hub.clock, partial(self._transmit, line)) for line in range(len(destinations))]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            if any(ip_address(host).is_multicast for host, _ in destinations):
                self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
                self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
        except OSError as error:
            self._socket.close()
            raise OSError(error.errno, f"{error.strerror}: {_NO_MULTICAST}") from None
        hub.sequencer.subscribe(Started, lambda _: self._hurry())
        encoder.on_new_session.append(self._follow)
        self._follow()

    @property
    def is_ending(self) -> bool:
        """An End of Session is still being repeated."""
        return bool(self._ends and self.destinations)

    def tick(self) -> None:
        for late in self._late:
            late.deliver_due()
        now = self._hub.clock()
        if self._ends and now - self._ends_sent >= _END_INTERVAL:
            self._repeat_ends(now)
        if self._sent:
            self._last_sent, self._sent = now, False
        elif now - self._last_sent >= mold.HEARTBEAT_SECONDS:
            self._beat(now)

    def close(self) -> None:
        self._hurry()
        self._socket.close()

    def end_session(self) -> None:
        if self._stream is not None and self._session:
            self._ended[self._session] = self._stream
            later = self._hub.sequencer.after_commit
            # Twice over, to come after the session's last messages.
            later(partial(later, self._send_ends))

    def _follow(self) -> None:
        self.end_session()
        self._session, self._stream = self._encoder.session, self._encoder.stream
        self._stream.listeners.append(partial(self._on_recorded, self._session))

    def _send_ends(self, before: str = "") -> None:
        for session in list(takewhile(lambda ended: ended != before, self._ended)):
            while self._held_back:
                self._send_on(*self._held_back.popitem())
            end = mold.header(session, self._ended.pop(session).recorded + 1, mold.END_OF_SESSION)
            self._send(end)
            self._ends_sent = self._hub.clock()
            self._ends[session] = end, self._ends_sent + _END_SECONDS
            self._forget_ends()
        if not before and self._session in self._ends:  # The exchange is stopping.
            self._stream = None

    def _forget_ends(self) -> None:
        for session in [each for each in self._ends if each != self._session and each not in self._encoder.past]:
            del self._ends[session]

    def _repeat_ends(self, now: float) -> None:
        self._forget_ends()
        if self._ends:
            self._beat(now)  # First, so that a subscriber who has just joined knows which session is the live one.
        self._ends_sent = now
        for session, (end, until) in list(self._ends.items()):
            self._send(end)
            if now >= until:
                del self._ends[session]

    def _on_recorded(self, session: str, first: int, count: int, frames: bytes) -> None:
        self._hub.sequencer.after_commit(partial(self._publish, session, first, frames))

    def _publish(self, session: str, first: int, frames: bytes) -> None:
        self._sent = True
        if self._ended:
            self._send_ends(before=session)
        for packet in mold.packets(session, first, frames):
            if self._hub.armed or self._held_back:
                self._send_with_faults(packet)
            else:
                self._send(packet)

    def _send_with_faults(self, packet: bytes) -> None:
        strikes = self._hub.faults.strikes
        for line in range(len(self.destinations)):
            if strikes(Kind.LOSE_PACKET, line):
                continue
            if line not in self._held_back and strikes(Kind.REORDER_PACKET, line):
                self._held_back[line] = packet
                continue
            self._send_on(line, packet, self._hub.faults.latency(line))
            if strikes(Kind.REPEAT_PACKET, line):
                self._send_on(line, packet)
            if line in self._held_back:
                self._send_on(line, self._held_back.pop(line))

    def _beat(self, now: float) -> None:
        if self._stream is None:
            return
        self._last_sent = now
        # A message that waits for the journal is not counted yet.
        count = mold.END_OF_SESSION if self._encoder.is_over and not self._stream.pending else 0
        heartbeat = mold.header(self._session, self._stream.recorded + 1, count)
        for line in range(len(self.destinations)):
            if not self._hub.faults.strikes(Kind.STOP_HEARTBEATS, line):
                self._send_on(line, heartbeat)
            if line in self._held_back:
                self._send_on(line, self._held_back.pop(line))

    def _send(self, packet: bytes) -> None:
        for line in range(len(self.destinations)):
            self._send_on(line, packet)

    def _send_on(self, line: int, packet: bytes, latency: float = 0.0) -> None:
        late = self._late[line]
        if not (latency or late.size):
            self._transmit(line, packet)
            return
        late.put(packet, latency)
        if late.size > self._hub.limits.unsent_bytes:
            self._hub.complain("latency cut short", f"line {line}", "a fault delayed too much (limits.unsent_bytes)")
            late.deliver_all()

    def _hurry(self) -> None:
        for late in self._late:
            late.deliver_all()

    def _transmit(self, line: int, packet: bytes) -> None:
        destination = self.destinations[line]
        try:
            self._socket.sendto(packet, destination)
        except OSError as error:
            # A lost packet is what re-requests are for, so the market goes on.
            if destination not in self._failing:
                self._failing.add(destination)
                no_route = error.errno == errno.ENETUNREACH and ip_address(destination[0]).is_multicast
                cause = _NO_MULTICAST if no_route else error.strerror
                log.warning("feed not sent", destination=f"{destination[0]}:{destination[1]}", cause=cause)
