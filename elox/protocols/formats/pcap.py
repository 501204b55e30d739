"""MoldUDP64 out of a packet capture, pcap or pcapng: each message once, in the order of its number."""

import struct
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import BinaryIO, Final

from elox.protocols import mold
from elox.protocols.formats.packed import damaged
from elox.protocols.formats.text import FileError

_CLASSIC: Final = {
    b"\xd4\xc3\xb2\xa1": "<",
    b"\x4d\x3c\xb2\xa1": "<",
    b"\xa1\xb2\xc3\xd4": ">",
    b"\xa1\xb2\x3c\x4d": ">",
}
_SECTION: Final = b"\x0a\x0d\x0d\x0a"
# By link type: where the EtherType is, if there is one, and where the IP header begins.
_LINKS: Final = {0: (-1, 4), 1: (12, 14), 12: (-1, 0), 101: (-1, 0), 108: (-1, 4), 113: (14, 16), 228: (-1, 0)} | {
    229: (-1, 0),
    276: (0, 20),
}
_VLANS: Final = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_LONGEST_RECORD: Final = 1 << 20
# How many packets may wait for an earlier one, which a retransmission or the other line may still bring.
_MOST_WAITING: Final = 20_000
_MOST_WAITING_BYTES: Final = 32 << 20

Blocks = tuple[int, bytes]  # An offset in the file, and messages that are each behind their length.


def is_capture(head: bytes) -> bool:
    return head[:4] in _CLASSIC or head[:4] == _SECTION


