"""The tags that go with an order through the engine, so that its reports and replaces have them after a restart."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Final

# The account, and the tags that the instructions depend on: the standard's, and then Nasdaq's and ours.
_STANDARD: Final = (1, 18, 40, 47, 59, 76, 109, 110, 111, 126, 211, 388, 389, 528)
_KEPT: Final = frozenset((*_STANDARD, 7928, 8020, 9140, 9355, 9391, 9392, 9396, 20006, 20007))


def of(fields: dict[int, str]) -> bytes:
    """As FIX writes them. None is a data field, so none holds an SOH."""
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items() if tag in _KEPT]).encode("latin-1")


@lru_cache(maxsize=1024)
def read(memo: bytes) -> Mapping[int, str]:
    fields = [field.partition("=") for field in memo.decode("latin-1").split("\x01")[:-1]]
    return {int(tag): value for tag, _, value in fields}
