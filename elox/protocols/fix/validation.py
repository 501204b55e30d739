"""Checks a framed message against a dictionary, and names the first fault as a session Reject does."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Final, final

from mypy_extensions import i64

from elox.protocols.fix.dictionary import FIX50SP2, ONLY_SENT, SESSION_TYPES, Dictionary, Field, Members, every_tag
from elox.protocols.fix.framing import FixMessage
from elox.protocols.fix.message import whole_number
from elox.protocols.fix.times import TimeReader, parse_time


class Reason(IntEnum):
    """SessionRejectReason (373)."""

    INVALID_TAG = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_FOR_MESSAGE = 2
    NO_VALUE = 4
    VALUE_OUT_OF_RANGE = 5
    DATA_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_MSG_TYPE = 11
    REPEATED_TAG = 13
    OUT_OF_ORDER = 14
    GROUP_OUT_OF_ORDER = 15
    GROUP_COUNT = 16
    APPLICATION_VERSION = 18


# The words that QuickFIX uses, which clients and their tests look for.
TEXTS: Final = {
    Reason.INVALID_TAG: "Invalid tag number",
    Reason.REQUIRED_TAG_MISSING: "Required tag missing",
    Reason.TAG_NOT_FOR_MESSAGE: "Tag not defined for this message type",
    Reason.NO_VALUE: "Tag specified without a value",
    Reason.VALUE_OUT_OF_RANGE: "Value is incorrect (out of range) for this tag",
    Reason.DATA_FORMAT: "Incorrect data format for value",
    Reason.COMP_ID: "CompID problem",
    Reason.SENDING_TIME: "SendingTime accuracy problem",
    Reason.INVALID_MSG_TYPE: "Invalid MsgType",
    Reason.REPEATED_TAG: "Tag appears more than once",
    Reason.OUT_OF_ORDER: "Tag specified out of required order",
    Reason.GROUP_OUT_OF_ORDER: "Repeating group fields out of order",
    Reason.GROUP_COUNT: "Incorrect NumInGroup count for repeating group",
    Reason.APPLICATION_VERSION: "Invalid/Unsupported Application Version",
}


@dataclass(frozen=True)
class Fault:
    reason: Reason
    tag: int | None = None


Check = Callable[[str], object]

_APPL_VER_ID: Final = 1128
_FIRST_USER_TAG: Final = 5000
_MOST_DIGITS: Final = 30  # On each side of the point.


def _is_unsigned(text: str) -> bool:
    return text.isdecimal() and len(text) <= 18  # Latin-1 has no decimal digits but ASCII's.


def _is_decimal(text: str) -> bool:
    size: i64 = len(text)
    first: i64 = 1 if text.startswith("-") else 0
    point = size
    at = first
    while at < size:
        letter: i64 = ord(text[at])
        if letter == ord(".") and point == size:
            point = at
        elif not 0x30 <= letter <= 0x39:
            return False
        at += 1
    if point == size:
        return 0 < size - first <= 2 * _MOST_DIGITS
    return size - first > 1 and point - first <= _MOST_DIGITS and size - point - 1 <= _MOST_DIGITS


def _is_int(text: str) -> bool:
    return whole_number(text.removeprefix("-")) >= 0


_FORMATS: Final[dict[str, Check]] = {
    "text": bool,
    "words": bool,
    "data": bool,
    "char": re.compile(r"[!-~]").fullmatch,
    "flag": frozenset("YN").__contains__,
    "int": _is_int,
    "length": _is_unsigned,
    "seqnum": _is_unsigned,
    "count": _is_unsigned,
    "qty": _is_decimal,
    "price": _is_decimal,
    "decimal": _is_decimal,
    "date": lambda text: parse_time(text + "-00:00:00") is not None,
    "time": lambda text: parse_time(text) is not None,
}


@final
class _Position:
    """What is asked of the value at one position of a message."""

    def __init__(self, index: int, check: Check | None) -> None:
        self.index = index
        self.check = check
        self.last_sound: str | None = None  # Most values are the very ones that the message before had.


@final
class _Plan:
    """All that follows from a message's type and tags alone. Clients repeat a few shapes, so plans are kept."""

    def __init__(self, dictionary: Dictionary, msg_type: str, tags: tuple[int, ...]) -> None:
        self.checks: list[_Position] = []  # Up to the first fault of shape.
        self.counts: list[tuple[int, int]] = []  # A group count's position, and the entries found.
        self.dictionary = dictionary
        body = None if msg_type in ONLY_SENT else dictionary.bodies.get(msg_type)
        ignored = _ignored(dictionary, msg_type, body, tags)
        self.ignored = tuple(sorted(ignored))
        self.kept = [index for index, tag in enumerate(tags) if tag not in ignored]
        self.tags = tuple([tags[index] for index in self.kept])  # Positions count only these.
        self._existing = dictionary.session_tags if msg_type in SESSION_TYPES else dictionary.tags
        self.fault = self._walk(body)

    def _walk(self, body: Members | None) -> Fault | None:
        dictionary, tags = self.dictionary, self.tags
        sections = (dictionary.header, body or {}, dictionary.trailer)
        section = 0
        for tag in tags:
            belongs = 0 if tag in _flat(dictionary) else 2 if tag in dictionary.trailer else 1
            if belongs < section:
                return Fault(Reason.OUT_OF_ORDER, tag)
            section = belongs
        header_missing = _missing(dictionary.header, set(tags))
        if header_missing is not None:
            return header_missing
        seen: set[int] = set()
        index = 0
        while index < len(tags):
            tag = tags[index]
            members = next((members for members in sections if tag in members), None)
            if members is not None:
                if tag in seen:
                    return Fault(Reason.REPEATED_TAG, tag)
                seen.add(tag)
                after = self._field(index, members)
                if isinstance(after, Fault):
                    return after
                index = after
                continue
            if dictionary.validation != "lenient":
                if tag not in self._existing:
                    return Fault(Reason.INVALID_TAG, tag)
                if body is not None:
                    return Fault(Reason.TAG_NOT_FOR_MESSAGE, tag)
                self.checks.append(_Position(index, None))
            index += 1
        return _missing(body or {}, seen)

    def _field(self, index: int, members: Members) -> int | Fault:
        """Take the field at `index`, with its group if it is a count. Returns the position after."""
        tags = self.tags
        self.checks.append(_Position(index, _check(self.dictionary.fields[tags[index]])))
        group = members[tags[index]].group
        position = index + 1
        if not group:
            return position
        delimiter = next(iter(group))
        entries = 0
        seen: set[int] = set()
        while position < len(tags) and tags[position] in group:
            if tags[position] == delimiter:
                entries += 1
                seen.clear()
            elif not entries or tags[position] in seen:
                return Fault(Reason.GROUP_OUT_OF_ORDER, tags[position])
            seen.add(tags[position])
            after = self._field(position, group)
            if isinstance(after, Fault):
                return after
            position = after
        self.counts.append((index, entries))
        return position


