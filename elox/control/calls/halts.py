"""Control calls that stop the whole market, or bring a new symbol to it."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from elox.control.calls.symbols import SymbolState, state_of
from elox.control.context import Context, call
from elox.control.values import Body, Moment, eastern, read_moment, read_price
from elox.engine.model.commands import AnnounceIpo, PostponeIpo, TripCircuitBreaker


class Breach(Body):
    level: Annotated[Literal[1, 2, 3], Meta(description="A fall of 7%, 13% or 20%.")]


class MarketHalt(Struct):
    level: int
    until: str


class Ipo(Body):
    price: Decimal
    quoting_at: Moment | None = None
    ready: Annotated[bool, Meta(description="If false, quoting goes on until a resume gives the word.")] = True


@call("POST", "/v1/circuit-breaker")
def circuit_breaker(context: Context, body: Breach) -> MarketHalt:
    """Trip the market-wide circuit breaker. Levels 1 and 2 halt everything for 15 minutes, and level 3 ends the day."""
    context.hub.sequencer.submit(TripCircuitBreaker(body.level))
    return MarketHalt(body.level, eastern(context.market.breaker_ends))


@call("POST", "/v1/symbols/{symbol}/ipo")
def ipo(context: Context, symbol: str, body: Ipo) -> SymbolState:
    """Announce an IPO, and list its symbol if new. Quoting begins at `quoting_at`, or at once, and ends in a cross."""
    quoting_at = 0 if body.quoting_at is None else read_moment(body.quoting_at, "quoting_at", context.clock.now())
    context.hub.sequencer.submit(AnnounceIpo(symbol.upper(), read_price(body.price, "price"), quoting_at, body.ready))
    return state_of(context.market, context.symbol(symbol))


@call("DELETE", "/v1/symbols/{symbol}/ipo")
def postpone_ipo(context: Context, symbol: str) -> SymbolState:
    """Postpone an IPO. The symbol stays halted until another is announced."""
    context.hub.sequencer.submit(PostponeIpo(context.symbol(symbol).name))
    return state_of(context.market, context.symbol(symbol))
