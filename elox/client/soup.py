"""The client's side of SoupBinTCP. After a drop it asks for the first message that it lacks."""

from collections.abc import AsyncIterator
from typing import Generic, TypeVar

from elox.client.errors import ConnectionEndedError, LoginError
from elox.client.inbox import Inbox
from elox.client.link import Link
from elox.protocols import soup

T = TypeVar("T")


class SoupClient(Link, Generic[T]):
    def __init__(
        self,
        host: str,
        port: int,
        user: str,
        password: str = "",
        *,
        sequence: int = 0,
        reconnect_seconds: float = 10.0,
    ) -> None:
        """`sequence` is the first message wanted: 1 for the whole session, 0 for new ones only."""
        super().__init__(host, port, reconnect_seconds)
        self.user = user
        self.session = ""
        self.next_sequence = sequence
        self._password = password
        self._inbox: Inbox[T] = Inbox()
        self._framer = soup.Framer()

    async def receive(self, timeout: float | None = 5.0) -> T:
        return await self._inbox.get(timeout)

    def received(self) -> list[T]:
        """Take whatever has already arrived."""
        return self._inbox.take_all()

    async def __aiter__(self) -> AsyncIterator[T]:
        while True:
            try:
                yield await self.receive(None)
            except ConnectionEndedError:
                return

    def _decode(self, payload: bytes) -> T:
        raise NotImplementedError

    def _resumed(self) -> None:
        """The login was accepted."""

    def _refused(self, code: bytes) -> None:
        wrong = code == soup.NOT_AUTHORIZED
        why = "unknown user or wrong password" if wrong else "the session is over, or the user is logged in"
        raise LoginError(f"the login of {self.user} was refused: {why}")

    def _session_ended(self) -> None:
        self._over = True
        self._inbox.finish(ConnectionEndedError(f"session {self.session} has ended"))

    def _begin(self) -> None:
        self._inbox.end = None
        self._framer = soup.Framer()
        self._write(soup.LoginRequest(self.user, self._password, self.session, self.next_sequence).encode())

    def _receive(self, data: bytes) -> None:
        for packet in self._framer.feed(data):
            if packet[0] == soup.SEQUENCED_DATA:
                self._inbox.put(self._decode(packet[1:]))
                self.next_sequence += 1
            elif packet[0] == soup.LOGIN_ACCEPTED:
                accepted = soup.LoginAccepted.decode(packet[1:])
                self.session, self.next_sequence = accepted.session, accepted.sequence
                self.logins += 1
                self._live = True
                self._resumed()
            elif packet[0] == soup.LOGIN_REJECTED:
                self._refused(packet[1:])
            elif packet[0] == soup.END_OF_SESSION:
                self._session_ended()
        if self._framer.fault:
            raise ConnectionEndedError(self._framer.fault)

    def _heartbeat(self) -> None:
        self._write(soup.packet(soup.CLIENT_HEARTBEAT))

    def _logout(self) -> None:
        self._write(soup.packet(soup.LOGOUT_REQUEST))

    def _ended(self, error: Exception) -> None:
        self._inbox.finish(error)
