"""LOP-1 to LOP-5: Limit Order Protection (Rule 4757(c))."""

from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.units import FAR, margin


def check(market: Market, order: Order) -> Refusal | None:
    reference = -order.book.contra.national()
    if order.limit - reference <= market.lop_minimum or order.limit == FAR or _is_exempt(order):
        return None
    # With a bid of 0.50 or less, a sell's threshold is not above zero, so every price passes.
    threshold = reference + margin(reference, market.rules.lop_percent, market.lop_minimum)
    if order.limit <= threshold:
        return None
    beyond, quote = ("above", "offer") if order.limit > 0 else ("below", "bid")
    text = (
        f"Limit Order Protection: {dollars(abs(order.limit))} is {beyond} the threshold of {dollars(abs(threshold))}, "
        f"from the national best {quote} of {dollars(abs(reference))}"
    )
    return Refusal(RejectReason.LIMIT_ORDER_PROTECTION, "4757(c)", text)


def _is_exempt(order: Order) -> bool:
    profile = order.profile
    if profile.collared or profile.maker_peg or profile.sweep or profile.cross is not None:
        return True
    return (profile.midpoint and profile.discretion) or not order.symbol.trading
