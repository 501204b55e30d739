"""HLT-1, HLT-2, LULD-2, CRS-3, NOW-22: halts of every kind, their quoting periods and their ends (Rule 4120)."""

from typing import Final

from elox.engine.book import resting, timers
from elox.engine.book.market import CLOSED, Market
from elox.engine.book.order import Order, by_time
from elox.engine.book.status import Halt, HaltKind
from elox.engine.book.symbol import Symbol
from elox.engine.continuous import repricing
from elox.engine.day import reopening
from elox.engine.day.crosses import guards, imbalance, running
from elox.engine.day.crosses.price import Outcome
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import IpoQuoting, TradingAction, TradingState
from elox.engine.model.reasons import CommandError, LifeEnd
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR, SECOND
from elox.engine.rules import price_bands
from elox.engine.rules.collar import cancel_each

_RECENT_SECONDS: Final = 15  # HLT-2: how far back a move in the price is looked for.


def halt(market: Market, symbol: Symbol, reason: str, operational: bool = False) -> None:
    if symbol.state is TradingState.HALTED or (operational and not symbol.trading):
        raise CommandError(f"{symbol.name} is already halted")
    kind = HaltKind.OPERATIONAL if operational else HaltKind.REGULATORY
    stop(market, symbol, Halt(TradingState.HALTED, "" if operational else reason, kind=kind))


def resume(market: Market, symbol: Symbol, cross: bool) -> None:
    stopped = symbol.halt
    if stopped is None:
        raise CommandError(f"{symbol.name} is not halted")
    if market.now < market.breaker_ends:
        until = "the next trading day" if market.breaker_level == 3 else f"{to_eastern(market.breaker_ends):%H:%M:%S}"
        raise CommandError(f"a circuit breaker has halted the market until {until}")
    if not cross or market.phase == CLOSED or stopped.kind is HaltKind.OPERATIONAL:
        reopen(market, symbol, None)
    elif stopped.state is TradingState.HALTED:
        _start_own_quoting(market, symbol, stopped)
    elif stopped.awaits_underwriter:
        stopped.awaits_underwriter = False
    else:
        raise CommandError(f"{symbol.name} is already in the quoting period before its cross")


def stop(market: Market, symbol: Symbol, stopped: Halt) -> None:
    symbol.halt = stopped
    symbol.trading = False
    symbol.awaiting_quote = symbol.bids.away != -FAR or symbol.asks.away != -FAR
    price_bands.restart(market, symbol, 0)
    publish_state(market, symbol)
    repricing.settle(market, symbol)


def start_quoting(market: Market, symbol: Symbol, stopped: Halt, cross_at: int) -> None:
    if stopped.state is TradingState.HALTED:
        stopped.state = TradingState.QUOTING
        publish_state(market, symbol)
        reopening.set_collar(market, symbol, stopped)
    stopped.quoting_at, stopped.cross_at = 0, cross_at
    stopped.imbalance_at = market.now + market.rules.imbalance_seconds * SECOND
    schedule(market, symbol, stopped)


def call_off_quoting(market: Market, symbol: Symbol) -> None:
    """The symbol stays halted, with no cross in view."""
    stopped = symbol.halt
    assert stopped is not None
    symbol.halt = Halt(TradingState.HALTED, stopped.reason, kind=stopped.kind)
    if stopped.kind is HaltKind.IPO and market.publishing and (stopped.quoting_at or stopped.cross_at):
        market.events.append(IpoQuoting(market.now, symbol.name, 0, 0))
        if stopped.cross_at:
            publish_state(market, symbol)


def on_bands_due(market: Market, symbol: Symbol) -> None:
    bands = symbol.bands
    if bands is not None and bands.pause_at == market.now:
        _pause(market, symbol)
    elif bands is not None and bands.due == market.now:
        price_bands.recompute(market, symbol, bands)


