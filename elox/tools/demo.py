"""Seeded demo traders. They send the same commands as any gateway, and act on market time alone."""

from collections.abc import Callable
from random import Random
from typing import Final

from elox.engine.commands import AnyCommand, CancelOrder, EnterOrder, MassCancel, OpenPort
from elox.engine.engine import Engine
from elox.engine.settings import MemberSpec, PortSpec
from elox.engine.terms import Customer, Instructions, Side, TimeInForce
from elox.engine.units import CENT, DOLLAR, MILLISECOND

QUIET_SYMBOL: Final = "ZVZZT"
STEP: Final = 250 * MILLISECOND

_PORT: Final = PortSpec(protocol="demo", user="DEMO", member="DEMO")
_KINDS: Final = (Instructions(), Instructions(), Instructions(customer=Customer.ELO))


class Demo:
    def __init__(self, engine: Engine, submit: Callable[[AnyCommand], object], seed: int = 1) -> None:
        self._engine = engine
        self._submit = submit
        self._random = Random(seed)
        self._session = ""
        self._due = self._count = 0

    def act(self, now: int) -> None:
        market = self._engine.market
        if market.session != self._session:
            self._session, self._due = market.session, 0
            self._submit(OpenPort(_PORT, MemberSpec(mpid="DEMO", elo_attested=True)))
            self._submit(MassCancel(_PORT.name))
        if now < self._due:
            return
        self._due = now + STEP
        for symbol in [symbol for symbol in market.symbols.values() if symbol.name != QUIET_SYMBOL][:8]:
            middle = (symbol.spec.previous_close or 50 * DOLLAR) // CENT * CENT
            for side, sign in ((Side.BUY, 1), (Side.SELL, -1)):
                price = middle - sign * CENT * self._random.randint(1, 5)
                self._enter(symbol.name, side, price, self._random.choice(_KINDS))
                if self._random.random() < 0.2:
                    self._enter(symbol.name, side, middle + sign * 5 * CENT, Instructions(tif=TimeInForce.IOC))
        orders = market.ports[_PORT.name].orders
        for token in list(orders)[: max(0, len(orders) - 100)]:
            self._submit(CancelOrder(_PORT.name, token))

    def _enter(self, symbol: str, side: Side, price: int, instructions: Instructions) -> None:
        self._count += 1
        shares = 100 * self._random.randint(1, 4)
        self._submit(EnterOrder(_PORT.name, f"D{self._count}", symbol, side, shares, price, instructions))
