"""Keeps the garbage collector's pauses short. A full collection walks every resting order."""

import gc
from typing import Final

from elox.engine import queries
from elox.engine.queries import Market

_FEW_ORDERS: Final = 20_000


def tame() -> None:
    """For the whole process: young objects are collected as usual, old ones only by `collect_if_cheap`."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000, 2, 1 << 30)


def collect_if_cheap(market: Market) -> None:
    """Trading leaves no cycles behind. A reset does, and so may a connection."""
    if queries.open_orders(market) < _FEW_ORDERS:
        gc.collect()