def on_halt_due(market: Market, symbol: Symbol) -> None:
    stopped, now = symbol.halt, market.now
    if stopped is None or (now != stopped.imbalance_at and now != stopped.cross_at and now != stopped.quoting_at):
        return
    if now == stopped.quoting_at:
        _start_own_quoting(market, symbol, stopped)
        return
    if (now == stopped.cross_at or reopening.may_come_early(market, stopped)) and _crosses(market, symbol, stopped):
        return
    if now == stopped.imbalance_at:
        seconds = market.rules.imbalance_seconds
        indicator = imbalance.indicator(market, symbol, Cross.HALT)
        market.events.append(indicator)
        stopped.recent_prices.append(indicator.reference_price)
        del stopped.recent_prices[: -max(_RECENT_SECONDS // seconds, 1)]
        stopped.imbalance_at = now + seconds * SECOND
    schedule(market, symbol, stopped)


def reopen(market: Market, symbol: Symbol, outcome: Outcome | None) -> None:
    collar = symbol.halt.collar if symbol.halt is not None else None
    if outcome is not None:
        running.execute(market, symbol, Cross.HALT, outcome)
    # With no cross the bands move to the one that was hit, or the quote that is stuck there would pause it again.
    reference = collar[0] if collar else guards.reference_price(market, symbol, Cross.HALT)
    operational = symbol.is_halted_for(HaltKind.OPERATIONAL)
    symbol.halt = None
    symbol.trading = True
    publish_state(market, symbol, operational)
    price_bands.restart(market, symbol, reference if outcome is None else outcome.price)
    running.finish(market, symbol, Cross.HALT)
    orders = sorted([order for order in symbol.orders() if order.slices], key=by_time)
    # Orders that came in the halt stand where they are unless they meet something; those join the book afresh.
    meeting = [order for order in orders if order.late and _meets_contra(order)]
    for order in orders:
        order.late = False
    for order in meeting:
        resting.lift(market, order, LifeEnd.WITHDRAWN)
    symbol.unreviewed += orders
    repricing.settle(market, symbol)
    running.release(market, symbol, running.due(market, symbol) + meeting)
    repricing.settle(market, symbol)


def publish_state(market: Market, symbol: Symbol, operational: bool = False) -> None:
    if market.publishing:
        operational = operational or symbol.is_halted_for(HaltKind.OPERATIONAL)
        market.events.append(
            TradingAction(market.now, symbol.name, symbol.state, published_reason(symbol), operational)
        )


def states(symbol: Symbol, now: int) -> list[TradingAction]:
    """For a reader that knows nothing yet. An operational halt is told on top of the state in all markets."""
    if not symbol.is_halted_for(HaltKind.OPERATIONAL):
        return [TradingAction(now, symbol.name, symbol.state, published_reason(symbol))]
    return [
        TradingAction(now, symbol.name, TradingState.TRADING),
        TradingAction(now, symbol.name, symbol.state, "", True),
    ]


def published_reason(symbol: Symbol) -> str:
    stopped = symbol.halt
    if stopped is None or stopped.state is not TradingState.QUOTING:
        return "" if stopped is None else stopped.reason
    if stopped.kind is HaltKind.IPO:
        return "IPOE" if stopped.extensions else "IPOQ"
    return "MWCQ" if stopped.kind is HaltKind.CIRCUIT_BREAKER else "T3"


def schedule(market: Market, symbol: Symbol, stopped: Halt) -> None:
    due = stopped.quoting_at or min(stopped.cross_at, stopped.imbalance_at)
    if due:
        market.timers.add(due, timers.HALT, symbol.locate, symbol.name)


def _meets_contra(order: Order) -> bool:
    contra = order.book.contra
    return order.ranked + max(contra.top, contra.protected) >= 0


def _start_own_quoting(market: Market, symbol: Symbol, stopped: Halt) -> None:
    rules = market.rules
    seconds = rules.ipo_quoting_seconds if stopped.kind is HaltKind.IPO else rules.halt_quoting_seconds
    start_quoting(market, symbol, stopped, max(market.now + seconds * SECOND, market.breaker_ends))


def _crosses(market: Market, symbol: Symbol, stopped: Halt) -> bool:
    """Run the cross, unless it must wait."""
    if market.now < market.breaker_ends:
        stopped.cross_at = market.breaker_ends
        return False
    outcome, collared = guards.clearing(market, symbol, Cross.HALT)
    if market.now < stopped.cross_at:
        if not reopening.is_clear(market, symbol, stopped, outcome):
            return False
    elif reopening.extends(market, symbol, stopped, outcome):
        if stopped.kind is HaltKind.IPO and stopped.extensions == 1:
            publish_state(market, symbol)
        return False
    cancel_each(market, collared)
    reopen(market, symbol, outcome)
    return True


def _pause(market: Market, symbol: Symbol) -> None:
    lower, upper = -symbol.asks.band, symbol.bids.band
    hit = upper if symbol.bids.national() >= upper else lower
    stopped = Halt(TradingState.PAUSED, "LUDP", collar=(hit, lower, upper))
    stop(market, symbol, stopped)
    reopening.widen_one_side(market, symbol, stopped, hit == upper)
    start_quoting(market, symbol, stopped, market.now + market.rules.luld_pause_seconds * SECOND)
