"""Exchanges that are kept between uses, since a reset is much quicker than a start."""

import json
import os
from contextlib import suppress
from typing import Any, Final

from elox.client.control import ControlError
from elox.client.exchange import Exchange

_MOST_KEPT: Final = 4


class Pool:
    def __init__(self) -> None:
        self._kept: dict[str, Exchange] = {}  # The least recently used is first.

    def clean(self, config: str | os.PathLike[str] | None = None, **options: Any) -> Exchange:
        written = None if config is None or not os.path.exists(config) else os.stat(config).st_mtime_ns
        key = json.dumps([config, written, options], default=str, sort_keys=True)
        exchange = self._kept.pop(key, None)
        if exchange is None or not _was_reset(exchange):
            exchange = Exchange(config, **options).start()
        self._kept[key] = exchange
        if len(self._kept) > _MOST_KEPT:
            self._kept.pop(next(iter(self._kept))).close()
        return exchange

    def close(self) -> None:
        while self._kept:
            self._kept.popitem()[1].close()


def _was_reset(exchange: Exchange) -> bool:
    """One that has died, or that a test has closed, must not fail every later test."""
    if hasattr(exchange, "control"):
        with suppress(ControlError):
            exchange.reset(forget=True)
            return True
    exchange.close()
    return False
