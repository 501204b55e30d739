"""FIX UTCTimestamps."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

_TIMESTAMP: Final = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:(?:[0-5][0-9]|60)(?:\.(?:[0-9]{3}){1,3})?")


@lru_cache(maxsize=64)
def format_time(milliseconds: int) -> str:
    seconds, fraction = divmod(milliseconds, 1000)
    return f"{_format_second(seconds)}.{fraction:03}"


@lru_cache(maxsize=64)
def parse_time(text: str) -> int | None:
    """Nanoseconds since the epoch, or None if this is no timestamp."""
    minute = _parse_minute(text[:14]) if _TIMESTAMP.fullmatch(text) else None
    if minute is None:
        return None
    return (minute + int(text[15:17])) * 1_000_000_000 + int(text[18:].ljust(9, "0"))


@lru_cache(maxsize=8)
def _format_second(seconds: int) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d-%H:%M:%S}"


@lru_cache(maxsize=8)
def _parse_minute(text: str) -> int | None:
    try:
        moment = datetime(int(text[:4]), int(text[4:6]), int(text[6:8]), int(text[9:11]), int(text[12:14]), tzinfo=UTC)
    except ValueError:
        return None
    return int(moment.timestamp())
