"""What a `standard` port does with each tag of an order, cancel, replace or mass cancel. The manual prints the table.

A row is a line of tags, the values that are taken if not all are, and a note; an indented line continues it. `E*`
takes what starts with E, and a number is taken however it is spelled. Any other value is refused by name.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from elox.engine.model.reasons import RejectReason
from elox.gateways.refusals import UntranslatableError
from elox.protocols.fix.dictionary import VERSIONS, every_tag, spoken

# Obeyed, and read from each message.
_REQUEST: Final = """
11 | | Up to 64 characters, and new that day
41 | | The order's last accepted ClOrdID, or that of a replace that is pending
37 | | On a cancel or replace, a number here must be the order's OrderID
55 | | The symbol, or its root if 65 follows
65 | | The suffix: `B` names ROOT.B. `PR`, `PRA`, `WS`, `U`, `RT` and the other CMS suffixes also find Nasdaq's marks.
54 | 1 2 5 6 | Buy, sell, short, short exempt
38 | | Whole shares. A cancel takes all that is open, whatever this says.
44 | | The limit. A market order may have only 0.
168 | | A time that has passed, by market time. No order waits for a later one.
530 | 1 7 | The symbol in 55; or all orders, whatever 55 says. 54 picks buys or sells.
1094 | 2 4 5 | As `M`, `P` and `R` in tag 18
1138 | | As tag 111
2964 | 1 2 | As `W` and `O` in tag 7928
"""
# Obeyed, and kept with the order for its replaces.
_TERMS: Final = """
40 | 1 2 5 7 A B P | `1` market (a collared market peg, outside a cross), `2` or `7` limit, `P` pegged with 44 as an
    optional limit. For the closing cross: `5` market, `B` limit, `A` either. Nasdaq has no stop orders.
59 | 0 1 2 3 4 5 6 7 A C M | `0` or none Market Hours, `5` or `A` System Hours, `3` IOC, `4` fill or kill, `6` until 126
    or 432, `1` or `M` good till cancelled, `C` the same in Market Hours, `2` on open, `7` on close
126 | | With `59=6`: a time later today, by market time
432 | | With `59=6`: today or a date within a year. The order lives until that day's System Hours end.
18 | R P M Q 6 G f y B b 1 5 N E F H J | `R` primary, `P` market and `M` midpoint peg, `Q` Market Maker Peg, `6`
    Post-Only, `G` all or none, `f` ISO, `y` trade-at ISO, `B` and `b` Trade Now on and off. The rest change nothing.
211 | | Added to the peg's price, so a passive buy's is negative
110 | | The minimum quantity
20007 | O S | Whether one order or several may make up the minimum
111 8020 | | The shares to show (0 hides the order), and their random range
388 | 0 1 2 4 | Discretion, from the order's price, or the market, primary or midpoint peg
389 | | How far the discretion reaches
9392 9396 | | Nasdaq's discretion: the shown price, and its peg's offset. 44, 18 and 211 are then the far end.
9391 | P R M | The shown price's peg
9140 | Y A N P L M W I m n B | `Y` (default) Price to Comply, `A` Price to Display, `N` hidden, `P` Post-Only, `L` the
    same attributed, `M` midpoint peg, `W` Midpoint Peg Post-Only, `I` imbalance only, `m` and `n` as `M` and `N` with
    Trade Now, `B` M-ELO+CB (with `9355=E`)
9355 | O C E | The opening cross, the closing cross, M-ELO (with `9140=M`)
76 | | `SCAN` or `SKIP`, and `STGY` or `SKNY`, route the order. Anything else is a broker's name.
109 | | The client's name. On an `inet` port it is the firm.
47 528 | | The capacity: `A`, `I` or `W` agency, `P` or `G` principal, `R` riskless; anything else is other
7928 | N D O W | Self-match prevention: none, decrement both, cancel oldest, cancel newest
20006 | R N E | Retail, not retail, retail with Extended Life Priority
"""
_ECHOED: Final = """
1 660 581 77 582 529 439 440 | | The account, and how it is booked
526 583 376 | | The client's own references
453 448 447 452 2376 802 523 803 | | The parties
48 22 454 455 456 207 | | Other names of the security. With `22=8`, 48 may not name another listed symbol.
15 | USD |
167 | CS PS WAR ETF ETN DR MF NONE | Kinds of equity
460 | 5 | Equity
461 | E* C* R* | Equities, funds and rights
"""
_HARMLESS: Final = """
21 60 58 354 355 23 66 117 140 377 2422 2829 1080 1081 1806 | | Handling, text and references
12 13 479 497 1233 1238 2922 635 | | Commissions and fees
70 78 79 80 209 467 661 736 2727 2927 539 524 525 538 2384 804 545 805 1752-1755 | | Allocations
75 81 229 427 544 589-591 775 1816 | | Booking, after the trade
106 107 348-351 255 470-472 543 762 965 969 1151 1227 2897 2899 | | Descriptions of the security and its currency
203 204 480 481 494 513 522 1028-1032 1390 1688 1724-1726 1815 1934 2102 2351 2352 2404 2524 2525 2593-2595
    2668-2670 2679 2704 2795 2828 2838 2882-2884 768-771 1033-1035 1727 2831-2834 2839 | | Regulatory marks
