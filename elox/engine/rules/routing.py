"""RT-1: SCAN and STGY (Rule 4758). The away market fills up to its quoted size, at its quote, and returns the rest."""

from elox.engine.book import fills, signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.events import Routed
from elox.engine.model.reasons import Liquidity
from elox.engine.model.terms import Route
from elox.engine.model.units import FAR
from elox.engine.rules import collar


def route(market: Market, order: Order) -> bool:
    """Returns whether shares came back."""
    contra = order.book.contra
    price = -contra.protected
    if not _can_fill(order, order.price):
        return False
    if price > order.collar:
        collar.cancel(market, order, price)
        return False
    shares = min(order.open, contra.away_size)
    market.events.append(Routed(market.now, order.port.name, order.token, order.open, abs(price), order.open - shares))
    contra.away_size -= shares
    if not contra.away_size:
        contra.away = contra.protected = order.book.opened = -FAR
    fills.fill(market, order, shares, abs(price), Liquidity.ROUTED, market.new_match())
    return order.open > 0


def routes_again(order: Order) -> bool:
    return order.profile.given.route is Route.STGY and _can_fill(order, order.ranked)


def watch(market: Market, order: Order) -> None:
    if order.profile.given.route is not Route.STGY:
        return
    if order.ranked + order.book.contra.protected >= 0:  # The away quote is outside the bands.
        signals.wake_above(market, order, signals.PULSE)
    else:
        signals.wake_below(market, order, signals.AWAY_CONTRA, order.ranked + 1)


def _can_fill(order: Order, limit: int) -> bool:
    contra = order.book.contra
    return limit + contra.protected >= 0 and contra.protected <= contra.band
