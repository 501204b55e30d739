"""Reads and writes a message field by field, for the few that are too busy to be made into an object first.

The caller gives the values in order. Their widths come from the codec's layout, as they do for any other message.
"""

from typing import Any, Final, final

from librt.strings import BytesWriter, read_u32_be, read_u64_be, write_u16_be, write_u32_be, write_u64_be
from mypy_extensions import i64, mypyc_attr

from elox.protocols.layout import Layout

_SPACES: Final = tuple(b" " * count for count in range(15))
_FEW_LETTERS: Final = 5  # So many are quicker to copy than to encode.


@final
class Form:
    """A message in its frame: a 16-bit length, the prefix, the type byte and the fields."""

    def __init__(self, layout: Layout[Any], prefix: bytes = b"") -> None:
        self.message: Final[type[Any]] = layout.message
        self.head: Final[bytes] = prefix + layout.message.TYPE
        self.size: Final[i64] = len(prefix) + layout.size
        self.widths: Final = bytes(layout.widths)

    def starts(self, packet: bytes) -> bool:
        """Whether this frame, without its length, is of this type."""
        return packet.startswith(self.head)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Reading:
    """Of a frame without its length, which the caller has found to be long enough."""

    def __init__(self, form: Form, packet: bytes) -> None:
        self._packet: Final = packet
        self._widths: Final = form.widths
        self._field: i64 = 0
        self._at: i64 = len(form.head)

    def number(self) -> int:
        """Of four or eight bytes."""
        start = self._step()
        if self._at - start == 4:
            return int(read_u32_be(self._packet, start))
        return int(read_u64_be(self._packet, start))

    def letter(self) -> str:
        return chr(self._packet[self._step()])

    def text(self, likely: str = "") -> str:
        """A string that is used again need not be made or hashed again."""
        start = self._step()
        packet, end = self._packet, self._at
        while end > start and packet[end - 1] == 0x20:
            end -= 1
        if end - start == len(likely):
            same: i64 = 0
            while start + same < end and int(packet[start + same]) == ord(likely[same]):
                same += 1
            if start + same == end:
                return likely
        return packet[start:end].decode("latin-1")

    def raw(self, size: i64) -> bytes:
        """The next fields, as they came."""
        return self._packet[self._at : self._at + size]

    def rest(self) -> bytes:
        """The fields that are left, as they came."""
        return self._packet[self._at :]

    def _step(self) -> i64:
        start = self._at
        self._at = start + self._widths[self._field]
        self._field += 1
        return start


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Writing:
    def __init__(self, form: Form, out: BytesWriter, more: i64 = 0) -> None:
        """`more` bytes will follow the fields, from `rest`."""
        self._out: Final = out
        self._widths: Final = form.widths
        self._field: i64 = 0
        write_u16_be(out, int(form.size + more))
        out.write(form.head)

    def number(self, value: int) -> None:
        width = self._widths[self._field]
        self._field += 1
        if width == 4:
            write_u32_be(self._out, value)
        elif width == 8:
            write_u64_be(self._out, value)
        elif width == 1:
            self._out.append(value)
        elif width == 2:
            write_u16_be(self._out, value)
        else:
            write_u16_be(self._out, value >> 32)
            write_u32_be(self._out, value & 0xFFFFFFFF)

    def letter(self, letter: str) -> None:
        self._field += 1
        self._out.append(ord(letter[0]))

    def text(self, text: str) -> None:
        size: i64 = len(text)
        if size > _FEW_LETTERS:
            self._out.write(text.encode("latin-1"))
        else:
            for index in range(size):
                self._out.append(ord(text[index]))
        self._pad(size)

    def padded(self, data: bytes) -> None:
        self._out.write(data)
        self._pad(len(data))

    def _pad(self, size: i64) -> None:
        spare = i64(self._widths[self._field]) - size
        self._field += 1
        if spare > 0:
            self._out.write(_SPACES[spare])
        elif spare:
            raise ValueError(f"{size} characters are too many for a field of {size + spare}")

    def rest(self, data: bytes) -> None:
        self._out.write(data)


def is_printable(text: str) -> bool:
    return text != "" and text.isascii() and text.isprintable()