100 1301 | XNAS NASDAQ NSDQ INET Q T O OQ | This exchange
386 | 0 1 | One trading session at most
336 | 1 | The only trading session
1133 | | How 100 names it
63 | 0 | Regular settlement
120 | USD |
114 121 797 | N | No locate, currency trade or copy is asked for
99 152 192 202 516 | 0 | No stop price, cash amount, second leg, strike or percentage
228 231 1089 | 1 | No multiplier or trading unit
854 | 0 | Quantities are shares
423 | 2 | Prices are for one share
835-837 841-843 | 0 | Pegs and discretion float, with offsets in dollars, up to the limit
840 846 1092 | 2 | They follow the national quote, which is protected
1083 | 2 | A reserve is shown when the shown shares are used up
1084 | 1 | It is shown in the first size
1091 | Y | Orders are anonymous, unless 9140 says otherwise
1822 | 2 | A minimum holds for every execution
232 711 864 957 1461 1624 1812 1868 | 0 | An empty group
"""
_REFUSED: Final = """
210 1082 1085-1088 1608 1813 1814 | | Other ways to show an order; use 111 and 8020
838 844 1096-1099 | | Other ways to peg
1100-1114 1628 1810 1811 | | Triggers and releases
625 1300 1629 1916 | | Sessions, segments and durations; use 59
847-849 958-960 1803-1805 | | Strategies and auctions
586 1090 1625-1627 1673 1685 1869 1870 2676 | | Conditions that Nasdaq does not check
2362 | | A self-match group is a setting of the port
1462-1464 1818 2433-2435 | | Acting for another party
468 469 | | Rounding a cash amount to shares
64 193 640 | | Forward settlement and second legs
200 201 205 206 541 667 947 | | Options and futures
218 220-227 233-236 239 240 662 663 691 696-699 701 761 788 865-868 873-876 898 913-919 1740-1742 2950
    | | Bonds and financing
241-247 256 305-313 315-318 362-365 435 436 457-459 462 463 542 592-595 763 810 877-879 882-889 941
    | | An underlying security
"""
# The rest of FIX 5.0 SP2's tags on these messages, mostly for derivatives. `protocols/fix/fix50.py` leaves them out.
_UNDESCRIBED: Final = """
966-968 970-975 996-998 1000 1018-1019 1038-1039 1044-1046 1049-1054 1058-1064 1079 1145-1147 1184-1186
    1191-1200 1213 1242 1244 1419 1423-1425 1435 1437 1439 1441 1445-1460 1478-1496 1513 1524-1527 1575 1577-1581
    1678 1687 1697-1698 1716-1719 1739 1787 1826-1827 1837 1866 1874-1876 1938-1970 1976-1979 1981-2058 2071-2073
    2080-2083 2117-2145 2210 2261-2299 2304-2307 2312-2315 2340 2342 2353 2363 2378 2385 2391 2407-2408 2412
    2419-2420 2491 2574-2579 2597-2603 2611-2617 2619-2631 2639-2652 2681 2683 2685 2687 2714-2716 2720-2725 2735
    2737 2741-2742 2744-2745 2752-2753 2756-2757 2796 2874 2879 2881 2885-2886 2891 2894 2904-2907 2916-2921
    2923-2924 2941-2943 2947-2949 2952 2957 2959 2962
    | | Terms of derivatives in FIX 5.0 SP2. A session Reject names the tag.
