"""XP-2: the price of a cross (Rules 4752(d)(2), 4753(b)(2) and 4754(b)(2)). Prices here are unsigned."""

from bisect import bisect_left

from elox.engine.day.crosses.allocation import Fills, allocate, volume
from elox.engine.day.crosses.interest import CROSS_ORDER, Interest
from elox.engine.model.terms import Cross
from elox.engine.model.units import FAR, on_tick, tick_back, tick_forward

# Steps 2 to 4, and then the lower price. The least wins.
_Rank = tuple[int, bool, int, int]


class Outcome:
    def __init__(self, price: int, buys: Fills, sells: Fills) -> None:
        self.price = price
        self.fills = buys + sells
        self.shares = sum([shares for _, shares in buys])
        self.unmatched_buys = _unmatched(buys)
        self.unmatched_sells = _unmatched(sells)
        self.leaves_shares_at_price = any(
            abs(each.price) == price and shares < each.shares for each, shares in self.fills
        )
        self.leaves_market_orders = any(each.price == FAR and shares < each.shares for each, shares in self.fills)


def choose(
    buys: list[Interest], sells: list[Interest], cross: Cross, reference: int, lowest: int = 1, highest: int = FAR
) -> Outcome | None:
    """The best price from `lowest` to `highest`; None if no shares can trade. With no reference, pass 0."""
    limits = {abs(each.price) for each in buys + sells if each.price != FAR}
    if not (buys and sells):
        return None
    if not (reference or limits):
        return None  # Market orders alone name no price.
    tick = buys[0].order.book.tick
    reference = reference or on_tick((min(limits) + max(limits)) // 2, tick)
    # Nothing changes between two limits, so only the ticks at and beside these prices can win.
    marks = [price for price in [*limits, reference, lowest if lowest > 1 else 0, highest] if 0 < price < FAR]
    around = {near for price in marks for near in _ticks_near(price, tick)} | {reference}
    prices = [price for price in sorted(around) if max(lowest, 1) <= price <= highest]
    demand, supply = _Depth(buys), _Depth(sells)
    volumes = [volume(demand.at(price), supply.at(-price)) for price in prices]
    most = max(volumes, default=0)
    if not most:
        return None
    # A deep book ties at hundreds of prices. So allocate only at those whose most hopeful rank could still win.
    hopes: list[_Rank] = []
    for price, shares in zip(prices, volumes, strict=True):
        if shares == most:
            least = max(0, demand.at(price)[CROSS_ORDER] - most) + max(0, supply.at(-price)[CROSS_ORDER] - most)
            hopes.append((least, price not in limits, abs(price - reference), price))
    best: Outcome | None = None
    for hope in sorted(hopes):
        if best is not None and _rank(best, reference) < hope:
            break
        outcome = Outcome(hope[3], *allocate(buys, sells, hope[3], cross))
        if best is None or _rank(outcome, reference) < _rank(best, reference):
            best = outcome
    return best


def _rank(outcome: Outcome, reference: int) -> _Rank:
    imbalance = outcome.unmatched_buys + outcome.unmatched_sells
    return imbalance, not outcome.leaves_shares_at_price, abs(outcome.price - reference), outcome.price


class _Depth:
    """One side's marketable shares by kind, at any signed price."""

    def __init__(self, side: list[Interest]) -> None:
        ordered = sorted(side, key=lambda each: each.price)
        self._prices = [each.price for each in ordered]
        self._from = [[0, 0, 0]]
        for each in reversed(ordered):
            totals = self._from[-1].copy()
            totals[each.kind] += each.shares
            self._from.append(totals)

    def at(self, price: int) -> list[int]:
        return self._from[len(self._prices) - bisect_left(self._prices, price)]


def _ticks_near(price: int, tick: int) -> tuple[int, int, int]:
    return tick_back(price, tick), on_tick(price, tick), tick_forward(price, tick)


def _unmatched(fills: Fills) -> int:
    return sum([each.shares - shares for each, shares in fills if each.kind == CROSS_ORDER])
