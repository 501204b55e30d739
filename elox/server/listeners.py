"""The sockets on which an exchange listens. The operator may close one and open it again."""

import asyncio
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import cast

from elox.engine.model.reasons import CommandError
from elox.gateways.connection import Connection
from elox.gateways.feed.rerequest import RerequestServer
from elox.server.config.schema import Listen, Tls
from elox.server.core import Core
from elox.server.errors import ServerError
from elox.server.tls import TlsLayer, server_context


class Listeners:
    def __init__(self, listen: Listen, tls: Tls) -> None:
        self.ports: dict[str, int] = {}
        self.closed: set[str] = set()
        self._listen = listen
        self._tls = tls
        self._idle: dict[str, socket.socket] = {}  # Bound, and not being served.
        self._served: dict[str, asyncio.Server | asyncio.BaseTransport] = {}
        self._changing = asyncio.Lock()

    def bind(self) -> None:
        if self._listen.fix_tls is not None:
            self._tls_context = server_context(self._tls)
        for name in self._listen.__struct_fields__:
            if type(number := getattr(self._listen, name)) is int:
                self._idle[name] = self._bound(name, number)
                self.ports[name] = self._idle[name].getsockname()[1]

    def take(self, name: str) -> socket.socket:
        return self._idle.pop(name)

    async def serve(self, core: Core) -> None:
        """All but the control API."""
        self._core = core
        self._rerequests = RerequestServer(core.hub, core.itch)
        for name in [name for name in self._idle if name != "control"]:
            await self._serve(name, self.take(name))

    async def close(self, name: str) -> None:
        """Refuse new connections, and cut those that came through this listener."""
        async with self._changing:
            if name in self.closed:
                return
            self.closed.add(name)
            self._served.pop(name).close()
            await asyncio.sleep(0)  # For the socket to go, and for a connection that was just accepted to arrive.
            for connection in [each for each in self._core.hub.connections if each.listener == name]:
                connection.drop()
            with suppress(ServerError):  # Only to keep the number from being given to another program.
                self._idle[name] = self._bound(name, self.ports[name], listens=False)

    async def open(self, name: str) -> None:
        async with self._changing:
            if name not in self.closed:
                return
            if name in self._idle:
                self.take(name).close()
            try:
                await self._serve(name, self._bound(name, self.ports[name]))
            except ServerError as error:
                raise CommandError(str(error)) from None
            self.closed.remove(name)

    def stop(self, but: str = "") -> None:
        for sockets in (self._served, self._idle):
            for name in [name for name in sockets if name != but]:
                sockets.pop(name).close()

    async def _serve(self, name: str, bound: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        if name == "rerequest":
            self._served[name], _ = await loop.create_datagram_endpoint(lambda: self._rerequests, sock=bound)
        else:
            accept = cast(Callable[[], asyncio.Protocol], partial(self._accept, name))
            self._served[name] = await loop.create_server(accept, sock=bound, backlog=1024)

    def _accept(self, name: str) -> Connection | TlsLayer:
        connection = self._core.connection(name.partition("_")[0])
        connection.listener = name
        return TlsLayer(self._tls_context, connection) if name == "fix_tls" else connection

    def _bound(self, name: str, number: int, *, listens: bool = True) -> socket.socket:
        host = self._listen.host
        kind = socket.SOCK_DGRAM if name == "rerequest" else socket.SOCK_STREAM
        bound = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, kind)
        try:
            if kind == socket.SOCK_STREAM:
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            bound.bind((host, number))
            if kind == socket.SOCK_STREAM and listens:
                bound.listen(1024)
        except OSError as error:
            bound.close()
            cause = error.strerror if isinstance(error, socket.gaierror) else os.strerror(error.errno or 0)
            raise ServerError(f"listen.{name}: cannot listen on {host}:{number}: {cause}") from None
        return bound
