"""Prices are integers in 1/10,000 dollar. Times are nanoseconds since the Unix epoch."""

from typing import Final

CENT: Final = 100
DOLLAR: Final = 10_000

MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60_000_000_000
HOUR: Final = 3_600_000_000_000

# Past any market time (2116), and still a machine integer.
NEVER: Final = 4_600_000_000_000_000_000
