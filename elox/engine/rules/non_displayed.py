"""ND-1, ND-2: a non-displayed order may lock another market, and is never ranked through it (Rule 4702(b)(3))."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.rules import unmanaged_ports


def ranked_price(order: Order) -> int:
    price = min(order.price, order.cap)
    ignores_away = order.profile.midpoint or order.profile.sweep  # PEG-6, ISO-1
    return price if ignores_away else min(price, -order.book.contra.protected)


def watch(market: Market, order: Order) -> None:
    if order.profile.sweep:
        if order.ranked + order.book.contra.protected > 0:
            signals.wake_above(market, order, signals.AWAY_CONTRA, order.ranked - 1)
            return
        order.profile = order.profile.without_sweep()  # No quote that it swept is left.
    if order.profile.midpoint:
        return
    signals.wake_below(market, order, signals.AWAY_CONTRA, order.ranked)
    if order.ranked < min(order.price, order.cap) and unmanaged_ports.moves_forward(order):
        signals.wake_above(market, order, signals.AWAY_CONTRA, order.ranked)
