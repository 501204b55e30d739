"""PO-3 to PO-6: Post-Only (Rule 4702(b)(4))."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.reasons import CancelReason
from elox.engine.model.settings import Rules
from elox.engine.model.units import DOLLAR, WHOLE, tick_back
from elox.engine.rules import price_to_comply


def reach(rules: Rules, order: Order) -> int:
    """It takes only what beats its limit by enough to pay for taking."""
    if abs(order.limit) >= DOLLAR:
        return order.limit - rules.post_only_improvement
    return order.limit - max(1, -(-abs(order.limit) * rules.post_only_fee_percent // WHOLE))


def clear_of_the_book(order: Order, ranked: int, shown: int) -> tuple[int, int]:
    """Rest a tick short of a displayed contra order. Any order does, if a rule kept it from trading with that one."""
    contra = order.book.contra
    if ranked + contra.top >= 0 and ranked >= (obstacle := -contra.best_shown()):
        shown = min(shown, tick_back(obstacle, order.book.tick))
        return shown, shown
    return ranked, shown


def cancels_instead(market: Market, order: Order) -> bool:
    """A port may have a Post-Only order cancelled rather than repriced."""
    cancels = order.port.spec.post_only_cancels
    ranked_for_away, shown_for_away = price_to_comply.prices(order)
    if shown_for_away != order.price and "away" in cancels:
        resting.cancel_rest(market, order, CancelReason.POST_ONLY_AWAY)
    elif "book" in cancels and order.symbol.trading and ranked_for_away + order.book.contra.best_shown() >= 0:
        resting.cancel_rest(market, order, CancelReason.POST_ONLY_BOOK)
    return order.open == 0
