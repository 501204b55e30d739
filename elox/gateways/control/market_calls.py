"""Control calls about symbols and their books."""

from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from elox.engine.book import ELO, BookSide
from elox.engine.commands import ListSymbol
from elox.engine.market import Symbol
from elox.engine.settings import SymbolSpec
from elox.gateways.control.context import Context, call
from elox.gateways.control.values import Body, price_or_none, read_price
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


class SymbolChange(Body):
    elo: bool | None = None
    previous_close: Decimal | None = None


@call("GET", "/v1/books/{symbol}")
def book(context: Context, symbol: str) -> Book:
    """Every resting order, hidden ones too, in rank order."""
    listed = context.symbol(symbol)
    return Book(_entries(listed.bids), _entries(listed.asks))


@call("GET", "/v1/symbols")
def symbols(context: Context) -> list[SymbolState]:
    """The listed symbols, and which of them have ELO."""
    return [_state(symbol) for symbol in context.market.symbols.values()]


@call("PUT", "/v1/symbols/{symbol}")
def list_symbol(context: Context, symbol: str, body: SymbolChange) -> SymbolState:
    """List a symbol, or change one that is listed."""
    listed = context.market.symbols.get(symbol.upper())
    spec = listed.spec if listed else SymbolSpec(name=symbol.upper())
    if body.elo is not None:
        spec = replace(spec, elo=body.elo)
    if body.previous_close is not None:
        spec = replace(spec, previous_close=read_price(body.previous_close, "previous_close"))
    context.hub.venue.submit(ListSymbol(spec))
    return _state(context.symbol(symbol))


def _state(symbol: Symbol) -> SymbolState:
    return SymbolState(symbol.name, symbol.spec.elo, price_or_none(symbol.spec.previous_close), symbol.spec.round_lot)


def _entries(side: BookSide) -> list[BookEntry]:
    return [
        BookEntry(part.ref, format_price(part.level.price), part.shares, part.shown_price > 0, part.tier == ELO)
        for part in side.ranked()
    ]
