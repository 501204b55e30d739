"""NOW-12, NOW-13: a midpoint or market peg with nothing to follow waits off the book for a while (Rule 4703(d))."""

from elox.engine.book import resting, signals, timers
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.book.triggers import disarm
from elox.engine.model.events import Held
from elox.engine.model.reasons import LifeEnd
from elox.engine.model.units import MILLISECOND
from elox.engine.rules import collar, pegging


def applies(market: Market, order: Order) -> bool:
    return pegging.may_wait(market, order) and not pegging.has_reference(market, order)


def wait_or_cancel(market: Market, order: Order) -> None:
    """The peg has no price."""
    if not applies(market, order):
        pegging.cancel_unpriced(market, order)
        return
    resting.lift(market, order, LifeEnd.REPRICED)
    order.price, order.stamp = order.limit, market.new_stamp()
    order.held, order.hold_ends = True, market.now + market.rules.peg_wait_ms * MILLISECOND
    order.symbol.held[order] = None
    order.symbol.is_followed = True
    market.timers.add(order.hold_ends, timers.HOLD, order.stamp, order)
    market.events.append(Held(market.now, order.port.name, order.token, "a quote to peg to", order.hold_ends))
    _watch(market, order)


def is_waiting(order: Order) -> bool:
    return order.held and order.hold_ends != 0


def ends(market: Market, order: Order) -> bool:
    """A waiting peg has been woken. If it has a price again it is no longer held, and the caller enters it afresh."""
    disarm(order)
    if not pegging.has_reference(market, order):
        _watch(market, order)
        return False
    order.held, order.hold_ends = False, 0
    del order.symbol.held[order]
    collar.fix(market, order)
    return True


def _watch(market: Market, order: Order) -> None:
    signals.wake_on_change(market, order, pegging.signal_for(order.profile.peg, order.profile.displayed))
