"""A FIX message as it came, and the shapes by which a client's later messages are read quickly."""

from typing import Any, Final, final

from librt.strings import read_i64_le
from mypy_extensions import i64, mypyc_attr

CHECKSUMS: Final = [f"{total:03}" for total in range(256)]
TRAILER_SIZE: Final = 7
_SOH: Final = 1
_WORD: Final = 8  # Bytes are compared this many at a time.
_TRAILER_WORDS: Final = b"".join([f"\x0110={total}\x01".encode() for total in CHECKSUMS])


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixMessage:
    def __init__(
        self, tags: tuple[int, ...], values: list[str], fields: dict[int, str], size: int, shape: "Shape | None" = None
    ) -> None:
        self.tags = tags
        self.values = values
        self.size = size
        self.fields = fields
        self.begin_string = values[0]
        self.msg_type = values[2]
        self.ignored: tuple[int, ...] = ()  # The tags that validation has taken out.
        self.shape = shape


def whole_number(text: str) -> int:
    """Of 1 to 18 digits. Anything else is -1. Once compiled, this is several times quicker than `int`."""
    size: i64 = len(text)
    if not 0 < size <= 18:
        return -1
    number: i64 = 0
    at: i64 = 0
    while at < size:
        digit: i64 = ord(text[at]) - 0x30
        if not 0 <= digit <= 9:
            return -1
        number = number * 10 + digit
        at += 1
    return number


@final
class _Slot:
    """One field of the message that a shape was taken from."""

    def __init__(self, tag: int, value: str, is_last: bool) -> None:
        # Of a tag that comes again, `fields` holds the last value. Any: an int would be boxed at each use.
        self.key: Any = tag if is_last else None
        self.field = f"{tag}={value}\x01".encode("latin-1")
        self.value_at: i64 = len(self.field) - len(value) - 1
        self.total: i64 = sum(self.field)
        self.tag_total: i64 = sum(self.field[: self.value_at])
        self.word: i64 = read_i64_le(self.field.ljust(_WORD, b"\0"), 0)
        self.mask: i64 = _mask(len(self.field))
        self.tag_mask: i64 = _mask(self.value_at)

    def is_rest_at(self, data: bytes, at: i64, end: i64) -> bool:
        """Whether the field is here again, given that its first word is."""
        field = self.field
        last: i64 = len(field) - _WORD
        if last <= 0:
            return True
        if at + last + _WORD > end:
            return False
        while last > 0:  # From the end, where times and counters change.
            if read_i64_le(data, at + last) != read_i64_le(field, last):
                return False
            last -= _WORD
        return True


def _mask(size: int) -> int:
    return -1 if size >= _WORD else (1 << 8 * size) - 1


@final
class Shape:
    """A version, a type and tags in one order, none of them a data field or of over 7 digits.

    A client has a few shapes, and most values stay the same too. So a message is compared with the first of its shape,
    and only the values that differ are cut out.
    """

    def __init__(self, first: FixMessage) -> None:
        last_places = {tag: place for place, tag in enumerate(first.tags)}
        self._slots = [_Slot(tag, first.values[at], last_places[tag] == at) for at, tag in enumerate(first.tags[:-1])]
        self._tags = first.tags
        self._values = first.values.copy()
        self._fields = first.fields.copy()
        # For validation and the application, to keep what follows from the shape alone.
        self.plan: object = None
        self.reading: object = None

    def read(self, data: bytes, text: str, start: i64, end: i64) -> FixMessage | None:
        """The frame that `data` and `text` both hold, if it has this shape and its checksum. It ends with an SOH."""
        values, fields = self._values.copy(), self._fields.copy()
        at, trailer = start, end - TRAILER_SIZE
        place: i64 = 0
        total: i64 = 0
        byte: i64  # Declared, since a call of `i64` is slow where this is not compiled.
        for slot in self._slots:
            if at >= trailer:
                return None
            differing = read_i64_le(data, at) ^ slot.word
            if not differing & slot.mask and slot.is_rest_at(data, at, end):
                total += slot.total
                at += len(slot.field)
            elif differing & slot.tag_mask or place == 0 or place == 2:
                return None
            else:
                total += slot.tag_total + _SOH
                begin = at = at + slot.value_at
                while (byte := data[at]) != _SOH:
                    total += byte
                    at += 1
                values[place] = value = text[begin:at]
                if slot.key is not None:
                    fields[slot.key] = value
                at += 1
            place += 1
        total &= 0xFF
        if at != trailer or read_i64_le(data, at - 1) != read_i64_le(_TRAILER_WORDS, total * _WORD):
            return None
        values[place] = fields[10] = CHECKSUMS[total]
        return FixMessage(self._tags, values, fields, end - start, self)
