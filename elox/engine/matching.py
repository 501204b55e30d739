"""BK-1, BK-2: an incoming order takes resting shares in rank order, at their price (Rule 4757(a))."""

from elox.engine import resting
from elox.engine.events import Executed, HiddenTrade, ShownExecuted
from elox.engine.market import Market
from elox.engine.order import Order
from elox.engine.reasons import Liquidity


def match(market: Market, order: Order) -> None:
    contra = order.symbol.side(-order.sign)
    while order.open:
        part = contra.best()
        if part is None or order.sign * (order.limit - part.level.price) < 0:
            return
        shares = min(order.open, part.shares)
        price = part.level.price
        number = market.new_match()
        resting.take(part, shares)
        if part.shown_price:
            added = Liquidity.ADDED_RETAIL if part.order.retail else Liquidity.ADDED
            market.events.append(ShownExecuted(market.now, order.symbol.name, part.ref, shares, number, price, True))
        else:
            added = Liquidity.ADDED_HIDDEN
            market.events.append(HiddenTrade(market.now, order.symbol.name, shares, price, number))
        _fill(market, part.order, shares, price, added, number)
        _fill(market, order, shares, price, Liquidity.REMOVED, number)


def _fill(market: Market, order: Order, shares: int, price: int, liquidity: Liquidity, number: int) -> None:
    order.open -= shares
    order.spent += shares
    market.events.append(
        Executed(market.now, order.port.name, order.token, order.ref, shares, price, liquidity, number, order.open)
    )
    if order.open == 0:
        del order.port.orders[order.token]
