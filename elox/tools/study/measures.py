"""What is measured of one kind of participant's orders in one run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from elox.engine.model.units import CENT, DOLLAR, SECOND
from elox.tools.study.play import Story
from elox.tools.study.tape import Quotes


@dataclass(frozen=True)
class Measure:
    title: str
    unit: str
    digits: int
    meaning: str


FILL_RATE: Final = Measure("Fill rate", "%", 2, "Shares filled, of shares entered.")
TIME_TO_FILL: Final = Measure(
    "Time to fill",
    "seconds",
    2,
    "Mean time to the first fill, of the orders that filled in both runs. Orders that filled in only one would change "
    "who is counted.",
)
QUEUE: Final = Measure("Queue position", "shares", 1, "Mean shares ahead at the order's price when it began to rest.")
OVERTAKEN: Final = Measure("Overtaken", "%", 2, "Resting orders that a later ELO order went ahead of.")
MOVE_1: Final = Measure(
    "Price move after 1 s",
    "cents",
    3,
    "The midpoint's move from just before a fill, per share filled. Positive is in the participant's favour.",
)
MOVE_10: Final = Measure("Price move after 10 s", "cents", 3, "The same, ten seconds after the fill.")
SHARES: Final = Measure("Shares filled", "shares", 0, "In all.")
VALUE: Final = Measure(
    "Value of fills after 10 s",
    "dollars",
    2,
    "All fills, valued at the midpoint ten seconds later, before fees. What one kind gains the others lose, so a "
    "column adds up to zero. An order that does not fill counts for nothing, though its owner may have to pay up.",
)
MOVES: Final = {MOVE_1: SECOND, MOVE_10: 10 * SECOND}


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return ratio(sum(listed), len(listed))


def shares_filled(stories: list[Story]) -> int:
    return sum(shares for story in stories for _, shares, _ in story.fills)


def fill_rate(stories: list[Story]) -> float | None:
    return ratio(100 * shares_filled(stories), sum(story.shares for story in stories))


def price_move(stories: list[Story], quotes: Quotes, after: int, *, at_midpoint: bool = False) -> float | None:
    """`at_midpoint`: a fill's price is the midpoint, which is exact even among quotes of the same instant."""
    total = sum(
        story.sign
        * shares
        * (quotes.midpoint_at(time + after) - (price if at_midpoint else quotes.midpoint_before(time)))
        for story in stories
        for time, shares, price in story.fills
    )
    return ratio(total / CENT, shares_filled(stories))


def value(stories: list[Story], quotes: Quotes) -> float:
    total = sum(
        story.sign * shares * (quotes.midpoint_at(time + MOVES[MOVE_10]) - price)
        for story in stories
        for time, shares, price in story.fills
    )
    return total / DOLLAR
