"""HRS-1, TIF-1: the steps of the trading day, from one midnight to the next."""

from elox.engine.book import resting, timers
from elox.engine.book.market import CLOSED, MARKET_HOURS, POST_MARKET, PRE_MARKET, Market
from elox.engine.book.order import Order, by_time
from elox.engine.book.status import HaltKind
from elox.engine.book.symbol import Symbol
from elox.engine.continuous import repricing
from elox.engine.day import circuit_breaker, halts, reopening, review
from elox.engine.day.crosses import guards, imbalance, running
from elox.engine.model.calendar import day_of
from elox.engine.model.eastern import to_eastern
from elox.engine.model.events import (
    Listed,
    MakerPosition,
    SessionStarted,
    ShortSaleState,
    SystemEvent,
    SystemEventCode,
)
from elox.engine.model.reasons import CancelReason, LifeEnd
from elox.engine.model.terms import Cross, TimeInForce
from elox.engine.model.units import FAR, MINUTE
from elox.engine.rules import collar, price_bands, short_sale, time_in_force


def begin(market: Market) -> None:
    """Join the day where the clock stands, with the symbols listed and no cross."""
    day, now = market.day, market.now
    if market.rules.hours == "always":
        _enter_phase(market, PRE_MARKET, SystemEventCode.START_OF_SYSTEM_HOURS)
        _enter_phase(market, MARKET_HOURS, SystemEventCode.START_OF_MARKET_HOURS)
    elif day.system_opens <= now < day.system_closes:
        _enter_phase(market, PRE_MARKET, SystemEventCode.START_OF_SYSTEM_HOURS)
        if now >= day.opens:
            _enter_phase(market, MARKET_HOURS, SystemEventCode.START_OF_MARKET_HOURS)
        if now >= day.closes:
            _enter_phase(market, POST_MARKET, SystemEventCode.END_OF_MARKET_HOURS)
    for symbol in market.symbols.values():
        price_bands.restart(market, symbol, symbol.previous_close)
    plan(market)


def open_session(market: Market) -> None:
    _end_messages(market)
    market.session = f"{to_eastern(market.now):%y%m%d}{market.run}"
    market.publishing = True
    market.broken_matches.clear()
    market.events += [
        SessionStarted(market.now, market.session),
        SystemEvent(market.now, SystemEventCode.START_OF_MESSAGES),
    ]
    for symbol in market.symbols.values():
        symbol.standing_message = b""
        announce(market, symbol)
    for member in market.members.values():
        for name in member.spec.registered_in:
            market.events.append(MakerPosition(market.now, name, member.mpid, True))
    circuit_breaker.announce_levels(market)


def announce(market: Market, symbol: Symbol) -> None:
    if market.publishing:
        market.events.append(Listed(market.now, symbol.locate, symbol.spec, symbol.is_halted_for(HaltKind.IPO)))
        market.events.extend(halts.states(symbol, market.now))
        if market.rules.short_sale_restriction:
            market.events.append(ShortSaleState(market.now, symbol.name, symbol.short_sale_state))


def step(market: Market) -> None:
    day, now = market.day, market.now
    if now != market.next_step:  # A change of rules has planned the day again.
        return
    if now == day.ends:
        _midnight(market)
    elif now == day.system_opens:
        _open_system(market)
    elif now == day.opens:
        _open(market)
    elif now == day.closes:
        _close(market)
    elif now == day.system_closes:
        _close_system(market)
    else:
        if now in (day.opens + 15 * MINUTE, day.closes - 25 * MINUTE):
            _change_percentages(market)
        cross = Cross.OPENING if now < day.opens else Cross.CLOSING
        if now >= imbalance.first_round(market, cross):
            imbalance.publish_round(market, cross)
    plan(market)


def plan(market: Market) -> None:
    day, now = market.day, market.now
    times = [day.ends]
    if day.opens:
        times += [day.system_opens, day.opens, day.opens + 15 * MINUTE]
        times += [day.closes - 25 * MINUTE, day.closes, day.system_closes]
        times += [imbalance.next_round(market, Cross.OPENING), imbalance.next_round(market, Cross.CLOSING)]
    market.next_step = min([time for time in times if time > now])
    market.timers.add(market.next_step, timers.DAY, 0, "")


def _enter_phase(market: Market, phase: int, code: SystemEventCode) -> None:
    market.phase = phase
    market.events.append(SystemEvent(market.now, code))
    for symbol in market.symbols.values():
        for side in (symbol.bids, symbol.asks):
            side.protected = side.away if phase == MARKET_HOURS else -FAR
            side.opened = -FAR


def _midnight(market: Market) -> None:
    """A change of `rules.hours` takes effect here."""
    always_open = market.rules.hours == "always"
    if market.phase != CLOSED and not always_open:
        _end_market_hours(market)
        _close_system(market)
    market.day = day_of(market.now, scheduled=not always_open)
    review.on_midnight(market)
    circuit_breaker.carry_overnight(market)
    if not (always_open or market.day.opens):
        return
    stays_open = market.phase != CLOSED
    for symbol in market.symbols.values():
        if stays_open:
            symbol.previous_close = symbol.last_sale or symbol.previous_close
        symbol.last_sale = symbol.last_sale_time = symbol.closing_reference = symbol.entry_reference = 0
        short_sale.start_day(market, symbol)
        if symbol.is_halted_for(HaltKind.IPO):
            halts.call_off_quoting(market, symbol)
        repricing.settle(market, symbol)
    if stays_open:
        circuit_breaker.announce_levels(market)
        circuit_breaker.resume_next_day(market)
    else:
        open_session(market)
        if always_open:
            _open_system(market)
            _open(market)


