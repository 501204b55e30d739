"""PEG-8: the collar on primary and market pegs (Rule 4703(d))."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import CancelReason
from elox.engine.model.units import FAR, margin


def fix(market: Market, order: Order) -> None:
    """From the NBBO at the order's arrival."""
    reference = -order.book.contra.national()
    if order.profile.collared and reference != FAR:
        order.collar = reference + margin(reference, market.rules.collar_percent, market.rules.collar_minimum)


def cancel(market: Market, order: Order, price: int) -> None:
    detail = f"it would trade at {dollars(abs(price))}, beyond its collar of {dollars(abs(order.collar))}"
    resting.cancel_rest(market, order, CancelReason.COLLAR, detail)
