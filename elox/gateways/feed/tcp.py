"""ITCH over SoupBinTCP, with the sequence numbers of the multicast feed."""

from collections.abc import Callable

from elox.engine.model.settings import port_name
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.logins import Logins
from elox.gateways.soup import Account, LoginRefusedError, SoupConnection
from elox.gateways.stream import Stream
from elox.protocols.layout import ProtocolError


class Subscriber(Account):
    def __init__(self, name: str, stream: Stream, leave: Callable[[SoupConnection], object]) -> None:
        super().__init__(name, stream)
        self._leave = leave

    def disconnected(self, connection: SoupConnection) -> None:
        self._leave(connection)

    def receive(self, packet: bytes) -> None:
        raise ProtocolError("Unsequenced Data came; expected only heartbeats on a market data port")


class ItchService:
    """One login may be used by any number of connections."""

    protocol = "itch"
    frames_are_packets = False

    def __init__(self, logins: Logins, encoder: ItchEncoder) -> None:
        self._logins = logins
        self._encoder = encoder
        self._connections: dict[SoupConnection, None] = {}
        encoder.on_new_session.append(self._end_session)
        encoder.on_last_message.append(self._end_day)

    def login(self, connection: SoupConnection, user: str, password: str) -> Subscriber:
        if why := self._logins.check("itch", user, password):
            raise LoginRefusedError(why)
        self._connections[connection] = None
        return Subscriber(port_name(self.protocol, user), self._stream(connection), self._leave)

    def _stream(self, connection: SoupConnection) -> Stream:
        if self._encoder.is_over:
            connection.end_session()  # Once it has had what it asks for.
        return self._encoder.stream

    def _leave(self, connection: SoupConnection) -> None:
        self._connections.pop(connection, None)

    def _end_day(self) -> None:
        if self.protocol == "itch":  # A snapshot has its own last message.
            self._end_session()

    def _end_session(self) -> None:
        for connection in self._connections:
            connection.end_session()
