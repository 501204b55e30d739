"""From the tags of a FIX order to the engine's terms."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Final, final

from msgspec.structs import replace
from mypy_extensions import i64

from elox.engine.model.calendar import day_of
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
from elox.engine.model.units import DOLLAR, HOUR, NEVER
from elox.engine.queries import Market
from elox.gateways.fix import memo
from elox.gateways.fix import tags as table
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols.fix.dictionary import FIX42, FIXT
from elox.protocols.fix.message import whole_number
from elox.protocols.fix.times import parse_time
from elox.protocols.prices import parse_price

Fields = Mapping[int, str]

_BUY: Final = Side.BUY
SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}

INET: Final = "inet"  # As a `flavour`. A standard port's is its BeginString.

# The tags that a replace may change.
_INET_REPLACEABLE: Final = frozenset((18, 111, 211, 8020, 9391, 9392, 9396)) | memo.ROUTING
_REPLACEABLE: Final = table.TERMS | memo.LABELS
_MAX_VALUE: Final = 128
_MAX_LABELS: Final = 4096
_YEAR: Final = 365 * 24 * HOUR
_ON_CLOSE: Final = ("5", "A", "B")
_AT_THE_MARKET: Final = ("1", "5")
_SWEEPS: Final = ("f", "y")
# FIX 5.0's tags for what earlier ones say.
RESTATED: Final[frozenset[int]] = frozenset((1094, 1138, 2964))
_PEG_TYPES: Final = {"2": "M", "4": "P", "5": "R"}
_SELF_MATCH_INSTRUCTIONS: Final = {"1": "W", "2": "O"}
# Nasdaq's values to which FIX 5.0 gives meanings of its own.
_TAKEN_IN_50: Final = ((18, "y"), (18, "b"), (59, "A"), (59, "C"))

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
_CAPACITIES: Final = (
    dict.fromkeys("AIW", Capacity.AGENCY) | dict.fromkeys("PG", Capacity.PRINCIPAL) | {"R": Capacity.RISKLESS}
)
_CUSTOMERS: Final = {"R": Customer.RETAIL, "N": Customer.NOT_RETAIL, "E": Customer.ELO}
_ROUTES: Final = {"INET": None, "SCAN": Route.SCAN, "SKIP": Route.SCAN, "STGY": Route.STGY, "SKNY": Route.STGY}
_SELF_MATCH: Final = {
    "N": SelfMatch.ALLOW,
    "D": SelfMatch.DECREMENT_BOTH,
    "O": SelfMatch.CANCEL_OLDEST,
    "W": SelfMatch.CANCEL_NEWEST,
}
_INET_EXEC_INSTS: Final = frozenset(["R", "P", "M", "Q", "N", "f", "y", "B", "b", "6", "G", "1", "5"])


def shares(text: str, tag: int, reason: RejectReason = RejectReason.QUANTITY) -> int:
    if len(text) <= 15 and (number := whole_number(text)) >= 0:
        return number
    whole, _, fraction = text.partition(".")
    if not whole.isdecimal() or fraction.strip("0") or len(whole.lstrip("0")) > 15:
        raise UntranslatableError(reason, f"tag {tag} is {text!a}; expected a whole number of shares")
    return int(whole)


def price(text: str, tag: int) -> int:
    if (value := _usual_price(text)) >= 0:
        return value
    try:
        value = parse_price(text)
    except ValueError:
        value = NEVER
    if abs(value) >= 1 << 40:
        raise UntranslatableError(RejectReason.PRICE, f"tag {tag} is {text!a}; expected a price of at most 4 decimals")
    return value


def _usual_price(text: str) -> int:
    """Of one that is short, unsigned and has at most four decimals. Otherwise -1."""
    size: i64 = len(text)
    value: i64 = 0
    scale: i64 = DOLLAR
    at: i64 = 0
    has_point = False
    while at < size:
        digit: i64 = ord(text[at]) - 0x30
        if 0 <= digit <= 9 and scale > 1 and value < 10**7:
            value = value * 10 + digit
            scale = scale // 10 if has_point else scale
        elif digit == ord(".") - 0x30 and at and not has_point:
            has_point = True
        else:
            return -1
        at += 1
    return value * scale if size else -1


def restate_50(fields: dict[int, str]) -> None:
    """Say in the earlier versions' tags what FIX 5.0's own say. They have passed the table."""
    if 1094 in fields:
        fields[18] = f"{fields.get(18, '')} {_PEG_TYPES[fields[1094]]}".strip()
    for tag, older, value in (
        (1138, 111, fields.get(1138)),
        (2964, 7928, _SELF_MATCH_INSTRUCTIONS.get(fields.get(2964, ""))),
    ):
        if value is not None and fields.setdefault(older, value) != value:
            raise table.refusal(tag, fields[tag], f"what tag {older} says")


@final
class Terms:
    """What an order's instruction tags say, whatever its size and price."""

    def __init__(self, kept: bytes, is_buy: bool, flavour: str, takes_gtc: bool) -> None:
        self.kept = kept  # One for all such orders.
        tags = self._tags = memo.read(kept)
        self._flavour = flavour
        self._instructions = _instructions(tags, is_buy, flavour, takes_gtc)
        self._is_at_market = tags[40] in _AT_THE_MARKET
        self._sets_minimum = sets_minimum(tags)
        self._is_shown_apart = 9391 in tags or 9392 in tags
        self._date = tags.get(432)

    def of_order(self, given: str | None, size: int, market: Market) -> tuple[int | None, Instructions]:
        """The limit and the instructions of an order that has `given` in tag 44."""
        terms, limit = self._instructions, None
        if given is not None and not self._is_at_market:
            limit = price(given, 44)
        elif given is not None and self._flavour != INET and not table.is_zero(given):
            raise table.refusal(44, given, "no price on a market order, or 0")
        if self._sets_minimum:
            terms = replace(terms, min_quantity=size, minimum_by=terms.minimum_by or MinimumBy.SEVERAL)
        if self._is_shown_apart:
            # INET's discretion: 9392 and 9391 give the shown price, and 44 and 18 the far end of the range.
            terms = replace(terms, discretion_price=limit or 0)
            limit = price(self._tags[9392], 9392) if 9392 in self._tags else limit
        if self._date is not None:
            terms = _until_date(terms, self._date, market)
        return limit, terms


