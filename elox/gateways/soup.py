"""The server's side of a SoupBinTCP connection, whatever it carries."""

from typing import Protocol

from elox.gateways.connection import Connection
from elox.gateways.holds import HoldError
from elox.gateways.hub import Hub
from elox.gateways.saved import HeldRequest
from elox.gateways.stream import Stream, split
from elox.protocols import soup
from elox.protocols.layout import ProtocolError

_HEARTBEAT = soup.packet(soup.SERVER_HEARTBEAT)


class LoginRefusedError(Exception):
    def __init__(self, why: str, code: bytes = soup.NOT_AUTHORIZED) -> None:
        super().__init__(why)
        self.code = code


class Account:
    """What a login reaches."""

    def __init__(self, name: str, stream: Stream) -> None:
        self.name = name
        self.stream = stream

    def receive(self, packet: bytes) -> None:
        """An Unsequenced Data packet, type byte first. Raises ProtocolError to end the connection."""
        raise NotImplementedError

    def disconnected(self, connection: "SoupConnection") -> None:
        raise NotImplementedError


class Service(Protocol):
    @property
    def protocol(self) -> str: ...
    @property
    def frames_are_packets(self) -> bool:
        """The stream's frames already have Soup's type byte."""

    def login(self, connection: "SoupConnection", user: str, password: str) -> Account:
        """Raises LoginRefusedError."""


class SoupConnection(Connection):
    def __init__(self, hub: Hub, service: Service) -> None:
        super().__init__(hub, service.protocol, hub.limits.login_seconds)
        self.next_number = 0
        self._service = service
        self._framer = soup.Framer(hub.limits.frame_bytes)
        self._packets: list[bytes] = []  # Yet to be dealt with, the next one last.
        self._account: Account | None = None
        self._stream: Stream | None = None
        self._ending = False  # The session is over, and End of Session follows the last of its messages.
        self._last_heard = self._last_sent = hub.clock()
        self._heard = self._sent = False  # Since the last tick, which saves reading the clock for every packet.

    def receive(self, data: bytes) -> None:
        self._heard = True
        self._packets = self._framer.feed(data)
        self._packets.reverse()

    def handle_next(self) -> bool:
        if not self._packets:
            if self._framer.fault:
                self._finish(self._framer.fault)
            return False
        packet = self._packets.pop()
        self._heard = True
        try:
            if packet[0] == soup.UNSEQUENCED_DATA and self._account is not None and not self._ending:
                if self.hub.armed or self.hub.holds.queues:
                    return self._handle_with_faults(self._account, packet)
                self.messages_in += 1
                self._account.receive(packet)
            else:
                self._session_packet(packet)
        except ProtocolError as error:
            self._finish(str(error))
        return True

    def keep_alive(self, now: float) -> None:
        if self._heard:
            self._last_heard = now
        if self._sent:
            self._last_sent = now
        self._heard = self._sent = False
        if now - self._last_heard >= self.hub.limits.idle_seconds:
            self.close(f"nothing came for {self.hub.limits.idle_seconds:g} s; expected a heartbeat every second")
        elif now - self._last_sent >= soup.HEARTBEAT_SECONDS:
            self._last_sent = now
            if not self.is_muted():
                self.send(_HEARTBEAT)

    def pump(self) -> None:
        assert self._stream is not None
        if self.next_number <= self._stream.recorded:
            self._send_frames(self._stream.read(self.next_number))
        if self.next_number <= self._stream.recorded:
            self.request_pump()
        elif self._ending:
            self.end_session()

    def sequence_numbers(self) -> tuple[int | None, int | None]:
        return None, self.next_number

    def garbled(self, data: bytes) -> bytes:
        return data[:3] + b"?" + data[4:]  # No message has this type.

    def end_session(self) -> None:
        self._ending = True
        stream = self._stream
        if stream is None:
            return
        if self.next_number > stream.recorded:
            self._finish("", soup.packet(soup.END_OF_SESSION))
        else:
            self.request_pump()

    def end(self, reason: str) -> None:
        self._finish("")

    def release(self) -> None:
        if self._stream is not None and self._account is not None:
            self._stream.listeners.remove(self._on_recorded)
            self._account.disconnected(self)

    def _finish(self, reason: str, last: bytes = b"") -> None:
        """Close, but first queue the answers to what has already been carried out."""
        stream = self._stream
        if stream is not None and self.next_number == stream.recorded + 1 and stream.pending:
            self._send_frames(stream.read(self.next_number))
        if last:
            self.send(last)
        self.close(reason)

    def hang_up(self) -> None:
        self._finish("")

    def _handle_with_faults(self, account: Account, packet: bytes) -> bool:
        if self.is_throttled():
            self._packets.append(packet)
            return False
        self.messages_in += 1
        holds = self.hub.holds
        if self.port in holds.queues:  # An OUCH port works strictly in order.
            holds.keep(self.port, HeldRequest(packet))
            return True
        try:
            account.receive(packet)
        except HoldError as hold:
            holds.hold(self.port, packet, hold)
        return True

    def _session_packet(self, packet: bytes) -> None:
        kind = packet[0]
        if kind == soup.LOGOUT_REQUEST:
            self._finish("")
        elif kind == soup.LOGIN_REQUEST and self._account is None:
            self._login(soup.LoginRequest.decode(packet[1:]))
        elif kind == soup.UNSEQUENCED_DATA and self._account is not None:
            self.complain("a message came after the session had ended; expected a new login")
        elif kind not in (soup.DEBUG, soup.CLIENT_HEARTBEAT):
            expected = "a Login Request (L)" if self._account is None else "U, R, O or +"
            raise ProtocolError(f"SoupBinTCP packet type {chr(kind)!a} came; expected {expected}")

    def _login(self, request: soup.LoginRequest) -> None:
        session = self.hub.sequencer.engine.market.session
        try:
            if request.session not in ("", session):
                why = f"session {request.session!a} was asked for; expected {session} or blank"
                raise LoginRefusedError(why, soup.SESSION_NOT_AVAILABLE)
            account = self._account = self._service.login(self, request.username.upper(), request.password)
        except LoginRefusedError as refusal:
            self.send(soup.packet(soup.LOGIN_REJECTED, refusal.code))
            self.close(f"login refused: {refusal}")
            return
        stream = self._stream = account.stream
        self.next_number = min(request.sequence or stream.next_number, stream.next_number)
        self.logged_in(account.name)
        self._last_heard = self._last_sent = self.hub.clock()
        self.send(soup.LoginAccepted(session, self.next_number).encode())
        stream.listeners.append(self._on_recorded)
        self.pump()

    def _on_recorded(self, first: int, count: int, frames: bytes) -> None:
        if self.next_number == first and self._service.frames_are_packets:
            self.next_number += count
            self._sent = True
            self.send_messages(frames)
        elif self.next_number >= first:  # Otherwise a replay is still on its way here.
            self._send_frames(split(frames, self.next_number - first))

    def _send_frames(self, frames: list[bytes]) -> None:
        self.next_number += len(frames)
        self._sent = True
        if self._service.frames_are_packets:
            self.send_messages(b"".join(frames))
        else:
            self.send_messages(b"".join([soup.packet(soup.SEQUENCED_DATA, frame[2:]) for frame in frames]))
