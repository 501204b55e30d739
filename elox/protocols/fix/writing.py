"""Writes the busiest messages straight into a buffer: numbers, prices, and a session's header and trailer."""

from typing import Final, final

from librt.strings import BytesWriter

from elox.protocols.fix.framing import TRAILERS, checksum
from elox.protocols.fix.times import format_time
from elox.protocols.prices import format_price

_SMALL: Final = [b"%d" % number for number in range(1000)]
_PADDED: Final = [b"%03d" % number for number in range(1000)]
_CENTS: Final = [b".%02d" % cents for cents in range(100)]


def write_number(out: BytesWriter, before: bytes, number: int) -> None:
    if number >= 1000:
        write_number(out, before, number // 1000)
        out.write(_PADDED[number % 1000])
        return
    out.write(before)
    if 0 <= number <= 9:
        out.append(0x30 + number)
    else:
        out.write(_SMALL[number] if number >= 0 else b"%d" % number)


def write_price(out: BytesWriter, before: bytes, price: int) -> None:
    if price < 0 or price % 100:
        write_text(out, before, format_price(price))
    else:
        write_number(out, before, price // 10_000)
        out.write(_CENTS[price // 100 % 100])


def write_text(out: BytesWriter, before: bytes, text: str) -> None:
    out.write(before)
    if len(text) == 1:
        out.append(ord(text[0]))
    else:
        out.write(text.encode("latin-1"))


@final
class Envelope:
    """What goes round each message of one session."""

    def __init__(self, begin_string: str, our_id: str, their_id: str) -> None:
        self._start = f"8={begin_string}\x019=".encode("latin-1")
        self._our_id = our_id
        self._their_id = their_id
        self._milliseconds = -1
        self._after_number = b""
        self._out = BytesWriter()

    def wrap(self, msg_type: str, number: int, now: float, body: bytes) -> bytes:
        """`body` starts with any further header tags."""
        milliseconds = int(now * 1000)
        if milliseconds != self._milliseconds:
            header = f"\x0149={self._our_id}\x0152={format_time(milliseconds)}\x0156={self._their_id}\x01"
            self._milliseconds, self._after_number = milliseconds, header.encode("latin-1")
        out = self._out
        out.truncate(0)
        size = len("35=\x0134=") + len(msg_type) + _digits(number) + len(self._after_number) + len(body)
        write_number(out, self._start, size)
        write_text(out, b"\x0135=", msg_type)
        write_number(out, b"\x0134=", number)
        out.write(self._after_number)
        out.write(body)
        out.write(TRAILERS[checksum(out.getvalue())])
        return out.getvalue()


def _digits(number: int) -> int:
    return len(_SMALL[number]) if number < 1000 else 3 + _digits(number // 1000)
