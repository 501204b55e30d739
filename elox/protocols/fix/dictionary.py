"""Which tags each message may carry, and what each tag may hold.

The tables are text. A field is a line: tag, name, kind, then its values if they are enumerated; an indented line
continues it. A message is a run of tags: `!` marks a required one, and parentheses after a count hold its group.
`$Name` stands for a component's run, and a tag that comes again takes the place of the earlier one. Values that start
with `+` add to those of the version before.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Final, Literal

from elox.protocols.fix import fix42, fix44, fix50, nasdaq

Dialect = Literal["standard", "inet"]
Validation = Literal["standard", "strict", "lenient"]

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
FIXT: Final = "FIXT.1.1"
VERSIONS: Final = (FIX42, FIX44, FIXT)  # A data directory holds a port's version as its place here.
FIX50SP2: Final = "9"  # As ApplVerID and DefaultApplVerID name it.
SESSION_TYPES: Final = frozenset("A012345")
ONLY_SENT: Final = frozenset("89WXYdfhry")  # The tables have just the tags that elox sends in these.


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
    session_tags: frozenset[int]  # Those that exist for a session message: FIXT has a dictionary of its own.
    message_types: frozenset[str]
    header: Members
    trailer: Members
    names: dict[str, str]
    bodies: dict[str, Members]  # Only the messages that elox reads or writes.
    fields: dict[int, Field]
    validation: Validation = "strict"  # Which of the tags that do not belong are ignored.


@cache
def standard(begin_string: str) -> Dictionary:
    """FIX as its standard has it. FIXT.1.1 stands for FIX 5.0 SP2 with its session layer."""
    if begin_string == FIXT:
        return _fix50(standard(FIX44))
    tables = fix42 if begin_string == FIX42 else fix44
    tags = _tags(tables.LAST_TAG, tables.UNUSED_TAGS)
    return Dictionary(
        begin_string,
        tags,
        tags,
        frozenset(tables.MESSAGE_TYPES.split()),
        _members(tables.HEADER),
        _members(tables.TRAILER),
        dict(key.split() for key in tables.BODIES),
        {key.split()[0]: _members(_expand(text, tables.COMPONENTS)) for key, text in tables.BODIES.items()},
        _fields(tables.FIELDS, {}),
    )


@cache
def spoken(begin_string: str, dialect: Dialect, validation: Validation = "standard") -> Dictionary:
    """What a port speaks: the standard, with Nasdaq's tags and values. INET FIX ignores what it lacks."""
    base = standard(begin_string)
    fields = dict(base.fields)
    for tag, added in _fields(nasdaq.FIELDS, {}).items():
        known = fields.get(tag)
        fields[tag] = added if known is None else replace(known, values=known.values | added.values)
    bodies = {key: _members(nasdaq.BODIES.get(key, "")) | members for key, members in base.bodies.items()}
    if dialect == "inet":
        bodies = {key: members for key, members in bodies.items() if key not in nasdaq.INET_LACKS}
        for key, tags in nasdaq.INET_OPTIONAL.items():
            bodies[key] |= _members(tags)
        supported = _members(nasdaq.INET_SUPPORTED)
        bodies |= {key: {tag: each for tag, each in bodies[key].items() if tag in supported} for key in "DFG"}
    bodies[nasdaq.PURGE] = _members(nasdaq.BODIES[nasdaq.PURGE])
    return replace(
        base,
        tags=base.tags | set(fields),
        session_tags=base.session_tags if begin_string == FIXT else base.tags | set(fields),
        bodies=bodies,
        fields=fields,
        message_types=base.message_types | {nasdaq.PURGE},
        names=base.names | {nasdaq.PURGE: "PurgeRequest"},
        validation="lenient" if dialect == "inet" else validation,
    )


def every_tag(members: Members) -> set[int]:
    """Those in groups too."""
    return set(members).union(*[every_tag(member.group) for member in members.values()])


def _fix50(base: Dictionary) -> Dictionary:
    components = {name: f"{text} {fix50.COMPONENTS.get(name, '')}" for name, text in fix44.COMPONENTS.items()}
    texts = {key.split()[0]: text for key, text in fix44.BODIES.items()}
    bodies = {key: _members(_expand(f"{text} {fix50.BODIES.get(key, '')}", components)) for key, text in texts.items()}
    header = base.header | _members(fix50.HEADER)
    transport = [header, base.trailer, *[bodies[key] for key in SESSION_TYPES]]
    return replace(
        base,
        begin_string=FIXT,
        tags=_tags(fix50.LAST_TAG, fix50.UNUSED_TAGS),
        session_tags=frozenset([tag for members in transport for tag in every_tag(members)]),
        message_types=base.message_types | set(fix50.MESSAGE_TYPES.split()),
        header=header,
        bodies=bodies,
        fields=_fields(fix50.FIELDS, base.fields),
    )


def _tags(last: int, unused: str) -> frozenset[int]:
    runs = [run.split("-") for run in unused.split()]
    return frozenset(range(1, last + 1)).difference(*[range(int(run[0]), int(run[-1]) + 1) for run in runs])


def _fields(table: str, earlier: dict[int, Field]) -> dict[int, Field]:
    fields = dict(earlier)
    for line in table.replace("\n ", " ").strip().splitlines():
        number, name, kind, *values = line.split()
        tag = int(number)
        allowed = earlier[tag].values | set(values[1:]) if values[:1] == ["+"] else frozenset(values)
        fields[tag] = Field(tag, name, kind, allowed)
    return fields


def _expand(text: str, components: dict[str, str]) -> str:
    return re.sub(r"\$(\w+)", lambda name: components[name[1]], text)


def _members(text: str) -> Members:
    def read(words: Iterator[str]) -> Members:
        members: Members = {}
        for word in words:
            if word == ")":
                break
            members[int(word.rstrip("!("))] = Member("!" in word, read(words) if word.endswith("(") else {})
        return members

    return read(iter(re.findall(r"[0-9]+!?\(?|\)", text)))
