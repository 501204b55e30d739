"""M-ELO flow laid over a tape's quotes. M-ELOs trade only with each other, so the lit orders can be left out."""

from operator import itemgetter
from random import Random
from typing import Final

from elox.engine.model.commands import CancelOrder, EnterOrder, SetAwayQuote
from elox.engine.model.terms import Instructions, OrderType, Side
from elox.engine.model.units import SECOND
from elox.tools.study.tape import PORTS, SYMBOL, TAKING, Tape, Timed, Who

_PATIENCE_SECONDS: Final = 10
_MELO: Final = Instructions(order_type=OrderType.MIDPOINT_ELO)

ASSUMPTION: Final = (
    "The M-ELOs are invented, and laid over the source's own quotes. One is sent at the instant and on the side of "
    "each order that took liquidity, so it knows what the takers knew. As many are uninformed, with a random time and "
    f"side. All are 100 shares with no limit, and are cancelled after a random wait of {_PATIENCE_SECONDS} s on "
    "average. That wait sets the level of the fill rates, so read the differences between holds. Nobody stays away "
    "because of a hold, though deterring such traders is its purpose."
)


def melo_commands(tape: Tape, seed: int) -> list[Timed]:
    random, quotes = Random(f"M-ELO {seed}"), tape.quotes
    first, last = quotes.times[0], tape.commands[-1][0]
    ports = [PORTS[who] for who in TAKING]
    # One order that met several is several rows of a LOBSTER file.
    takes = dict.fromkeys(
        (time, command.side)
        for time, command in tape.commands
        if isinstance(command, EnterOrder) and command.port in ports and time > first
    )
    orders = [(Who.INFORMED, time, side) for time, side in takes]
    orders += [(Who.UNINFORMED, random.randint(first, last), random.choice((Side.BUY, Side.SELL))) for _ in takes]
    commands: list[Timed] = []
    for number, (who, time, side) in enumerate(orders):
        port, token, wait = PORTS[who], str(number), int(random.expovariate(1 / _PATIENCE_SECONDS) * SECOND)
        commands += [(time, EnterOrder(port, token, SYMBOL, side, 100, None, _MELO))]
        commands += [(min(time + wait, last), CancelOrder(port, token))]
    # Last, so that an order comes before the move that its taker caused.
    commands += [
        (time, SetAwayQuote(SYMBOL, bid, 100, ask, 100))
        for time, (bid, ask) in zip(quotes.times, quotes.prices, strict=True)
    ]
    return sorted(commands, key=itemgetter(0))
