"""The engine's codes in plain words, each with its Nasdaq rule where it has one."""

from typing import Final

from elox.engine.model.reasons import CancelReason, Liquidity, RepriceReason
from elox.engine.model.terms import Instructions, OrderType, Side, TimeInForce
from elox.protocols.prices import format_price

PRIORITY_RULE: Final = "4757(a)(1)"
ELO_RULE: Final = "4703(m)"
MELO_RULE: Final = "4702(b)(14)"
CHANGE_RULE: Final = "4756(a)(3)"

TYPES: Final = {
    OrderType.PRICE_TO_COMPLY: ("Price to Comply", "4702(b)(1)"),
    OrderType.PRICE_TO_DISPLAY: ("Price to Display", "4702(b)(2)"),
    OrderType.NON_DISPLAYED: ("Non-Displayed", "4702(b)(3)"),
    OrderType.POST_ONLY: ("Post-Only", "4702(b)(4)"),
    OrderType.MIDPOINT_PEG_POST_ONLY: ("Midpoint Peg Post-Only", "4702(b)(5)"),
    OrderType.MARKET_MAKER_PEG: ("Market Maker Peg", "4702(b)(7)"),
    OrderType.MIDPOINT_ELO: ("M-ELO", MELO_RULE),
}

CANCELS: Final = {
    CancelReason.USER: ("its owner asked", ""),
    CancelReason.IOC: ("it is immediate or cancel, and found nothing more to trade with", "4703(a)"),
    CancelReason.EXPIRED: ("its time in force ended", "4703(a)"),
    CancelReason.SUPERVISORY: ("the exchange's operator asked", ""),
    CancelReason.REGULATORY: ("it could not stay at a permitted price", ""),
    CancelReason.SELF_MATCH: ("it would have traded with its own firm", "4757(a)(4)"),
    CancelReason.DISCONNECT: ("its port disconnected, and is set to cancel on disconnect", ""),
    CancelReason.NO_PEG_REFERENCE: ("there was no quote to peg to", "4703(d)"),
    CancelReason.CROSSED_MARKET: ("the NBBO was crossed, so there was no midpoint to peg to", "4703(d)"),
    CancelReason.MIDPOINT_MOVED: ("the midpoint moved, and this kind of port does not reprice", "4703(d)"),
    CancelReason.PRICE_FREED: ("a better price became free, and its port is set to cancel then", "4702(b)(1)"),
    CancelReason.TOO_MANY_UPDATES: ("it had been updated as often as is allowed", ""),
    CancelReason.LIMIT_REACHED: ("its limit forbids the price that the peg needs", "4702(b)(7)"),
    CancelReason.ODD_LOT: ("less than a round lot of an M-ELO was left", MELO_RULE),
    CancelReason.COLLAR: ("it would have traded beyond its collar", "4703(d)"),
    CancelReason.CROSS_UNFILLED: ("it was for the cross alone, which did not fill it", ""),
    CancelReason.HALTED: ("the symbol was halted", "4120"),
    CancelReason.OPENING_PROTECTION: ("the opening cross's price failed its tests", "4752"),
    CancelReason.AFTER_CLOSE: ("it is for Market Hours, and they had ended", "4703(a)"),
    CancelReason.POST_ONLY_AWAY: ("it would have locked or crossed another market", "4702(b)(4)"),
    CancelReason.POST_ONLY_BOOK: ("it would have locked a displayed order", "4702(b)(4)"),
}

REPRICINGS: Final = {
    RepriceReason.PEG: ("the quote that it is pegged to moved", "4703(d)"),
    RepriceReason.AWAY_QUOTE: ("the other markets' quote moved", "4702(b)"),
    RepriceReason.BOOK: ("the order that it would have locked has gone", "4702(b)(4)"),
    RepriceReason.SHORT_SALE: ("the short-sale price test applies", "4763"),
    RepriceReason.PRICE_BAND: ("a Limit Up-Limit Down band applies", "4120(a)(12)"),
    RepriceReason.ROUTED: ("it was routed again", "4758"),
    RepriceReason.JOINED: ("it joined the book at an open or a resumption", ""),
    RepriceReason.ELO_WITHDRAWN: ("its member or its symbol lost Extended Life Priority", ELO_RULE),
}

# Any other fill is a resting order's.
FILLS: Final = {
    Liquidity.REMOVED: ("taking liquidity", ""),
    Liquidity.REMOVED_PRE_MARKET: ("taking liquidity", ""),
    Liquidity.REMOVED_MIDPOINT: ("taking liquidity at the midpoint", ""),
    Liquidity.MIDPOINT_ELO: ("at the midpoint, after its Holding Period", MELO_RULE),
    Liquidity.ROUTED: ("at another market", "4758"),
    Liquidity.OPENING_CROSS: ("in the opening cross", "4752"),
    Liquidity.OPENING_IMBALANCE: ("against the opening cross's imbalance", "4752"),
    Liquidity.CLOSING_CROSS: ("in the closing cross", "4754"),
    Liquidity.CLOSING_IMBALANCE: ("against the closing cross's imbalance", "4754"),
    Liquidity.IPO_CROSS: ("in the IPO cross", "4753"),
    Liquidity.HALT_CROSS: ("in the halt cross", "4753"),
}

SIDES: Final = {Side.BUY: "buy", Side.SELL: "sell", Side.SHORT: "sell short", Side.SHORT_EXEMPT: "sell short exempt"}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def terms(side: Side, shares: int, symbol: str, limit: int | None, given: Instructions, elo: bool) -> str:
    """Such as "buy 100 AAPL at 11.00 (Price to Comply, ELO)"."""
    marks = [
        (True, TYPES[given.order_type][0]),
        (given.melo_takes_book, "plus continuous book"),
        (given.tif is not TimeInForce.SDAY, given.tif.upper()),
        (given.cross, f"{'imbalance-only ' if given.imbalance_only else ''}for the {given.cross} cross"),
        (given.peg, f"{given.peg} peg" + (f" offset {format_price(given.peg_offset)}" if given.peg_offset else "")),
        (given.display_size, f"showing {given.display_size:,}"),
        (given.min_quantity, f"minimum {given.min_quantity:,}"),
        (given.discretion_price or given.discretion_peg or given.discretion_offset, "with discretion"),
        (given.sweep, "intermarket sweep"),
        (given.route, f"routed by {given.route and given.route.upper()}"),
        (elo, "ELO"),
    ]
    price = "with no limit" if limit is None else f"at {format_price(limit)}"
    return f"{SIDES[side]} {shares:,} {symbol} {price} ({', '.join(text for applies, text in marks if applies)})"
