"""ND-1, ND-2: a non-displayed order may lock another market, and is never ranked through it (Rule 4702(b)(3))."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.rules import unmanaged_ports


def ranked_price(order: Order) -> int:
    price = min(order.price, order.cap)
    return price if _ignores_away(order) else min(price, -order.book.contra.protected)


def watch(market: Market, order: Order) -> None:
    if _ignores_away(order):
        return
    signals.wake_below(market, order, signals.AWAY_CONTRA, order.ranked)
    if order.ranked < min(order.price, order.cap) and unmanaged_ports.moves_forward(order):
        signals.wake_above(market, order, signals.AWAY_CONTRA, order.ranked)


def _ignores_away(order: Order) -> bool:
    return order.profile.midpoint or order.profile.sweep  # PEG-6, ISO-1
