"""What resting pegs and M-ELOs add to a quote change that moves none of them."""

from time import perf_counter

from benchmarks import report
from benchmarks.engine import OPEN, PORT, new_engine, settled
from elox.engine.engine import Engine
from elox.engine.model.commands import EnterOrder, PassTime, SetAwayQuote
from elox.engine.model.terms import Instructions, OrderType, Peg, Side
from elox.engine.model.units import SECOND

_RESTING = 10_000
# The offer moves, and with it the midpoint. The bid stays.
_QUOTES = [SetAwayQuote("S0", 1_000_000, 100, 1_001_000 + 200 * step, 100) for step in range(4)]


def _with_followers() -> Engine:
    """A quarter each: primary pegs on the bid, midpoint pegs at their limits, and M-ELOs within and outside theirs."""
    engine = new_engine()
    engine.apply(_QUOTES[0], OPEN)
    melo = Instructions(order_type=OrderType.MIDPOINT_ELO)
    for number in range(_RESTING):
        away = 100 * (number % 97)
        side, limit, instructions = [
            (Side.BUY, None, Instructions(peg=Peg.PRIMARY, peg_offset=-away)),
            (Side.BUY, 999_900 - away, Instructions(order_type=OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT)),
            (Side.BUY, 1_010_000 + away, melo),
            (Side.SELL, 1_020_000 + away, melo),
        ][number % 4]
        engine.apply(EnterOrder(PORT.name, str(number), "S0", side, 100, limit, instructions), OPEN)
    engine.apply(PassTime(), OPEN + SECOND)
    if len(engine.market.ports[PORT.name].orders) != _RESTING:
        raise SystemExit("some of the pegs and M-ELOs do not rest")
    return engine


def quote_change(rounds: int, length: int) -> None:
    quotes = _QUOTES * (length // len(_QUOTES))

    def run(engine: Engine) -> float:
        apply, now, said = engine.apply, OPEN + SECOND, 0
        with settled():
            started = perf_counter()
            for quote in quotes:
                said += len(apply(quote, now))
            elapsed = perf_counter() - started
        if said:
            raise SystemExit("a quote change moved an order")
        return elapsed / len(quotes) * 1e6

    full, empty = _with_followers(), new_engine()
    ours, base = report.alternate(rounds, lambda: run(full), lambda: run(empty))
    report.compare("Quote change, 10,000 pegs and M-ELOs unmoved", ours, base, "us", "none resting", most=2)
