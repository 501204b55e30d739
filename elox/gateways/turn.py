"""A turn: as much as one client, call or clock move may do before the others are served."""

from collections.abc import Callable
from typing import Final

TURN_SECONDS: Final = 0.010


class Turn:
    """Work is never cut in the middle of a command, so a turn can run over by one."""

    def __init__(self, stopwatch: Callable[[], float]) -> None:
        self._stopwatch = stopwatch
        self._ends_at = stopwatch() + TURN_SECONDS

    def is_over(self) -> bool:
        return self._stopwatch() >= self._ends_at
