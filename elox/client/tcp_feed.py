"""An ITCH subscriber on SoupBinTCP, for where datagrams do not reach."""

from typing import Self

from elox.client.feed import Address, FeedReader, Numbered
from elox.client.soup import SoupClient
from elox.protocols import soup


class _Subscription(SoupClient[Numbered]):
    def _decode(self, payload: bytes) -> Numbered:
        return self.session, self.next_sequence, payload

    def _session_ended(self) -> None:
        self.session, self.next_sequence = "", 1

    def _refused(self, code: bytes) -> None:
        if code == soup.SESSION_NOT_AVAILABLE:
            self._session_ended()
        super()._refused(code)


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
