"""MoldUDP64 1.00. A block is a message behind its 16-bit length, as in BinaryFILE."""

import struct
from dataclasses import dataclass
from typing import Final

from elox.protocols.layout import ProtocolError, pad, unpad

HEADER: Final = struct.Struct(">10sQH")
END_OF_SESSION: Final = 0xFFFF
MAX_PACKET: Final = 1472  # What an Ethernet frame holds.
HEARTBEAT_SECONDS: Final = 1.0
_ROOM: Final = MAX_PACKET - HEADER.size
_pack_header: Final = HEADER.pack


@dataclass(frozen=True)
class Packet:
    session: str
    sequence: int
    messages: list[bytes]
    end_of_session: bool = False


@dataclass(frozen=True)
class Request:
    session: str
    sequence: int
    count: int


def header(session: str, sequence: int, count: int) -> bytes:
    """By itself: a heartbeat (count 0), the end of the session, or a re-request."""
    return _pack_header(session.encode("latin-1") if len(session) == 10 else pad(session, 10), sequence, count)


def packets(session: str, sequence: int, blocks: bytes) -> list[bytes]:
    """Downstream packets for this run of blocks, each as full as it can be."""
    made = []
    start = end = count = 0
    while end < len(blocks):
        after = end + 2 + blocks[end] * 256 + blocks[end + 1]
        if after - start > _ROOM:
            made.append(header(session, sequence, count) + blocks[start:end])
            start, sequence, count = end, sequence + count, 0
        end = after
        count += 1
    if count:
        made.append(header(session, sequence, count) + blocks[start:])
    return made


def decode_packet(data: bytes) -> Packet:
    if len(data) < HEADER.size:
        raise ProtocolError(f"a MoldUDP64 packet of {len(data)} bytes came; expected at least {HEADER.size}")
    session, sequence, count = HEADER.unpack_from(data)
    messages = []
    end = HEADER.size
    for _ in range(0 if count == END_OF_SESSION else count):
        start = end + 2
        end = start + int.from_bytes(data[end:start])
        if end > len(data):
            break
        messages.append(data[start:end])
    if end != len(data):
        raise ProtocolError(f"a MoldUDP64 packet of {len(data)} bytes does not hold its {count} messages exactly")
    return Packet(unpad(session), sequence, messages, count == END_OF_SESSION)


def decode_request(data: bytes) -> Request:
    if len(data) != HEADER.size:
        raise ProtocolError(f"a re-request of {len(data)} bytes came; expected {HEADER.size}")
    session, sequence, count = HEADER.unpack(data)
    return Request(unpad(session), sequence, count)