_kept_terms: Final = lru_cache(maxsize=1024)(Terms)


def translate(kept: bytes, side: Side, flavour: str, market: Market) -> Terms:
    """`kept` holds the tags that are in the table's `TERMS`."""
    return _kept_terms(kept, side is _BUY, flavour, market.rules.fix_good_till_cancelled)


def _carry_over(old: Fields, new: Fields, flavour: str) -> dict[int, str]:
    """The tags of an order once it is replaced. What the replace leaves out stays, unless its moment has passed."""
    changes = {tag: new[tag] for tag in new if tag in (_INET_REPLACEABLE if flavour == INET else _REPLACEABLE)}
    tags = without_sweep(old)
    if 126 in changes or 432 in changes or changes.get(59, "6") != "6":
        tags = {tag: value for tag, value in tags.items() if tag not in (126, 432)}
    if not memo.ROUTING.isdisjoint(changes):
        tags = {tag: value for tag, value in tags.items() if tag not in memo.ROUTING}
    tags |= changes
    if new[40] != old[40] or _pegs(tags.get(18, "")) != _pegs(old.get(18, "")):
        raise UntranslatableError(RejectReason.ORDER_TYPE, "a replace cannot change the order type or kind of peg")
    if _cross(old) is not _cross(tags) or (old.get(9355) == "E") != (tags.get(9355) == "E"):
        raise UntranslatableError(RejectReason.CROSS, "a replace cannot move an order into or out of a cross or M-ELO")
    return tags


@lru_cache(maxsize=256)
def replaced(old: bytes, new: bytes, flavour: str) -> tuple[bytes, bytes]:
    """The two parts of an order's memo, terms and labels, after a replace whose own are `new`."""
    tags = _carry_over(memo.read(old), memo.read(new), flavour)
    return memo.of(tags, table.TERMS), memo.of(tags, label_tags(tags))


def without_sweep(tags: Fields) -> dict[int, str]:
    """A sweep says that the other markets' quotes were cleared for one order at one price (Rule 4703(j))."""
    rest = dict(tags)
    if words := [word for word in rest.pop(18, "").split() if word not in _SWEEPS]:
        rest[18] = " ".join(words)
    return rest


def sets_minimum(tags: Fields) -> bool:
    """Fill or kill, and all or none, make the order's size its minimum."""
    return tags.get(59) == "4" or (18 in tags and "G" in tags[18].split(" "))


def label_tags(tags: Fields) -> frozenset[int]:
    """Those of the rest of an order's memo: what its reports send back."""
    return memo.LABELS | {55, 65} if 65 in tags else memo.LABELS


def bounded_labels(kept: bytes) -> bytes:
    if len(kept) > _MAX_LABELS:
        text = f"the identifiers and routing tags take {len(kept)} bytes; expected {_MAX_LABELS} at most"
        raise UntranslatableError(RejectReason.OTHER, text)
    return kept


def _until_date(terms: Instructions, date: str, market: Market) -> Instructions:
    """An order with an ExpireTime too ends at the earlier of the two."""
    noon = parse_time(f"{date}-17:00:00") or 0  # In UTC; the same date in New York.
    overnight = market.rules.fix_good_till_cancelled
    if not market.day.starts <= noon < (market.now + _YEAR - 12 * HOUR if overnight else market.day.ends):
        within = " or a date within a year" if overnight else ", since no order lasts overnight"
        raise table.refusal(432, date, f"today by market time{within}")
    day = day_of(noon, scheduled=market.rules.hours != "always")
    ends = min(day.system_closes or day.ends, terms.expire_time or NEVER)
    return replace(terms, tif=TimeInForce.SHEX if ends <= market.day.ends else TimeInForce.SGTC, expire_time=ends)


