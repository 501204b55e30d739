"""ISO-1, ISO-2: the intermarket sweep (Rule 4703(j)). Its sender has cleared the other markets up to its price."""

from elox.engine.book.order import Order


def on_rest(order: Order) -> None:
    """It opens the price at which it shows. From now on the other markets bind it like any order."""
    order.sweeping = False
    side = order.book
    if order.shown and order.shown + side.contra.away >= 0:
        side.opened = max(side.opened, order.shown)
