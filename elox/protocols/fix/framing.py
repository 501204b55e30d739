"""Cuts a byte stream into FIX messages, and frames ours. A message that cannot be trusted comes out as `Garbled`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final, final

from librt.strings import read_i64_le
from mypy_extensions import i64

from elox.protocols.fix.message import CHECKSUMS, TRAILER_SIZE, Shape
from elox.protocols.fix.message import FixMessage as FixMessage

SOH: Final = "\x01"
_EVEN_BYTES: Final = 0x00FF_00FF_00FF_00FF

# A data field's tag, by the tag of the length that comes just before it.
_DATA_TAGS: Final = {93: 89} | {
    length: length + 1 for length in (90, 95, 212, *range(348, 365, 2), 445, 618, 621, 1401, 1403, 2351)
}
_LENGTH_TAGS: Final = frozenset(_DATA_TAGS)
_LOWEST_LENGTH_TAG: Final[int] = min(_DATA_TAGS)
_START: Final = re.compile(rb"8=[^\x01]{0,16}\x019=([0-9]{1,18})\x01")
_START_SIZE: Final = 40
_LONGEST_VERSION: Final = 18  # With its tag.
_PARTIAL_START: Final = re.compile(rb"8=[^\x01]{0,16}(?:\x01(?:9(?:=[0-9]{0,18})?)?)?")
TRAILERS: Final = [f"10={total}\x01".encode() for total in CHECKSUMS]
_NEGATIVE_TAG: Final = re.compile(r"-[0-9]{1,9}")  # It gets a Reject, where other bad tags garble the message.
# Shapes are kept only of messages this short, and only so many for each connection.
_SHAPE_BYTES: Final = 1024
_SHAPES_OF_A_TYPE: Final = 8
_SHAPE_TYPES: Final = 16
_MISSES_A_SHAPE: Final = 16  # Making one is slow, so a client that has too many does not get one for each message.


@dataclass(frozen=True)
class Garbled:
    cause: str
    fatal: bool = False  # The stream cannot be followed any further.


def checksum(data: bytes) -> int:
    """Eight bytes at a time, into four sums of 16 bits. Only the low 8 of each matter."""
    size: i64 = len(data)
    sums: i64 = 0
    at: i64 = 0
    while at + 8 <= size:
        word = read_i64_le(data, at)
        sums = (sums + (word & _EVEN_BYTES) + (word >> 8 & _EVEN_BYTES)) & _EVEN_BYTES
        at += 8
    total = sums + (sums >> 16) + (sums >> 32) + (sums >> 48)
    while at < size:
        total += data[at]
        at += 1
    return total & 0xFF


def frame(begin_string: str, text: str) -> bytes:
    """`text` runs from tag 35 to the last field's SOH."""
    data = f"8={begin_string}\x019={len(text)}\x01{text}".encode("latin-1")
    return data + TRAILERS[checksum(data)]


def join(fields: Iterable[tuple[int, object]]) -> str:
    """FIX has no empty values, so those are left out."""
    return "".join([f"{tag}={value}\x01" for tag, value in fields if value != ""])


def parse(data: bytes) -> FixMessage | Garbled:
    """Split one whole frame, which ends with an SOH, into its fields."""
    text = data.decode("latin-1")
    tags: list[int] = []
    values: list[str] = []
    fields: dict[int, str] = {}
    start = 0
    data_tag = 0
    while start < len(data):
        # Digit by digit, which once compiled is several times quicker than a slice and `int`.
        tag, equals = 0, start
        while 0x30 <= (byte := data[equals]) <= 0x39 and equals - start < 9:
            tag = tag * 10 + byte - 0x30
            equals += 1
        end = text.find(SOH, equals)
        if byte != 0x3D or equals == start:
            name, has_equals, _ = text[start:end].partition("=")
            if not has_equals:
                return Garbled(f"field {len(tags) + 1} has no '='")
            if not _NEGATIVE_TAG.fullmatch(name):
                return Garbled("a tag is not an integer")
            tag, equals = int(name), start + len(name)
        if data_tag and tag == data_tag and values[-1].isdecimal() and len(values[-1]) < 9:
            end = equals + 1 + int(values[-1])
            if text[end : end + 1] != SOH:
                return Garbled(f"data field {tag} is not the {int(values[-1])} bytes that tag {tags[-1]} says")
        data_tag = _DATA_TAGS.get(tag, 0) if tag >= _LOWEST_LENGTH_TAG else 0
        fields[tag] = value = text[equals + 1 : end]
        tags.append(tag)
        values.append(value)
        start = end + 1
    if len(tags) < 4 or tags[0] != 8 or tags[1] != 9 or tags[2] != 35 or tags[-1] != 10:
        return Garbled(
            f"the message starts with tags {tuple(tags[:3])} and ends with {tags[-1]}; expected 8, 9, 35, 10"
        )
    return FixMessage(tuple(tags), values, fields, len(data))


