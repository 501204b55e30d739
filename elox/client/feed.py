"""An ITCH subscriber on MoldUDP64, multicast or unicast, that repairs its gaps."""

import asyncio
import socket
import sys
from collections import deque
from collections.abc import AsyncIterator
from contextlib import suppress
from ipaddress import ip_address
from typing import Final, Self

from elox.client.book import FeedBook
from elox.client.errors import ConnectionEndedError
from elox.client.gaps import Reassembler
from elox.client.inbox import Inbox
from elox.client.soup import SoupClient
from elox.protocols import itch, mold
from elox.protocols.layout import ProtocolError

Address = tuple[str, int]
Numbered = tuple[str, int, bytes]  # A message with its session and sequence number.

_RETRY_SECONDS: Final = 0.05
_MOST_RETRIES: Final = 200
_FEW_RETRIES: Final = 20  # Where an answer is unlikely.


class _Snapshot(SoupClient[bytes]):
    def _decode(self, payload: bytes) -> bytes:
        return payload


class FeedReader:
    """Messages in order, each once. `book` holds those that have been read, and no later ones."""

    def __init__(self, glimpse: Address | None = None, user: str = "FEED", password: str = "") -> None:
        self.book = FeedBook()
        self.glimpse = glimpse
        self.session = ""
        self.sequence = 0  # Of the last message read,
        self.payload = b""  # and its bytes.
        self._inbox: Inbox[Numbered] = Inbox()
        self._login = user, password

    async def connect(self) -> Self:
        raise NotImplementedError

    async def close(self) -> None:
        raise NotImplementedError

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def receive(self, timeout: float | None = 5.0) -> itch.ItchMessage:
        return self._read(await self._inbox.get(timeout))

    async def wait(self, timeout: float | None = 5.0) -> None:
        """Until there is a message to read."""
        self._inbox.messages.appendleft(await self._inbox.get(timeout))

    def received(self) -> list[itch.ItchMessage]:
        """Read whatever has already arrived."""
        return [self._read(item) for item in self._inbox.take_all()]

    async def read_to(self, sequence: int, timeout: float = 5.0, *, session: str = "") -> list[itch.ItchMessage]:
        """Read up to and including this number. Name its session if that may be a new one."""
        messages = []
        while self.sequence < sequence or session not in ("", self.session):
            messages.append(await self.receive(timeout))
        return messages

    async def __aiter__(self) -> AsyncIterator[itch.ItchMessage]:
        while True:
            yield await self.receive(None)

    async def _take_snapshot(self) -> bool:
        """Start `book`, `session` and `sequence` from GLIMPSE, if its address was given."""
        if self.glimpse is None:
            return False
        book = FeedBook()
        # No resuming: a second login gets a second snapshot.
        async with _Snapshot(*self.glimpse, *self._login, sequence=1, reconnect_seconds=0) as snapshot:
            while (following := itch.snapshot_sequence(payload := await snapshot.receive(30))) is None:
                book.apply(itch.CODEC.decode(payload))
        self.book, self.session, self.sequence = book, snapshot.session, following - 1
        return True

    def _read(self, item: Numbered) -> itch.ItchMessage:
        session, self.sequence, self.payload = item
        if session != self.session:
            self.session, self.book = session, FeedBook()
        message = itch.CODEC.decode(self.payload)
        self.book.apply(message)
        return message


