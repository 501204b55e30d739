"""FIX UTCTimestamps."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from mypy_extensions import i64

_TO_THE_SECOND: Final = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:(?:[0-5][0-9]|60)")
_FRACTION_AT: Final = 17
_MILLISECONDS: Final = [f".{number:03}" for number in range(1000)]
_seconds: Final[dict[str, int]] = {}  # Those read lately, in nanoseconds.


def format_time(milliseconds: int) -> str:
    return _format_second(milliseconds // 1000) + _MILLISECONDS[milliseconds % 1000]


def parse_time(text: str) -> int | None:
    """Nanoseconds since the epoch, or None if this is no timestamp."""
    second = _seconds.get(text[:_FRACTION_AT])
    if second is None:
        second = _parse_second(text[:_FRACTION_AT])
    size: i64 = len(text)
    if second is None or size == _FRACTION_AT:
        return second
    places = size - _FRACTION_AT - 1
    if places not in (3, 6, 9) or ord(text[_FRACTION_AT]) != ord("."):
        return None
    fraction: i64 = 0
    at: i64 = _FRACTION_AT + 1
    while at < size:
        digit = i64(ord(text[at])) - 0x30
        if not 0 <= digit <= 9:
            return None
        fraction = fraction * 10 + digit
        at += 1
    return second + int(fraction * (1_000_000 if places == 3 else 1000 if places == 6 else 1))


def _parse_second(text: str) -> int | None:
    minute = _parse_minute(text[:14]) if _TO_THE_SECOND.fullmatch(text) else None
    if minute is None:
        return None
    if len(_seconds) >= 64:
        _seconds.clear()
    second = _seconds[text] = (minute + int(text[15:])) * 1_000_000_000
    return second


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
