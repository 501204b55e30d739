"""The sequencer with its journal and gateways wired together. It opens no socket."""

import secrets
import string
import time
from collections.abc import Callable
from pathlib import Path

from elox.engine.commands import Configure, MassCancel, PassTime, Start
from elox.engine.eastern import to_time
from elox.engine.reasons import CancelReason
from elox.gateways.connection import Hub
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.fix.gateway import FixGateway
from elox.gateways.logins import Logins
from elox.gateways.ouch.account import OuchGateway
from elox.gateways.ouch.account42 import Ouch42Account
from elox.gateways.refusals import log_refusals
from elox.server.archive import FileArchive
from elox.server.clock import MarketClock
from elox.server.config import Config
from elox.server.journal import Journal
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
        self.journal = None if data_dir is None else Journal(data_dir)
        self.archive = FileArchive()
        self.sequencer = Sequencer(self.clock, self.archive, self.journal, on_failure)
        self.hub = Hub(self.sequencer, config.limits, real_clock)
        logins = Logins(self.hub, (port.login for port in config.ports), (member.mpid for member in config.members))
        self.ouch42 = OuchGateway(self.hub, logins, "ouch42", Ouch42Account)
        self.fix = FixGateway(self.hub, logins, config.fix.comp_id)
        self.itch = ItchEncoder(self.sequencer)
        log_refusals(self.hub)

    def recover(self) -> None:
        for batch in self.journal.recover() if self.journal else ():
            self.sequencer.recover(batch)
        for port in self.fix.ports.values():
            port.reopen()

    def begin(self) -> None:
        """Open a new market, or go on with the recovered one."""
        market = self.sequencer.engine.market
        if not market.session:
            self.reset()
            return
        self.sequencer.set_clock(market.now)
        self.sequencer.submit(Configure(self.config.venue))
        # The stop was a disconnect too.
        for port in market.ports.values():
            if port.spec.cancel_on_disconnect and port.orders:
                self.sequencer.submit(MassCancel(port.name, reason=CancelReason.DISCONNECT))

    def reset(self) -> None:
        self.sequencer.set_clock(self.clock.start)
        run = "".join(secrets.choice(string.ascii_uppercase + string.digits) for _ in range(4))
        self.sequencer.submit(Start(self.config.venue, run))

    def move_clock(self, to: int) -> None:
        self.sequencer.set_clock(to)
        self.sequencer.submit(PassTime())

    def close(self) -> None:
        self.sequencer.stop()
        self.archive.close()
        if self.journal is not None:
            self.journal.close()
