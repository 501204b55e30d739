"""NOII-2, NOII-3: the Net Order Imbalance Indicator."""

from typing import Final

from msgspec.structs import replace

from elox.engine.book.market import Market
from elox.engine.book.symbol import Symbol
from elox.engine.day.crosses import guards
from elox.engine.day.crosses.allocation import allocate
from elox.engine.day.crosses.interest import BOOK, gather, is_held_for
from elox.engine.day.crosses.price import Outcome, choose
from elox.engine.model.events import Imbalance
from elox.engine.model.terms import Cross
from elox.engine.model.units import SECOND

INTERVAL: Final = 5 * SECOND


def indicator(market: Market, symbol: Symbol, cross: Cross) -> Imbalance:
    if cross is not Cross.HALT and not any(is_held_for(market, order, cross) for order in symbol.held):
        return Imbalance(market.now, symbol.name, cross, 0, 0, 0, 0, 0)
    near = far = current = guards.outcome(market, symbol, cross)
    if cross is not Cross.HALT:
        buys, sells = ([each for each in side if each.kind != BOOK] for side in gather(market, symbol, cross))
        reference = guards.reference_price(market, symbol, cross)
        far = choose(buys, sells, cross, reference, 1, market.max_price)
        quote = guards.own_quote(symbol)
        current = far if quote is None else choose(buys, sells, cross, reference, quote[0], quote[1])
        if current is None and reference:  # Nothing pairs, and the imbalance is still worth telling.
            current = Outcome(reference, *allocate(buys, sells, reference, cross))
    paired, excess = (0, 0) if current is None else (current.shares, current.unmatched_buys - current.unmatched_sells)
    return Imbalance(market.now, symbol.name, cross, paired, excess, _price(far), _price(near), _price(current))


def unchanged(market: Market, cross: Cross) -> dict[str, Imbalance]:
    """By symbol, the last round of indicators brought up to date, if nothing else has happened since.

    That is so only within one jump of the clock, which would otherwise price a deep book a hundred times over.
    """
    found: dict[str, Imbalance] = {}
    for event in reversed(market.events):
        if not isinstance(event, Imbalance) or event.time < market.now - INTERVAL:
            break
        if event.cross is cross:
            found[event.symbol] = replace(event, time=market.now)
    return found


def _price(outcome: Outcome | None) -> int:
    return 0 if outcome is None else outcome.price
