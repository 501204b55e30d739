"""A tape is all that is sent in one run, fixed beforehand, so that every run of a seed gets the same commands."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Final

from elox.engine.engine import Engine
from elox.engine.model.commands import CancelOrder, EnterOrder, SetAwayQuote, Start
from elox.engine.model.eastern import to_time
from elox.engine.model.settings import MemberSpec, PortSpec, Rules, SymbolSpec, VenueSpec, port_name
from elox.engine.model.terms import Customer, Instructions, Side

SYMBOL: Final = "STUDY"
MIDNIGHT: Final = to_time(datetime(2017, 8, 1))  # Any day would do: the venue never closes.
ELO: Final = Instructions(customer=Customer.ELO)

Timed = tuple[int, EnterOrder | CancelOrder | SetAwayQuote]


class Who(StrEnum):
    """A kind of participant. Each is a member with one port."""

    MARKED = "Retail, marked ELO"
    UNMARKED = "Retail, not marked"
    MAKERS = "Market makers"
    OTHERS = "Other displayed orders"
    MADE_UP = "Made-up orders"
    TAKERS = "Liquidity takers"
    ARBITRAGEUR = "Arbitrageur"
    UNINFORMED = "Uninformed"
    INFORMED = "Timed like takers"


PORTS: Final = {who: port_name("study", who.name) for who in Who}
TAKING: Final = (Who.TAKERS, Who.ARBITRAGEUR)
MPIDS: Final = {who: f"M{number}" for number, who in enumerate(Who)}


@dataclass
class Quotes:
    """The source's own best prices. They are the yardstick in every run, whatever that run's book holds."""

    times: list[int] = field(default_factory=list)
    prices: list[tuple[int, int]] = field(default_factory=list)

    def add(self, time: int, bid: int, ask: int) -> None:
        if not self.prices or self.prices[-1] != (bid, ask):
            self.times.append(time)
            self.prices.append((bid, ask))

    def midpoint_before(self, time: int) -> float:
        return sum(self.prices[max(0, bisect_left(self.times, time) - 1)]) / 2

    def midpoint_at(self, time: int) -> float:
        return sum(self.prices[max(0, bisect_right(self.times, time) - 1)]) / 2


@dataclass
class Tape:
    commands: list[Timed]
    quotes: Quotes


def sign_of(order: EnterOrder) -> int:
    return 1 if order.side is Side.BUY else -1


def open_engine(rules: Rules, *, elo: bool) -> Engine:
    venue = VenueSpec(
        rules=rules,
        symbols=(SymbolSpec(name=SYMBOL, elo=elo),),
        members=tuple(MemberSpec(mpid=mpid, elo_attested=True) for mpid in MPIDS.values()),
        ports=tuple(PortSpec(protocol="study", user=who.name, member=MPIDS[who]) for who in Who),
    )
    engine = Engine()
    engine.apply(Start(venue, "STDY"), MIDNIGHT)
    return engine
