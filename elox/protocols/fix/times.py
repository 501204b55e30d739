"""FIX UTCTimestamps."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final, final

from mypy_extensions import i64

_TO_THE_SECOND: Final = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:(?:[0-5][0-9]|60)")
_FRACTION_AT: Final = 17
_MILLISECONDS: Final = [f".{number:03}" for number in range(1000)]


def format_time(milliseconds: int) -> str:
    return _format_second(milliseconds // 1000) + _MILLISECONDS[milliseconds % 1000]


def parse_time(text: str) -> int | None:
    """Nanoseconds since the epoch, or None if this is no timestamp."""
    reader = TimeReader()
    return reader.nanoseconds if reader.read(text) else None


@final
class TimeReader:
    """For a run of timestamps, which are mostly in the same second as the one before."""

    def __init__(self) -> None:
        self.nanoseconds = self._second = 0
        self._to_the_second = "19700101-00:00:00"

    def read(self, text: str) -> bool:
        """Whether this is a timestamp. If so, `nanoseconds` has it."""
        if not text.startswith(self._to_the_second):
            head = text[:_FRACTION_AT]
            minute = _parse_minute(head[:14]) if _TO_THE_SECOND.fullmatch(head) else None
            if minute is None:
                return False
            self._to_the_second, self._second = head, (minute + int(head[15:])) * 1_000_000_000
        size: i64 = len(text)
        places = size - _FRACTION_AT - 1
        if size > _FRACTION_AT and (places not in (3, 6, 9) or ord(text[_FRACTION_AT]) != ord(".")):
            return False
        fraction: i64 = 0
        at: i64 = _FRACTION_AT + 1
        while at < size:
            digit: i64 = ord(text[at]) - 0x30
            if not 0 <= digit <= 9:
                return False
            fraction = fraction * 10 + digit
            at += 1
        self.nanoseconds = self._second + int(fraction * (1_000_000 if places == 3 else 1000 if places == 6 else 1))
        return True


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
