"""The one-letter codes that OUCH and INET FIX share."""

from typing import Final

from elox.engine.model.events import Repriced
from elox.engine.model.reasons import BreakReason, CancelReason, Liquidity

CANCEL: Final = {
    CancelReason.USER: "U",
    CancelReason.IOC: "I",
    CancelReason.EXPIRED: "T",
    CancelReason.SUPERVISORY: "S",
    CancelReason.REGULATORY: "D",
    CancelReason.SELF_MATCH: "Q",
    CancelReason.DISCONNECT: "Z",
    CancelReason.NO_PEG_REFERENCE: "Z",
    CancelReason.CROSSED_MARKET: "Z",
    CancelReason.MIDPOINT_MOVED: "Z",
    CancelReason.PRICE_FREED: "Z",
    CancelReason.TOO_MANY_UPDATES: "Z",
    CancelReason.LIMIT_REACHED: "Z",
    CancelReason.ODD_LOT: "Z",
    CancelReason.COLLAR: "K",
    CancelReason.CROSS_UNFILLED: "C",
    CancelReason.HALTED: "H",
    CancelReason.OPENING_PROTECTION: "X",
    CancelReason.AFTER_CLOSE: "E",
    CancelReason.POST_ONLY_AWAY: "F",
    CancelReason.POST_ONLY_BOOK: "G",
}

LIQUIDITY: Final = {
    Liquidity.ADDED: "A",
    Liquidity.ADDED_HIDDEN: "J",
    Liquidity.ADDED_MIDPOINT: "k",
    Liquidity.ADDED_POST_ONLY: "A",  # OUCH's own letter for it is dormant.
    Liquidity.ADDED_RETAIL: "e",
    Liquidity.IMPROVED_NBBO: "7",
    Liquidity.JOINED_NBBO: "8",
    Liquidity.REMOVED: "R",
    Liquidity.REMOVED_MIDPOINT: "m",
    Liquidity.MIDPOINT_ELO: "n",
    Liquidity.ROUTED: "X",
    Liquidity.OPENING_CROSS: "O",
    Liquidity.OPENING_IMBALANCE: "M",
    Liquidity.CLOSING_CROSS: "C",
    Liquidity.CLOSING_IMBALANCE: "L",
    Liquidity.HALT_CROSS: "K",
    Liquidity.IPO_CROSS: "H",
    Liquidity.ADDED_FROM_RESERVE: "u",
    Liquidity.ADDED_PRE_MARKET: "2",
    Liquidity.REMOVED_PRE_MARKET: "3",
    Liquidity.IMPROVED_NBBO_PRE_MARKET: "5",
    Liquidity.ADDED_HIDDEN_PRE_MARKET: "9",
}
# OUCH 4.2 has none of NOW-23's flags.
LIQUIDITY_42: Final = LIQUIDITY | {
    Liquidity.ADDED_FROM_RESERVE: "J",
    Liquidity.ADDED_PRE_MARKET: "A",
    Liquidity.REMOVED_PRE_MARKET: "R",
    Liquidity.IMPROVED_NBBO_PRE_MARKET: "7",
    Liquidity.ADDED_HIDDEN_PRE_MARKET: "J",
}

BREAK: Final = {
    BreakReason.ERRONEOUS: "E",
    BreakReason.CONSENT: "C",
    BreakReason.SUPERVISORY: "S",
    BreakReason.EXTERNAL: "X",
}

BBO_WEIGHT: Final = {None: " ", Liquidity.JOINED_NBBO: "S", Liquidity.IMPROVED_NBBO: "N"}


def display(event: Repriced) -> str:
    return "N" if not event.displayed else "Y" if event.shown_price is None else "Z"
