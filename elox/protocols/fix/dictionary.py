"""Which tags each message may carry, and what each tag may hold.

The tables are text. A field is a line: tag, name, kind, then its values if they are enumerated; an indented line
continues it. A message is a run of tags: `!` marks a required one, and parentheses after a count hold its group.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Final, Literal

from elox.protocols.fix import fix42, fix44, nasdaq

Dialect = Literal["standard", "inet"]

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
VERSIONS: Final = (FIX42, FIX44)
SESSION_TYPES: Final = frozenset("A012345")


@dataclass(frozen=True)
class Field:
    tag: int
    name: str
    kind: str
    values: frozenset[str]


@dataclass(frozen=True)
class Member:
    required: bool
    group: "Members"


Members = dict[int, Member]


@dataclass(frozen=True, eq=False)
class Dictionary:
    begin_string: str
    tags: frozenset[int]
    message_types: frozenset[str]
    header: Members
    trailer: Members
    names: dict[str, str]
    bodies: dict[str, Members]  # Only the messages that elox reads or writes.
    fields: dict[int, Field]
    ignores_other_tags: bool = False


@cache
def standard(begin_string: str) -> Dictionary:
    """FIX as its standard has it."""
    tables = fix42 if begin_string == FIX42 else fix44
    return Dictionary(
        begin_string,
        frozenset(range(1, tables.LAST_TAG + 1)) - set(map(int, tables.UNUSED_TAGS.split())),
        frozenset(tables.MESSAGE_TYPES.split()),
        _members(tables.HEADER),
        _members(tables.TRAILER),
        dict(key.split() for key in tables.BODIES),
        {key.split()[0]: _members(text) for key, text in tables.BODIES.items()},
        _fields(tables.FIELDS),
    )


@cache
def spoken(begin_string: str, dialect: Dialect) -> Dictionary:
    """What a port speaks: the standard, with Nasdaq's tags and values."""
    base = standard(begin_string)
    fields = dict(base.fields)
    for tag, added in _fields(nasdaq.FIELDS).items():
        known = fields.get(tag)
        fields[tag] = added if known is None else replace(known, values=known.values | added.values)
    bodies = {key: _members(nasdaq.BODIES.get(key, "")) | members for key, members in base.bodies.items()}
    if dialect == "inet":
        for key, tags in nasdaq.INET_OPTIONAL.items():
            bodies[key] |= _members(tags)
    return replace(
        base, tags=base.tags | set(fields), bodies=bodies, fields=fields, ignores_other_tags=dialect == "inet"
    )


def _fields(table: str) -> dict[int, Field]:
    lines = (line.split() for line in table.replace("\n ", " ").strip().splitlines())
    return {int(tag): Field(int(tag), name, kind, frozenset(values)) for tag, name, kind, *values in lines}


def _members(text: str) -> Members:
    def read(words: Iterator[str]) -> Members:
        members: Members = {}
        for word in words:
            if word == ")":
                break
            members[int(word.rstrip("!("))] = Member("!" in word, read(words) if word.endswith("(") else {})
        return members

    return read(iter(re.findall(r"[0-9]+!?\(?|\)", text)))
