"""CRS-1, CRS-2: who is filled at a given cross price (Rules 4752(d)(3), 4753(b)(3) and 4754(b)(3))."""

from elox.engine.day.crosses.interest import BOOK, CROSS_ORDER, IMBALANCE_ONLY, Interest
from elox.engine.model.terms import Cross

Fills = list[tuple[Interest, int]]


def volume(buys: list[int], sells: list[int]) -> int:
    """From each side's marketable shares by kind. The last two bounds keep imbalance-only shares to cross orders."""
    both = buys[CROSS_ORDER] + sells[CROSS_ORDER]
    return min(sum(buys), sum(sells), both + buys[BOOK], both + sells[BOOK])


def allocate(buys: list[Interest], sells: list[Interest], price: int, cross: Cross) -> tuple[Fills, Fills]:
    """Each side's marketable interest in priority order, with the shares that it gets, which may be none."""
    buys, sells = _ranked(buys, price, cross), _ranked(sells, -price, cross)
    buy_totals, sell_totals = _totals(buys), _totals(sells)
    shares = volume(buy_totals, sell_totals)
    return _fill(buys, shares, sell_totals), _fill(sells, shares, buy_totals)


def _ranked(side: list[Interest], price: int, cross: Cross) -> list[Interest]:
    def priority(interest: Interest) -> tuple[int, bool, bool, int]:
        # Display counts only at the cross price, and not at all in a halt cross.
        waits = interest.hidden and interest.price == price and cross is not Cross.HALT
        return -interest.price, waits, not interest.elo, interest.stamp

    return sorted([interest for interest in side if interest.price >= price], key=priority)


def _totals(side: list[Interest]) -> list[int]:
    totals = [0, 0, 0]
    for interest in side:
        totals[interest.kind] += interest.shares
    return totals


def _fill(side: list[Interest], left: int, contra: list[int]) -> Fills:
    for_imbalance_only = contra[CROSS_ORDER]
    for_others_than_cross_orders = contra[CROSS_ORDER] + contra[BOOK]
    fills: Fills = []
    for interest in side:
        shares = min(interest.shares, left)
        if interest.kind != CROSS_ORDER:
            shares = min(shares, for_others_than_cross_orders)
            if interest.kind == IMBALANCE_ONLY:
                shares = min(shares, for_imbalance_only)
                for_imbalance_only -= shares
            for_others_than_cross_orders -= shares
        left -= shares
        fills.append((interest, shares))
    return fills
