"""Prices as decimal text, and as integers in 1/10,000 dollar. No float comes between."""

import re
from typing import Final

_DECIMAL: Final = re.compile(r"(-?)([0-9]{0,15})(?:\.([0-9]{0,4})0*)?")


def parse_price(text: str) -> int:
    """`"11.05"` is 110500."""
    found = _DECIMAL.fullmatch(text)
    if found is None or not text.strip("-."):
        raise ValueError(f"{text!a} is not a price: expected dollars with at most four decimals, such as 11.05")
    sign, whole, fraction = found.groups("")
    return int(sign + whole + fraction.ljust(4, "0"))


def format_price(price: int) -> str:
    """110500 is `"11.05"`."""
    digits = str(abs(price)).zfill(5)
    return f"{'-' if price < 0 else ''}{digits[:-4]}.{digits[-4:-2]}{digits[-2:].rstrip('0')}"
