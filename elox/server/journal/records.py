"""The checksummed records of which every stored file is made."""

# Compiled: every batch goes through it.

import struct
from collections.abc import Iterator
from mmap import mmap
from typing import Final
from zlib import crc32

from librt.strings import BytesWriter, write_u32_be
from msgspec import msgpack

FORMAT: Final = 2  # What is written. Every earlier one is read.
FILE_HEADER: Final = struct.Struct(">8sI")  # The kind of file, and its format.

_MARK: Final = b"\xe1\x0c\x5e\xc0"
_FRONT: Final = struct.Struct(">4sII")  # The mark, the payload's length and its CRC. Their own CRC follows.
HEADER_SIZE: Final = _FRONT.size + 4

encode: Final = msgpack.Encoder().encode


class BrokenRecordError(Exception):
    def __init__(self, offset: int, is_last: bool) -> None:
        super().__init__(f"the record at byte {offset} is damaged")
        self.offset = offset
        self.is_last = is_last  # Nothing sound follows, as after a write that was cut short.


def seal(payload: bytes) -> bytes:
    record = BytesWriter()
    record.write(_MARK)
    write_u32_be(record, len(payload))
    write_u32_be(record, crc32(payload))
    write_u32_be(record, crc32(record.getvalue()))
    return record.getvalue() + payload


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
