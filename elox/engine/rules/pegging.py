"""PEG-1 to PEG-7: primary, market and midpoint pegs (Rule 4703(d))."""

from elox.engine.book import resting, signals
from elox.engine.book.market import MARKET_HOURS, Market
from elox.engine.book.order import Order
from elox.engine.model.prose import dollars
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.terms import Peg
from elox.engine.model.units import DOLLAR, FAR, on_tick
from elox.engine.rules import market_maker_peg, midpoint_post_only


def signal_for(peg: Peg | None, displayed: bool) -> int:
    if peg is Peg.PRIMARY:
        # PEG-2: where we are not alone at the best, the away quote is the national best. So it always serves.
        return signals.AWAY_SAME if displayed else signals.NATIONAL_SAME
    return signals.NATIONAL_CONTRA if peg is Peg.MARKET else signals.MIDPOINT


def price(market: Market, order: Order) -> int:
    """-FAR if it has none."""
    profile = order.profile
    reference = signals.value(market, order, signal_for(profile.peg, profile.displayed))
    if reference == FAR == order.limit and order.last_slice is None and takes_the_quote(order):
        reference = -order.book.contra.best_shown()  # Odd lots make no quote, but a market order takes them.
    if abs(reference) == FAR:
        falls_back = profile.peg is Peg.MARKET or (profile.peg is Peg.PRIMARY and not profile.displayed)
        return order.limit if falls_back and order.limit != FAR and not may_wait(market, order) else -FAR
    pegged = min(reference if profile.midpoint else on_tick(reference + profile.offset, order.book.tick), order.limit)
    if profile.midpoint_post_only and not midpoint_post_only.allows(pegged):
        return -FAR
    return pegged if 0 < pegged * order.book.sign <= market.max_price else -FAR


def has_reference(market: Market, order: Order) -> bool:
    return abs(signals.value(market, order, signal_for(order.profile.peg, order.profile.displayed))) != FAR


def may_wait(market: Market, order: Order) -> bool:
    """For a reference, by `peg_wait`. An order that is a market peg only for want of a limit does not."""
    profile = order.profile
    is_kind = profile.midpoint or profile.given.peg is Peg.MARKET
    return is_kind and profile.managed and not (profile.routes or profile.ioc) and market.rules.peg_wait_ms > 0


def is_barred_by_crossed_market(market: Market, order: Order) -> bool:
    """NOW-12."""
    return order.profile.midpoint and order.symbol.is_crossed() and not market.rules.midpoint_pegs_when_crossed


def takes_the_quote(order: Order) -> bool:
    """Whether it behaves as a market order."""
    return order.profile.peg is Peg.MARKET and order.profile.offset >= 0


def check(market: Market, order: Order) -> Refusal | None:
    """A market peg that is held for a cross is the one that may come when there is no continuous market."""
    if not order.profile.pegged or order.held:
        return None
    if market.phase != MARKET_HOURS:
        return Refusal(RejectReason.PEGGING_NOT_ALLOWED, "4703(d)", "pegging is for Market Hours only")
    if not order.symbol.trading:
        return Refusal(RejectReason.HALTED, "4703(d)", f"{order.symbol.name} is halted, so there is nothing to peg to")
    return None


def refuse_unpriced(market: Market, order: Order) -> Refusal:
    profile = order.profile
    if profile.maker_peg:
        return market_maker_peg.refuse(market, order)
    if is_barred_by_crossed_market(market, order):
        bid, ask = dollars(order.symbol.bids.national()), dollars(-order.symbol.asks.national())
        return Refusal(RejectReason.CROSSED_MARKET, "4703(d)", f"the NBBO is crossed, at {bid} x {ask}")
    reference = signals.value(market, order, signal_for(profile.peg, profile.displayed))
    if abs(reference) == FAR:
        what = "other market's quote" if profile.peg is Peg.PRIMARY and profile.displayed else "quote"
        return Refusal(RejectReason.NO_QUOTE, "4703(d)", f"there is no {what} for a {profile.peg} peg to follow")
    if profile.midpoint_post_only:
        text = (
            f"Midpoint Peg Post-Only would be priced at {dollars(abs(min(reference, order.limit)))}; expected over 1.00"
        )
        return Refusal(RejectReason.MIDPOINT_POST_ONLY_PRICE, "4702(b)(5)", text)
    return Refusal(RejectReason.PRICE, "4703(d)", f"the offset from {dollars(abs(reference))} gives no valid price")


def cancel_unpriced(market: Market, order: Order) -> None:
    refusal = refuse_unpriced(market, order)
    reason = CancelReason.NO_PEG_REFERENCE
    if refusal.reason is RejectReason.CROSSED_MARKET:
        reason = CancelReason.CROSSED_MARKET
    elif order.profile.maker_peg and refusal.reason is RejectReason.PRICE:
        reason = CancelReason.LIMIT_REACHED
    resting.cancel_rest(market, order, reason, refusal.text)


def watch(market: Market, order: Order) -> None:
    profile = order.profile
    signal = signal_for(profile.peg, profile.displayed)
    reference = signals.value(market, order, signal)
    if not profile.managed:
        signals.wake_below(market, order, signal, order.price)
    elif reference + profile.offset >= order.limit and not (profile.midpoint_post_only and abs(reference) <= DOLLAR):
        # At its limit, only a retreat moves it.
        signals.wake_below(market, order, signal, order.limit - profile.offset)
        if profile.peg is Peg.MARKET and may_wait(market, order):  # Or the loss of the quote.
            signals.wake_above(market, order, signal, FAR - 1)
    else:
        signals.wake_on_change(market, order, signal)
