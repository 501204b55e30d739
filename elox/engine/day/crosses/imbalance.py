"""NOII-1 to NOII-3, NOW-5: the Net Order Imbalance Indicator, and when it goes out before the open and the close."""

from elox.engine.book.market import Market
from elox.engine.book.symbol import Symbol
from elox.engine.day.crosses import guards
from elox.engine.day.crosses.allocation import allocate
from elox.engine.day.crosses.interest import BOOK, gather, is_held_for
from elox.engine.day.crosses.price import Outcome, choose
from elox.engine.model.events import Imbalance
from elox.engine.model.terms import Cross
from elox.engine.model.units import SECOND
from elox.engine.rules import cross_orders


def first_round(market: Market, cross: Cross) -> int:
    return min(cross_orders.changes_end(market, cross), cross_orders.entry_ends(market, cross))


def next_round(market: Market, cross: Cross) -> int:
    """Early ones run from the end of changes to the end of entry, and full ones from there to the cross."""
    now, first, full = market.now, first_round(market, cross), cross_orders.entry_ends(market, cross)
    if now < first:
        return first
    if now < full:
        return min(_next(now, first, market.rules.early_imbalance_seconds), full)
    return min(_next(now, full, market.rules.imbalance_seconds), cross_orders.cross_time(market, cross))


def publish_round(market: Market, cross: Cross) -> None:
    every = market.rules.imbalance_for_every_symbol
    if not every and not any(port.orders for port in market.ports.values()):
        return
    now, full = market.now, cross_orders.entry_ends(market, cross)
    ends_changes = cross is Cross.CLOSING and now == cross_orders.changes_end(market, cross)
    for symbol in market.symbols.values():
        has_orders = symbol.held or symbol.bids.levels or symbol.asks.levels
        if not (symbol.trading and symbol.recording is None and (every or has_orders)):
            continue
        told = indicator(market, symbol, cross)
        if now < full:
            told.far_price = told.near_price = 0
        market.events.append(told)
        if ends_changes:
            symbol.closing_reference = told.reference_price
        if now == full:
            symbol.entry_reference = told.reference_price


def indicator(market: Market, symbol: Symbol, cross: Cross) -> Imbalance:
    """A cross is priced again only if something has happened in its symbol, so a round costs what has changed."""
    known = symbol.indicator
    if known is None or symbol.indicator_pulse != symbol.pulse or known.cross is not cross:
        known = symbol.indicator = work_out(market, symbol, cross)
        symbol.indicator_pulse = symbol.pulse
        symbol.is_followed = True  # So that even a plain order moves the pulse.
    return Imbalance(
        market.now,
        symbol.name,
        cross,
        known.paired,
        known.imbalance,
        known.far_price,
        known.near_price,
        known.reference_price,
    )


def work_out(market: Market, symbol: Symbol, cross: Cross) -> Imbalance:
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


def _next(now: int, since: int, seconds: int) -> int:
    return now + seconds * SECOND - (now - since) % (seconds * SECOND)


def _price(outcome: Outcome | None) -> int:
    return 0 if outcome is None else outcome.price
