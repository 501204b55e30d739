"""What follows from a trade: each side's report, and the last sale."""

from elox.engine import resting
from elox.engine.events import Executed
from elox.engine.market import Market
from elox.engine.order import Order
from elox.engine.reasons import Liquidity
from elox.engine.rules import price_bands, short_sale
from elox.engine.symbol import Symbol


def fill(market: Market, order: Order, shares: int, price: int, liquidity: Liquidity, match: int) -> None:
    """The caller takes the shares off the book. `price` is unsigned."""
    order.open -= shares
    order.spent += shares
    market.events.append(
        Executed(market.now, order.port.name, order.token, order.ref, shares, price, liquidity, match, order.open)
    )
    if order.open == 0:
        resting.retire(order)


def record_sale(market: Market, symbol: Symbol, price: int) -> None:
    symbol.last_sale = price
    symbol.last_sale_time = market.now
    if market.restricts_prices:
        short_sale.on_sale(market, symbol, price)
        price_bands.on_sale(market, symbol, price)
