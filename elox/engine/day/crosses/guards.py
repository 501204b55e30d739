"""XP-2 to XP-4: what a cross's price is measured against, and the bounds that it must keep to."""

from elox.engine.book.market import Market
from elox.engine.book.order import Order
from elox.engine.book.symbol import Symbol
from elox.engine.day.crosses.interest import Interest, gather
from elox.engine.day.crosses.price import Outcome, choose
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR, MINUTE, margin


def own_quote(symbol: Symbol) -> tuple[int, int] | None:
    """The QBBO, if it has two sides."""
    bid, ask = symbol.bids.quote, -symbol.asks.quote
    return (bid, ask) if bid != -FAR and ask != FAR and bid <= ask else None


def reference_price(market: Market, symbol: Symbol, cross: Cross) -> int:
    """0 if there is none."""
    if cross is Cross.HALT:
        traded_in_market_hours = symbol.last_sale and symbol.last_sale_time >= market.day.opens
        return symbol.last_sale if traded_in_market_hours else symbol.previous_close or symbol.last_sale
    bid, ask = own_quote(symbol) or (symbol.bids.national(), -symbol.asks.national())
    # Orders that cross each other in a pause are no quote.
    if bid != -FAR and ask != FAR and (bid <= ask or symbol.trading):
        return (bid + ask) // 2
    return symbol.last_sale or (symbol.previous_close and min(max(symbol.previous_close, bid), ask))


def outcome(market: Market, symbol: Symbol, cross: Cross) -> Outcome | None:
    return clearing(market, symbol, cross)[0]


def clearing(market: Market, symbol: Symbol, cross: Cross) -> tuple[Outcome | None, dict[Order, int]]:
    """PEG-8: also the pegs that are left out, each with the price beyond its collar at which it would have traded."""
    buys, sells = gather(market, symbol, cross)
    collared: dict[Order, int] = {}
    while (found := _within_range(market, symbol, cross, buys, sells)) is not None:
        beyond = [fill for fill in found.fills if fill[0].order.book.signed(found.price) > fill[0].order.collar]
        if not any(shares for _, shares in beyond):
            break
        collared.update({interest.order: found.price for interest, _ in beyond})
        buys = [interest for interest in buys if interest.order not in collared]
        sells = [interest for interest in sells if interest.order not in collared]
    return found, collared


def _within_range(
    market: Market, symbol: Symbol, cross: Cross, buys: list[Interest], sells: list[Interest]
) -> Outcome | None:
    reference = reference_price(market, symbol, cross)
    found = choose(buys, sells, cross, reference, 1, market.max_price)
    quote = None if cross is Cross.HALT else own_quote(symbol)
    if found is None or quote is None:
        return found
    leeway = margin(reference, market.rules.cross_range_percent, market.rules.cross_range_minimum)
    lowest, highest = quote[0] - leeway, quote[1] + leeway
    return found if lowest <= found.price <= highest else choose(buys, sells, cross, reference, lowest, highest)


def passes_opening_tests(market: Market, symbol: Symbol, price: int) -> bool:
    """With none of the three benchmarks there is nothing to fail."""
    recent_sale = symbol.last_sale if symbol.last_sale_time >= market.day.opens - 15 * MINUTE else 0
    quote = (symbol.bids if price > symbol.previous_close else symbol.asks).quote
    benchmarks = [each for each in (symbol.previous_close, recent_sale, abs(quote)) if 0 < each < FAR]
    rules = market.rules
    return not benchmarks or any(
        abs(price - each) <= margin(each, rules.opening_test_percent, rules.opening_test_minimum) for each in benchmarks
    )
