"""Single fixed-width fields, for the few messages that are too busy to go through a codec."""

from typing import Final

_SPACES: Final = [b" " * count for count in range(15)]


def text_at(data: bytes, offset: int, width: int) -> str:
    end = offset + width
    while end > offset and data[end - 1] == 0x20:
        end -= 1
    return data[offset:end].decode("latin-1")


def number_at(data: bytes, offset: int) -> int:
    """Of four bytes."""
    return ((data[offset] * 256 + data[offset + 1]) * 256 + data[offset + 2]) * 256 + data[offset + 3]


def padded(text: str, width: int) -> bytes:
    return text.encode("latin-1") + _SPACES[width - len(text)]


def is_printable(text: str) -> bool:
    return text != "" and text.isascii() and text.isprintable()
