"""The tags that travel with an order through the engine, so that its reports and replaces have them after a restart."""

from collections.abc import Mapping
from functools import lru_cache

from msgspec import msgpack

from elox.gateways.fix.terms import TAGS

_KEPT = (1, *TAGS)
_decode = msgpack.Decoder(dict[int, str]).decode


def for_order(fields: Mapping[int, str]) -> bytes:
    return _encode(tuple(map(fields.get, _KEPT)))


@lru_cache(maxsize=1024)
def read(memo: bytes) -> Mapping[int, str]:
    return _decode(memo)


@lru_cache(maxsize=1024)
def _encode(values: tuple[str | None, ...]) -> bytes:
    return msgpack.encode({tag: value for tag, value in zip(_KEPT, values, strict=True) if value is not None})
