"""The names that a listed security may have: what fits the feed's eight-character field."""

import re
from typing import Final

MAX_SYMBOLS: Final = 0xFFFF  # The feed numbers them in 16 bits.
_NAME: Final = re.compile(r"[A-Z0-9][A-Z0-9.+\-=$^#*~%!@]{0,7}")


def is_symbol(name: str) -> bool:
    return _NAME.fullmatch(name) is not None
