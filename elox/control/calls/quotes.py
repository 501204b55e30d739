"""Control calls about quotes and trades."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from elox.control.context import ApiError, Context, call
from elox.control.values import Body, Done, price_or_none, read_price
from elox.engine import queries
from elox.engine.model.commands import BreakTrade, SetAwayQuote
from elox.engine.model.reasons import BreakReason
from elox.engine.model.units import CENT, on_tick

Size = Annotated[int, Meta(ge=0, le=999_999_999)]


class AwayQuote(Body):
    bid: Decimal | None = None
    bid_size: Size | None = 100
    ask: Decimal | None = None
    ask_size: Size | None = 100


class Quote(Struct):
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class Break(Body):
    reason: BreakReason = BreakReason.ERRONEOUS


@call("PUT", "/v1/away/{symbol}")
def set_away(context: Context, symbol: str, body: AwayQuote) -> Quote:
    """Set the other markets' best protected bid and offer. A side may be null."""
    tick = context.symbol(symbol).bids.tick
    bid, ask = _price(body.bid, "bid", tick), _price(body.ask, "ask", tick)
    context.hub.sequencer.submit(
        SetAwayQuote(context.symbol(symbol).name, bid, body.bid_size or 0, ask, body.ask_size or 0)
    )
    return away(context, symbol)


@call("GET", "/v1/away/{symbol}")
def away(context: Context, symbol: str) -> Quote:
    """The other markets' quote, less what has been routed to it."""
    listed = context.symbol(symbol)
    return _quote(queries.away_quote(listed.bids), queries.away_quote(listed.asks))


@call("GET", "/v1/quotes/{symbol}")
def consolidated(context: Context, symbol: str) -> Quote:
    """The NBBO, from this book's protected quote and the other markets'. It has no ELO mark."""
    listed = context.symbol(symbol)
    return _quote(queries.national_quote(listed.bids), queries.national_quote(listed.asks))


@call("POST", "/v1/trades/{match}/break")
def break_trade(context: Context, match: int, body: Break) -> Done:
    """Break one of this session's trades. A cross is one trade."""
    symbol, fills = context.trades.find(match)
    if not fills:
        raise ApiError(404, f"this session has no trade with match number {match}")
    context.hub.sequencer.submit(BreakTrade(match, symbol, body.reason, fills))
    return Done()


def _price(value: Decimal | None, name: str, tick: int) -> int | None:
    price = None if value is None else read_price(value, name)
    if price is not None and on_tick(price, tick) != price:
        raise ApiError(400, f"{name} is {value}; expected whole {'' if tick == CENT else 'or half '}cents from 1.00 up")
    return price


def _quote(bid: tuple[int, int], ask: tuple[int, int]) -> Quote:
    return Quote(price_or_none(bid[0]), bid[1], price_or_none(ask[0]), ask[1])
