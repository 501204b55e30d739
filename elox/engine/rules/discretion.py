"""DIS-1: Discretion, a hidden range beyond the order's price in which it takes liquidity (Rule 4703(g))."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.units import FAR, on_tick
from elox.engine.rules import pegging, short_sale


def check(market: Market, order: Order) -> Refusal | None:
    given = order.profile.given
    far_end = given.discretion_price
    if given.discretion_offset < 0 and given.discretion_peg is None:
        text = f"the discretionary range is {dollars(given.discretion_offset)}; expected one toward the other side"
    elif far_end and not (0 < far_end <= market.max_price and on_tick(far_end, order.book.tick) == far_end):
        text = f"the discretionary price is {dollars(far_end)}; expected a price that a limit may have"
    elif far_end and order.book.sign * far_end < order.limit < FAR:
        text = f"the discretionary price is {dollars(far_end)}; expected {dollars(abs(order.limit))} or beyond"
    else:
        return None
    return Refusal(RejectReason.DISCRETION, "4703(g)", text)


def reach(market: Market, order: Order) -> int:
    """The far end of the range. PEG-3: it may lie beyond a peg's limit."""
    given = order.profile.given
    far_end = order.book.sign * given.discretion_price if given.discretion_price else FAR
    if given.discretion_peg is not None:
        reference = signals.value(market, order, pegging.signal_for(given.discretion_peg, False))
        far_end = -FAR if abs(reference) == FAR else min(far_end, reference + given.discretion_offset)
    elif given.discretion_offset:
        far_end = min(far_end, order.price + given.discretion_offset)
    return min(short_sale.permitted_to_take(order, far_end), order.book.band)


def watch(market: Market, order: Order) -> None:
    far_end = reach(market, order)
    if far_end + order.book.contra.top >= 0:  # Something is in range, and a rule may be keeping them apart.
        signals.wake_when_stirred(market, order, far_end)
    else:
        signals.wake_below(market, order, signals.TOP_CONTRA, far_end + 1)
    if (peg := order.profile.given.discretion_peg) is not None:
        signals.wake_on_change(market, order, pegging.signal_for(peg, False))
    if short_sale.is_restricted(order):
        signals.wake_on_change(market, order, signals.NATIONAL_CONTRA)
    if far_end == order.book.band:
        signals.wake_on_change(market, order, signals.BAND)