def _pegs(exec_inst: str) -> set[str]:
    return set(exec_inst.split(" ")) & {"R", "P", "M", "Q"}


def _instructions(tags: Fields, is_buy: bool, flavour: str, takes_gtc: bool) -> Instructions:
    inet = flavour == INET
    for tag, value in tags.items():  # They are kept with the order.
        if len(value) > _MAX_VALUE:
            raise UntranslatableError(RejectReason.OTHER, f"tag {tag} is over {_MAX_VALUE} characters")
    words = set(tags.get(18, "N").split(" "))
    if inet:
        _check_inet(tags, words)
    else:
        _check_standard(tags, words, flavour)
    code = tags.get(59, "0")
    tif = look_up(_INET_TIMES_IN_FORCE if inet else _TIMES_IN_FORCE, code, "tag 59", RejectReason.TIME_IN_FORCE)
    if tif in (TimeInForce.MGTC, TimeInForce.SGTC) and not takes_gtc:
        raise table.refusal(59, code, "an order that ends today (rules.fix_good_till_cancelled is off)")
    display_size = shares(tags.get(111, "0"), 111, RejectReason.RESERVE)
    minimum = shares(tags.get(110, "0"), 110, RejectReason.MINIMUM_QUANTITY)
    has_minimum = minimum > 0 or "G" in words
    kind = _kind(tags, words, hidden=(111 in tags and not display_size) or has_minimum)
    terms = replace(
        kind,
        tif=TimeInForce.IOC if tags[40] in _ON_CLOSE and code == "0" else tif,
        expire_time=min(max(parse_time(tags.get(126, "")) or 0, 0), NEVER) if code == "6" else 0,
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


def _check_inet(tags: Fields, words: set[str]) -> None:
    look_up(dict.fromkeys("12P"), tags[40], "tag 40", RejectReason.ORDER_TYPE)
    if not words <= _INET_EXEC_INSTS:
        expected = f"tag 18 is {tags[18]!a}; expected some of {' '.join(sorted(_INET_EXEC_INSTS))}"
        raise UntranslatableError(RejectReason.PEG if "I" in words else RejectReason.UNSUPPORTED, expected)


def _check_standard(tags: Fields, words: set[str], version: str) -> None:
    """The table, and then the tags that mean nothing, or something else, beside the others."""
    table.check(tags)
    for tag, value in _TAKEN_IN_50 if version == FIXT else ():
        if value in tags.get(tag, "").split(" "):
            raise table.refusal(tag, tags[tag], f"no {value}, which in FIX 5.0 asks for what Nasdaq does not have")
    shown_apart = 9391 in tags or 9392 in tags
    for tag, is_stray, expected in (
        (126, tags.get(59) != "6", "it only with 59=6"),
        (432, tags.get(59) != "6", "it only with 59=6"),
        (9396, 9391 not in tags and not table.is_zero(tags.get(9396, "")), "it only with tag 9391"),
        (388, shown_apart, "no second kind of discretion beside 9391 or 9392"),
        (389, shown_apart, "no second kind of discretion beside 9391 or 9392"),
        (
            111,
            "6" in words and "M" not in words and 9140 not in tags and table.is_zero(tags.get(111, "")),
            "no hiding with 18=6",
        ),
        (
            18,
            "Q" in words and version != FIX42 and tags[40] != "P" and 9140 not in tags,
            "40=P or 9140 with a Market Maker Peg; to cancel on system failure, give the port cancel_on_disconnect",
        ),
    ):
        if is_stray and tag in tags:
            raise table.refusal(tag, tags[tag], expected)


def _cross(tags: Fields) -> Cross | None:
    named = {
        9355: _CROSSES.get(tags.get(9355, "")),
        59: _CROSSES.get(tags.get(59, "").strip("C")),
        40: Cross.CLOSING if tags[40] in _ON_CLOSE else None,
    }
    crosses = {cross for cross in named.values() if cross is not None}
    if len(crosses) > 1:
        given = " and ".join([f"{tag}={tags[tag]}" for tag, cross in named.items() if cross is not None])
        raise UntranslatableError(RejectReason.CROSS, f"{given} name different crosses")
    return crosses.pop() if crosses else None


def _kind(tags: Fields, words: set[str], *, hidden: bool) -> Instructions:
    """The order type and peg."""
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
        if display not in ("M", "B"):
            raise UntranslatableError(RejectReason.DISPLAY, f"tag 9140 is {display!a}; expected M with 9355=E")
        return Instructions(order_type=OrderType.MIDPOINT_ELO, melo_takes_book=display == "B")
    if display == "B":
        raise UntranslatableError(RejectReason.DISPLAY, "tag 9140 is 'B', M-ELO+CB; expected 9355=E with it")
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
    peg = _DISCRETION_PEGS[tags.get(388, "0")]
    offset = price(tags.get(389, "0"), 389)
    # From the order's own price a range can only reach toward the other side, so the sign says nothing.
    return replace(terms, discretion_peg=peg, discretion_offset=sign * offset if peg else abs(offset))
