"""AIQ-1, AIQ-2, NOW-24: self-match prevention (Rule 4757(a)(4)). The incoming order's mode decides."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.reasons import CancelReason, Liquidity, Prevented
from elox.engine.model.terms import SelfMatch, SelfMatchLevel


def applies(incoming: Order, other: Order) -> bool:
    ours, theirs = incoming.profile, other.profile
    level, their_level = ours.self_match_level, theirs.self_match_level
    if level is SelfMatchLevel.ANY:
        level = their_level
    elif their_level is not level and their_level is not SelfMatchLevel.ANY:
        return False
    if level is SelfMatchLevel.NONE or ours.given.self_match_subgroup != theirs.given.self_match_subgroup:
        return False
    # Each level takes in the narrower ones.
    if ours.firm == theirs.firm or _shared(ours.group, theirs.group):
        return True
    if level is SelfMatchLevel.FIRM:
        return False
    member, their_member = incoming.port.member.spec, other.port.member.spec
    if member is their_member or _shared(member.organization, their_member.organization):
        return True
    return level is not SelfMatchLevel.ORGANIZATION and _shared(member.affiliate, their_member.affiliate)


def _shared(name: str, other: str) -> bool:
    return name != "" and name == other


def spares_incoming(incoming: Order) -> bool:
    return incoming.profile.self_match is SelfMatch.CANCEL_OLDEST


def prevent(market: Market, incoming: Order, other: Order, price: int, added: Liquidity) -> None:
    mode, level = incoming.profile.self_match, incoming.profile.self_match_level
    both = mode is SelfMatch.DECREMENT_BOTH or mode is SelfMatch.DECREMENT_BOTH_NO_DETAILS
    shares = min(incoming.open, other.open)
    for order, liquidity, cancelled_by in (
        (other, added, SelfMatch.CANCEL_OLDEST),
        (incoming, Liquidity.REMOVED, SelfMatch.CANCEL_NEWEST),
    ):
        if both or mode is cancelled_by:
            decrement = order.open if mode is cancelled_by else shares
            order.spent += decrement
            resting.cancel(
                market, order, decrement, CancelReason.SELF_MATCH, "", Prevented(shares, price, liquidity, mode, level)
            )
