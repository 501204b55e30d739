"""SoupBinTCP 3.00: framing and the session packets. Payloads pass through unread."""

from dataclasses import dataclass
from typing import Final

from elox.protocols.layout import ProtocolError, pad

LOGIN_REQUEST: Final = 0x4C  # L
LOGIN_ACCEPTED: Final = 0x41  # A
LOGIN_REJECTED: Final = 0x4A  # J
SEQUENCED_DATA: Final = 0x53  # S
UNSEQUENCED_DATA: Final = 0x55  # U
SERVER_HEARTBEAT: Final = 0x48  # H
CLIENT_HEARTBEAT: Final = 0x52  # R
LOGOUT_REQUEST: Final = 0x4F  # O
END_OF_SESSION: Final = 0x5A  # Z
DEBUG: Final = 0x2B  # +

NOT_AUTHORIZED: Final = b"A"
SESSION_NOT_AVAILABLE: Final = b"S"

HEARTBEAT_SECONDS: Final = 1.0


def packet(kind: int, payload: bytes = b"") -> bytes:
    return (len(payload) + 1).to_bytes(2) + kind.to_bytes() + payload


class Framer:
    """Cuts a byte stream into packets, each its type byte and payload."""

    def __init__(self, max_size: int = 0xFFFF) -> None:
        self._max_size = max_size
        self._rest = b""
        self.fault = ""  # Set at the first bad length. The packets before it are still returned.

    def feed(self, data: bytes) -> list[bytes]:
        if self._rest:
            data = self._rest + data
        packets: list[bytes] = []
        start = 0
        while len(data) - start >= 2:
            size = data[start] * 256 + data[start + 1]
            if not 0 < size <= self._max_size:
                self.fault = f"a packet length of {size} came; expected 1 to {self._max_size}"
                self._rest = b""
                return packets
            end = start + 2 + size
            if end > len(data):
                break
            packets.append(data[start + 2 : end])
            start = end
        self._rest = data[start:]
        return packets


@dataclass(frozen=True)
class LoginRequest:
    username: str
    password: str
    session: str = ""
    sequence: int = 1

    def encode(self) -> bytes:
        session = self.session.encode().rjust(10)
        return packet(LOGIN_REQUEST, pad(self.username, 6) + pad(self.password, 10) + session + b"%20d" % self.sequence)

    @classmethod
    def decode(cls, payload: bytes) -> "LoginRequest":
        # Version 4.10 appends a heartbeat time-out.
        if len(payload) not in (46, 51):
            raise ProtocolError(f"Login Request came with {len(payload) + 3} bytes; expected 49 or 54")
        return cls(_text(payload[:6]), _text(payload[6:16]), _text(payload[16:26]), _number(payload[26:46]))


@dataclass(frozen=True)
class LoginAccepted:
    session: str
    sequence: int

    def encode(self) -> bytes:
        return packet(LOGIN_ACCEPTED, self.session.encode().rjust(10) + b"%20d" % self.sequence)

    @classmethod
    def decode(cls, payload: bytes) -> "LoginAccepted":
        if len(payload) != 30:
            raise ProtocolError(f"Login Accepted came with {len(payload) + 3} bytes; expected 33")
        return cls(_text(payload[:10]), _number(payload[10:]))


def _text(field: bytes) -> str:
    # Real clients pad on either side.
    return field.decode("latin-1").strip(" ")


def _number(field: bytes) -> int:
    digits = field.strip(b" ") or b"0"
    if not digits.isdigit():
        raise ProtocolError(f"sequence number {_text(field)!a} came; expected digits")
    return int(digits)
