"""PO-8: Trade Now. A resting order that a displayed order locks takes it, as the remover."""

from elox.engine.book import signals
from elox.engine.book.market import Market
from elox.engine.book.order import Order


def is_locked(order: Order) -> bool:
    return order.ranked + order.book.contra.best_shown() >= 0


def watch(market: Market, order: Order) -> None:
    if is_locked(order):  # And something keeps it from trading.
        signals.wake_when_stirred(market, order, order.ranked)
    else:
        signals.wake_below(market, order, signals.SHOWN_CONTRA, order.ranked + 1)
