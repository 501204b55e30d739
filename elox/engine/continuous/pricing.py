"""How far an order may go now, and where that puts it on the book."""

from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.model.units import FAR
from elox.engine.rules import market_maker_peg, non_displayed, pegging, post_only, price_to_comply, short_sale


def working_price(market: Market, order: Order) -> int:
    """Its limit or its peg's price, held back by any price restriction. -FAR if its peg gives it no price."""
    profile = order.profile
    price = order.limit
    if profile.pegged:
        price = market_maker_peg.price(market, order) if profile.maker_peg else pegging.price(market, order)
    return restricted(order, price) if market.restricts_prices and price != -FAR else price


def restricted(order: Order, price: int) -> int:
    return min(short_sale.permitted(order, price), order.book.band)


def place(order: Order) -> tuple[int, int]:
    """The ranked and the shown price, once the order has traded what it can."""
    if not order.symbol.trading:  # HLT-1
        return order.price, order.price if order.profile.displayed else 0
    if not order.profile.displayed:
        return non_displayed.ranked_price(order), 0
    ranked, shown = price_to_comply.prices(order)
    return post_only.clear_of_the_book(order, ranked, shown)
