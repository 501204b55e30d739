"""Tapes of a recorded day. A seed chooses which of its orders are marked retail."""

from dataclasses import dataclass
from operator import itemgetter
from random import Random
from typing import Final

from msgspec.structs import replace

from elox.engine.model.commands import CancelOrder, EnterOrder
from elox.engine.model.settings import Rules
from elox.engine.model.terms import Instructions, Side, TimeInForce
from elox.engine.model.units import MILLISECOND
from elox.tools.study.tape import ELO, PORTS, SYMBOL, Quotes, Tape, Timed, Who

_PROMISE: Final = Rules().elo_life_ms * MILLISECOND
_PLAIN: Final = Instructions()
_IOC: Final = Instructions(tif=TimeInForce.IOC)


@dataclass(frozen=True)
class Method:
    marked_percent: float
    keep_promise: bool = True
    passed_over_stay: bool = False


class DaySource:
    """A subclass reads its file into the day's orders and cancels."""

    def __init__(self, name: str, method: Method) -> None:
        self.name = name
        self._method = method
        self._day = Tape([], Quotes())
        self._ports: dict[str, str] = {}  # By token, of orders that the day has not cancelled.

    @property
    def has_midpoint(self) -> bool:
        return bool(self._day.quotes.times)

    @property
    def assumptions(self) -> list[str]:
        return [
            f"The data does not say whose an order is. Each seed marks {self._method.marked_percent:g}% of the new "
            "orders as retail, at random, so they are priced and timed like everybody's. Real retail orders are not.",
            "The intervals cover the choice of marked orders. They say nothing of another day or another stock.",
            "A marked order that was cancelled within a second "
            + (
                "is kept until the second is up, in both runs. So the difference is the effect of priority alone, "
                "and the run with ELO off is not quite the recorded day."
                if self._method.keep_promise
                else "is cancelled when it was, and breaks its promise. So the run with ELO off is the recorded day, "
                "but no member could keep ELO with such flow."
            ),
            "A cancel is sent in both runs, and does nothing where its order has filled. An order that filled on the "
            "day has no cancel on record. If it is passed over, it "
            + (
                "stays until something trades with it, which is often when the price moves against it."
                if self._method.passed_over_stay
                else "stays while the day's quote is at or better than its price, and is then withdrawn."
            ),
        ]

    def tape(self, seed: int) -> Tape:
        """The marking knows nothing of an order's future, so it cannot favour those that went on to fill."""
        random, port = Random(f"marking {seed}"), PORTS[Who.MARKED]
        free_at: dict[str, int] = {}
        commands: list[Timed] = []
        for time, command in self._day.commands:
            if isinstance(command, EnterOrder):
                if command.port == PORTS[Who.OTHERS] and 100 * random.random() < self._method.marked_percent:
                    free_at[command.token] = time + _PROMISE * self._method.keep_promise
                    command = replace(command, port=port, instructions=ELO)
            elif isinstance(command, CancelOrder) and command.token in free_at:
                time, command = max(time, free_at[command.token]), replace(command, port=port)
            commands.append((time, command))
        return Tape(sorted(commands, key=itemgetter(0)), self._day.quotes)

    def _rest(self, time: int, who: Who, token: str, key: int, shares: int) -> None:
        """A key is a signed price: a sell's is negative."""
        side, self._ports[token] = Side.BUY if key > 0 else Side.SELL, PORTS[who]
        self._day.commands.append((time, EnterOrder(PORTS[who], token, SYMBOL, side, shares, abs(key), _PLAIN)))

    def _take(self, time: int, key: int, shares: int) -> None:
        """From whoever is first at that key."""
        side, token = Side.SELL if key > 0 else Side.BUY, f"T{len(self._day.commands)}"
        self._day.commands.append((time, EnterOrder(PORTS[Who.TAKERS], token, SYMBOL, side, shares, abs(key), _IOC)))

    def _cancel(self, time: int, token: str, shares: int = 0) -> None:
        """Down to `shares`, fills included."""
        if token in self._ports:
            port = self._ports[token] if shares else self._ports.pop(token)
            self._day.commands.append((time, CancelOrder(port, token, shares)))