@final
class Framer:
    def __init__(self, max_size: int) -> None:
        self._max_size = max_size
        self._shape_bytes: i64 = min(_SHAPE_BYTES, max_size)
        self._data = b""
        self._text = ""  # The same. Once compiled, text is quicker to search than bytes.
        self._start: i64 = 0
        self._has_complained = False
        self._shapes: dict[int, list[Shape]] = {}  # By the first byte of MsgType, the latest used first.
        self._misses = 0

    def feed(self, data: bytes) -> Iterator[FixMessage | Garbled]:
        self.add(data)
        while (found := self.take()) is not None:
            yield found

    def add(self, data: bytes) -> None:
        self._keep(self._data[self._start :] + data)
        self._has_complained = False

    def take(self) -> FixMessage | Garbled | None:
        """One at a time, so that each is dealt with while it is in the processor's cache."""
        found: FixMessage | Garbled | None = self._take_shaped()
        if found is None:
            found = self._take_any()
        if found is None and self._start:
            self._keep(self._data[self._start :])
        self._has_complained = isinstance(found, Garbled)
        return found

    def _keep(self, data: bytes) -> None:
        self._data, self._text, self._start = data, data.decode("latin-1"), 0

    def _take_shaped(self) -> FixMessage | None:
        """The next message, if it is sound and of a shape that has come before. The shape checks the tags."""
        data, start = self._data, self._start
        size: i64 = len(data)
        if size - start < _START_SIZE:
            return None
        at = start
        while data[at] != 1 and at - start < _LONGEST_VERSION:
            at += 1
        if data[at] != 1:
            return None
        at += len("\x019=")
        length: i64 = 0
        byte: i64
        first = at
        while 0x30 <= (byte := data[at]) <= 0x39 and at - first < 9:
            length = length * 10 + byte - 0x30
            at += 1
        end = at + 1 + length + TRAILER_SIZE
        if byte != 1 or at == first or end > size or end - start > self._shape_bytes or data[end - 1] != 1:
            return None
        shapes = self._shapes.get(data[at + len("\x0135=")])
        if shapes is None:
            return None
        for place, shape in enumerate(shapes):
            message = shape.read(data, self._text, start, end)
            if message is not None:
                if place:
                    shapes.insert(0, shapes.pop(place))
                self._start = end
                return message
        return None

    def _learn(self, message: FixMessage) -> None:
        if message.size > _SHAPE_BYTES or not message.msg_type:
            return
        if _LENGTH_TAGS.isdisjoint(message.tags) and min(message.tags) >= 0 and max(message.tags) < 10**7:
            if len(self._shapes) > _SHAPE_TYPES:
                self._shapes.clear()
            shapes = self._shapes.setdefault(ord(message.msg_type[0]), [])
            if len(shapes) == _SHAPES_OF_A_TYPE:
                self._misses += 1
                if self._misses % _MISSES_A_SHAPE:
                    return
                shapes.pop()
            shapes.append(Shape(message))

    def _take_any(self) -> FixMessage | Garbled | None:
        data, text = self._data, self._text
        start: int = self._start
        while start < len(data):
            head = _START.match(data, start)
            if head is not None:
                break
            left = data[start : start + _START_SIZE]
            if left == b"8" or _PARTIAL_START.fullmatch(left):
                return None
            skip_to = data.find(b"8=", start + 1)
            if skip_to < 0:
                skip_to = len(data) - data.endswith(b"8")
            self._start = skip_to
            # Some clients end each message with a line break. Only the start is quoted: a password may follow.
            if data[start:skip_to].strip() and not self._has_complained:
                return Garbled(f"{left[:8]!a} came; expected a message that starts 8=FIX.4.x|9=")
            start = skip_to
            if (message := self._take_shaped()) is not None:
                return message
        else:
            return None
        length = int(head[1])
        body_end: int = head.end() + length
        trailer = text.find("\x0110=", min(body_end - 1, len(data)))
        end = text.find(SOH, trailer + 4) + 1 if trailer >= 0 else 0
        if max(body_end, end or len(data)) - start > self._max_size:
            self._keep(b"")
            return Garbled(f"a message is longer than the limit of {self._max_size} bytes", fatal=True)
        if not end:
            return None
        self._start = end
        total = checksum(data[start : trailer + 1])
        if trailer + 1 != body_end:
            return Garbled(f"BodyLength is {length}, which does not end where CheckSum starts")
        if data[trailer + 1 : end] != TRAILERS[total]:
            return Garbled(f"CheckSum is {data[trailer + 4 : end - 1][:8]!a}; expected {total:03}")
        found = parse(data[start:end])
        if isinstance(found, FixMessage):
            self._learn(found)
        return found