"""
_UNDESCRIBED_HIGH: Final = """
40000-40086 40088-40211 40277-40278 40371-40373 40471 40540-40901 40904 40907-40918 40920-40922 40945-40977
    40982-40983 40986-40989 40991-40992 40994-41154 41161-41218 41220-41303 41305-41311 41314-41315 41338-41341
    41406 41587-41588 41701 41709-41934 41936-42193 42196-42197 42207-42298 42587 42589-42597 42600-43086
    43090-43094 43096 43106-43107 43109 43111-43115 43120-43123
    | | Terms of swaps in FIX 5.0 SP2, which `validation` treats as it does any tag from 5000 up
"""

_REASONS: Final = {
    54: RejectReason.SIDE,
    40: RejectReason.ORDER_TYPE,
    99: RejectReason.ORDER_TYPE,
    59: RejectReason.TIME_IN_FORCE,
    388: RejectReason.DISCRETION,
    1094: RejectReason.PEG,
    9391: RejectReason.PEG,
    9140: RejectReason.DISPLAY,
}


@dataclass(frozen=True)
class Row:
    treatment: str
    runs: tuple[range, ...]
    values: tuple[str, ...]  # Empty where any value is treated alike.
    note: str

    @property
    def tags(self) -> list[int]:
        return [tag for run in self.runs for tag in run]


def _rows(treatment: str, table: str) -> list[Row]:
    rows = []
    for line in table.replace("\n    ", " ").strip().splitlines():
        tags, values, note = line.split("|")
        bounds = [run.split("-") for run in tags.split()]
        runs = tuple([range(int(each[0]), int(each[-1]) + 1) for each in bounds])
        rows.append(Row(treatment, runs, tuple(values.split()), note.strip()))
    return rows


def _tags(table: str) -> frozenset[int]:
    return frozenset([tag for row in _rows("", table) for tag in row.tags])


TABLE: Final = [
    *_rows("obeyed", _REQUEST + _TERMS.lstrip()),
    *_rows("echoed", _ECHOED),
    *_rows("harmless", _HARMLESS + _UNDESCRIBED_HIGH.lstrip()),
    *_rows("refused", _REFUSED + _UNDESCRIBED.lstrip()),
]
ROWS: Final = {tag: row for row in TABLE for tag in row.tags}
TERMS: Final[frozenset[int]] = _tags(_TERMS)
IDENTIFIERS: Final[frozenset[int]] = _tags(_ECHOED)
NAMES: Final = {tag: field.name for version in VERSIONS for tag, field in spoken(version, "standard").fields.items()}
ENVELOPE: Final[frozenset[int]] = frozenset(
    [tag for each in VERSIONS for tag in every_tag(spoken(each, "standard").header | spoken(each, "standard").trailer)]
)
HARMLESS: Final[frozenset[int]] = frozenset(
    [tag for tag, row in ROWS.items() if row.treatment == "harmless" and not row.values]
)
_ALWAYS_TAKEN: Final = ENVELOPE | {tag for tag, row in ROWS.items() if row.treatment != "refused" and not row.values}
WEIGHTY: Final = frozenset(
    [tag for tag, row in ROWS.items() if tag in NAMES and row.treatment in ("obeyed", "refused")]
)


def checked(fields: Mapping[int, str]) -> list[int]:
    """Those of these tags that `check` could refuse, lowest first."""
    return sorted([tag for tag in fields if tag not in _ALWAYS_TAKEN])


def check(fields: Mapping[int, str], only: list[int] | None = None) -> None:
    """Refuse the lowest tag that is not taken with its value. One that the table lacks is refused too."""
    for tag in checked(fields) if only is None else only:
        row, value = ROWS.get(tag), fields[tag]
        if row is None or row.treatment == "refused":
            raise refusal(tag, value, "no such tag, which is not supported")
        if value in row.values:
            continue
        if not all(_is_among(word, row.values) for word in (value.split(" ") if tag == 18 else [value])):
            choice = "" if len(row.values) == 1 else "some of " if tag == 18 else "one of "
            raise refusal(tag, value, choice + " ".join(row.values))


def refusal(tag: int, value: str, expected: str) -> UntranslatableError:
    text = f"{NAMES.get(tag, 'the value')} in tag {tag} is {value[:40]!a}; expected {expected}"
    return UntranslatableError(_REASONS.get(tag, RejectReason.UNSUPPORTED), text)


def is_zero(number: str) -> bool:
    return not number.strip("-0.")


def _is_among(value: str, values: tuple[str, ...]) -> bool:
    if value in values or f"{value[:1]}*" in values:
        return True
    whole, _, fraction = value.partition(".")
    return is_zero(fraction) and (whole.lstrip("0") or "0") in values
