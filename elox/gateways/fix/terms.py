"""From the tags of a FIX order to the engine's terms."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Final

from msgspec.structs import replace

from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import (
    Capacity,
    Cross,
    Customer,
    Instructions,
    MinimumBy,
    OrderType,
    Peg,
    Route,
    SelfMatch,
    Side,
    Sweep,
    TimeInForce,
)
from elox.engine.model.units import NEVER
from elox.gateways.fix import memo
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols.fix.times import parse_time
from elox.protocols.prices import parse_price

Fields = Mapping[int, str]

_BUY: Final = Side.BUY
SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}

# The tags that a replace may change.
_INET_REPLACEABLE: Final = frozenset((18, 111, 211, 8020, 9391, 9392, 9396))
_REPLACEABLE: Final = _INET_REPLACEABLE | {59, 110, 126, 388, 389, 9140, 20006}
_MAX_VALUE: Final = 128

_DISPLAYS: Final = {
    "Y": Instructions(),
    "A": Instructions(order_type=OrderType.PRICE_TO_DISPLAY),
    "N": Instructions(order_type=OrderType.NON_DISPLAYED),
    "P": Instructions(order_type=OrderType.POST_ONLY),
    "L": Instructions(order_type=OrderType.POST_ONLY, attributable=True),
    "W": Instructions(order_type=OrderType.MIDPOINT_PEG_POST_ONLY),
    "M": Instructions(order_type=OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT),
    "I": Instructions(imbalance_only=True),
    "m": Instructions(order_type=OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT, trade_now=True),
    "n": Instructions(order_type=OrderType.NON_DISPLAYED, trade_now=True),
}
# What each display becomes with ExecInst 6, "participate, don't initiate".
_POST_ONLY: Final = {"Y": "P", "P": "P", "A": "L", "L": "L", "M": "W", "W": "W"}
_PEGS: Final = {"R": Peg.PRIMARY, "P": Peg.MARKET, "M": Peg.MIDPOINT}
_DISCRETION_PEGS: Final = {"0": None, "1": Peg.MARKET, "2": Peg.PRIMARY, "4": Peg.MIDPOINT}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.MDAY,
    "1": TimeInForce.SGTC,
    "2": TimeInForce.IOC,
    "3": TimeInForce.IOC,
    "4": TimeInForce.IOC,
    "5": TimeInForce.SDAY,
    "6": TimeInForce.SHEX,
    "7": TimeInForce.IOC,
    "A": TimeInForce.SDAY,
    "C": TimeInForce.MGTC,
    "M": TimeInForce.SGTC,
}
# On INET FIX, 1 is not good-till-cancelled and there is no fill-or-kill.
_INET_TIMES_IN_FORCE: Final = {code: tif for code, tif in _TIMES_IN_FORCE.items() if code != "4"} | {
    "1": TimeInForce.SDAY
}
_CROSSES: Final = {"O": Cross.OPENING, "2": Cross.OPENING, "C": Cross.CLOSING, "7": Cross.CLOSING}
_CAPACITIES: Final = {"A": Capacity.AGENCY, "P": Capacity.PRINCIPAL, "R": Capacity.RISKLESS}
_CUSTOMERS: Final = {"R": Customer.RETAIL, "N": Customer.NOT_RETAIL, "E": Customer.ELO}
_ROUTES: Final = {"INET": None, "SCAN": Route.SCAN, "SKIP": Route.SCAN, "STGY": Route.STGY, "SKNY": Route.STGY}
_SELF_MATCH: Final = {
    "N": SelfMatch.ALLOW,
    "D": SelfMatch.DECREMENT_BOTH,
    "O": SelfMatch.CANCEL_OLDEST,
    "W": SelfMatch.CANCEL_NEWEST,
}
# Not held, held, and "no peg" change nothing here.
_EXEC_INSTS: Final = frozenset(["R", "P", "M", "Q", "N", "f", "y", "B", "b", "6", "G", "1", "5"])


def shares(text: str, tag: int, reason: RejectReason = RejectReason.QUANTITY) -> int:
    if text.isdecimal() and len(text) <= 15:
        return int(text)
    whole, _, fraction = text.partition(".")
    if not whole.isdecimal() or fraction.strip("0") or len(whole.lstrip("0")) > 15:
        raise UntranslatableError(reason, f"tag {tag} is {text!a}; expected a whole number of shares")
    return int(whole)


@lru_cache(maxsize=4096)
def price(text: str, tag: int) -> int:
    try:
        value = parse_price(text)
    except ValueError:
        value = NEVER
    if abs(value) >= 1 << 40:
        raise UntranslatableError(RejectReason.PRICE, f"tag {tag} is {text!a}; expected a price of at most 4 decimals")
    return value


def carry_over(old: Fields, new: Fields, inet: bool) -> dict[int, str]:
    """The instruction tags of a replace. What it leaves out stays as it was; most tags cannot change at all."""
    tags = {tag: new[tag] for tag in (_INET_REPLACEABLE if inet else _REPLACEABLE) if tag in new}
    if new[40] != old[40] or _pegs(tags.get(18, old.get(18, ""))) != _pegs(old.get(18, "")):
        raise UntranslatableError(RejectReason.ORDER_TYPE, "a replace cannot change the order type or kind of peg")
    if 59 in tags and _cross(old) is not _cross({**old, **tags}):
        raise UntranslatableError(RejectReason.CROSS, "a replace cannot move an order into or out of a cross")
    return {**old, **tags}


def order_terms(
    tags: dict[int, str], message: dict[int, str], side: Side, size: int, inet: bool
) -> tuple[int | None, Instructions, bytes]:
    """The limit, instructions and memo. `tags` are the instruction tags; the price comes from `message`."""
    kept = memo.of(tags)
    terms = _instructions(kept, side is _BUY, inet)
    limit = price(message[44], 44) if 44 in message and tags[40] != "1" else None
    if tags.get(59) == "4" or (18 in tags and "G" in tags[18].split(" ")):  # Fill or kill; all or none.
        terms = replace(terms, min_quantity=size, minimum_by=terms.minimum_by or MinimumBy.SEVERAL)
    if 9392 in tags or 9391 in tags:
        # INET's discretion: 9392 and 9391 give the shown price, and 44 and 18 the far end of the range.
        terms = replace(terms, discretion_price=limit or 0)
        limit = price(tags[9392], 9392) if 9392 in tags else limit
    return limit, terms, kept


def _pegs(exec_inst: str) -> set[str]:
    return set(exec_inst.split(" ")) & {"R", "P", "M", "Q"}


@lru_cache(maxsize=1024)
def _instructions(kept: bytes, is_buy: bool, inet: bool) -> Instructions:
    tags = memo.read(kept)
    for tag, value in tags.items():  # They are kept with the order.
        if len(value) > _MAX_VALUE:
            raise UntranslatableError(RejectReason.OTHER, f"tag {tag} is over {_MAX_VALUE} characters")
    words = set(tags.get(18, "N").split(" "))
    if not words <= _EXEC_INSTS:
        reason = RejectReason.PEG if "I" in words else RejectReason.UNSUPPORTED
        raise UntranslatableError(reason, f"tag 18 is {tags[18]!a}; expected some of {' '.join(sorted(_EXEC_INSTS))}")
    tif = tags.get(59, "0")
    display_size = shares(tags.get(111, "0"), 111, RejectReason.RESERVE)
    minimum = shares(tags.get(110, "0"), 110, RejectReason.MINIMUM_QUANTITY)
    has_minimum = minimum > 0 or "G" in words
    kind = _kind(tags, words, hidden=(111 in tags and not display_size) or has_minimum)
    terms = replace(
        kind,
        tif=look_up(_INET_TIMES_IN_FORCE if inet else _TIMES_IN_FORCE, tif, "tag 59", RejectReason.TIME_IN_FORCE),
        expire_time=min(max(parse_time(tags.get(126, "")) or 0, 0), NEVER) if tif == "6" else 0,
        cross=_cross(tags),
        capacity=_CAPACITIES.get(tags.get(528, tags.get(47, "A")), Capacity.OTHER),
        customer=_CUSTOMERS.get(tags.get(20006, "")),
        sweep=Sweep.ISO if "f" in words else Sweep.TRADE_AT_ISO if "y" in words else None,
        trade_now="B" in words or (kind.trade_now and "b" not in words),
        min_quantity=minimum,
        minimum_by={"O": MinimumBy.ONE, "S": MinimumBy.SEVERAL}.get(tags.get(20007, "")),
        display_size=display_size,
        display_range=shares(tags.get(8020, "0"), 8020, RejectReason.RESERVE),
        self_match=_SELF_MATCH.get(tags.get(7928, "")),
        # In standard FIX, 76 and 109 are any broker's and client's name.
        route=look_up(_ROUTES, tags.get(76, "INET"), "tag 76", RejectReason.ROUTING)
        if inet
        else _ROUTES.get(tags.get(76, "")),
        firm=tags.get(109, "") if inet else "",
    )
    return _with_offsets(terms, tags, 1 if is_buy else -1, inet)


def _cross(tags: Fields) -> Cross | None:
    by_flag, by_time = _CROSSES.get(tags.get(9355, "")), _CROSSES.get(tags.get(59, "").strip("C"))
    if by_flag and by_time and by_flag is not by_time:
        raise UntranslatableError(RejectReason.CROSS, f"9355={tags[9355]} and 59={tags[59]} name different crosses")
    return by_flag or by_time


def _kind(tags: Fields, words: set[str], *, hidden: bool) -> Instructions:
    """The order type and peg."""
    look_up(dict.fromkeys("12P"), tags[40], "tag 40", RejectReason.ORDER_TYPE)
    pegs = _pegs(" ".join(words))
    shown_apart = 9391 in tags or 9392 in tags  # The peg in 18 is then that of the discretion.
    display = tags.get(9140, "N" if "6" not in words and (hidden or ("M" in pegs and not shown_apart)) else "Y")
    if "6" in words:
        display = "W" if "M" in pegs else look_up(_POST_ONLY, display, "tag 9140 with 18=6", RejectReason.DISPLAY)
    if display in "MWm" and pegs - {"M"}:
        raise UntranslatableError(RejectReason.PEG, f"tag 18 is {tags[18]!a}; expected no other peg with a midpoint")
    if len(pegs) > 1 or (tags[40] == "P" and not pegs and display not in "MWm" and 9391 not in tags):
        raise UntranslatableError(RejectReason.PEG, f"tag 18 is {tags.get(18, '')!a}; expected one peg: R, P, M or Q")
    if tags.get(9355) == "E":
        if display != "M":
            raise UntranslatableError(RejectReason.DISPLAY, f"tag 9140 is {display!a}; expected M with 9355=E")
        return Instructions(order_type=OrderType.MIDPOINT_ELO)
    if "Q" in pegs:
        look_up(dict.fromkeys("AY"), display, "tag 9140 of a Market Maker Peg", RejectReason.DISPLAY)
        return Instructions(order_type=OrderType.MARKET_MAKER_PEG)
    if "M" in pegs and display == "P":
        display = "W"
    kind = _DISPLAYS[display]
    return replace(kind, peg=_PEGS[pegs.pop()]) if pegs and display not in "MWm" else kind


def _with_offsets(terms: Instructions, tags: Fields, sign: int, inet: bool) -> Instructions:
    """FIX adds an offset to the price. The engine counts it toward the other side."""
    terms = replace(terms, peg_offset=sign * price(tags.get(211, "0"), 211))
    if 9391 in tags or 9392 in tags:
        return replace(
            terms,
            peg=look_up(_PEGS, tags[9391], "tag 9391", RejectReason.PEG) if 9391 in tags else None,
            peg_offset=sign * price(tags.get(9396, "0"), 9396),
            discretion_peg=terms.peg,
            discretion_offset=terms.peg_offset,
        )
    if inet or not (388 in tags or 389 in tags):
        return terms
    peg = look_up(_DISCRETION_PEGS, tags.get(388, "0"), "tag 388", RejectReason.DISCRETION)
    offset = price(tags.get(389, "0"), 389)
    # From the order's own price a range can only reach toward the other side, so the sign says nothing.
    return replace(terms, discretion_peg=peg, discretion_offset=sign * offset if peg else abs(offset))
