"""What follows from a trade: each side's report."""

from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.events import Executed
from elox.engine.model.reasons import Liquidity


def fill(market: Market, order: Order, shares: int, price: int, liquidity: Liquidity, match: int) -> None:
    """The caller takes the shares off the book. `price` is unsigned."""
    order.open -= shares
    order.spent += shares
    market.events.append(
        Executed(market.now, order.port.name, order.token, order.ref, shares, price, liquidity, match, order.open)
    )
    if order.open == 0:
        resting.retire(order)
    elif order.minimum:
        resting.on_minimum_order_smaller(order)
