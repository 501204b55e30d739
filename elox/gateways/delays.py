"""Bytes that a fault makes late."""

import asyncio
from collections import deque
from collections.abc import Callable


class DelayLine:
    """They come out in the order in which they went in, so a short delay waits behind a longer one."""

    def __init__(self, clock: Callable[[], float], deliver: Callable[[bytes], None]) -> None:
        self.size = 0
        self._clock = clock
        self._deliver = deliver
        self._queue: deque[tuple[float, bytes]] = deque()
        self._timer: asyncio.TimerHandle | None = None

    def put(self, data: bytes, seconds: float) -> None:
        if not (seconds or self.size):
            self._deliver(data)
            return
        self.size += len(data)
        self._queue.append((self._clock() + seconds, data))
        if self._timer is None:
            self.deliver_due()

    def deliver_due(self) -> None:
        self._stop_timer()
        while self._queue and self._queue[0][0] <= self._clock():
            data = self._queue.popleft()[1]
            self.size -= len(data)
            self._deliver(data)
        if self._queue:
            wait = self._queue[0][0] - self._clock() + 0.001
            self._timer = asyncio.get_running_loop().call_later(wait, self.deliver_due)

    def deliver_all(self) -> None:
        for data in self.take_all():
            self._deliver(data)

    def take_all(self) -> list[bytes]:
        self._stop_timer()
        taken = [data for _, data in self._queue]
        self._queue.clear()
        self.size = 0
        return taken

    def close(self) -> None:
        """Let go of its owner, which is then freed without the garbage collector."""
        self.take_all()
        self._deliver = lambda data: None

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
