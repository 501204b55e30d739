"""The terms of cross orders, and what a test of the trading day looks at."""

from elox.engine.model import commands, events
from elox.engine.model.terms import Cross, TimeInForce
from elox.protocols.prices import format_price

ON_OPEN = {"cross": Cross.OPENING, "ioc": True}
ON_CLOSE = {"cross": Cross.CLOSING, "ioc": True}
MDAY = {"tif": TimeInForce.MDAY}


def crosses(market, symbol="AAPL"):
    return [
        (event.cross, event.shares, format_price(event.price))
        for event in market.of(events.CrossTrade)
        if event.symbol == symbol
    ]


def trade(market, at, shares=100):
    market.buy(shares, at, port="PROP")
    market.sell(shares, at, port="INST")


def quote(market, bid, ask):
    return market.buy(100, bid), market.sell(100, ask)


def halt(market):
    market.apply(commands.Halt("AAPL"))


def resume(market, cross=True):
    market.apply(commands.Resume("AAPL", cross))


def state(market):
    """As the feed last gave it."""
    return next(event.state for event in reversed(market.of(events.TradingAction)) if event.symbol == "AAPL")


def indicators(market):
    return [event for event in market.of(events.Imbalance) if event.symbol == "AAPL"]
