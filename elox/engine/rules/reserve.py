"""RES-1 to RES-4, ELO-9: Reserve Size (Rule 4703(h))."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.events import Refreshed
from elox.engine.model.reasons import LifeEnd
from elox.engine.rules import short_sale, update_limit


def rest(market: Market, order: Order) -> None:
    shown = min(_display_size(order, order.ref) or order.open, order.open)
    resting.add(market, order, order.ref, shown, order.shown)
    if shown < order.open:
        resting.add(market, order, order.ref, order.open - shown, 0)


def refresh(market: Market, order: Order) -> None:
    """Once less than a round lot is shown, show more. What was shown, and the reserve, keep their places."""
    hidden = order.last_slice
    if hidden is None or not is_drained(order):
        return
    if order.symbol.trading and not _may_show(order):
        order.symbol.unreviewed.append(order)  # Settling enters it afresh.
        order.symbol.is_followed = True
        return
    if update_limit.cancels(market, order):
        return
    ref = market.new_ref()
    shares = min(_display_size(order, ref), hidden.shares)
    market.events.append(Refreshed(market.now, order.port.name, order.token, ref, shares, abs(order.shown)))
    resting.add(market, order, ref, shares, order.shown)
    resting.take(market, hidden, shares, LifeEnd.REPRICED)


def is_drained(order: Order) -> bool:
    """It shows less than a round lot, and has more."""
    hidden = order.last_slice
    if hidden is None or hidden.shown or not order.shown:
        return False
    return order.open - hidden.shares < order.book.round_lot


def _may_show(order: Order) -> bool:
    """Whether a new order could be shown where this one is."""
    shown = order.shown
    below_the_book = shown + order.book.contra.top < 0 or shown + order.book.contra.best_shown() < 0
    return below_the_book and shown <= order.book.ceiling() and short_sale.permitted_to_take(order, shown) == shown


def _display_size(order: Order, ref: int) -> int:
    """In round lots; 0 shows the whole order. The reference seeds the draw, so a replay draws the same."""
    given, lot = order.profile.given, order.book.round_lot
    lots, spread = given.display_size // lot, given.display_range // lot
    draw = (ref * 2_654_435_761 >> 16) % (2 * spread + 1) - spread
    return max(lots + draw, 1) * lot if lots else 0
