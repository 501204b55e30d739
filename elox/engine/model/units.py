"""Prices are integers in 1/10,000 dollar. Times are nanoseconds since the Unix epoch.

Inside the engine a price is signed: a sell's is negative. So the greater price is the more aggressive on both sides,
each rule is written once, and `-price` is the same price as the other side sees it. Commands and events are unsigned.
"""

from typing import Final

CENT: Final = 100
DOLLAR: Final = 10_000
# Beyond any price. FAR is no limit at all, and -FAR is a side with no price.
FAR: Final = 1 << 40
# A percentage is held in ten-thousandths too.
WHOLE: Final = 1_000_000

MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60_000_000_000
HOUR: Final = 3_600_000_000_000

# Past any market time (2115), and still a machine integer.
NEVER: Final = 4_600_000_000_000_000_000


def on_tick(price: int, tick: int = CENT) -> int:
    """The most aggressive valid price that is no more aggressive than this. `tick` is the one from a dollar up."""
    return price - price % tick if abs(price) >= DOLLAR else price


def tick_back(price: int, tick: int = CENT) -> int:
    return on_tick(price - 1, tick)


def tick_forward(price: int, tick: int = CENT) -> int:
    return -tick_back(-price, tick)


def margin(price: int, percent: int, minimum: int = 0) -> int:
    """The greater of a percentage of the price and a fixed amount."""
    return max(abs(price) * percent // WHOLE, minimum)


def unsigned(price: int) -> int | None:
    return abs(price) if 0 < abs(price) < FAR else None
