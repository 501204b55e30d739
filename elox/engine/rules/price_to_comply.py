"""PTC-2, PTD-2: a displayed order does not lock or cross another market (Rule 4702(b)(1) and (2))."""

from elox.engine.book.order import Order


def prices(order: Order) -> tuple[int, int]:
    """The ranked and the shown price. Price to Comply stays ranked at the away quote; Price to Display does not."""
    away = -order.book.contra.protected
    if order.price < away or order.sweeping:
        return order.price, order.price
    shown = min(order.price, order.book.ceiling())
    return shown if order.profile.attribution else max(away, shown), shown


def reach(order: Order) -> int:
    """Price to Display is repriced before it is matched."""
    return prices(order)[0] if order.profile.attribution and order.profile.displayed else order.price
