"""Cuts a byte stream into FIX messages, and frames ours. A message that cannot be trusted comes out as `Garbled`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Final
from zlib import adler32

SOH: Final = "\x01"

# A data field's tag, by the tag of the length that comes just before it.
_DATA_TAGS: Final = {"93": "89"} | {
    str(length): str(length + 1) for length in (90, 95, 212, *range(348, 365, 2), 445, 618, 621)
}
_START: Final = re.compile(rb"8=[^\x01]{0,16}\x019=([0-9]{1,18})\x01")
_START_SIZE: Final = 40
_PARTIAL_START: Final = re.compile(rb"8=[^\x01]{0,16}(?:\x01(?:9(?:=[0-9]{0,18})?)?)?")
_NOT_MARKS: Final = bytes(byte for byte in range(256) if byte not in b"=\x01")
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_TAG: Final = re.compile(r"-?[0-9]{1,9}")


class FixMessage:
    __slots__ = ("begin_string", "fields", "msg_type", "size", "tags", "values")

    def __init__(self, tags: tuple[int, ...], values: list[str], size: int) -> None:
        self.tags = tags
        self.values = values
        self.size = size
        self.fields = {tag: values[index] for index, tag in enumerate(tags)}
        self.begin_string = values[0]
        self.msg_type = values[2]


@dataclass(frozen=True)
class Garbled:
    cause: str
    fatal: bool = False  # The stream cannot be followed any further.


def checksum(data: bytes) -> int:
    # Adler-32's low half is 1 plus the byte sum, as long as that stays under 65,521.
    if len(data) <= 256 or (len(data) <= 512 and data.isascii()):
        total: int = adler32(data)
        return (total - 1) & 0xFF
    return sum(data) & 0xFF


def frame(begin_string: str, text: str) -> bytes:
    """`text` runs from tag 35 to the last field's SOH."""
    data = f"8={begin_string}\x019={len(text)}\x01{text}".encode("latin-1")
    return data + _TRAILERS[checksum(data)]


def join(fields: Iterable[tuple[int, object]]) -> str:
    """FIX has no empty values, so those are left out."""
    return "".join(f"{tag}={value}\x01" for tag, value in fields if value != "")


def parse(data: bytes) -> FixMessage | Garbled:
    """Split one whole frame into its fields."""
    marks = data.translate(None, _NOT_MARKS)
    if len(marks) < 200 and marks == b"=\x01" * (len(marks) // 2):  # No value holds either mark, so one split will do.
        words = data.decode("latin-1").replace("=", SOH).split(SOH)
        numbers = _usual_shape(SOH.join(words[0:-1:2]))
        if numbers is not None:
            return FixMessage(numbers, words[1::2], len(data))
    return _parse_by_field(data)


@lru_cache(maxsize=256)
def _usual_shape(joined_tags: str) -> tuple[int, ...] | None:
    """None if there is anything to look at more closely. Clients repeat a few shapes, so these are kept."""
    tags = joined_tags.split(SOH)
    numbers = _numbers(tags)
    if numbers is None or not _is_framed(numbers) or any(tag in _DATA_TAGS for tag in tags):
        return None
    return numbers


def _is_framed(numbers: tuple[int, ...]) -> bool:
    return numbers[:3] == (8, 9, 35) and numbers[-1] == 10


def _parse_by_field(data: bytes) -> FixMessage | Garbled:
    tags: list[str] = []
    values: list[str] = []
    parts = iter(data.decode("latin-1")[:-1].split(SOH))
    data_tag: str | None = None
    for part in parts:
        tag, equals, value = part.partition("=")
        if not equals:
            return Garbled(f"field {len(tags) + 1} has no '='")
        if tag == data_tag and values[-1].isdecimal() and len(values[-1]) < 9:
            length = int(values[-1])
            while len(value) < length and (more := next(parts, None)) is not None:
                value += SOH + more
            if len(value) != length:
                return Garbled(f"data field {tag} is not the {length} bytes that tag {tags[-1]} says")
        data_tag = _DATA_TAGS.get(tag)
        tags.append(tag)
        values.append(value)
    numbers = _numbers(tags)
    if numbers is None:
        return Garbled("a tag is not an integer")
    if not _is_framed(numbers):
        return Garbled(f"the message starts with tags {numbers[:3]} and ends with {numbers[-1]}; expected 8, 9, 35, 10")
    return FixMessage(numbers, values, len(data))


def _numbers(tags: list[str]) -> tuple[int, ...] | None:
    return tuple(map(int, tags)) if all(map(_TAG.fullmatch, tags)) else None


class Framer:
    def __init__(self, max_size: int) -> None:
        self._max_size = max_size
        self._rest = b""

    def feed(self, data: bytes) -> list[FixMessage | Garbled]:
        data = self._rest + data
        found: list[FixMessage | Garbled] = []
        start = 0
        while start < len(data):
            head = _START.match(data, start)
            if head is None:
                left = data[start : start + _START_SIZE]
                if left == b"8" or _PARTIAL_START.fullmatch(left):
                    break
                skip_to = data.find(b"8=", start + 1)
                if skip_to < 0:
                    skip_to = len(data) - data.endswith(b"8")
                # Some clients end each message with a line break. Only the start is quoted: a password may follow.
                if data[start:skip_to].strip() and not (found and isinstance(found[-1], Garbled)):
                    found.append(Garbled(f"{left[:8]!a} came; expected a message that starts 8=FIX.4.x|9="))
                start = skip_to
                continue
            body_end = head.end() + int(head[1])
            trailer = data.find(b"\x0110=", min(body_end - 1, len(data)))
            end = data.find(b"\x01", trailer + 4) + 1 if trailer >= 0 else 0
            if max(body_end, end or len(data)) - start > self._max_size:
                found.append(Garbled(f"a message is longer than the limit of {self._max_size} bytes", fatal=True))
                self._rest = b""
                return found
            if not end:
                break
            total = checksum(data[start : trailer + 1])
            if trailer + 1 != body_end:
                found.append(Garbled(f"BodyLength is {int(head[1])}, which does not end where CheckSum starts"))
            elif data[trailer + 1 : end] != _TRAILERS[total]:
                found.append(Garbled(f"CheckSum is {data[trailer + 4 : end - 1][:8]!a}; expected {total:03}"))
            else:
                found.append(parse(data[start:end]))
            start = end
        self._rest = data[start:]
        return found
