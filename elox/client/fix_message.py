"""FIX messages as dicts, with their repeating groups."""

from collections.abc import Iterator, Mapping

from elox.protocols.fix.dictionary import every_tag, standard
from elox.protocols.fix.framing import FixMessage

Tags = Mapping[int, object]


class Fields(dict[int, str]):
    """A message that came. Of a tag that repeats, the dict has the last value."""

    def __init__(self, message: FixMessage) -> None:
        super().__init__(message.fields)
        self._message = message

    def group(self, count_tag: int) -> list[dict[int, str]]:
        """The entries of a repeating group, such as 268 for market data; none if the message has no such group."""
        message = self._message
        member = standard(message.begin_string).bodies.get(message.msg_type, {}).get(count_tag)
        if member is None or not member.group or count_tag not in message.tags:
            return []
        start, tags, first = message.tags.index(count_tag) + 1, every_tag(member.group), next(iter(member.group))
        entries: list[dict[int, str]] = []
        for tag, value in zip(message.tags[start:], message.values[start:], strict=True):
            if tag not in tags:
                break
            if tag == first:
                entries.append({})
            entries[-1][tag] = value
        return entries


def flattened(tags: Tags) -> Iterator[tuple[int, object]]:
    """A list of dicts is a repeating group, whose tags go in the order given."""
    for tag, value in tags.items():
        if isinstance(value, list):
            yield tag, len(value)
            for entry in value:
                yield from flattened(entry)
        else:
            yield tag, value
