"""The tags that go with an order through the engine, so that its reports and replaces have them after a restart.

They are kept as FIX writes them. None is a data field. A repeating group is one value: its count, then its fields.
"""

from collections.abc import Container, Mapping
from functools import lru_cache
from typing import Final

from elox.gateways.fix import tags
from elox.protocols.fix.framing import SOH, FixMessage
from elox.protocols.fix.session import MIRRORED

_GROUPS: Final = {453: frozenset((448, 447, 452, 2376, 802, 523, 803)), 454: frozenset((455, 456))}
_COUNTS: Final = {member: count for count, members in _GROUPS.items() for member in members}
ROUTING: Final[frozenset[int]] = frozenset(MIRRORED)
LABELS: Final[frozenset[int]] = (tags.IDENTIFIERS - set(_COUNTS)) | ROUTING  # Kept only to be sent back.


def of(fields: Mapping[int, str], kept: Container[int]) -> bytes:
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items() if tag in kept]).encode("latin-1")


@lru_cache(maxsize=1024)
def read(memo: bytes) -> Mapping[int, str]:
    fields: dict[int, str] = {}
    for field in memo.decode("latin-1").split(SOH)[:-1]:
        name, _, value = field.partition("=")
        if (tag := int(name)) in _COUNTS:
            fields[_COUNTS[tag]] += SOH + field
        else:
            fields[tag] = value
    return fields


def gather_groups(message: FixMessage) -> None:
    """Make each kept group one value in the message's fields, which otherwise hold only its last entry."""
    for count, members in _GROUPS.items():
        if count in message.fields:
            pairs = zip(message.tags, message.values, strict=True)
            entries = [f"{tag}={value}" for tag, value in pairs if tag in members]
            total = message.fields.pop(count)
            if entries:
                message.fields[count] = SOH.join([total, *entries])
