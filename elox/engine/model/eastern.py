"""Between market time and the US Eastern wall clock."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from elox.engine.model.units import HOUR, MICROSECOND

EASTERN: Final = ZoneInfo("America/New_York")
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def to_eastern(time: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=time // MICROSECOND)).astimezone(EASTERN)


def to_time(moment: datetime) -> int:
    """A moment with no zone is Eastern."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=EASTERN)
    return (moment - _EPOCH) // timedelta(microseconds=1) * MICROSECOND


class SinceMidnight:
    """Nanoseconds since midnight on the wall clock, which is what Nasdaq's timestamps are."""

    def __init__(self) -> None:
        self._hour_start = -HOUR
        self._midnight = 0

    def of(self, time: int) -> int:
        # The zone's offset changes only on the hour.
        if not 0 <= time - self._hour_start < HOUR:
            self._hour_start = time - time % HOUR
            self._midnight = self._hour_start - to_eastern(self._hour_start).hour * HOUR
        return time - self._midnight


def parse_moment(text: str, day: date) -> datetime:
    """ISO 8601. A time alone, such as 9:30, is on this day."""
    padded = re.sub(r"(^|[T ])(\d:)", r"\g<1>0\2", text.strip().upper())
    try:
        return datetime.fromisoformat(f"{day}T{padded}" if padded[2:3] == ":" else padded)
    except ValueError:
        raise ValueError(f"{text[:40]!a} came; expected a time such as 16:01 or 2017-08-01T16:01") from None
