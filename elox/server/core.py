"""The sequencer with its journal and gateways wired together. It opens no socket."""

import asyncio
import secrets
import string
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from elox.engine.model.commands import Configure, MassCancel, PassTime, Start
from elox.engine.model.eastern import to_time
from elox.engine.model.reasons import CancelReason
from elox.engine.model.units import NEVER
from elox.gateways.connection import Connection
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.feed.glimpse import GlimpseService
from elox.gateways.feed.tcp import ItchService
from elox.gateways.fix.gateway import FixConnection, FixGateway
from elox.gateways.history import ShortLifeLog, TradeLog
from elox.gateways.hub import Hub
from elox.gateways.logins import Logins
from elox.gateways.ouch.account import OuchGateway
from elox.gateways.ouch.account42 import Ouch42Account
from elox.gateways.ouch.account50 import Ouch50Account
from elox.gateways.refusals import log_refusals
from elox.gateways.replay.replays import Replays
from elox.gateways.soup import Service, SoupConnection
from elox.server.clock import MarketClock
from elox.server.config.schema import Config
from elox.server.journal import recovery, snapshot
from elox.server.journal.checkpoints import Checkpoints
from elox.server.journal.durable import DurableStore
from elox.server.journal.store import ScratchStore
from elox.server.quote_player import QuotePlayer
from elox.server.quotes import read_quotes
from elox.server.replays import ConfiguredReplays
from elox.server.sequencer import Sequencer


class Core:
    def __init__(
        self,
        config: Config,
        data_dir: Path | None,
        on_failure: Callable[[Exception], None],
        real_clock: Callable[[], float] = time.time,
    ) -> None:
        self.config = config
        start = config.clock.start
        self.clock = MarketClock(config.clock.mode, to_time(start) if start else 0, config.clock.speed)
        self._quotes = read_quotes(config, self.clock.now())
        self.store = ScratchStore() if data_dir is None else DurableStore(data_dir, config.journal.sync)
        self.sequencer = Sequencer(self.clock, self.store, on_failure)
        self.hub = Hub(self.sequencer, config.limits, real_clock)
        logins = Logins(
            self.hub,
            (port.login for port in config.ports),
            (member.mpid for member in config.members),
            config.fix.login,
        )
        self.ouch42 = OuchGateway(self.hub, logins, "ouch42", Ouch42Account)
        self.ouch50 = OuchGateway(self.hub, logins, "ouch50", Ouch50Account)
        self.fix = FixGateway(self.hub, logins, config.fix.comp_id)
        self.itch = ItchEncoder(self.sequencer)
        self.itch_service = ItchService(logins, self.itch)
        self.glimpse = GlimpseService(logins, self.itch)
        self.trades = TradeLog(self.sequencer)
        self.short_lives = ShortLifeLog(self.sequencer)
        self.replays = Replays(self.hub, self.sequencer.replays, self.clock.now, data_dir, config.journal.sync)
        self._configured_replays = ConfiguredReplays(config.replay, self.replays)
        self.checkpoints = Checkpoints(self.store, partial(snapshot.take, self), config.journal.snapshot_bytes)
        log_refusals(self.hub)

    def connection(self, listener: str) -> Connection:
        if listener == "fix":
            return FixConnection(self.fix)
        services: dict[str, Service] = {"ouch42": self.ouch42, "ouch50": self.ouch50, "itch": self.itch_service}
        return SoupConnection(self.hub, services.get(listener, self.glimpse))

    def recover(self) -> None:
        if isinstance(self.store, DurableStore):
            self.config = recovery.recover(self, self.store, self.checkpoints, self.config)
            self._configured_replays.resume()
        self.sequencer.on_idle = self.checkpoints.take_if_due

    def begin(self) -> None:
        """Open a new market, or go on with the recovered one."""
        market = self.sequencer.engine.market
        if not market.session:
            self.reset()
            return
        resumed_at = market.now
        self.sequencer.set_clock(resumed_at)
        if market.configured != self.config.venue:
            self._catch_up()
            self.sequencer.submit(Configure(self.config.venue))
        self.sequencer.quotes = QuotePlayer(self._quotes, after=resumed_at)
        self._start_replays()
        self._catch_up()
        self.hub.holds.recover()
        # The stop was a disconnect too.
        for port in market.ports.values():
            if port.spec.cancel_on_disconnect and port.orders:
                self.sequencer.submit(MassCancel(port.name, reason=CancelReason.DISCONNECT))

    def reset(self) -> None:
        self.sequencer.set_clock(self.clock.start)
        run = "".join(secrets.choice(string.ascii_uppercase + string.digits) for _ in range(4))
        self.sequencer.submit(Start(self.config.venue, run))
        self.sequencer.quotes = QuotePlayer(self._quotes, standing_at=self.sequencer.engine.market.now)
        self.sequencer.submit(PassTime())
        self._start_replays()

    def move_clock(self, to: int) -> None:
        """A long move has only begun when this returns."""
        self.sequencer.set_clock(to)
        self.sequencer.pass_time()

    async def caught_up(self) -> None:
        """Wait until the market has come to what the clock reads now."""
        reading = self.clock.reading()
        while self.sequencer.is_short_of(reading):
            await asyncio.sleep(0)

    def _start_replays(self) -> None:
        if self.config.replay:
            self._configured_replays.start(self.sequencer.engine.market)
            self.sequencer.submit(PassTime())

    def _catch_up(self) -> None:
        """The wall clock has gone on since the stop, perhaps for months."""
        while self.clock.mode == "wall":
            self.sequencer.pass_time()
            self.sequencer.commit()
            self.checkpoints.poll()
            if not self.sequencer.is_short_of(NEVER):
                return

    def close(self) -> None:
        self.sequencer.stop()
        self.checkpoints.abandon()
        self.replays.close()
        self._configured_replays.close()
        self.store.close()
