"""What follows from a request's tags alone, worked out once for each shape of message."""

from typing import Final, final

from librt.strings import BytesWriter

from elox.gateways.fix import memo, tags, terms
from elox.protocols.fix.message import FixMessage
from elox.protocols.fix.writing import write_text

# A message with only these has nothing to send back, and nothing to check that its translation does not.
_PLAIN: Final = (tags.ENVELOPE - memo.ROUTING) | tags.HARMLESS | (tags.TERMS - {432}) | {11, 38, 41, 44, 54, 55}


@final
class Reading:
    def __init__(self, fields: dict[int, str], is_plain: bool) -> None:
        self.is_plain = is_plain
        self.is_routed = not memo.ROUTING.isdisjoint(fields)
        self.is_priced = 38 in fields and 44 in fields and 55 in fields
        self.is_restated = not terms.RESTATED.isdisjoint(fields)
        self.checked = tags.checked(fields)
        self._terms = [(tag, b"%d=" % tag) for tag in fields if tag in tags.TERMS]
        labels = terms.label_tags(fields)
        self._labels = [(tag, b"%d=" % tag) for tag in fields if tag in labels]

    def terms(self, fields: dict[int, str]) -> bytes:
        """As a memo has them."""
        return memo.of(fields, tags.TERMS) if self.is_restated else _written(fields, self._terms)

    def labels(self, fields: dict[int, str]) -> bytes:
        return _written(fields, self._labels)


def read(message: FixMessage) -> Reading:
    """This also makes each of the message's kept groups one value."""
    shape = message.shape
    reading = None if shape is None else shape.reading
    if not isinstance(reading, Reading) or not reading.is_plain:
        memo.gather_groups(message)
    if not isinstance(reading, Reading):
        reading = Reading(message.fields, _PLAIN.issuperset(message.tags))
        if shape is not None:
            shape.reading = reading
    return reading


def _written(fields: dict[int, str], wanted: list[tuple[int, bytes]]) -> bytes:
    out = BytesWriter()
    for tag, before in wanted:
        write_text(out, before, fields[tag])
        out.write(b"\x01")
    return out.getvalue()
