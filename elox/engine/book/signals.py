"""The numbers that resting orders follow, each as a signed price from one side's point of view."""

from itertools import islice
from typing import Final

from elox.engine.book.market import MARKET_HOURS, Market
from elox.engine.book.order import Order
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.book.triggers import Ladder
from elox.engine.model.units import FAR

AWAY_SAME: Final = 1
AWAY_CONTRA: Final = 2
NATIONAL_SAME: Final = 3
NATIONAL_CONTRA: Final = 4
MIDPOINT: Final = 5
CEILING: Final = 6
SHOWN_CONTRA: Final = 7
TOP_CONTRA: Final = 8
MAKER_REFERENCE: Final = 9
BAND: Final = 10
PULSE: Final = 11
MELO_MIDPOINT: Final = 12
BEST_TO_TAKE: Final = 13
WORST_TO_TAKE: Final = 14
# These two are not prices. Each is of the first order in rank.
FIRST_SAME_STAMP: Final = 15
FIRST_CONTRA_SHARES: Final = 16
STIRRED_CONTRA: Final = 17  # Not a state: the nearest price at which the other side has just changed.
ADDED_CONTRA: Final = 18  # A count of shares, which only rises.

# M-ELOs are in play but there is no midpoint, so only one with no limit is within it.
NO_MIDPOINT: Final = FAR - 1

_LOOKED_AT: Final = 16


def read(market: Market, symbol: Symbol, side: SymbolSide, signal: int) -> int:
    if signal == MIDPOINT:
        return -FAR if symbol.is_crossed() and not market.rules.midpoint_pegs_when_crossed else side.midpoint()
    if signal == AWAY_SAME:
        return side.away
    if signal == AWAY_CONTRA:
        return -side.contra.protected
    if signal == NATIONAL_SAME:
        return side.national()
    if signal == NATIONAL_CONTRA:
        return -side.contra.national()
    if signal == MELO_MIDPOINT:
        return _melo_midpoint(market, symbol, side)
    if signal == CEILING:
        return side.ceiling()
    if signal == SHOWN_CONTRA:
        return -side.contra.best_shown()
    if signal == TOP_CONTRA:
        return -side.contra.top
    if signal == MAKER_REFERENCE:
        return _maker_reference(symbol, side)
    if signal in (BEST_TO_TAKE, WORST_TO_TAKE):
        best, worst = side.between_protected_quotes()
        return best if signal == BEST_TO_TAKE else worst
    if signal == STIRRED_CONTRA:
        return -side.contra.stirred
    if signal == ADDED_CONTRA:
        return side.contra.added
    if signal == FIRST_SAME_STAMP:
        return 0 if (first := side.best()) is None else first.stamp
    if signal == FIRST_CONTRA_SHARES:
        return 0 if (first := side.contra.best()) is None else first.order.open
    return side.band if signal == BAND else symbol.pulse


def value(market: Market, order: Order, signal: int) -> int:
    return read(market, order.symbol, order.book, signal)


def wake_above(market: Market, order: Order, signal: int, threshold: int = -FAR) -> None:
    """Wake the order when the signal rises above both the threshold and where it is now."""
    _ladder(order.book, signal, 1).arm(order, max(threshold, value(market, order, signal)))


def wake_below(market: Market, order: Order, signal: int, threshold: int = FAR) -> None:
    _ladder(order.book, signal, -1).arm(order, -min(threshold, value(market, order, signal)))


def wake_on_change(market: Market, order: Order, signal: int) -> None:
    wake_above(market, order, signal)
    wake_below(market, order, signal)


def wake_when_stirred(market: Market, order: Order, reach: int) -> None:
    """For an order that has contra shares within its reach and may not take them: wake it when that may be over."""
    if (lacking := _short_of_minimum(order, reach)) > 0:
        wake_above(market, order, ADDED_CONTRA, order.book.contra.added + lacking - 1)
        return
    near = list(islice(order.book.contra.ranked(-reach), _LOOKED_AT))
    if len(near) == _LOOKED_AT or any(part.order.profile.midpoint_post_only for part in near):
        wake_above(market, order, PULSE)  # MPPO-3 depends on the order's own side too.
        return
    _ladder(order.book, STIRRED_CONTRA, -1).arm(order, -reach - 1)
    best, worst = order.book.between_protected_quotes()
    # The protected quotes matter only where they cut into its reach, or move a price to the far side of a collar.
    if best > reach or order.collar != FAR or any(part.order.collar != FAR for part in near):
        wake_on_change(market, order, BEST_TO_TAKE)
    if worst < reach:
        wake_above(market, order, WORST_TO_TAKE)


def fired(market: Market, symbol: Symbol, side: SymbolSide, ladders: list[Ladder], woken: list[Order]) -> None:
    for ladder in ladders:
        now = read(market, symbol, side, ladder.signal)
        if ladder.is_passed(now):
            woken.extend(ladder.fired(now))


def any_fired(market: Market, symbol: Symbol, side: SymbolSide, ladders: list[Ladder]) -> bool:
    return any(ladder.is_passed(read(market, symbol, side, ladder.signal)) for ladder in ladders)


def _short_of_minimum(order: Order, reach: int) -> int:
    """At least this many more contra shares must come before its minimum quantity can be met."""
    lacking = min(order.minimum, order.open)
    for part in order.book.contra.ranked(-reach):
        if lacking <= 0:
            break
        lacking -= part.order.open
    return lacking


def _ladder(side: SymbolSide, signal: int, direction: int) -> Ladder:
    ladder = side.ladders.get(direction * signal)
    if ladder is None:
        active = side.melo_ladders if signal == MELO_MIDPOINT else side.active_ladders
        ladder = side.ladders[direction * signal] = Ladder(signal, direction, active)
    return ladder


def _melo_midpoint(market: Market, symbol: Symbol, side: SymbolSide) -> int:
    if market.phase != MARKET_HOURS or not symbol.trading or symbol.awaiting_quote:  # MELO-9
        return FAR
    midpoint = symbol.bids.midpoint()
    return NO_MIDPOINT if midpoint == -FAR else side.signed(midpoint)


def _maker_reference(symbol: Symbol, side: SymbolSide) -> int:
    """MMP-2. What Market Maker Pegs show is left out, or one that stood alone would chase itself down."""
    quote = side.quote
    while (
        quote > side.away
        and (makers := side.maker_shares.get(quote, 0))
        and side.shown_at(quote) - makers < side.round_lot
    ):
        quote = side.best_shown(side.round_lot, quote)
    if max(quote, side.away) != -FAR:
        return max(quote, side.away)
    return side.sign * (symbol.last_sale or symbol.previous_close) or -FAR
