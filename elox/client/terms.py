"""How the clients' callers name sides, prices and orders."""

import time
from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import Literal

from elox.protocols.prices import parse_price

Side = Literal["buy", "sell", "short", "short_exempt"]
# In dollars. A number is refused, because the messages' own prices are in 1/10,000 dollar and it could be either.
Price = str | Decimal


def wire_price(price: Price) -> int:
    if not isinstance(price, str | Decimal):
        raise TypeError(f"price is {price!r}; expected dollars as a string or Decimal, such as '11.05'")
    return parse_price(price if isinstance(price, str) else f"{price:f}")


def fresh_names() -> Iterator[str]:
    """Names of 14 characters that count upward from the time of day, so that a second run repeats none."""
    return (f"{number:014}" for number in count(time.time_ns() % 86_400_000_000_000))
