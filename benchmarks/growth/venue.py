"""A whole core with no sockets, driven in cents, and the shape of a case."""

import asyncio
from collections.abc import Callable, Iterable
from datetime import datetime
from itertools import count
from typing import Any, NamedTuple

from elox.control.context import Context
from elox.engine.model import commands, events
from elox.engine.model.eastern import to_time
from elox.engine.model.settings import MemberSpec, PortSpec
from elox.engine.model.terms import Instructions, Side
from elox.engine.model.units import MILLISECOND
from tests.support import spec
from tests.support.offline import REAL_TIME, Offline, Wire, configured

BID, ASK = 20_000, 20_010  # The other markets' quote.
CENT = 100


class Venue(Offline):
    def __init__(self, start: str = "10:00", symbols: int = 1, protocol: str = "control", **rules: Any) -> None:
        names = ["AAPL", *(f"S{number}" for number in range(1, symbols))]
        config = configured(
            clock={"mode": "manual", "start": datetime.fromisoformat(f"2017-08-01T{start}")},
            rules={"hours": "nasdaq"} | rules,
            symbols=[{"name": name, "previous_close": BID // 100} for name in names],
            journal={"snapshot_bytes": 1 << 40},
        )
        super().__init__(config)
        self.wires: list[Wire] = []
        self.tokens: list[str] = []  # Of the orders that the case began with.
        self._numbers = count(1)
        self._fix_numbers = count(2)
        self._fix: Wire | None = None
        self._sent = 0
        self.context: Context | None = None  # For control calls.
        self.many, self.one = f"{protocol}:MANY", "control:ONE"  # The crowd's port, and the requests'.
        for kind, _, user in (self.many.partition(":"), self.one.partition(":")):
            port = PortSpec(protocol=kind, user=user, member=user)
            self.submit(commands.OpenPort(port, MemberSpec(mpid=user, elo_attested=True)))
        self.away(BID, ASK)

    def connect(self, listener: str) -> Wire:
        self.wires.append(super().connect(listener))
        return self.wires[-1]

    async def output(self) -> int:
        """Lets it finish. Returns all that it has recorded and sent so far, in bytes."""
        quiet = 0
        while quiet < 4:
            await asyncio.sleep(0)
            sent = sum(len(wire.take()) for wire in self.wires if wire.output)
            self._sent, quiet = self._sent + sent, 0 if sent else quiet + 1
        if self.failures:
            raise self.failures[0]
        return self._sent + self.core.store.journal_bytes

    def submit(self, command: commands.AnyCommand) -> list[events.AnyEvent]:
        return self.sequencer.submit(command)

    def name(self) -> str:
        return f"T{next(self._numbers):06}"

    def enter(self, side: Side, shares: int, cents: int | None, port: str = "", symbol: str = "AAPL", **terms: Any):
        token, limit = self.name(), cents and cents * CENT
        self.submit(commands.EnterOrder(port or self.one, token, symbol, side, shares, limit, Instructions(**terms)))
        return token

    def cancel(self, token: str) -> None:
        if token in self.market.ports[self.one].orders:
            self.submit(commands.CancelOrder(self.one, token))

    def away(self, bid: int, ask: int, size: int = 100) -> None:
        self.submit(commands.SetAwayQuote("AAPL", bid * CENT, size, ask * CENT, size))

    def wait(self, milliseconds: int) -> None:
        self.core.move_clock(self.market.now + milliseconds * MILLISECOND)

    def go_to(self, time: str, day: str = "2017-08-01") -> None:
        self.core.move_clock(max(self.market.now, to_time(datetime.fromisoformat(f"{day}T{time}"))))

    def fix(self, kind: str, bodies: Iterable[str], header: str = "", skipping: int = 0) -> None:
        if self._fix is None:
            self._fix = self.connect("fix")
            self._fix.feed(spec.fix("A", 1, "98=0|108=0|", "FIX.4.4", now=REAL_TIME))
        for body in bodies:
            number = next(self._fix_numbers) + skipping
            self._fix.feed(spec.fix(kind, number, body, "FIX.4.4", header=header, now=REAL_TIME))
            self.sequencer.commit()


class Request(NamedTuple):
    act: Callable[[Venue], object]
    walks: bool = False  # Its job is to look at everything, however little it then says.
    once: bool = False  # It uses up what it was given.


class Crowd(NamedTuple):
    """Many of one thing, and the requests that are tried against them."""

    make: Callable[[int], Venue]
    requests: dict[str, Request]
