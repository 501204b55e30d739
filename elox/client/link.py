"""A TCP session that logs in, sends heartbeats, and comes back by itself when the connection drops."""

import asyncio
import contextlib
import ssl
from typing import Final, Self

from elox.client.errors import ConnectionEndedError
from elox.protocols.layout import ProtocolError

_LOGIN_SECONDS: Final = 10.0


class Link:
    def __init__(self, host: str, port: int, reconnect_seconds: float, tls: ssl.SSLContext | None = None) -> None:
        self.host = host
        self.port = port
        self.backup: tuple[str, int] | None = None  # Changes places with host and port when they do not answer.
        self.logins = 0
        self._reconnect_seconds = reconnect_seconds
        self._tls = tls
        self._writer: asyncio.StreamWriter | None = None
        self._task: asyncio.Task[None] | None = None
        self._live = False  # Logged in on the present connection.
        self._over = False
        self._closed = asyncio.Event()

    # For subclasses.

    def _begin(self) -> None:
        """Send the login."""
        raise NotImplementedError

    def _receive(self, data: bytes) -> None:
        """Sets `_live` when the login is accepted, and `_over` when there is no coming back."""
        raise NotImplementedError

    def _heartbeat(self) -> None:
        raise NotImplementedError

    def _logout(self) -> None:
        raise NotImplementedError

    def _ended(self, error: Exception) -> None:
        raise NotImplementedError

    _heartbeat_seconds: float = 1.0
    _silence_seconds: float | None = 15.0

    async def connect(self) -> Self:
        self._over = False
        self._closed.clear()
        self._task = asyncio.create_task(self._run(await self._log_in()))
        return self

    async def close(self) -> None:
        if self._task is None:
            return
        self._over = True
        if self._live:
            self._logout()
            # Once the exchange has closed its end, the login is free for the next client.
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._closed.wait(), 2)
        self._task.cancel()
        await asyncio.gather(self._task, return_exceptions=True)
        self._task = None

    async def drain(self) -> None:
        """Wait until the socket has room. Call it now and then when sending a great deal."""
        if self._writer is not None:
            with contextlib.suppress(ConnectionError):
                await self._writer.drain()

    def drop(self) -> None:
        """Cut the connection as a network fault would."""
        self._live = False
        if self._writer is not None:
            self._writer.transport.abort()

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _write(self, data: bytes) -> None:
        if self._writer is not None and not self._writer.is_closing():
            self._writer.write(data)

    def _check_open(self) -> None:
        if self._task is None or self._task.done():
            raise ConnectionEndedError(f"not connected to {self.host}:{self.port}")

    async def _log_in(self) -> asyncio.StreamReader:
        try:
            async with asyncio.timeout(_LOGIN_SECONDS):
                reader, self._writer = await asyncio.open_connection(self.host, self.port, limit=1 << 20, ssl=self._tls)
                self._begin()
                logins = self.logins
                while self.logins == logins:
                    await self._read(reader, "the exchange closed the connection at login; its log says why")
        except BaseException:
            self.drop()
            raise
        return reader

    async def _read(self, reader: asyncio.StreamReader, closed: str) -> None:
        data = await reader.read(1 << 20)
        if not data:
            raise ConnectionEndedError(closed)
        self._receive(data)

    async def _run(self, reader: asyncio.StreamReader) -> None:
        end: Exception = ConnectionEndedError("the client was closed")
        beating = asyncio.create_task(self._beat())
        try:
            while True:
                try:
                    while True:
                        self._silent = 0.0
                        await self._read(reader, "the exchange closed the connection")
                except (OSError, ProtocolError) as error:
                    self.drop()
                    if self._over or not self._reconnect_seconds:
                        raise ConnectionEndedError(str(error)) from None
                    reader = await self._reconnect()
        except OSError as error:
            end = error
        finally:
            beating.cancel()
            self.drop()
            self._ended(end)
            self._closed.set()

    async def _reconnect(self) -> asyncio.StreamReader:
        loop = asyncio.get_running_loop()
        deadline, pause = loop.time() + self._reconnect_seconds, 0.01
        while True:
            await asyncio.sleep(pause)
            try:
                return await self._log_in()
            except (OSError, ProtocolError) as error:
                if self._over or loop.time() >= deadline:
                    raise ConnectionEndedError(f"the connection dropped and could not be made again: {error}") from None
            if self.backup is not None:
                self.backup, (self.host, self.port) = (self.host, self.port), self.backup
            pause = min(2 * pause, 0.5)

    async def _beat(self) -> None:
        while self._heartbeat_seconds:
            await asyncio.sleep(self._heartbeat_seconds)
            if self._live:
                self._heartbeat()
                self._silent += self._heartbeat_seconds
                if self._silence_seconds is not None and self._silent > self._silence_seconds:
                    self.drop()
