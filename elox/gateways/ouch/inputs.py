"""What becomes of every field and appendage tag that an OUCH client can send. The manual prints this table."""

# Not compiled: it is a table.

from enum import StrEnum, auto
from typing import Final, NamedTuple

from elox.protocols import ouch50


class Treatment(StrEnum):
    OBEYED = auto()
    ECHOED = auto()  # It comes back in the answer, and changes nothing else.
    HARMLESS = auto()  # It cannot change a result. The log names it.
    REFUSED = auto()


class Input(NamedTuple):
    versions: str
    messages: str  # Their type letters.
    name: str
    keys: tuple[str | int, ...]  # The codec's names for the field, or tag numbers.
    treatment: Treatment
    letters: str = ""  # Those that a one-letter field may hold. Any other is refused.
    note: str = ""


OBEYED: Final = Treatment.OBEYED
ECHOED: Final = Treatment.ECHOED
HARMLESS: Final = Treatment.HARMLESS
REFUSED: Final = Treatment.REFUSED

BOTH: Final = "4.2 5.0"
_OUTBOUND_TAGS: Final = (1, 18, 22, 23)
_TERMS: Final = (2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16, 17, 29, 30)  # Of an order.
_UNDEFINED: Final = tuple(sorted(set(range(256)) - set(ouch50.Tag)))