def _open_system(market: Market) -> None:
    _enter_phase(market, PRE_MARKET, SystemEventCode.START_OF_SYSTEM_HOURS)
    circuit_breaker.resume_next_day(market)
    for symbol in market.symbols.values():
        running.release(market, symbol, running.due(market, symbol))
        repricing.settle(market, symbol)


def _change_percentages(market: Market) -> None:
    """The bands and the Market Maker Peg's distances are wider near the open and the close."""
    for symbol in market.symbols.values():
        price_bands.publish(market, symbol)
        if symbol.bids.maker_shares or symbol.asks.maker_shares:
            symbol.unreviewed += [order for order in symbol.orders() if order.profile.maker_peg]
        repricing.settle(market, symbol)


def _open(market: Market) -> None:
    _enter_phase(market, MARKET_HOURS, SystemEventCode.START_OF_MARKET_HOURS)
    for symbol in market.symbols.values():
        symbol.entry_reference = 0
        if symbol.recording is not None:  # Orders for the cross wait for the recorded one.
            running.open_book(market, symbol)
            repricing.settle(market, symbol)
            continue
        outcome = guards.outcome(market, symbol, Cross.OPENING) if symbol.trading else None
        if outcome is not None and not guards.passes_opening_tests(market, symbol, outcome.price):
            marketable = {interest.order for interest, _ in outcome.fills}
            outcome = None
            for order in sorted(symbol.held, key=by_time):
                if order.profile.cross is Cross.OPENING or order in marketable:
                    resting.cancel_rest(market, order, CancelReason.OPENING_PROTECTION)
        if symbol.trading:
            running.execute(market, symbol, Cross.OPENING, outcome)
        price_bands.restart(market, symbol, symbol.previous_close if outcome is None else outcome.price)
        running.finish(
            market, symbol, Cross.OPENING, CancelReason.CROSS_UNFILLED if symbol.trading else CancelReason.HALTED
        )
        running.open_book(market, symbol)
        repricing.settle(market, symbol)


def _close(market: Market) -> None:
    """Every symbol crosses before the phase changes, since the Closing Cross is part of Market Hours."""
    for symbol in market.symbols.values():
        if _has_closing_cross(market, symbol) and symbol.recording is None:
            outcome, collared = guards.clearing(market, symbol, Cross.CLOSING)
            collar.cancel_each(market, collared)
            running.execute(market, symbol, Cross.CLOSING, outcome)
    _end_market_hours(market)


def _has_closing_cross(market: Market, symbol: Symbol) -> bool:
    return symbol.halt is None or reopening.ends_in_closing_cross(market, symbol.halt)


def _end_market_hours(market: Market) -> None:
    _enter_phase(market, POST_MARKET, SystemEventCode.END_OF_MARKET_HOURS)
    for symbol in market.symbols.values():
        crossed = _has_closing_cross(market, symbol)
        for order in _live(symbol):
            profile = order.profile
            if profile.cross is Cross.CLOSING:
                continue
            if profile.tif in time_in_force.ENDS_AT_THE_CLOSE or profile.pegged or profile.melo:
                resting.cancel_rest(market, order, CancelReason.EXPIRED)
            elif profile.tif is TimeInForce.MGTC:
                _put_away(market, order, "the next Opening Cross")
        price_bands.restart(market, symbol, 0)
        if symbol.recording is None:
            unfilled = CancelReason.CROSS_UNFILLED if crossed else CancelReason.HALTED
            running.finish(market, symbol, Cross.CLOSING, unfilled)
        if symbol.last_sale_time >= market.day.opens:
            symbol.official_close = symbol.last_sale
        if crossed and not symbol.trading and symbol.recording is None:
            halts.reopen(market, symbol, None)
        running.release(market, symbol, running.due(market, symbol))  # CRS-4
        repricing.settle(market, symbol)


def _close_system(market: Market) -> None:
    _enter_phase(market, CLOSED, SystemEventCode.END_OF_SYSTEM_HOURS)
    for symbol in market.symbols.values():
        for order in _live(symbol):
            if order.profile.tif in time_in_force.GOOD_TILL_CANCELLED and order.profile.cross is None:
                _put_away(market, order, "the next trading day")
            else:
                resting.cancel_rest(market, order, CancelReason.EXPIRED)
        symbol.unreviewed.clear()
        symbol.previous_close, symbol.official_close = symbol.official_close or symbol.previous_close, 0
        if symbol.halt is not None:
            halts.call_off_quoting(market, symbol)
    _end_messages(market)


def _end_messages(market: Market) -> None:
    if market.publishing:
        market.events.append(SystemEvent(market.now, SystemEventCode.END_OF_MESSAGES))
        market.publishing = False


def _live(symbol: Symbol) -> list[Order]:
    return sorted(symbol.orders(), key=by_time)


def _put_away(market: Market, order: Order, until: str) -> None:
    order.late = False
    if not order.held:
        resting.lift(market, order, LifeEnd.WITHDRAWN)
        order.price = order.limit
        time_in_force.hold(market, order, until)