class FeedClient(FeedReader):
    """Use it with `async with`. It follows the exchange to its next session."""

    def __init__(
        self,
        *lines: Address,
        rerequest: Address | None = None,
        interface: str = "127.0.0.1",
        glimpse: Address | None = None,
        user: str = "FEED",
        password: str = "",
    ) -> None:
        """Each line is a multicast group or a local address. Port 0 picks a free one, which `lines` then gives.

        It reads the session from its first message or, given `glimpse` and a login for it, from a snapshot.
        """
        super().__init__(glimpse, user, password)
        self.lines = list(lines)
        self.rerequest = rerequest
        self.requests_sent = 0
        self._interface = interface
        self._sockets: list[socket.socket] = []
        self._gaps = Reassembler("", 1)
        self._past_sessions: set[str] = set()
        self._retry: asyncio.TimerHandle | None = None
        self._retries = 0
        self._readers: list[asyncio.Task[None]] = []
        self._waiting: deque[mold.Packet] = deque(maxlen=10_000)  # Of later sessions, while this one is repaired.

    async def connect(self) -> Self:
        self._loop = asyncio.get_running_loop()
        try:
            self.lines = [(host, self._listen(host, port).getsockname()[1]) for host, port in self.lines]
            # Answers come by unicast, which a socket bound to a group does not get.
            self._requester = self._listen(self._interface, 0)
            if await self._take_snapshot():
                self._gaps = Reassembler(self.session, self.sequence + 1)
                for receiver in self._sockets:  # What waited meanwhile may be from the session before.
                    self._on_readable(receiver, 1 << 16, self.session)
        except BaseException:
            await self.close()
            raise
        for receiver in self._sockets:
            try:
                self._loop.add_reader(receiver, self._on_readable, receiver)
            except NotImplementedError:  # Windows's default loop cannot watch a socket.
                self._readers.append(self._loop.create_task(self._wait_on(receiver)))
        return self

    async def close(self) -> None:
        if self._retry is not None:
            self._retry.cancel()
        while self._readers:
            self._readers.pop().cancel()
        while self._sockets:
            with suppress(NotImplementedError):
                self._loop.remove_reader(self._sockets[-1])
            self._sockets.pop().close()
        self._inbox.finish(ConnectionEndedError("the client was closed"))

    def _listen(self, host: str, port: int) -> socket.socket:
        receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._sockets.append(receiver)
        receiver.setblocking(False)
        for size in (1 << 23, 1 << 21, 1 << 19):  # macOS refuses a size above its limit, where Linux cuts it down.
            with suppress(OSError):
                receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
                break
        if ip_address(host).is_multicast:
            receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            membership = socket.inet_aton(host) + socket.inet_aton(self._interface)
            try:
                receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            except OSError as error:
                others = "name another interface, or take the feed by unicast or over TCP"
                raise OSError(f"there is no multicast route to {host} on {self._interface}; {others}") from error
            host = "" if sys.platform == "win32" else host  # Windows cannot bind to a group.
        receiver.bind((host, port))
        return receiver

    async def _wait_on(self, receiver: socket.socket) -> None:
        while True:
            with suppress(ProtocolError, ConnectionResetError):
                self._on_packet(mold.decode_packet(await self._loop.sock_recv(receiver, 1 << 16)))
            await asyncio.sleep(0)

    def _on_readable(self, receiver: socket.socket, most: int = 256, only: str = "") -> None:
        for _ in range(most):
            try:
                packet = mold.decode_packet(receiver.recv(1 << 16))
                if only in ("", packet.session):
                    self._on_packet(packet)
            except ProtocolError:
                continue  # It counts as lost.
            except OSError:
                return

    def _on_packet(self, packet: mold.Packet) -> None:
        if packet.session != self._gaps.session:
            # An ended session's last packet is repeated beside the next one's, even to those who never followed it.
            if packet.session in self._past_sessions or (packet.end_of_session and self._gaps.session):
                return
            if self._retry is not None and self.rerequest and self._retries <= _FEW_RETRIES:
                self._waiting.append(packet)
                return
            self._retries = 0
            self._past_sessions.add(self._gaps.session)
            self._gaps = Reassembler(packet.session, 1)
        first = self._gaps.next_sequence
        due = self._gaps.accept(packet)
        for number, payload in enumerate(due, first):
            self._inbox.put((packet.session, number, payload))
        if due:
            self._retries = 0
        if due or self._retry is None:
            self._repair()

    def _repair(self) -> None:
        if self._retry is not None:
            self._retry.cancel()
            self._retry = None
        request = self._gaps.request()
        if request is None or (self._waiting and self._retries >= _FEW_RETRIES):
            waiting = list(self._waiting)
            self._waiting.clear()
            for packet in waiting:
                self._on_packet(packet)
            return
        self._retries += 1
        if self._retries > (_MOST_RETRIES if self.rerequest else _FEW_RETRIES):
            why = "the re-request server does not answer" if self.rerequest else "no re-request server was given"
            self._inbox.finish(ConnectionEndedError(f"feed message {self._gaps.next_sequence} is missing, and {why}"))
            return
        self._retry = self._loop.call_later(_RETRY_SECONDS, self._repair)
        if self.rerequest is not None:
            self.requests_sent += 1
            with suppress(OSError):  # It counts as lost.
                self._requester.sendto(request, self.rerequest)
