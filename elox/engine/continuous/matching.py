"""BK-1, BK-2: an order takes resting shares in rank order, at their price (Rule 4757(a)).

Each rule that can stop or move a trade is asked for its word; none is decided here.
"""

from typing import Final

from elox.engine.book import fills, resting
from elox.engine.book.levels import NON_DISPLAYED, Slice
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.events import HiddenTrade, ShownExecuted
from elox.engine.model.reasons import LifeEnd, Liquidity
from elox.engine.rules import (
    collar,
    last_sale,
    liquidity_flags,
    midpoint_post_only,
    minimum_quantity,
    reserve,
    self_match,
    trade_through,
)

_EXECUTED: Final = LifeEnd.EXECUTED
_REMOVED: Final = Liquidity.REMOVED
_QUOTE_EFFECTS: Final = (Liquidity.ADDED, Liquidity.JOINED_NBBO, Liquidity.IMPROVED_NBBO)


def take(market: Market, order: Order, limit: int) -> None:
    """Trade all that the order can, up to `limit`. It may be an incoming order or a resting one."""
    if order.minimum and available(order, limit) < minimum_quantity.required(order, order.open):
        return
    floor, reach = trade_through.bounds(order, limit)
    contra = order.book.contra
    passed: Slice | None = None
    drained: list[Order] = []
    while order.open:
        part = contra.best() if passed is None else contra.behind(passed)
        if contra.minimums is not None:
            part = contra.open_to(part, order.open)
        if part is None or max(-part.level.price, floor) > reach:
            break
        price = max(-part.level.price, floor)
        other = part.order
        if not other.profile.plain and _passes_by(order, order.open, part):
            passed = part
        elif order.minimum and minimum_quantity.stops_at(order, order.open, other):
            break
        elif _meet(market, order, part, price) and other.profile.reserve:
            drained.append(other)
    for other in drained:
        reserve.refresh(market, other)


def take_from(market: Market, order: Order, part: Slice, price: int) -> None:
    """One step of `take`. It goes on into the same order's other shares if a minimum quantity needs them."""
    other = part.order
    needed = minimum_quantity.required(order, order.open)
    enough = order.open - needed
    while _meet(market, order, part, price) and order.open > enough:
        part = other.slices[0]
    if other.profile.reserve:
        reserve.refresh(market, other)


def finds_any(order: Order, limit: int) -> bool:
    """Whether `take` would trade or cancel anything, for an order with no minimum quantity."""
    floor, reach = trade_through.bounds(order, limit)
    contra = order.book.contra
    part = contra.open_to(contra.best(), order.open)
    while part is not None and max(-part.level.price, floor) <= reach:
        if not _passes_by(order, order.open, part):
            return True
        part = contra.open_to(contra.behind(part), order.open)
    return False


def available(order: Order, limit: int) -> int:
    """How many shares `take` would find. Nothing changes."""
    floor, reach = trade_through.bounds(order, limit)
    left = order.open
    contra = order.book.contra
    part: Slice | None = None
    while (part := contra.open_to(contra.best() if part is None else contra.behind(part), left)) is not None:
        price = max(-part.level.price, floor)
        other = part.order
        if not left or price > min(reach, order.collar):
            break
        if _passes_by(order, left, part):
            continue
        if order.minimum and minimum_quantity.stops_at(order, left, other):
            break
        if -price > other.collar:
            continue
        if not (order.profile.prevents_self_match and self_match.applies(order, other)):
            left -= min(left, part.shares)
        elif not self_match.spares_incoming(order):
            break
    return order.open - left


def _meet(market: Market, order: Order, part: Slice, price: int) -> bool:
    """Returns whether they traded. If not, a rule has cancelled shares of at least one of them."""
    other = part.order
    if price > order.collar:
        collar.cancel(market, order, price)
    elif -price > other.collar:
        collar.cancel(market, other, price)
    elif order.profile.prevents_self_match and self_match.applies(order, other):
        self_match.prevent(market, order, other, abs(price), added(part))
    else:
        _trade(market, order, part, abs(price))
        return True
    return False


def _passes_by(order: Order, shares: int, part: Slice) -> bool:
    return shares < minimum_quantity.required(part.order, part.order.open) or midpoint_post_only.refuses(part, order)


def added(part: Slice) -> Liquidity:
    order = part.order
    if part.tier == NON_DISPLAYED:
        return order.profile.hidden_liquidity
    if order.quote_effect and not order.profile.retail:
        return _QUOTE_EFFECTS[order.quote_effect]
    return order.profile.shown_liquidity


def _trade(market: Market, order: Order, part: Slice, price: int) -> None:
    shares = min(order.open, part.shares)
    symbol, other = order.symbol, part.order
    match = market.new_match()
    if part.shown:
        at_shown = price == abs(part.shown)
        market.events.append(ShownExecuted(market.now, symbol.name, part.ref, shares, match, price, at_shown))
    else:
        market.events.append(HiddenTrade(market.now, symbol.name, shares, price, match))
    resting.take(market, part, shares, _EXECUTED)
    resting.withdraw(market, order, shares, _EXECUTED)
    at_midpoint = other.profile.midpoint or (order.profile.midpoint and price == abs(order.book.midpoint()))
    given, taken = added(part), Liquidity.REMOVED_MIDPOINT if at_midpoint else _REMOVED
    if market.details_flags:
        given, taken = liquidity_flags.of_resting(market, part, given), liquidity_flags.by_phase(market, taken)
    fills.fill(market, other, shares, price, given, match)
    fills.fill(market, order, shares, price, taken, match)
    last_sale.record(market, symbol, price)
