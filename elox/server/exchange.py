"""A running exchange: the core, with its listeners and feed."""

import asyncio
import os
import socket
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path
from typing import Final, Self, cast

from elox.control.api import ControlServer
from elox.control.context import Context
from elox.gateways.feed.publisher import MoldPublisher
from elox.gateways.feed.rerequest import RerequestServer
from elox.server.config.schema import Config
from elox.server.core import Core
from elox.server.errors import ServerError
from elox.server.recorder import FeedRecorder

_TICK_SECONDS: Final = 0.1


class Exchange:
    """Use it with `async with`."""

    def __init__(
        self, config: Config, data_dir: Path | None = None, real_clock: Callable[[], float] = time.time
    ) -> None:
        self.config = config
        self.ports: dict[str, int] = {}
        self.failure: Exception | None = None
        self.stopping = asyncio.Event()
        self._data_dir = data_dir
        self._real_clock = real_clock
        self._cleanup = AsyncExitStack()

    async def __aenter__(self) -> Self:
        try:
            await self._start()
        except BaseException:
            await self._cleanup.aclose()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._cleanup.aclose()

    def tick(self) -> None:
        """Send the heartbeats and apply the time-outs that the real clock has made due."""
        try:
            self.core.hub.tick()
            self.publisher.tick()
            self.core.checkpoints.poll()
        except Exception as error:
            self.core.sequencer.fail(error)

    async def _start(self) -> None:
        config = self.config
        # Bound before the data directory is touched, so that a busy port changes nothing there.
        sockets = {
            name: self._cleanup.enter_context(self._bind(name, number))
            for name in config.listen.__struct_fields__
            if type(number := getattr(config.listen, name)) is int
        }
        self.ports = {name: bound.getsockname()[1] for name, bound in sockets.items()}
        try:
            core = self.core = Core(config, self._data_dir, self.fail, self._real_clock)
            self._cleanup.callback(core.close)
            core.recover()
        except OSError as error:
            raise ServerError(f"{error.filename or self._data_dir}: {error.strerror}") from None
        try:
            feed = config.feed
            self.publisher = MoldPublisher(core.hub, core.itch, feed.addresses, feed.interface, feed.ttl)
        except OSError as error:
            raise ServerError(f"feed.interface {config.feed.interface}: {error.strerror}") from None
        self._cleanup.callback(self.publisher.close)
        if feed.record is not None:
            self._cleanup.callback(FeedRecorder(core.itch, Path(feed.record)).close)
        core.begin()
        core.sequencer.commit()
        self._cleanup.push_async_callback(self._disconnect_all)
        await self._listen(sockets)
        self._cleanup.callback(asyncio.create_task(self._keep_ticking()).cancel)

    async def _listen(self, sockets: dict[str, socket.socket]) -> None:
        core, loop = self.core, asyncio.get_running_loop()
        for name, bound in sockets.items():
            if name == "rerequest":
                server = RerequestServer(core.hub, core.itch)
                transport, _ = await loop.create_datagram_endpoint(lambda: server, sock=bound.dup())  # noqa: B023
                self._cleanup.callback(transport.close)
            elif name == "control":
                control = ControlServer(self._control_context(), self.config.control)
                self._cleanup.push_async_callback(control.close)
                await control.start(bound.dup())
            else:
                listener = await loop.create_server(
                    cast(Callable[[], asyncio.Protocol], partial(core.connection, name)), sock=bound.dup(), backlog=1024
                )
                self._cleanup.callback(listener.close)
            bound.close()

    def _control_context(self) -> Context:
        core, config = self.core, self.config
        return Context(
            hub=core.hub,
            itch=core.itch,
            record=core.store,
            trades=core.trades,
            short_lives=core.short_lives,
            clock=core.clock,
            move_clock=core.move_clock,
            caught_up=core.caught_up,
            reset=core.reset,
            ports=self.ports,
            feed_destinations=list(config.feed.destinations),
            feed_interface=config.feed.interface,
            comp_id=config.fix.comp_id,
        )

    def _bind(self, name: str, number: int) -> socket.socket:
        host = self.config.listen.host
        kind = socket.SOCK_DGRAM if name == "rerequest" else socket.SOCK_STREAM
        bound = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, kind)
        try:
            if kind == socket.SOCK_STREAM:
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            bound.bind((host, number))
            if kind == socket.SOCK_STREAM:
                bound.listen(1024)
        except OSError as error:
            bound.close()
            cause = error.strerror if isinstance(error, socket.gaierror) else os.strerror(error.errno or 0)
            raise ServerError(f"listen.{name}: cannot listen on {host}:{number}: {cause}") from None
        return bound

    async def _keep_ticking(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            self.tick()

    async def _disconnect_all(self) -> None:
        hub = self.core.hub
        if self.failure is None:
            for connection in list(hub.connections):
                connection.end("The exchange is stopping")
            if self._data_dir is None:  # Otherwise the session goes on after the restart.
                self.publisher.end_session()
            self.core.sequencer.commit()
            await asyncio.sleep(0)
            self.core.sequencer.commit()
        if self.failure is None:
            self.core.sequencer.stop()
            self.core.checkpoints.take_now()
        for connection in list(hub.connections):
            connection.abort()

    def fail(self, error: Exception) -> None:
        self.failure = error
        self.stopping.set()
