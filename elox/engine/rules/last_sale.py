"""The last sale, which the short-sale test and the price bands follow."""

from elox.engine.book.market import Market
from elox.engine.book.symbol import Symbol
from elox.engine.rules import price_bands, short_sale


def record(market: Market, symbol: Symbol, price: int) -> None:
    symbol.last_sale = price
    symbol.last_sale_time = market.now
    if market.restricts_prices:
        short_sale.on_sale(market, symbol, price)
        price_bands.on_sale(market, symbol, price)
