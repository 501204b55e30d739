"""A running exchange: the core, with its listeners and feed."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Final, Self

from elox.control.api import ControlServer
from elox.control.context import Context
from elox.control.watch import start_watch
from elox.gateways.feed.publisher import MoldPublisher
from elox.gateways.hub import Client
from elox.gateways.soup import SoupConnection
from elox.server.config.schema import Config
from elox.server.core import Core
from elox.server.errors import ServerError
from elox.server.listeners import Listeners
from elox.server.recorder import FeedRecorder

_TICK_SECONDS: Final = 0.1


class Exchange:
    """Use it with `async with`."""

    def __init__(
        self, config: Config, data_dir: Path | None = None, real_clock: Callable[[], float] = time.time
    ) -> None:
        self.config = config
        self.listeners = Listeners(config.listen, config.tls)
        self.ports = self.listeners.ports
        self.watcher: str | None = None  # Set before the start: the name of a watch that must miss nothing.
        self.failure: Exception | None = None
        self.stopping = asyncio.Event()
        self.lingers = False  # At a stop, wait while the feed repeats End of Session.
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
        self._cleanup.callback(self.listeners.stop)
        self.listeners.bind()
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
        context = self._control_context()
        if self.watcher is not None:
            start_watch(context, self.watcher)
        core.begin()
        core.sequencer.commit()
        self._cleanup.push_async_callback(self._disconnect_all)
        # Before the clients are sent away, or they could come back.
        self._cleanup.callback(self.listeners.stop, but="rerequest")
        await self.listeners.serve(core)
        if "control" in self.ports:
            control = ControlServer(context, config.control)
            self._cleanup.push_async_callback(control.close)
            await control.start(self.listeners.take("control"))
        self._cleanup.callback(asyncio.create_task(self._keep_ticking()).cancel)

    def _control_context(self) -> Context:
        core, config = self.core, self.config
        return Context(
            hub=core.hub,
            fix=core.fix,
            itch=core.itch,
            record=core.store,
            trades=core.trades,
            short_lives=core.short_lives,
            replays=core.replays,
            clock=core.clock,
            move_clock=core.move_clock,
            caught_up=core.caught_up,
            reset=core.reset,
            ports=self.ports,
            listeners=self.listeners,
            published=config.control.published_ports,
            feed_destinations=list(config.feed.destinations),
            feed_interface=config.feed.interface,
            comp_id=config.fix.comp_id,
        )

    async def _keep_ticking(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            self.tick()

    async def _disconnect_all(self) -> None:
        hub = self.core.hub
        if self.failure is None:
            for connection in list(hub.connections):
                if connection.protocol != "itch":
                    self._send_away(connection)
            self.core.sequencer.commit()  # The feed has yet to show the orders that went with their connections.
            for connection in list(hub.connections):
                self._send_away(connection)
            if self._data_dir is None:
                self.publisher.end_session()
            self.core.sequencer.commit()
            await asyncio.sleep(0)
            self.core.sequencer.commit()
        if self.failure is None:
            self.core.sequencer.stop()
            self.core.checkpoints.take_now()
        for connection in list(hub.connections):
            connection.abort()
        if self.lingers and self._data_dir is None:
            await self._linger()

    def _send_away(self, connection: Client) -> None:
        # With a data directory, the session goes on after the restart.
        if self._data_dir is None and isinstance(connection, SoupConnection) and connection.port:
            connection.end_session()
        else:
            connection.end("The exchange is stopping")

    async def _linger(self) -> None:
        """Re-requests are still answered. Being told to stop again cuts it short."""
        self.stopping.clear()
        while self.failure is None and self.publisher.is_ending and not self.stopping.is_set():
            await asyncio.sleep(_TICK_SECONDS)
            self.publisher.tick()
        self.stopping.set()

    def fail(self, error: Exception) -> None:
        self.failure = error
        self.stopping.set()
