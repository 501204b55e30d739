"""NOW-22: the control call that publishes an ITCH message for which elox has no cause, or to fool a feed handler."""

import re
from decimal import Decimal
from typing import Annotated, Any, Final, Literal

from msgspec import Meta, Struct
from msgspec.structs import asdict

from elox.control.context import ApiError, Context, call
from elox.control.values import Body
from elox.engine.model.commands import Publish
from elox.protocols import itch

_U32 = Annotated[int, Meta(ge=0, le=2**32 - 1)]
_U64 = Annotated[int, Meta(ge=0, le=2**63 - 1)]

_CHANGES_A_BOOK: Final = ("A", "F", "E", "C", "X", "D", "U")
# By message type, each coded field's letters. The first is its default.
_CODES: Final[dict[str, dict[str, str]]] = {
    "S": {"event": "OSQMEC"},
    "R": {
        "category": "QGSNAPMZV ",
        "financial_status": "NDEQSGHJKC ",
        "round_lots_only": "NY",
        "issue_class": "CABFILNOPQRSTUVW",
        "authenticity": "PT",
        "threshold": "NY ",
        "ipo": "NYZ ",
        "luld_tier": "12 ",
        "etp": "NY ",
        "inverse": "NY",
    },
    "H": {"state": "THPQ", "reserved": " "},
    "Y": {"action": "012"},
    "L": {"primary": "YN", "mode": "NPSRL", "state": "AEWSD"},
    "V": {},
    "W": {"level": "123"},
    "K": {"qualifier": "AC"},
    "J": {},
    "h": {"market": "QBX", "action": "HT"},
    "P": {"side": "BS"},
    "Q": {"cross_type": "OCHI"},
    "B": {},
    "I": {"direction": "OBSNP", "cross_type": "OCHA", "variation": " L123456789ABC"},
    "N": {"flag": "NBSA"},
    "O": {"eligible": "NY"},
}
_TEXTS: Final = {"issue_subtype": (2, "Z"), "reason": (4, ""), "mpid": (4, "MPID")}  # Width and default.
_INDEX_LEVELS: Final = ("level1", "level2", "level3")


class FeedMessage(Body):
    """The fields of every message type. Each type takes its own, and those left out are 0 or an ordinary code."""

    type: Annotated[str, Meta(description="S R H Y L V W K J h P Q B I N or O")]
    symbol: str | None = None
    stock: Annotated[str | None, Meta(description="ITCH's name for symbol.")] = None
    # Codes and text.
    action: str | Literal[0, 1, 2] | None = None
    authenticity: str | None = None
    category: str | None = None
    cross_type: str | None = None
    direction: str | None = None
    eligible: str | None = None
    etp: str | None = None
    event: str | None = None
    financial_status: str | None = None
    flag: str | None = None
    inverse: str | None = None
    ipo: str | None = None
    issue_class: str | None = None
    issue_subtype: str | None = None
    level: str | Literal[1, 2, 3] | None = None
    luld_tier: str | Literal[1, 2] | None = None
    market: str | None = None
    mode: str | None = None
    mpid: str | None = None
    primary: str | None = None
    qualifier: str | None = None
    reason: str | None = None
    round_lots_only: str | None = None
    side: str | None = None
    state: str | None = None
    threshold: str | None = None
    variation: str | None = None
    # Prices, in dollars.
    far_price: Decimal | None = None
    level1: Decimal | None = None
    level2: Decimal | None = None
    level3: Decimal | None = None
    lower: Decimal | None = None
    max_price: Decimal | None = None
    min_price: Decimal | None = None
    near_price: Decimal | None = None
    price: Decimal | None = None
    ref_price: Decimal | None = None
    upper: Decimal | None = None
    # Numbers.
    extensions: _U32 | None = None
    imbalance: _U64 | None = None
    leverage: _U32 | None = None
    match: _U64 | None = None
    near_time: _U64 | None = None
    order_ref: _U64 | None = None
    paired: _U64 | None = None
    release_time: _U32 | None = None
    round_lot: _U32 | None = None
    shares: _U32 | None = None


class Published(Struct):
    sequence: int


@call("POST", "/v1/feed/messages")
def publish(context: Context, body: FeedMessage) -> Published:
    """Publish one ITCH message that has no effect on a book, such as type N. Nothing in the exchange changes."""
    kind = body.type
    if kind not in _CODES:
        why = ", which would change a reader's book" if kind in _CHANGES_A_BOOK else ""
        raise ApiError(400, f"type is {kind[:20]!a}{why}; expected one of {' '.join(_CODES)}")
    message = itch.CODEC.layout(kind.encode()).message
    names = message.__struct_fields__[len(itch.ItchMessage.__struct_fields__) :]
    given = {name: value for name, value in asdict(body).items() if value is not None and name != "type"}
    symbols = {given.pop(name).upper() for name in ("symbol", "stock") if name in given}
    if len(symbols) != ("stock" in names or kind == "B"):
        raise ApiError(400, f"type {kind} {'is of no symbol' if kind in 'SVW' else 'needs one symbol'}")
    if foreign := [name for name in given if name not in names]:
        raise ApiError(400, f"type {kind} has no {foreign[0]}; its fields are {', '.join(names)}")
    symbol = ""
    if symbols:
        listed = context.symbol(symbols.pop())
        symbol, given = listed.name, {"round_lot": listed.spec.round_lot} | given
    values = [symbol if name == "stock" else _value(kind, name, given.get(name)) for name in names]
    # GLIMPSE repeats a symbol's last Retail Interest.
    context.hub.sequencer.submit(Publish(symbol, itch.CODEC.encode(message(0, 0, 0, *values)), stands=kind == "N"))
    return Published(context.itch.stream.next_number - 1)


def _value(kind: str, name: str, value: Any) -> int | str:
    if (letters := _CODES[kind].get(name)) is not None:
        letter = letters[0] if value is None else str(value) or " "
        if len(letter) != 1 or letter not in letters:
            raise ApiError(400, f"{name} is {letter[:20]!a}; expected one of {', '.join(map(ascii, letters))}")
        return letter
    if name in _TEXTS:
        width, default = _TEXTS[name]
        if value is not None and not re.fullmatch(rf"[ -~]{{0,{width}}}", value):
            raise ApiError(400, f"{name} is {value[:20]!a}; expected at most {width} ASCII characters")
        return default if value is None else str(value)
    return _scaled(name, value) if isinstance(value, Decimal) else value or 0


def _scaled(name: str, value: Decimal) -> int:
    decimals, most = (8, 10**9) if name in _INDEX_LEVELS else (4, 429_496)
    if not (value.is_finite() and 0 <= value <= most and value == round(value, decimals)):
        raise ApiError(400, f"{name} is {value}; expected 0 to {most} with at most {decimals} decimals")
    return int(value.scaleb(decimals))
