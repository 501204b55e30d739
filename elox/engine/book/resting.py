"""Puts shares on the book and takes them off, and tells the feed of those that are shown."""

from typing import Final

from elox.engine.book.levels import DISPLAYED, ELO, NON_DISPLAYED, Slice
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.book.programme import lives
from elox.engine.book.triggers import disarm
from elox.engine.model.events import (
    Canceled,
    HiddenTrade,
    Shown,
    ShownDeleted,
    ShownExecuted,
    ShownReduced,
    ShownReplaced,
)
from elox.engine.model.reasons import CancelReason, LifeEnd, Prevented

_USER: Final = CancelReason.USER
_CANCELLED: Final = LifeEnd.CANCELLED
_SYSTEM_CANCEL: Final = LifeEnd.SYSTEM_CANCEL


def add(market: Market, order: Order, ref: int, shares: int, shown: int) -> None:
    """Queue shares at the order's ranked price."""
    # ELO-8, BK-1: shares ranked away from their shown price count as non-displayed there.
    tier = NON_DISPLAYED if shown != order.ranked else ELO if order.elo else DISPLAYED
    side = order.book
    part = side.add(order, order.ranked, ref, shares, tier, shown, market.new_stamp())
    order.add_slice(part)
    if shown:
        is_elo = tier == ELO
        attribution = order.profile.attribution
        market.events.append(
            Shown(market.now, order.symbol.name, ref, shown > 0, shares, abs(shown), is_elo, attribution)
        )
        if is_elo:
            lives.begin(market, part)
        if order.profile.maker_peg:
            side.maker_shares[shown] = side.maker_shares.get(shown, 0) + shares


def take(market: Market, part: Slice, shares: int, end: LifeEnd) -> None:
    order = part.order
    side = order.book
    side.take(part, shares)
    if order.profile.maker_peg and part.shown:
        side.maker_shares[part.shown] -= shares
        if not side.maker_shares[part.shown]:
            del side.maker_shares[part.shown]
    if part.shares == 0:
        order.remove_slice(part)
        if part.tier == ELO:
            lives.end(market, part, end)


def withdraw(market: Market, order: Order, shares: int, end: LifeEnd) -> None:
    """Take shares off the book, reserve first. Those that stay keep their place (MOD-1)."""
    while shares and (part := order.last_slice) is not None:
        taken = min(shares, part.shares)
        shares -= taken
        take(market, part, taken, end)
        if part.shown and part.shares:
            market.events.append(ShownReduced(market.now, order.symbol.name, part.ref, taken))
        elif part.shown:
            market.events.append(ShownDeleted(market.now, order.symbol.name, part.ref))


def lift(market: Market, order: Order, end: LifeEnd) -> tuple[int, str]:
    """Take the whole order off the book. What it returns is for `publish_as_replace`."""
    shown = [part for part in order.slices if part.shown]
    withdraw(market, order, order.open, end)
    disarm(order)
    order.ranked = order.shown = 0
    if len(shown) != 1:
        return -1, ""
    return len(market.events) - 1, _mark(shown[0].tier == ELO, order.profile.attribution)


def publish_as_replace(market: Market, lifted: tuple[int, str], order: Order) -> None:
    """Make one replace of the delete and the add, if the feed has said nothing in between and the mark is the same."""
    index, mark = lifted
    if index < 0 or not order.shown:
        return
    events = market.events
    gone = events[index]
    for later in range(index + 1, len(events)):
        new = events[later]
        if isinstance(new, Shown) and new.order_ref == order.ref and _mark(new.elo, new.attribution) == mark:
            assert isinstance(gone, ShownDeleted)
            events[index] = ShownReplaced(new.time, new.symbol, gone.order_ref, new.order_ref, new.shares, new.price)
            del events[later]
            return
        if isinstance(new, (Shown, ShownDeleted, ShownExecuted, ShownReduced, ShownReplaced, HiddenTrade)):
            return


def _mark(is_elo: bool, attribution: str) -> str:
    return "*" if is_elo else attribution


def cancel(
    market: Market,
    order: Order,
    shares: int,
    reason: CancelReason,
    request: str = "",
    prevented: Prevented | None = None,
    detail: str = "",
) -> None:
    order.open -= shares
    market.events.append(
        Canceled(
            market.now, order.port.name, order.token, order.ref, shares, order.open, reason, request, prevented, detail
        )
    )
    if order.open == 0:
        withdraw(market, order, shares, _CANCELLED if reason is _USER else _SYSTEM_CANCEL)
        retire(order)
    else:
        on_reduced(market, order, shares)


def on_reduced(market: Market, order: Order, shares: int) -> None:
    """The order has lost these shares and has others. CMP-2: that cuts no life short, though a whole slice may go."""
    withdraw(market, order, shares, LifeEnd.WITHDRAWN)
    if order.minimum:
        on_minimum_order_smaller(order)


def on_minimum_order_smaller(order: Order) -> None:
    """MQ-2: if its minimum has fallen with its size, an order that was too small may now do."""
    symbol = order.symbol
    if order.open < order.minimum and order.ranked and symbol.trading:
        symbol.unreviewed.append(order)
        symbol.is_followed = True


def cancel_rest(market: Market, order: Order, reason: CancelReason, detail: str = "") -> None:
    cancel(market, order, order.open, reason, "", None, detail)


def retire(order: Order) -> None:
    """Forget an order that has nothing open and nothing on the book."""
    del order.port.orders[order.token]
    disarm(order)
    if order.held:
        order.held = False
        del order.symbol.held[order]
    elif order.profile.melo:
        order.symbol.melos.pop(order, None)
        order.book.drop_melo(order)
