"""AIQ-1, AIQ-2: self-match prevention (Rule 4757(a)(4)). The incoming order's mode decides."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.events import Prevented
from elox.engine.model.reasons import CancelReason, Liquidity
from elox.engine.model.terms import SelfMatch


def applies(incoming: Order, other: Order) -> bool:
    ours, theirs = incoming.profile, other.profile
    return ours.firm == theirs.firm or (ours.group != "" and ours.group == theirs.group)


def spares_incoming(incoming: Order) -> bool:
    return incoming.profile.self_match is SelfMatch.CANCEL_OLDEST


def prevent(market: Market, incoming: Order, other: Order, price: int, added: Liquidity) -> None:
    mode = incoming.profile.self_match
    shares = min(incoming.open, other.open)
    for order, liquidity, cancelled_by in (
        (other, added, SelfMatch.CANCEL_OLDEST),
        (incoming, Liquidity.REMOVED, SelfMatch.CANCEL_NEWEST),
    ):
        if mode is SelfMatch.DECREMENT_BOTH or mode is cancelled_by:
            decrement = order.open if mode is cancelled_by else shares
            order.spent += decrement
            resting.cancel(
                market, order, decrement, CancelReason.SELF_MATCH, "", Prevented(shares, price, liquidity, mode)
            )
