"""Keeps those who only look from taking the market's time, however many they are."""

from asyncio import Lock, sleep
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from time import perf_counter
from typing import Any, Final

from elox.control.context import ApiError, Handler

_MOST_WAITING: Final = 64
_LONGEST_REST_SECONDS: Final = 1.0

SIZES: dict[Callable[..., Any], Callable[..., int]] = {}


def walks(size: Callable[..., int]) -> Callable[[Handler], Handler]:
    """Marks a call that only reads, and whose work grows with the market. A long one is answered by a child process.

    `size` takes the call's arguments, and says about how many orders' worth of work it is. It may stop counting
    once that is more than `FEW_ORDERS`.
    """

    def declare(handler: Handler) -> Handler:
        SIZES[handler] = size
        return handler

    return declare


class Turns:
    """One request at a time. After each comes a rest, `rest` times as long as it took."""

    def __init__(self, rest: float = 0.0) -> None:
        self._rest = rest
        self._lock = Lock()
        self._waiting = 0
        self._free_at = 0.0

    @asynccontextmanager
    async def take(self) -> AsyncIterator[None]:
        if self._waiting >= _MOST_WAITING:
            raise ApiError(429, f"{_MOST_WAITING} such requests are already waiting; try again")
        self._waiting += 1
        try:
            async with self._lock:
                await sleep(max(self._free_at - perf_counter(), 0))
                began = perf_counter()
                yield
                ended = perf_counter()
                self._free_at = ended + min((ended - began) * self._rest, _LONGEST_REST_SECONDS)
        finally:
            self._waiting -= 1
