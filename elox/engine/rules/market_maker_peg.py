"""MMP-3 to MMP-5: the Market Maker Peg (Rules 4702(b)(7) and 4613(a)(2))."""

from bisect import bisect_left
from typing import Final

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.units import DOLLAR, FAR, WHOLE, margin, on_tick
from elox.engine.rules import price_bands

_DEFINED_LIMIT_BEYOND: Final = 15_000  # The Defined Limit is 1.5 points more than the Designated Percentage.
_TOO_NEAR: Final = 40_000


def price(market: Market, order: Order) -> int:
    """-FAR if it has no reference, or its limit forbids the price that it needs."""
    required = _required(market, order)
    return required if required <= order.limit else -FAR


def refuse(market: Market, order: Order) -> Refusal:
    required = _required(market, order)
    if required == -FAR:
        return Refusal(RejectReason.NO_QUOTE, "4702(b)(7)", "there is no quote, last sale or previous close to peg to")
    text = f"the Market Maker Peg must be at {dollars(abs(required))}, beyond its limit of {dollars(abs(order.limit))}"
    return Refusal(RejectReason.PRICE, "4702(b)(7)", text)


def watch(market: Market, order: Order) -> None:
    signal = signals.MAKER_REFERENCE
    # Tier 2's percentage changes at a dollar, so near one the references that let it stay are not one range.
    if order.profile.offset or market.restricts_prices or abs(order.price) < 2 * DOLLAR:
        signals.wake_on_change(market, order, signal)
        return
    now = signals.value(market, order, signal)
    steps = range(abs(now))
    up = bisect_left(steps, True, key=lambda step: not _may_stay(market, order, now + step))
    down = bisect_left(steps, True, key=lambda step: not _may_stay(market, order, now - step))
    signals.wake_above(market, order, signal, now + up - 1)
    signals.wake_below(market, order, signal, now - down + 1)


def _required(market: Market, order: Order) -> int:
    reference = signals.value(market, order, signals.MAKER_REFERENCE)
    if reference == -FAR:
        return -FAR
    if order.slices and not order.profile.offset and _may_stay(market, order, reference):
        return order.price
    designated = _toward(order, reference, _designated_percent(market, order, reference))
    offset = order.profile.offset
    tighter = max(designated, on_tick(reference + offset, order.book.tick)) if offset else designated
    return max(tighter, -market.max_price)


def _may_stay(market: Market, order: Order, reference: int) -> bool:
    defined_limit = _designated_percent(market, order, reference) + _DEFINED_LIMIT_BEYOND
    within = (reference - order.price) * WHOLE < abs(reference) * defined_limit
    return within and order.price <= _toward(order, reference, _TOO_NEAR)


def _toward(order: Order, reference: int, percent: int) -> int:
    """That far behind the reference, rounded toward it."""
    return -on_tick(margin(reference, percent) - reference, order.book.tick)


def _designated_percent(market: Market, order: Order, reference: int) -> int:
    if order.symbol.spec.tier == 1:
        return 200_000 if price_bands.is_near_open_or_close(market) else 80_000
    return 280_000 if abs(reference) >= DOLLAR else 300_000
