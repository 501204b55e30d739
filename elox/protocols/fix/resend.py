"""Serves a ResendRequest from the stored messages, a part at a time so that a long one holds nothing up."""

from collections.abc import Callable
from typing import Final

from elox.protocols.fix.dictionary import SESSION_TYPES
from elox.protocols.fix.framing import FixMessage, frame, join, parse

NOT_KEPT: Final = b"\x01\x0135=0\x01"  # Stored in place of a message that is never sent again. It reads as a Heartbeat.


def as_duplicate(stored: bytes, sending_time: str) -> bytes:
    """The message again: same number and body, marked PossDup, with its first SendingTime in 122."""
    message = parse(stored)
    assert isinstance(message, FixMessage)
    fields = list(zip(message.tags, message.values, strict=True))[3:-1]
    end = next((index for index, (tag, _) in enumerate(fields) if tag not in _HEADER), len(fields))
    header = dict(fields[:end]) | {43: "Y", 52: sending_time, 122: message.fields[52]}
    return frame(message.begin_string, join([(35, message.msg_type), *sorted(header.items()), *fields[end:]]))


# Every header tag that we send after 35.
_HEADER = frozenset((34, 49, 50, 52, 56, 57, 97, 115, 116, 128, 129, 142, 143, 144, 145))


class Resend:
    def __init__(self, first: int, last: int, gap_fill: Callable[[int, int], bytes]) -> None:
        self.next = first
        self.last = last
        self._gap_fill = gap_fill
        self._run_start = 0  # Of the session messages not yet covered by a gap fill.

    def skip_to(self, number: int) -> None:
        """The numbers before this one were never used, so one gap fill covers them."""
        if min(number, self.last) > self.next:
            self._run_start = self._run_start or self.next
            self.next = min(number, self.last)

    def serve(self, stored: list[bytes], sending_time: str) -> list[bytes]:
        """`stored` holds the messages numbered from `next` on."""
        out = []
        for message in stored[: self.last - self.next + 1]:
            if message.split(b"\x01", 3)[2][3:].decode() in SESSION_TYPES:
                self._run_start = self._run_start or self.next
            else:
                out += self._end_run()
                out.append(as_duplicate(message, sending_time))
            self.next += 1
        return out + self._end_run() if self.next > self.last else out

    def _end_run(self) -> list[bytes]:
        start, self._run_start = self._run_start, 0
        return [self._gap_fill(start, self.next)] if start else []