# fmt: off
INPUTS: Final = (
    Input("4.2", "OUXMN", "Token", ("token", "existing_token", "new_token"), OBEYED, "", "Printable ASCII"),
    Input("5.0", "OUXMCDE", "UserRefNum", ("ref", "orig_ref"), OBEYED, "", "Rising, within its channel"),
    Input(BOTH, "OM", "Side", ("side",), OBEYED, "BSTE", "`T` short, `E` short exempt. Modify: among `S` `T` `E`"),
    Input(BOTH, "OUXM", "Shares", ("shares", "qty"), OBEYED, "", "Modify to 0 is ignored on 4.2, and cancels on 5.0"),
    Input(BOTH, "OC", "Symbol", ("stock", "symbol"), OBEYED, "", "Mass Cancel: blank for all"),
    Input(BOTH, "OU", "Price", ("price",), OBEYED, "", "1/10,000 dollar. `0x7FFFFFFF` is no limit, for cross and "
          "midpoint orders. On 5.0 so is $200,000, and for any peg"),
    Input("4.2", "OU", "Time in force", ("tif",), OBEYED, "", "0 IOC, 99998 until the close, 99999 or more System "
          "Hours, else seconds. 99996 (Extended Trading Close) is refused"),
    Input("5.0", "OU", "Time in force", ("tif",), OBEYED, "0356", "Market Hours, IOC, System Hours, timed (tag 15)"),
    Input(BOTH, "OCDE", "Firm", ("firm",), OBEYED, "", "The member's MPID. On `C` `D` `E`, blank is all"),
    Input("4.2", "OU", "Display", ("display",), OBEYED, "YANPLMWImn", "Price to Comply, Price to Display, hidden, "
          "Post-Only, the same attributed, midpoint peg, Midpoint Peg Post-Only, imbalance only, `M` and `N` with "
          "Trade Now. With cross type `E`, also `B` for M-ELO+CB"),
    Input("5.0", "OU", "Display", ("display",), OBEYED, "YAN", "Answered with `N` where the order is hidden anyway: "
          "at the midpoint, or an anonymous primary peg with an offset"),
    Input(BOTH, "O", "Capacity", ("capacity",), ECHOED, "", "`A`, `P`, `R`; anything else comes back as `O`"),
    Input("4.2", "OU", "Intermarket sweep", ("iso",), OBEYED, "NYy", "`y` trade-at"),
    Input("5.0", "OU", "Intermarket sweep", ("iso",), OBEYED, "NY"),
    Input("4.2", "OU", "Minimum quantity", ("min_qty",), OBEYED, "", "Round lots, or the order's size"),
    Input(BOTH, "O", "Cross type", ("cross_type",), OBEYED, "NOCHE", "None, opening, closing, halt, M-ELO (4.2: with "
          "display `M`; 5.0: with price type `M`, `m` or none)"),
    Input("4.2", "O", "Customer type", ("customer_type",), OBEYED, " RNE", "The port's, retail, not retail, ELO"),
    Input("5.0", "OU", "ClOrdID", ("cl_ord_id",), ECHOED),
    Input("5.0", "OU", "Firm", (2,), OBEYED, "", "The member's MPID. A Replace cannot change it"),
    Input("5.0", "OU", "MinQty", (3,), OBEYED, "", "Round lots, or the order's size"),
    Input("5.0", "OU", "CustomerType", (4,), OBEYED, " RNE", "As on 4.2"),
    Input("5.0", "OU", "MaxFloor", (5,), OBEYED, "", "Shares to show"),
    Input("5.0", "OU", "PriceType", (6,), OBEYED, " LRPMmQ", "`L` limit, `R` primary, `P` market, `M` or `m` midpoint, "
          "`Q` Market Maker Peg"),
    Input("5.0", "OU", "PegOffset", (7,), OBEYED, "", "Added to the peg's price, so a passive buy's is negative"),
    Input("5.0", "OU", "DiscretionPrice", (9,), OBEYED, "", "The far end of the range"),
    Input("5.0", "OU", "DiscretionPriceType", (10,), OBEYED, " LRPMm", "As tag 6"),
    Input("5.0", "OU", "DiscretionPegOffset", (11,), OBEYED, "", "As tag 7"),
    Input("5.0", "OU", "PostOnly", (12,), OBEYED, " NP"),
    Input("5.0", "OU", "RandomReserves", (13,), OBEYED, "", "The random range of MaxFloor"),
    Input("5.0", "OU", "Route", (14,), OBEYED, "", "`INET` (none), `SCAN`, `STGY`"),
    Input("5.0", "OU", "ExpireTime", (15,), OBEYED, "", "Seconds, under 86,400. Refused unless time in force is `6`"),
    Input("5.0", "OU", "TradeNow", (16,), OBEYED, " NY"),
    Input("5.0", "OU", "HandleInst", (17,), OBEYED, " IB", "Imbalance only; M-ELO+CB, with cross type `E`"),
    Input("5.0", "OU", "GroupID", (24,), ECHOED, "", "Kept for Mass Cancel"),
    Input("5.0", "C", "GroupID", (24,), OBEYED, "", "0 is all"),
    Input("5.0", "OU", "SharesLocated", (25,), ECHOED, " NY", "No short sale needs a locate"),
    Input("5.0", "OU", "LocateBroker", (26,), ECHOED),
    Input("5.0", "OU", "Side", (27,), ECHOED, "", "Refused unless it is the order's side"),
    Input("5.0", "C", "Side", (27,), OBEYED, " BSTE", "Any of the last three takes every sell"),
    Input("5.0", "OUXMQCDE", "UserRefIdx", (28,), OBEYED, "", "[Channels](#channels)"),
    Input("5.0", "OU", "AIQ Strategy", (29,), OBEYED, "*NYDOWRydowrZEPXS01245", "[Self-match](#self-match-prevention)"),
    Input("5.0", "OU", "AIQ Group", (30,), OBEYED, "", "Likewise"),
    Input("5.0", "OUXMQCDE", "The exchange's own", _OUTBOUND_TAGS, HARMLESS),
    Input("5.0", "OUXMQCDE", "Undefined", _UNDEFINED, HARMLESS),
    Input("5.0", "XQ", "An order's terms", (*_TERMS, 24, 25, 26, 27), HARMLESS),
    Input("5.0", "M", "Locates", (25, 26), HARMLESS),
    Input("5.0", "M", "An order's terms", (*_TERMS, 24, 27), REFUSED, "", "No answer, as for any illegal Modify"),
    Input("5.0", "C", "An order's terms", (*_TERMS, 25, 26), REFUSED, "", "It would cancel more than was meant"),
    Input("5.0", "DE", "An order's terms", (*_TERMS, 24, 25, 26, 27), REFUSED),
)
# fmt: on

_BY_TAG: Final = {
    (letter.encode(), key): row for row in INPUTS for letter in row.messages for key in row.keys if isinstance(key, int)
}
_TAG_NAMES: Final = {row.keys[0]: f" ({row.name})" for row in INPUTS if len(row.keys) == 1}
# Those that stay with an order.
ORDER_TAGS: Final = frozenset(tag for tag in range(256) if _BY_TAG[b"O", tag].treatment is not HARMLESS)


def of_tag(message: type[ouch50.Inbound], tag: int) -> tuple[Treatment, str]:
    """With the words in which to name the tag."""
    return _BY_TAG[message.TYPE, tag].treatment, f"tag {tag}{_TAG_NAMES.get(tag, '')}"
