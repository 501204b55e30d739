"""The seeded order flow that most measures use."""

from collections import defaultdict
from random import Random
from typing import NamedTuple

MIDDLE = 1_000_000
TICK = 100


class Step(NamedTuple):
    """An order, a replace or, with no shares, a cancel."""

    number: int
    symbol: str
    is_buy: bool
    shares: int
    price: int
    elo: bool = False
    ioc: bool = False
    replaces: int = 0  # That order's number. The shares are then for the whole chain.


def symbol_names(count: int) -> list[str]:
    return [f"S{index}" for index in range(count)]


def make(length: int, resting: int = 1_100, symbols: int = 1, elo: bool = True) -> tuple[list[Step], list[Step]]:
    """The orders that fill the book, and then the timed flow: about 48% cancels and 4% marketable orders."""
    random = Random(1)
    names = symbol_names(symbols)
    books: defaultdict[tuple[str, bool], dict[int, dict[int, int]]] = defaultdict(dict)  # Time priority only.
    candidates: list[Step] = []
    steps: list[Step] = []
    live = 0

    def remove(order: Step) -> None:
        nonlocal live
        side = books[order.symbol, order.is_buy]
        del side[order.price][order.number]
        live -= 1
        if not side[order.price]:
            del side[order.price]

    while len(steps) < resting + length:
        number, symbol, is_buy, draw = len(steps) + 1, random.choice(names), random.random() < 0.5, random.random()
        contra = books[symbol, not is_buy]
        if number > resting and draw < 0.04 and contra:
            price = min(contra) if is_buy else max(contra)
            first = next(iter(contra[price]))
            contra[price][first] -= 100
            if not contra[price][first]:
                remove(steps[first - 1])
            steps.append(Step(number, symbol, is_buy, 100, price, ioc=True))
        elif number <= resting or draw < (0.55 if live < resting else 0.50):
            price = MIDDLE + (-TICK if is_buy else TICK) * min(1 + int(random.expovariate(0.15)), 50)
            order = Step(number, symbol, is_buy, 100 * random.randint(1, 10), price, random.random() < 0.1 and elo)
            books[symbol, is_buy].setdefault(price, {})[number] = order.shares
            live += 1
            candidates.append(order)
            steps.append(order)
        else:
            index = random.randrange(len(candidates))
            candidates[index], candidates[-1] = candidates[-1], candidates[index]
            order = candidates.pop()
            if order.number in books[order.symbol, order.is_buy].get(order.price, ()):
                remove(order)
                steps.append(order._replace(shares=0))
    return steps[:resting], steps[resting:]
