"""Control calls about symbols and their books."""

from decimal import Decimal
from itertools import chain, islice
from typing import Annotated

from msgspec import UNSET, Meta, Struct, UnsetType
from msgspec.structs import replace

from elox.control.context import Context, call
from elox.control.pacing import walks
from elox.control.values import Body, price_or_none, read_price
from elox.engine import queries
from elox.engine.model.commands import Halt, ListSymbol, Resume
from elox.engine.model.events import TradingState
from elox.engine.model.settings import Milliseconds, SymbolSpec
from elox.engine.queries import Market, Symbol, SymbolSide
from elox.gateways.aside import FEW_ORDERS
from elox.protocols.prices import format_price


class BookEntry(Struct):
    order_ref: int
    price: str
    shares: int
    displayed: bool
    elo: bool


class Book(Struct):
    bids: list[BookEntry]
    asks: list[BookEntry]


class SymbolState(Struct):
    symbol: str
    elo: bool
    previous_close: str | None
    round_lot: int
    state: TradingState
    last_sale: str | None
    short_sale_restricted: bool
    lower_band: str | None
    upper_band: str | None
    halt_reason: str
    half_penny: bool
    melo_hold_ms: float


class SymbolChange(Body):
    elo: bool | None = None
    previous_close: Decimal | None = None
    half_penny: bool | None = None
    melo_hold_ms: Milliseconds | UnsetType | None = UNSET  # null: the rules' own again.


class HaltReason(Body):
    reason: Annotated[str, Meta(pattern=r"^[A-Z0-9]{1,4}\Z")] = "T1"
    operational: Annotated[bool, Meta(description="On this exchange alone: ITCH h, and no cross to end it.")] = False


class Resumption(Body):
    cross: bool = True


def book_size(context: Context, symbol: str) -> int:
    listed = context.symbol(symbol)
    return len(list(islice(chain(queries.ranked(listed.bids), queries.ranked(listed.asks)), FEW_ORDERS + 1)))


@call("GET", "/v1/books/{symbol}")
@walks(book_size)
def book(context: Context, symbol: str) -> Book:
    """Every resting order, hidden ones too, in rank order."""
    listed = context.symbol(symbol)
    return Book(_entries(listed.bids), _entries(listed.asks))


@call("GET", "/v1/symbols")
@walks(lambda context: len(context.market.symbols))
def symbols(context: Context) -> list[SymbolState]:
    """The listed symbols, and which of them have ELO."""
    return [state_of(context.market, symbol) for symbol in context.market.symbols.values()]


@call("PUT", "/v1/symbols/{symbol}")
def list_symbol(context: Context, symbol: str, body: SymbolChange) -> SymbolState:
    """List a symbol, or change one that is listed."""
    listed = context.market.symbols.get(symbol.upper())
    spec = listed.spec if listed else SymbolSpec(name=symbol.upper())
    if body.elo is not None:
        spec = replace(spec, elo=body.elo)
    if body.half_penny is not None:
        spec = replace(spec, half_penny=body.half_penny)
    if body.melo_hold_ms is not UNSET:
        spec = replace(spec, melo_hold_ms=body.melo_hold_ms)
    close = None if body.previous_close is None else read_price(body.previous_close, "previous_close")
    context.hub.sequencer.submit(ListSymbol(replace(spec, previous_close=close)))
    return state_of(context.market, context.symbol(symbol))


@call("POST", "/v1/symbols/{symbol}/halt")
def halt(context: Context, symbol: str, body: HaltReason) -> SymbolState:
    """Halt trading. `reason` is the feed's code for it."""
    context.hub.sequencer.submit(Halt(context.symbol(symbol).name, body.reason, body.operational))
    return state_of(context.market, context.symbol(symbol))


@call("POST", "/v1/symbols/{symbol}/resume")
def resume(context: Context, symbol: str, body: Resumption) -> SymbolState:
    """Start the quoting period that ends in the halt cross. With `cross` false, trading resumes at once."""
    context.hub.sequencer.submit(Resume(context.symbol(symbol).name, body.cross))
    return state_of(context.market, context.symbol(symbol))


def state_of(market: Market, symbol: Symbol) -> SymbolState:
    return SymbolState(
        symbol.name,
        symbol.elo,
        price_or_none(symbol.previous_close),
        symbol.spec.round_lot,
        symbol.state,
        price_or_none(symbol.last_sale),
        symbol.short_sale_state != 0,
        price_or_none(symbol.asks.band),
        price_or_none(symbol.bids.band),
        queries.halt_reason(symbol),
        symbol.spec.half_penny,
        queries.melo_hold_ms(market, symbol),
    )


def _entries(side: SymbolSide) -> list[BookEntry]:
    return [
        BookEntry(each.ref, format_price(each.price), each.shares, each.displayed, each.elo)
        for each in queries.ranked(side)
    ]
