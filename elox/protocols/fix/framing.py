"""Cuts a byte stream into FIX messages, and frames ours. A message that cannot be trusted comes out as `Garbled`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final
from zlib import adler32

SOH: Final = "\x01"

# A data field's tag, by the tag of the length that comes just before it.
_DATA_TAGS: Final = {93: 89} | {
    length: length + 1 for length in (90, 95, 212, *range(348, 365, 2), 445, 618, 621, 1401, 1403, 2351)
}
_LOWEST_LENGTH_TAG: Final[int] = min(_DATA_TAGS)
_START: Final = re.compile(rb"8=[^\x01]{0,16}\x019=([0-9]{1,18})\x01")
_START_SIZE: Final = 40
_PARTIAL_START: Final = re.compile(rb"8=[^\x01]{0,16}(?:\x01(?:9(?:=[0-9]{0,18})?)?)?")
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_NEGATIVE_TAG: Final = re.compile(r"-[0-9]{1,9}")  # It gets a Reject, where other bad tags garble the message.


class FixMessage:
    __slots__ = ("begin_string", "fields", "ignored", "msg_type", "size", "tags", "values")

    def __init__(self, tags: tuple[int, ...], values: list[str], fields: dict[int, str], size: int) -> None:
        self.tags = tags
        self.values = values
        self.size = size
        self.fields = fields
        self.begin_string = values[0]
        self.msg_type = values[2]
        self.ignored: tuple[int, ...] = ()  # The tags that validation has taken out.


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


class Framer:
    def __init__(self, max_size: int) -> None:
        self._max_size = max_size
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[FixMessage | Garbled]:
        """One at a time, so that each is dealt with while it is in the processor's cache. Take them all."""
        data, self._rest = self._rest + data, b""
        text = data.decode("latin-1")  # Once compiled, text is quicker to search than bytes.
        found: FixMessage | Garbled | None = None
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
                if data[start:skip_to].strip() and not isinstance(found, Garbled):
                    found = Garbled(f"{left[:8]!a} came; expected a message that starts 8=FIX.4.x|9=")
                    yield found
                start = skip_to
                continue
            length = int(head[1])
            body_end: int = head.end() + length
            trailer = text.find("\x0110=", min(body_end - 1, len(data)))
            end = text.find(SOH, trailer + 4) + 1 if trailer >= 0 else 0
            if max(body_end, end or len(data)) - start > self._max_size:
                yield Garbled(f"a message is longer than the limit of {self._max_size} bytes", fatal=True)
                return
            if not end:
                break
            total = checksum(data[start : trailer + 1])
            if trailer + 1 != body_end:
                found = Garbled(f"BodyLength is {length}, which does not end where CheckSum starts")
            elif data[trailer + 1 : end] != _TRAILERS[total]:
                found = Garbled(f"CheckSum is {data[trailer + 4 : end - 1][:8]!a}; expected {total:03}")
            else:
                found = parse(data[start:end])
            yield found
            start = end
        self._rest = data[start:]
