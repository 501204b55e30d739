"""From the order fields and appendage of OUCH 5.0 to the engine's instructions."""

from typing import Final, final

from msgspec.structs import replace

from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import (
    Capacity,
    Instructions,
    OrderType,
    Peg,
    Route,
    SelfMatch,
    SelfMatchLevel,
    Sweep,
    TimeInForce,
)
from elox.engine.model.units import SECOND
from elox.gateways.kept import keep
from elox.gateways.ouch.account import CAPACITIES, CROSSES, CUSTOMERS
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols.ouch50 import MARKET_PRICES, Appendage, Tag, decode_appendage

_TIMES_IN_FORCE: Final = {"0": TimeInForce.MDAY, "3": TimeInForce.IOC, "5": TimeInForce.SDAY, "6": TimeInForce.SHEX}
_DISPLAYS: Final = {"Y": OrderType.PRICE_TO_COMPLY, "N": OrderType.NON_DISPLAYED, "A": OrderType.PRICE_TO_DISPLAY}
_PEGS: Final = {"L": None, "P": Peg.MARKET, "M": Peg.MIDPOINT, "m": Peg.MIDPOINT, "R": Peg.PRIMARY}
_ROUTES: Final = {"": None, "INET": None, "SCAN": Route.SCAN, "STGY": Route.STGY}
_YES_NO: Final = {"Y": True, "N": False}
_STRATEGIES: Final = (
    SelfMatch.DECREMENT_BOTH_NO_DETAILS,
    SelfMatch.DECREMENT_BOTH,
    SelfMatch.CANCEL_OLDEST,
    SelfMatch.CANCEL_NEWEST,
    SelfMatch.USE_REMOVER,
)
_LEVELS: Final = {
    SelfMatchLevel.FIRM: "YDOWR",
    SelfMatchLevel.ORGANIZATION: "ydowr",
    SelfMatchLevel.AFFILIATE: "ZEPXS",
    SelfMatchLevel.ANY: "01245",
}
AIQ_STRATEGIES: Final[dict[str, tuple[SelfMatch | None, SelfMatchLevel | None]]] = {
    "*": (None, None),
    "N": (SelfMatch.ALLOW, SelfMatchLevel.NONE),
    **{row[place]: (mode, level) for level, row in _LEVELS.items() for place, mode in enumerate(_STRATEGIES)},
}

REJECT_CODES: Final = {
    RejectReason.NO_QUOTE: 1,
    RejectReason.CLOSED: 2,
    RejectReason.DISPLAY: 3,
    RejectReason.RESERVE: 4,
    RejectReason.PEG: 5,
    RejectReason.LIMIT_ORDER_PROTECTION: 6,
    RejectReason.HALTED: 7,
    RejectReason.SWEEP: 8,
    RejectReason.SIDE: 9,
    RejectReason.FIRM: 12,
    RejectReason.ENTRY_DISABLED: 12,
    RejectReason.MINIMUM_QUANTITY: 13,
    RejectReason.NO_CLOSING_REFERENCE: 14,
    RejectReason.CROSSED_MARKET: 18,
    RejectReason.LATE_LIMIT: 25,
    RejectReason.PEGGING_NOT_ALLOWED: 17,
    RejectReason.QUANTITY: 19,
    RejectReason.CROSS: 20,
    RejectReason.CUT_OFF: 21,
    RejectReason.ROUTING: 22,
    RejectReason.SYMBOL: 23,
    RejectReason.ELO_NOT_ELIGIBLE: 26,
    RejectReason.MIDPOINT_POST_ONLY_PRICE: 27,
    RejectReason.PRICE: 29,
    RejectReason.TOO_LARGE: 30,
    RejectReason.LOCATE: 39,
    RejectReason.THROTTLED: 41,
    RejectReason.SELF_MATCH_STRATEGY: 64,
}
OTHER: Final = 15


@final
class Terms:
    """Raises UntranslatableError."""

    def __init__(self, letters: bytes, appendage: bytes) -> None:
        buy, sell = _instructions(letters, appendage, True), _instructions(letters, appendage, False)
        self.buy: Final = buy
        self.sell: Final = buy if sell == buy else sell  # The same object is the quicker to recognise.
        self.firm: Final = buy.firm


_TERMS: Final[dict[bytes, Terms]] = {}


def terms(letters: bytes, appendage: bytes) -> Terms:
    """`letters` are the time in force, display, capacity, sweep and cross type."""
    key = letters + appendage if appendage else letters
    return _TERMS.get(key) or keep(_TERMS, key, Terms(letters, appendage))


