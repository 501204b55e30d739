"""NOW-21: announcing and postponing an IPO (Rule 4120(c)(8)). From its quoting period on, it is one of the `halts`."""

# Not compiled: it runs seldom.

from elox.engine.book.market import Market
from elox.engine.book.status import Halt, HaltKind
from elox.engine.book.symbol import Symbol
from elox.engine.day import halts
from elox.engine.model.commands import AnnounceIpo
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import IpoQuoting, TradingState
from elox.engine.model.reasons import CommandError


def halt_for(market: Market, command: AnnounceIpo) -> Halt:
    """The halt in which the symbol is to wait. Nothing changes yet."""
    day, quoting_at = market.day, command.quoting_at or market.now
    if not market.publishing:
        raise CommandError("the day's session has ended")
    first, last = max(market.now, day.system_opens), day.system_closes or day.ends
    if not first <= quoting_at < last:
        came, start, end = [f"{to_eastern(time):%Y-%m-%d %H:%M:%S}" for time in (quoting_at, first, last)]
        raise CommandError(f"quoting_at is {came}; expected from {start} until {end}")
    symbol = market.symbols.get(command.symbol)
    if symbol is not None and not symbol.spec.nasdaq_listed:
        raise CommandError(f"{symbol.name} is listed elsewhere, and has its IPO there")
    if symbol is not None and symbol.halt is not None and symbol.halt.cross_at:
        raise CommandError(f"{symbol.name} is already in the quoting period before its cross")
    if symbol is not None and symbol.is_halted_for(HaltKind.OPERATIONAL):
        raise CommandError(f"{symbol.name} is in an operational halt; resume it first")
    return Halt(
        TradingState.HALTED, "IPO1", kind=HaltKind.IPO, quoting_at=quoting_at, awaits_underwriter=not command.ready
    )


def announce(market: Market, symbol: Symbol, stopped: Halt, price: int) -> None:
    """The IPO price stands for the previous close, so the cross is priced nearest to it."""
    symbol.previous_close = price
    symbol.last_sale = symbol.last_sale_time = symbol.official_close = 0
    if symbol.is_halted_for(HaltKind.IPO):
        symbol.halt, symbol.indicator = stopped, None
    else:
        halts.stop(market, symbol, stopped)
    market.events.append(IpoQuoting(market.now, symbol.name, stopped.quoting_at, price))
    halts.schedule(market, symbol, stopped)


def postpone(market: Market, symbol: Symbol) -> None:
    if not symbol.is_halted_for(HaltKind.IPO):
        raise CommandError(f"{symbol.name} has no IPO to come")
    halts.call_off_quoting(market, symbol)
