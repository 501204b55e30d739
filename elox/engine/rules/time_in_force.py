"""TIF-1, HRS-2, HLT-1: when an order may come, when it can trade, and when it ends (Rule 4703(a))."""

from typing import Final

from elox.engine.book import resting, timers
from elox.engine.book.market import CLOSED, MARKET_HOURS, POST_MARKET, PRE_MARKET, Market
from elox.engine.book.order import Order
from elox.engine.book.status import HaltKind
from elox.engine.model.events import Held
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.terms import Peg, TimeInForce
from elox.engine.model.units import HOUR

MARKET_HOURS_ONLY: Final = (TimeInForce.MDAY, TimeInForce.MGTC)
ENDS_AT_THE_CLOSE: Final = (TimeInForce.MDAY, TimeInForce.GTMC)
GOOD_TILL_CANCELLED: Final = (TimeInForce.MGTC, TimeInForce.SGTC)
YEAR: Final = 365 * 24 * HOUR


def check(market: Market, order: Order) -> Refusal | None:
    profile, symbol = order.profile, order.symbol
    if market.phase == CLOSED:
        return Refusal(RejectReason.CLOSED, "4701(g)", "the market is closed; System Hours are 04:00 to 20:00")
    if market.phase == POST_MARKET and profile.tif in ENDS_AT_THE_CLOSE and order.port.spec.protocol == "fix":
        return Refusal(
            RejectReason.CLOSED, "4703(a)", "Market Hours are over; expected an extended-hours time in force"
        )
    if symbol.is_halted_for(HaltKind.OPERATIONAL):
        return Refusal(RejectReason.HALTED, "4120", f"{symbol.name} is in an operational halt on this market")
    if not (symbol.trading or symbol.spec.nasdaq_listed):
        return Refusal(RejectReason.HALTED, "4120(c)", f"{symbol.name} is halted, and is listed elsewhere")
    if profile.tif is TimeInForce.SHEX:
        order.expires = profile.given.expire_time or market.now + profile.given.life_ns
        last = market.day.ends if market.day.opens and profile.given.expire_time else order.expires
        if not market.now < order.expires <= last:
            return Refusal(RejectReason.TIME_IN_FORCE, "4703(a)", "the expiry is past or after today, by market time")
    elif profile.tif in GOOD_TILL_CANCELLED:
        order.expires = profile.given.expire_time or market.now + YEAR
    order.held = profile.cross is not None or _waits(market, order)
    order.late = not symbol.trading and not order.held
    return None


def admit(market: Market, order: Order) -> bool:
    """Returns whether the order is to be worked now."""
    profile = order.profile
    if market.phase == POST_MARKET and profile.tif in ENDS_AT_THE_CLOSE:
        order.held = False
        resting.cancel_rest(market, order, CancelReason.AFTER_CLOSE)
        return False
    if order.expires:
        market.timers.add(order.expires, timers.EXPIRY, order.ref, order)
    if order.held:
        order.stamp = market.new_stamp()
        hold(market, order, f"the {profile.cross} cross" if profile.cross else "trading in Market Hours")
    return not order.held


def hold(market: Market, order: Order, until: str) -> None:
    order.held = True
    order.symbol.held[order] = None
    market.events.append(Held(market.now, order.port.name, order.token, until))


def can_trade(market: Market, order: Order) -> bool:
    if order.profile.tif in MARKET_HOURS_ONLY:
        return market.phase == MARKET_HOURS
    return market.phase != CLOSED


def _waits(market: Market, order: Order) -> bool:
    profile = order.profile
    if profile.melo:
        return False
    if profile.pegged:
        # A market peg joins the next cross as a market order (CRS-1).
        early = market.phase == PRE_MARKET and profile.tif in MARKET_HOURS_ONLY
        return profile.peg is Peg.MARKET and (early or (market.phase == MARKET_HOURS and not order.symbol.trading))
    return not can_trade(market, order)