class Capture:
    """It follows one session at a time: the first that it meets, and then any that begins at number 1."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self.repeated = 0  # Messages.
        self.missing = 0
        self.other_packets = 0
        self._stream = stream
        self._name = name
        self._offset = 0
        self._session = b""
        self._past_sessions: set[bytes] = set()
        self._next = 1
        self._highest = 1  # What the packets so far, heartbeats too, say is next.
        self._waiting: list[tuple[int, int, bytes, list[int]]] = []
        self._waiting_bytes = 0

    def blocks(self) -> Iterator[Blocks]:
        """A packet that brings nothing yet gives no bytes, so that the caller can pause."""
        for offset, link, frame in self._frames():
            start, end = _udp_payload(link, frame)
            yield from self._packet(offset + start, frame[start:end])
            yield offset, b""
        yield from self._end_session()
        if not self._session:
            raise FileError(self._name, 0, f"none of its {self.other_packets:,} packets is ITCH in MoldUDP64")

    def _packet(self, offset: int, data: bytes) -> Iterator[Blocks]:
        if len(data) < mold.HEADER.size:
            self.other_packets += 1
            return
        session, sequence, count = mold.HEADER.unpack_from(data)
        if len(data) == mold.HEADER.size:  # With any other count it is a re-request.
            if session == self._session and count in (0, mold.END_OF_SESSION):
                self._highest = max(self._highest, sequence)
            return
        starts = _starts(data, count)
        if session != self._session:
            named = not session.strip(b"\0") or (session.isascii() and session.decode().isprintable())
            if not (starts and named) or session in self._past_sessions or (self._session and sequence > 1):
                self.other_packets += 1
                return
            yield from self._end_session()
            self._past_sessions.add(session)
            self._session = session
        if not starts:
            cause = f"a MoldUDP64 packet of {len(data)} bytes does not hold its {count} messages exactly"
            raise damaged(self._name, offset, f"{cause}; was it captured with too short a snap length?")
        if not sequence:  # Some tools write captures with no numbers.
            yield offset + starts[0], data[starts[0] :]
            return
        self._highest = max(self._highest, sequence + count)
        heappush(self._waiting, (sequence, offset, data, starts))
        self._waiting_bytes += len(data)
        while self._waiting and (
            self._waiting[0][0] <= self._next
            or len(self._waiting) > _MOST_WAITING
            or self._waiting_bytes > _MOST_WAITING_BYTES
        ):
            yield self._release()

    def _release(self) -> Blocks:
        sequence, offset, data, starts = heappop(self._waiting)
        self._waiting_bytes -= len(data)
        if sequence > self._next > 1:  # What came before the capture began is not missing.
            self.missing += sequence - self._next
        known = min(max(0, self._next - sequence), len(starts))
        self.repeated += known
        self._next = max(self._next, sequence + len(starts))
        return (offset, b"") if known == len(starts) else (offset + starts[known], data[starts[known] :])

    def _end_session(self) -> Iterator[Blocks]:
        while self._waiting:
            yield self._release()
        self.missing += self._highest - self._next
        self._next = self._highest = 1

    def _frames(self) -> Iterator[tuple[int, int, bytes]]:
        head = self._read(4, 0, False)
        return self._classic(_CLASSIC[head]) if head in _CLASSIC else self._sections()

    def _classic(self, order: str) -> Iterator[tuple[int, int, bytes]]:
        link = self._link(struct.unpack(order + "16xI", self._read(20, 0, False))[0] & 0xFFFF, 20)
        record = struct.Struct(order + "8xI4x")
        while header := self._read(16, self._offset, True):
            offset = self._offset
            yield offset, link, self._read(record.unpack(header)[0], offset - 16, False)

    def _sections(self) -> Iterator[tuple[int, int, bytes]]:
        order, links = "<", list[int]()
        head = _SECTION + self._read(8, 0, False)
        while head:
            offset = self._offset - 12
            if head[:4] == _SECTION:
                order, links = ">" if head[8:] == b"\x1a\x2b\x3c\x4d" else "<", []
            kind, length = struct.unpack_from(order + "II", head)
            block = head + self._read(length - 12, offset, False)
            if block[-4:] != block[4:8] or length < {1: 20, 3: 16, 6: 32}.get(kind, 12):
                raise damaged(self._name, offset, "a pcapng block is not as long as it says")
            if kind == 1:
                links.append(struct.unpack_from(order + "H", block, 8)[0])
            elif kind in (3, 6):
                interface, start = (struct.unpack_from(order + "I", block, 8)[0], 28) if kind == 6 else (0, 12)
                if interface >= len(links):
                    raise damaged(self._name, offset, f"a packet names interface {interface}, which is not described")
                yield offset + start, self._link(links[interface], offset), block[start:-4]
            head = self._read(12, self._offset, True)

    def _link(self, link: int, offset: int) -> int:
        if link not in _LINKS:
            raise damaged(self._name, offset, f"the link type is {link}; expected Ethernet, Linux cooked or raw IP")
        return link

    def _read(self, count: int, record: int, may_end: bool) -> bytes:
        if not 0 <= count <= _LONGEST_RECORD:
            raise damaged(self._name, record, f"a record of {count} bytes came; expected at most {_LONGEST_RECORD}")
        data = self._stream.read(count)
        if len(data) < count and (data or not may_end):
            raise damaged(self._name, record, "the file ends inside this record")
        self._offset += len(data)
        return data


def _udp_payload(link: int, frame: bytes) -> tuple[int, int]:
    """Where it starts and ends; both 0 for anything but UDP over IP in one piece."""
    kind, ip = _LINKS[link]
    while kind >= 0 and frame[kind : kind + 2] in _VLANS:
        kind, ip = ip + 2, ip + 4
    if len(frame) < ip + 28 or (kind >= 0 and frame[kind : kind + 2] not in (b"\x08\x00", b"\x86\xdd")):
        return 0, 0
    if frame[ip] >> 4 == 4 and frame[ip + 9] == 17 and not (frame[ip + 6] & 0x3F or frame[ip + 7]):
        udp = ip + 4 * (frame[ip] & 15)
    elif frame[ip] >> 4 == 6 and frame[ip + 6] == 17:
        udp = ip + 40
    else:
        return 0, 0
    return udp + 8, udp + (int.from_bytes(frame[udp + 4 : udp + 6]) or len(frame))


def _starts(data: bytes, count: int) -> list[int]:
    """Of each message; none unless they fill the packet exactly."""
    starts: list[int] = []
    place = mold.HEADER.size
    while len(starts) < count and place + 2 <= len(data):
        starts.append(place)
        place += 2 + (data[place] << 8 | data[place + 1])
    return starts if place == len(data) and len(starts) == count else []
