"""Puts MoldUDP64 packets back in order, and says what is missing."""

from typing import Final

from elox.protocols import mold

_MOST_HELD: Final = 1_000_000  # Beyond that, early messages are dropped and asked for later.


class Reassembler:
    def __init__(self, session: str, next_sequence: int) -> None:
        self.session = session
        self.next_sequence = next_sequence
        self.published = next_sequence  # The number after the highest known to exist.
        self._ends = False
        self._held: dict[int, bytes] = {}

    @property
    def ended(self) -> bool:
        return self._ends and self.next_sequence >= self.published

    def accept(self, packet: mold.Packet) -> list[bytes]:
        """The messages that are now due."""
        self._ends = self._ends or packet.end_of_session
        end = packet.sequence + len(packet.messages)
        self.published = max(self.published, end)
        if packet.sequence > self.next_sequence:
            if len(self._held) < _MOST_HELD:
                self._held.update(enumerate(packet.messages, packet.sequence))
            return []
        due = packet.messages[self.next_sequence - packet.sequence :]
        if self._held:
            for number in range(self.next_sequence, end):
                self._held.pop(number, None)
        self.next_sequence += len(due)
        while self.next_sequence in self._held:
            due.append(self._held.pop(self.next_sequence))
            self.next_sequence += 1
        return due

    def request(self) -> bytes | None:
        missing = self.published - self.next_sequence
        return mold.header(self.session, self.next_sequence, min(missing, 1000)) if missing > 0 else None