_kept_plan: Final = lru_cache(maxsize=256)(_Plan)


def validate(dictionary: Dictionary, message: FixMessage) -> Fault | None:
    """The tags that the dictionary ignores are taken out of the message, so nothing acts on an unchecked value."""
    tags, values, shape = message.tags, message.values, message.shape
    plan = None if shape is None else shape.plan
    if not isinstance(plan, _Plan) or plan.dictionary is not dictionary:
        if message.msg_type not in dictionary.message_types:
            return Fault(Reason.INVALID_MSG_TYPE) if message.msg_type else Fault(Reason.NO_VALUE, 35)
        plan = (_kept_plan if len(tags) < 100 else _Plan)(dictionary, message.msg_type, tags)
        if shape is not None:
            shape.plan, shape.reading = plan, None
    if plan.ignored:
        tags, values = plan.tags, [values[index] for index in plan.kept]
        message.tags, message.values, message.ignored = tags, values, plan.ignored
        for tag in plan.ignored:
            del message.fields[tag]
    for position in plan.checks:
        value = values[position.index]
        if value is position.last_sound:
            continue
        if not value:
            return Fault(Reason.NO_VALUE, tags[position.index])
        check = position.check
        if check is not None:
            if not check(value):
                return _fault(dictionary, tags[position.index], value)
            position.last_sound = value
    for index, entries in plan.counts:
        if not _is_unsigned(values[index]) or int(values[index]) != entries:
            return Fault(Reason.GROUP_COUNT, tags[index])
    return plan.fault


def _fault(dictionary: Dictionary, tag: int, value: str) -> Fault:
    if tag == _APPL_VER_ID:
        return Fault(Reason.APPLICATION_VERSION, tag)
    well_formed = _FORMATS[dictionary.fields[tag].kind](value)
    return Fault(Reason.VALUE_OUT_OF_RANGE if well_formed else Reason.DATA_FORMAT, tag)


def _ignored(dictionary: Dictionary, msg_type: str, body: Members | None, tags: tuple[int, ...]) -> set[int]:
    others = set(tags) - every_tag(dictionary.header | (body or {}) | dictionary.trailer)
    if dictionary.validation == "lenient":
        return others
    if dictionary.validation == "strict" or (msg_type in SESSION_TYPES and msg_type != "A"):
        return set()
    return {tag for tag in others if tag >= _FIRST_USER_TAG}


def _missing(members: Members, present: set[int]) -> Fault | None:
    absent = [tag for tag, member in members.items() if member.required and tag not in present]
    return Fault(Reason.REQUIRED_TAG_MISSING, min(absent)) if absent else None


@lru_cache(maxsize=8)
def _flat(dictionary: Dictionary) -> frozenset[int]:
    """The header's tags, those of its groups included."""
    return frozenset(dictionary.header).union(*(member.group for member in dictionary.header.values()))


def _check(field: Field) -> Check | None:
    """None where any value will do: free text, and the length and checksum that framing has read."""
    if field.tag in (9, 10) or (not field.values and _FORMATS[field.kind] is bool):
        return None
    if field.tag == _APPL_VER_ID:
        return FIX50SP2.__eq__
    if not field.values:
        return TimeReader().read if field.kind == "time" else _FORMATS[field.kind]
    if field.kind == "words":
        return lambda text: field.values.issuperset(text.split(" "))
    return field.values.__contains__
