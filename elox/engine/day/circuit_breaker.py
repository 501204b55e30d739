"""NOW-19, NOW-20: the market-wide circuit breaker (Rule 4121). There is no index here, so the operator trips it."""

# Not compiled: it runs seldom.

from typing import Final

from elox.engine.book.market import MARKET_HOURS, Market
from elox.engine.book.status import Halt, HaltKind
from elox.engine.book.symbol import Symbol
from elox.engine.day import halts
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import BreakerLevels, BreakerTripped, TradingState
from elox.engine.model.reasons import CommandError
from elox.engine.model.units import CENT, MINUTE, SECOND

_LAST_LEVEL: Final = 3


def announce_levels(market: Market) -> None:
    close = market.rules.index_close
    if close:
        market.events.append(BreakerLevels(market.now, (_after(close, 7), _after(close, 13), _after(close, 20))))


def trip(market: Market, level: int) -> None:
    day = market.day
    last = day.closes - 35 * MINUTE
    if market.phase != MARKET_HOURS:
        raise CommandError("a circuit breaker trips only in Market Hours")
    if level <= market.breaker_level:
        raise CommandError(f"level {market.breaker_level} has tripped today, and each level halts once a day")
    if level < _LAST_LEVEL and day.closes and market.now >= last:
        raise CommandError(f"from {to_eastern(last):%H:%M} only level 3 halts trading")
    market.breaker_level = level
    market.breaker_ends = (
        day.ends if level == _LAST_LEVEL else market.now + market.rules.circuit_breaker_seconds * SECOND
    )
    market.events.append(BreakerTripped(market.now, level))
    for symbol in market.symbols.values():
        halt_with_the_market(market, symbol)


def halt_with_the_market(market: Market, symbol: Symbol) -> None:
    """A symbol that is halted for a reason of its own stays so, and cannot reopen before the market does."""
    if market.now >= market.breaker_ends:
        return
    if symbol.is_halted_for(HaltKind.IPO):
        if market.breaker_level == _LAST_LEVEL:
            halts.call_off_quoting(market, symbol)
    elif symbol.state is not TradingState.HALTED:
        stopped = Halt(TradingState.HALTED, f"MWC{market.breaker_level}", kind=HaltKind.CIRCUIT_BREAKER)
        halts.stop(market, symbol, stopped)
        if market.breaker_level < _LAST_LEVEL:
            halts.start_quoting(market, symbol, stopped, market.breaker_ends)


def carry_overnight(market: Market) -> None:
    market.breaker_level = market.breaker_ends = 0
    for symbol in market.symbols.values():
        stopped = symbol.halt
        if stopped is not None and stopped.kind is HaltKind.CIRCUIT_BREAKER and stopped.state is TradingState.HALTED:
            stopped.reason = "MWC0"


def resume_next_day(market: Market) -> None:
    for symbol in market.symbols.values():
        if symbol.is_halted_for(HaltKind.CIRCUIT_BREAKER) and symbol.state is TradingState.HALTED:
            halts.reopen(market, symbol, None)


def _after(close: int, fall: int) -> int:
    """To the nearest hundredth, as the index is given."""
    return (close * (100 - fall) // 100 + CENT // 2) // CENT * CENT
