"""Messages that have arrived and have not been read."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Inbox(Generic[T]):
    def __init__(self) -> None:
        self.messages: deque[T] = deque()
        self.end: Exception | None = None
        self._arrived = asyncio.Event()

    def put(self, message: T) -> None:
        self.messages.append(message)
        self._arrived.set()

    def finish(self, end: Exception) -> None:
        """Nothing more will come. Readers get this once they have read the rest."""
        self.end = self.end or end
        self._arrived.set()

    def take_all(self) -> list[T]:
        messages = list(self.messages)
        self.messages.clear()
        return messages

    async def get(self, timeout: float | None) -> T:
        if self.messages:
            return self.messages.popleft()
        return await self.find(lambda _: True, "a message", timeout)

    async def find(self, wanted: Callable[[T], bool], what: str, timeout: float | None) -> T:
        """The first wanted message. Those before it are dropped."""
        passed: deque[T] = deque(maxlen=20)
        try:
            async with asyncio.timeout(timeout):
                while True:
                    while self.messages:
                        message = self.messages.popleft()
                        if wanted(message):
                            return message
                        passed.append(message)
                    if self.end is not None:
                        break
                    self._arrived.clear()
                    await self._arrived.wait()
        except TimeoutError:
            came = "".join(f"\n  {message}" for message in passed) or " nothing"
            raise TimeoutError(f"{what} did not come in {timeout:g} s. What came:{came}") from None
        raise self.end
