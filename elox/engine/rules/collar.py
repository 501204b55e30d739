"""PEG-8: the collar on primary and market pegs (Rule 4703(d))."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import CancelReason
from elox.engine.model.settings import Rules
from elox.engine.model.units import FAR, margin


def fix(market: Market, order: Order) -> None:
    """From the NBBO at the order's arrival or, if that has no such side, the best odd lot that is shown."""
    if not order.profile.collared:
        return
    contra = order.book.contra
    reference = -(contra.best_shown() if contra.national() == -FAR else contra.national())
    if reference != FAR:
        order.collar = beyond(market.rules, reference)


def beyond(rules: Rules, reference: int) -> int:
    return reference + margin(reference, rules.collar_percent, rules.collar_minimum)


def cancel_each(market: Market, prices: dict[Order, int]) -> None:
    for order, price in prices.items():
        cancel(market, order, price)


def cancel(market: Market, order: Order, price: int) -> None:
    detail = f"it would trade at {dollars(abs(price))}, beyond its collar of {dollars(abs(order.collar))}"
    resting.cancel_rest(market, order, CancelReason.COLLAR, detail)
