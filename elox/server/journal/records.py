"""The checksummed records of which every stored file is made, and what a journal record holds."""

import struct
from collections.abc import Iterator
from mmap import mmap
from typing import Final
from zlib import crc32

from msgspec import Raw, Struct, msgpack

from elox.gateways.sequencing import Entry

FORMAT: Final = 1
FILE_HEADER: Final = struct.Struct(">8sI")  # The kind of file, and its format.

_MARK: Final = b"\xe1\x0c\x5e\xc0"
_FRONT: Final = struct.Struct(">4sII")  # The mark, the payload's length and its CRC. Their own CRC follows.
HEADER_SIZE: Final = _FRONT.size + 4


class Sent(Struct, array_like=True, gc=False):
    stream: str
    count: int
    frames: bytes


class Batch(Struct, array_like=True, gc=False):
    """All that happened between two commits. It is on record whole or not at all."""

    entries: list[Entry]
    sent: list[Sent]
    counters: dict[str, int]
    dropped_streams: list[str]


encode: Final = msgpack.Encoder().encode
encode_into: Final = msgpack.Encoder().encode_into
decode_batch: Final = msgpack.Decoder(Batch).decode


def encode_batch(
    count: int, entries: bytearray, sent: list[Sent], counters: dict[str, int], dropped: list[str]
) -> bytes:
    """A `Batch` whose entries were encoded as they came, so that their objects did not have to be kept."""
    return encode((Raw(b"\xdd" + count.to_bytes(4) + entries), sent, counters, dropped))  # 0xdd opens an array.


class BrokenRecordError(Exception):
    def __init__(self, offset: int, is_last: bool) -> None:
        super().__init__(f"the record at byte {offset} is damaged")
        self.offset = offset
        self.is_last = is_last  # Nothing sound follows, as after a write that was cut short.


def seal(payload: bytes) -> bytes:
    front = _FRONT.pack(_MARK, len(payload), crc32(payload))
    return b"".join((front, crc32(front).to_bytes(4), payload))


def payload_size(header: bytes) -> int | None:
    """None if these bytes are no record's header."""
    front = header[: _FRONT.size]
    if len(header) < HEADER_SIZE or not front.startswith(_MARK) or crc32(front).to_bytes(4) != header[_FRONT.size :]:
        return None
    return int(_FRONT.unpack(front)[1])


def is_sound(header: bytes, payload: bytes) -> bool:
    return _FRONT.unpack_from(header)[1:] == (len(payload), crc32(payload))


def scan(data: bytes | mmap, offset: int) -> Iterator[tuple[int, bytes]]:
    """Each record's offset and payload."""
    while offset < len(data):
        header = data[offset : offset + HEADER_SIZE]
        size = payload_size(header)
        if size is None:
            raise BrokenRecordError(offset, not _any_header(data, offset + 1))
        end = offset + HEADER_SIZE + size
        payload = data[offset + HEADER_SIZE : end]
        if not is_sound(header, payload):
            raise BrokenRecordError(offset, not _any_header(data, end))
        yield offset, payload
        offset = end


def _any_header(data: bytes | mmap, offset: int) -> bool:
    while offset < len(data) and (offset := data.find(_MARK, offset)) >= 0:
        if payload_size(data[offset : offset + HEADER_SIZE]) is not None:
            return True
        offset += 1
    return False
