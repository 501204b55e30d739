"""SIZ-1, SIZ-2: the bounds on size and price, and the minimum increment (Rule 4701(k), Regulation NMS Rule 612)."""

from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import Refusal, RejectReason
from elox.engine.model.units import CENT, DOLLAR, FAR


def check_size(market: Market, shares: int) -> Refusal | None:
    if 0 < shares <= market.max_shares:
        return None
    reason = RejectReason.TOO_LARGE if shares > 0 else RejectReason.QUANTITY
    return Refusal(reason, "4756(a)", f"size is {shares}; expected 1 to {market.max_shares}")


def check_limit(market: Market, order: Order) -> Refusal | None:
    if order.limit == FAR:
        return None
    price = order.book.signed(order.limit)
    if not 0 < price <= market.max_price:
        text = f"price is {dollars(price)}; expected 0.0001 to {dollars(market.max_price)}"
        return Refusal(RejectReason.PRICE, "4756(a)", text)
    if price >= DOLLAR and price % CENT and price % order.book.tick:
        unit = "whole cents" if order.book.tick == CENT else "whole or half cents"
        return Refusal(RejectReason.PRICE, "4701(k)", f"price is {dollars(price)}; expected {unit} from 1.00 up")
    return None
