"""XP-2, XP-3: a search of every price, which shares nothing with the engine, finds the same cross.

It knows no formula for the volume. It pairs lots one at a time, as a matching in a graph.
"""

from collections import Counter, namedtuple
from random import Random

import pytest

from elox.engine.model import events
from tests.support.day import ON_CLOSE, ON_OPEN, halt, resume
from tests.support.market import Market

Lot = namedtuple("Lot", "token buys cents kind elo time")  # 100 shares. A market order has no cents.
PRICES = range(850, 1151)


def may_pair(one, other):
    kinds = {one.kind, other.kind}
    return "imbalance only" not in kinds or "cross" in kinds


def matched(lots, others):
    """Taking the lots in turn, those that can be paired without unpairing an earlier one."""
    partner = {}

    def pair(index, tried):
        for place, other in enumerate(others):
            if place not in tried and may_pair(lots[index], other):
                tried.add(place)
                if place not in partner or pair(partner[place], tried):
                    partner[place] = index
                    return True
        return False

    return [pair(index, set()) for index in range(len(lots))]


def queue(lots, buys, price, is_halt):
    sign = 1 if buys else -1
    side = [lot for lot in lots if lot.buys == buys]
    markets = [lot for lot in side if lot.cents is None]
    better = [lot for lot in side if lot.cents and sign * lot.cents > sign * price]
    better.sort(key=lambda lot: (-sign * lot.cents, not lot.elo, lot.time))
    equal = sorted((lot for lot in side if lot.cents == price), key=lambda lot: (not lot.elo, lot.time))
    if not is_halt:
        equal.sort(key=lambda lot: lot.kind == "hidden")
    return markets + better + equal


def search(lots, prices, reference, is_halt):
    """The price and each order's shares."""
    results, known = {}, {}
    for price in prices:
        queues = tuple(queue(lots, True, price, is_halt)), tuple(queue(lots, False, price, is_halt))
        if queues not in known:
            known[queues] = list(zip(queues[0] + queues[1], matched(*queues) + matched(*queues[::-1]), strict=True))
        results[price] = known[queues]

    def keep_least(left, measure):
        least = min(map(measure, left))
        return [price for price in left if measure(price) == least]

    def unfilled(price):
        return [lot for lot, paired in results[price] if not paired]

    left = keep_least(prices, lambda price: -sum(paired for _, paired in results[price]))
    left = keep_least(left, lambda price: sum(is_halt or lot.kind == "cross" for lot in unfilled(price)))
    left = [price for price in left if any(lot.cents == price for lot in unfilled(price))] or left
    price = min(keep_least(left, lambda price: abs(price - reference)))
    shares = Counter(lot.token for lot, paired in results[price] if paired for _ in range(100))
    return (price if shares else 0), shares


def place_orders(market, random, cross_terms):
    """With no terms it is a halt. The book's own orders are kept from trading with each other."""
    lots, spread = [], random.choice([3, 8, 140])
    for time in range(random.randint(2, 12)):
        buys, size, cents = random.random() < 0.5, random.randint(1, 3), 1000 + random.randint(-spread, spread)
        kind = random.choice(["shown", "hidden", "cross"] + ["cross", "imbalance only"] * bool(cross_terms))
        elo = kind != "imbalance only" and random.random() < 0.4
        terms = {"hidden": kind == "hidden", "elo": elo}
        if kind in ("cross", "imbalance only"):
            terms |= (cross_terms or {"cross": events.Cross.HALT}) | {"imbalance_only": kind != "cross"}
            cents = None if kind == "cross" and (not cross_terms or random.random() < 0.3) else cents
        elif cross_terms:
            cents = 1000 + (-1 if buys else 1) * (1 + abs(cents - 1000) % 40)
        token = (market.buy if buys else market.sell)(100 * size, cents and f"{cents / 100:.2f}", **terms)
        assert market.rejection(token) is None
        lots += [Lot(token, buys, cents, kind, elo and kind == "shown", time)] * size
    return lots


def expected_at_open_or_close(lots):
    bid = max((lot.cents for lot in lots if lot.kind == "shown" and lot.buys), default=None)
    ask = min((lot.cents for lot in lots if lot.kind == "shown" and not lot.buys), default=None)
    lots = [
        lot._replace(cents=min(lot.cents, bid or 9999) if lot.buys else max(lot.cents, ask or 0))
        if lot.kind == "imbalance only"
        else lot
        for lot in lots
    ]
    if not (bid and ask):
        return search(lots, PRICES, 1000, False)
    middle = (bid + ask) / 2
    found = search(lots, [*PRICES, middle], middle, False)
    inside = [price for price in [*PRICES, middle] if bid - middle / 100 <= price <= ask + middle / 100]
    return found if found[0] in (0, *inside) else search(lots, inside, middle, False)


@pytest.mark.parametrize("cross", ["opening", "closing", "halt"])
def test_the_cross_agrees_with_a_search_of_every_price(cross):
    start, terms, end = {
        "opening": ("09:27:59", ON_OPEN, "09:30:00"),
        "closing": ("15:49:59", ON_CLOSE, "16:00:00"),
        "halt": ("12:00:00", None, "12:00:00"),
    }[cross]
    prices = set()
    for seed in range(150):
        rules = {"opening_test_percent": "100", "halt_quoting_seconds": 0, "halt_extensions": 0}
        rules |= {"cross_range_percent": "1", "cross_range_minimum": "0"}  # Narrow enough to bind.
        market = Market(f"2017-08-01T{start}", previous_close="10.00", **rules)
        if cross == "halt":
            halt(market)
        lots = place_orders(market, Random(f"{cross} {seed}"), terms)
        price, shares = search(lots, PRICES, 1000, True) if cross == "halt" else expected_at_open_or_close(lots)
        resume(market) if cross == "halt" else market.go_to(end)

        fills = [event for event in market.of(events.Executed) if event.liquidity.startswith(cross)]
        assert {event.token: event.shares for event in fills} == shares, seed
        assert {event.price for event in fills} <= {price * 100}, seed
        prices.add(price)
    assert len(prices) > 10
