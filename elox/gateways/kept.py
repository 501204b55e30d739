"""For answers that a client needs again and again. Compiled, a plain dict is several times quicker than `lru_cache`."""

from typing import Final, TypeVar

K = TypeVar("K")
V = TypeVar("V")

_MOST: Final = 1024


def keep(table: dict[K, V], key: K, value: V) -> V:
    if len(table) >= _MOST:
        table.clear()
    table[key] = value
    return value