def _instructions(letters: bytes, appendage: bytes, is_buy: bool) -> Instructions:
    tif, display, capacity, iso, cross = list(letters.decode("latin-1"))
    tags = decode_appendage(appendage)
    sign = 1 if is_buy else -1
    seconds = _number(tags, Tag.EXPIRE_TIME)
    if seconds and tif != "6":
        raise UntranslatableError(RejectReason.TIME_IN_FORCE, f"ExpireTime came with time in force {tif!a}; expected 6")
    if seconds >= 86_400:
        raise UntranslatableError(RejectReason.TIME_IN_FORCE, f"ExpireTime is {seconds}; expected under 86400 seconds")
    far_end = _number(tags, Tag.DISCRETION_PRICE)
    if far_end in MARKET_PRICES and _text(tags, Tag.DISCRETION_PRICE_TYPE, "L") != "L":
        far_end = 0  # A pegged range with no cap.
    elif far_end > 2_000_000_000:
        raise UntranslatableError(RejectReason.PRICE, "DiscretionPrice is over 200000")
    look_up(_YES_NO, _text(tags, Tag.SHARES_LOCATED, "N"), "SharesLocated", RejectReason.LOCATE)
    strategy = str(tags.get(Tag.AIQ_STRATEGY, "*"))
    mode, level = look_up(AIQ_STRATEGIES, strategy, "AIQ Strategy", RejectReason.SELF_MATCH_STRATEGY)
    handling = {"": False, "I": True, "B": False}
    return replace(
        _kind(tags, display, cross),
        tif=look_up(_TIMES_IN_FORCE, tif, "time in force", RejectReason.TIME_IN_FORCE),
        life_ns=seconds * SECOND,
        firm=str(tags.get(Tag.FIRM, "")).upper(),
        capacity=CAPACITIES.get(capacity, Capacity.OTHER),
        customer=look_up(CUSTOMERS, str(tags.get(Tag.CUSTOMER_TYPE) or " "), "CustomerType", RejectReason.OTHER),
        sweep=Sweep.ISO if look_up(_YES_NO, iso, "intermarket sweep", RejectReason.SWEEP) else None,
        min_quantity=_number(tags, Tag.MIN_QTY),
        # An offset is added to the price, as in FIX. The engine counts it toward the other side.
        peg_offset=sign * _number(tags, Tag.PEG_OFFSET),
        display_size=_number(tags, Tag.MAX_FLOOR),
        display_range=_number(tags, Tag.RANDOM_RESERVES),
        discretion_price=far_end,
        discretion_peg=look_up(
            _PEGS, _text(tags, Tag.DISCRETION_PRICE_TYPE, "L"), "DiscretionPriceType", RejectReason.PEG
        ),
        discretion_offset=sign * _number(tags, Tag.DISCRETION_PEG_OFFSET),
        trade_now=look_up(_YES_NO, _text(tags, Tag.TRADE_NOW, "N"), "TradeNow", RejectReason.OTHER),
        route=look_up(_ROUTES, _text(tags, Tag.ROUTE, ""), "Route", RejectReason.ROUTING),
        cross=look_up(CROSSES, cross, "cross type", RejectReason.CROSS),
        imbalance_only=look_up(handling, _text(tags, Tag.HANDLE_INST, ""), "HandleInst", RejectReason.UNSUPPORTED),
        melo_takes_book=_text(tags, Tag.HANDLE_INST, "") == "B",
        self_match=mode,
        self_match_level=level,
        self_match_subgroup=_text(tags, Tag.AIQ_GROUP, ""),
    )


def _kind(tags: Appendage, display: str, cross: str) -> Instructions:
    order_type = look_up(_DISPLAYS, display, "display", RejectReason.DISPLAY)
    price_type = _text(tags, Tag.PRICE_TYPE, "L")
    post_only = look_up({"P": True, "N": False}, _text(tags, Tag.POST_ONLY, "N"), "PostOnly", RejectReason.DISPLAY)
    if post_only and (price_type == "Q" or cross == "E"):
        raise UntranslatableError(RejectReason.DISPLAY, "a Market Maker Peg or an M-ELO cannot be PostOnly")
    if price_type == "Q":
        if display == "N" or cross == "E":
            raise UntranslatableError(RejectReason.DISPLAY, "a Market Maker Peg is displayed, and is no M-ELO")
        return Instructions(order_type=OrderType.MARKET_MAKER_PEG)
    peg = look_up(_PEGS | {"Q": None}, price_type, "PriceType", RejectReason.PEG)
    if cross == "E":
        return Instructions(order_type=OrderType.MIDPOINT_ELO, peg=None if peg is Peg.MIDPOINT else peg)
    if post_only and peg is Peg.MIDPOINT:
        return Instructions(order_type=OrderType.MIDPOINT_PEG_POST_ONLY)
    if post_only and display == "N":
        raise UntranslatableError(RejectReason.DISPLAY, "display is 'N'; expected Y or A with PostOnly")
    if post_only:
        return Instructions(order_type=OrderType.POST_ONLY, attributable=display == "A", peg=peg)
    return Instructions(order_type=OrderType.NON_DISPLAYED if peg is Peg.MIDPOINT else order_type, peg=peg)


def _number(tags: Appendage, tag: Tag) -> int:
    return int(tags.get(tag, 0))


def _text(tags: Appendage, tag: Tag, default: str) -> str:
    return str(tags.get(tag) or default)
