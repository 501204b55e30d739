"""Tapes of the demo traders. A seed is a whole market."""

from dataclasses import dataclass
from random import Random
from typing import Final

from msgspec.structs import replace

from elox.engine.model.commands import EnterOrder, SetAwayQuote
from elox.engine.model.settings import port_name
from elox.engine.model.terms import Customer, Instructions
from elox.engine.model.units import DOLLAR, HOUR, MINUTE
from elox.tools.demo import flow
from elox.tools.study.tape import MIDNIGHT, PORTS, SYMBOL, Quotes, Tape, Who

# The institutions are left out: ELO cannot touch an M-ELO, and their other orders are there to deepen the book.
_WHO: Final = {
    port_name(flow.PROTOCOL, member): who
    for member, who in (
        *((maker, Who.MAKERS) for maker in flow.MAKERS),
        (flow.RETAIL, Who.MARKED),
        (flow.TAKER, Who.TAKERS),
        (flow.ARBITRAGEUR, Who.ARBITRAGEUR),
    )
}
_RETAIL: Final = Instructions(customer=Customer.RETAIL)


@dataclass
class DemoSource:
    minutes: int
    marked_percent: float
    name = "the demo traders"

    @property
    def assumptions(self) -> list[str]:
        return [
            "The traders are invented. Their sizes, rates and foresight were chosen, not fitted to any market, so the "
            "figures show how the rule works and not how much it would matter.",
            f"Each seed is {self.minutes:,} min of a $50 stock with a two-cent spread, in which "
            f"{self.marked_percent:g}% of retail orders ask for ELO. The intervals cover the luck of that market.",
            "Every order's cancel is fixed when it is entered, and is sent in both runs. Where the order has already "
            "filled, it does nothing. Retail orders rest at least three seconds, so they keep the promise.",
        ]

    def tape(self, seed: int) -> Tape:
        traders, marking = flow.Flow(SYMBOL, 50 * DOLLAR, 100, seed), Random(f"marking {seed}")
        tape, unmarked, start = Tape([], Quotes()), set(), MIDNIGHT + 10 * HOUR
        for time in range(start, start + self.minutes * MINUTE, flow.STEP):
            for command in traders.step(time):
                if isinstance(command, SetAwayQuote):
                    tape.quotes.add(time, command.bid or 0, command.ask or 0)
                    tape.commands.append((time, command))
                elif (who := _WHO.get(command.port)) is not None:
                    is_retail = who is Who.MARKED
                    if is_retail and isinstance(command, EnterOrder) and 100 * marking.random() >= self.marked_percent:
                        unmarked.add(command.token)
                        command = replace(command, instructions=_RETAIL)
                    port = PORTS[Who.UNMARKED if command.token in unmarked else who]
                    tape.commands.append((time, replace(command, port=port)))
        return tape
