"""An ITCH subscriber on SoupBinTCP, for where datagrams do not reach."""

import asyncio
from typing import Final, Self

from elox.client.errors import ConnectionEndedError
from elox.client.feed import Address, FeedReader, Numbered
from elox.client.soup import SoupClient
from elox.protocols import soup

_NIGHT_POLL_SECONDS: Final = 0.25


class _Subscription(SoupClient[Numbered]):
    _ended_session = ""
    _is_night = False  # A login has found that session still the current one.

    def _decode(self, payload: bytes) -> Numbered:
        return self.session, self.next_sequence, payload

    def _session_ended(self) -> None:
        self._ended_session, self.session = self.session, ""

    def _refused(self, code: bytes) -> None:
        if code == soup.SESSION_NOT_AVAILABLE:
            self._ended_session, self.session, self.next_sequence = "", "", 1
        super()._refused(code)

    def _resumed(self) -> None:
        ended, self._ended_session = self._ended_session, ""
        self._is_night = ended == self.session
        if ended and not self._is_night and self.next_sequence != 1:
            self.next_sequence = 1
            raise ConnectionEndedError("a new session has begun, and is to be read from its start")

    async def _log_in(self) -> asyncio.StreamReader:
        if self._is_night:
            await asyncio.sleep(_NIGHT_POLL_SECONDS)
        return await super()._log_in()


class TcpFeedClient(FeedReader):
    """Use it with `async with`. It resumes after a drop, and follows the exchange to its next session."""

    def __init__(
        self,
        host: str,
        port: int,
        user: str = "FEED",
        password: str = "",
        *,
        glimpse: Address | None = None,
        reconnect_seconds: float = 10.0,
    ) -> None:
        """It reads the session from its first message or, given `glimpse`, from a snapshot."""
        super().__init__(glimpse, user, password)
        self._link = _Subscription(host, port, user, password, sequence=1, reconnect_seconds=reconnect_seconds)
        self._inbox = self._link._inbox

    async def connect(self) -> Self:
        if await self._take_snapshot():
            self._link.session, self._link.next_sequence = self.session, self.sequence + 1
        await self._link.connect()
        return self

    async def close(self) -> None:
        await self._link.close()

    def drop(self) -> None:
        """Cut the connection as a network fault would."""
        self._link.drop()
