"""Market time. It is the sequencer's alone: heartbeats and time-outs follow the real clock."""

# Compiled: every batch goes through it.

import time
from typing import Literal

Mode = Literal["manual", "running", "wall"]


class MarketClock:
    def __init__(self, mode: Mode, start: int, speed: float = 1.0) -> None:
        self.mode = mode
        self.start = start
        self.speed = 0.0 if mode == "manual" else 1.0 if mode == "wall" else speed
        self.reached: int | None = None  # While the market is behind the reading: how far it has come.
        self.set(start)

    def now(self) -> int:
        return self.reading() if self.reached is None else self.reached

    def reading(self) -> int:
        if self.mode == "wall":
            return time.time_ns()
        return self._reading + int((time.monotonic_ns() - self._read_at) * self.speed)

    def set(self, reading: int) -> None:
        self.reached = None
        self._reading = reading
        self._read_at = time.monotonic_ns()

    def seconds_until(self, deadline: int) -> float | None:
        """Real seconds; None if the clock will not get there by itself."""
        if self.reached is not None:
            return 0.0
        return max(0, deadline - self.now()) / self.speed / 1e9 if self.speed else None
