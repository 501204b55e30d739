"""One connection's answers that are yet to be sent, and the pace at which they go.

What follows from a change in the market goes at once. What grows with the size of a book or a list is work that a
client could ask for without end, so it is counted in entries and spread over time.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final

from elox.gateways.fix.port import FixPort

_ENTRIES_AT_ONCE: Final = 10_000
_ENTRIES_PER_SECOND: Final = 50_000
_ENTRIES_PER_MESSAGE: Final = 5  # What a message costs besides its entries.

# Each step sends a message, and gives the number of its entries.
Answer = Iterator[int]


class Subscriber:
    def __init__(self, port: FixPort) -> None:
        self.port = port
        self.last_sent_once = 0  # The number of the latest message that a resend would leave out.
        self._answers: deque[Answer] = deque()
        self._allowance = float(_ENTRIES_AT_ONCE)
        self._counted_at = port.hub.clock()

    @property
    def is_busy(self) -> bool:
        """So many answers wait that it may ask for no more."""
        return len(self._answers) >= self.port.hub.limits.held_messages

    @property
    def is_overdrawn(self) -> bool:
        return self._allowance <= 0

    def spend(self, entries: int) -> None:
        self._allowance -= entries

    def queue(self, answer: Answer) -> None:
        self._answers.append(answer)

    def serve(self) -> None:
        now = self.port.hub.clock()
        earned = max(now - self._counted_at, 0.0) * _ENTRIES_PER_SECOND
        self._allowance, self._counted_at = min(self._allowance + earned, float(_ENTRIES_AT_ONCE)), now
        while self._answers and not self.is_overdrawn and self.port.session.is_clear:
            entries = next(self._answers[0], None)
            if entries is None:
                self._answers.popleft()
            else:
                self.spend(entries + _ENTRIES_PER_MESSAGE)

    def send_once(self, msg_type: str, body: str) -> None:
        self.last_sent_once = self.port.store.next_out
        self.port.session.send_once(msg_type, body)
