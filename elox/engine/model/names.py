"""The names that a listed security and a firm may have: what fits the feed's fields."""

import re
from typing import Final

MAX_SYMBOLS: Final = 0xFFFF  # The feed numbers them in 16 bits.
# The feed marks ELO with this name, so no firm may bear it.
RESERVED_MPID: Final = "RELO"
_NAME: Final = re.compile(r"[A-Z0-9][A-Z0-9.+\-=$^#*~%!@]{0,7}")


def is_symbol(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def is_mpid(name: str) -> bool:
    return 0 < len(name) <= 4 and name.isascii() and name.isalnum() and name == name.upper() and name != RESERVED_MPID
