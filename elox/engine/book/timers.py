"""The engine's deadlines. Each is also noted on what it concerns, and one that no longer agrees is stale."""

from heapq import heapify, heappop, heappush
from typing import Final, final

from elox.engine.book.order import Order
from elox.engine.model.units import NEVER

# What is due. At one instant they fire in this order.
DAY: Final = 0
EXPIRY: Final = 1
HALT: Final = 2
BANDS: Final = 3
HOLD: Final = 4
PROBE: Final = 5

Timer = tuple[int, int, int, Order | str]  # When, what, the order among equals, and for which order, symbol or member.


@final
class Timers:
    def __init__(self) -> None:
        self.next = NEVER
        self._heap: list[Timer] = []
        self._sweep_at = 1024

    def add(self, time: int, kind: int, rank: int, subject: Order | str) -> None:
        if len(self._heap) >= self._sweep_at:
            # Otherwise finished orders would be kept until their deadlines.
            self._heap = self.pending()
            self._sweep_at = 2 * len(self._heap) + 1024
            heapify(self._heap)
        heappush(self._heap, (time, kind, rank, subject))
        self.next = self._heap[0][0]

    def pending(self) -> list[Timer]:
        return [timer for timer in self._heap if not is_stale(timer)]

    def pop(self) -> Timer:
        timer = heappop(self._heap)
        self.next = self._heap[0][0] if self._heap else NEVER
        return timer


def is_stale(timer: Timer) -> bool:
    time, kind, rank, order = timer
    if not isinstance(order, Order):
        return False
    if kind == EXPIRY:
        return not order.open
    return not order.open or order.hold_served or (order.hold_ends, order.stamp) != (time, rank)
