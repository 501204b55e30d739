"""One direction of a connection's bytes, as lines in its protocol's own terms. No password is kept."""

import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from functools import cache, partial
from typing import Any, Final, NamedTuple

from elox.protocols import itch, mold, ouch42, ouch50, soup
from elox.protocols.fix import framing
from elox.protocols.fix.dictionary import FIXT, spoken
from elox.protocols.layout import Codec, ProtocolError
from elox.protocols.prices import format_price


class Said(NamedTuple):
    """One message. A FIX message's fields go by tag number."""

    text: str
    type: str = ""
    fields: dict[str, str] | None = None


# Decoded only if somebody reads it.
Wording = Callable[[], Said]
# With what it means for the session: login, logout, heartbeat (of SoupBinTCP) or nothing.
Read = tuple[str, Wording]

_CODECS: Final[dict[tuple[str, bool], Codec[Any]]] = {
    ("ouch42", True): ouch42.INBOUND,
    ("ouch42", False): ouch42.OUTBOUND,
    ("ouch50", True): ouch50.INBOUND,
    ("ouch50", False): ouch50.OUTBOUND,
    ("itch", False): itch.CODEC,
    ("glimpse", False): itch.CODEC,
}
_SOUP_NAMES: Final = {soup.LOGOUT_REQUEST: "LogoutRequest", soup.END_OF_SESSION: "EndOfSession", soup.DEBUG: "Debug"}
_SECRET_TAGS: Final = (91, 96, 554, 925, 1402, 1404)
_FRAMING_TAGS: Final = (8, 9, 10, 35, 49, 52, 56)
_RANGE: Final = re.compile(r"(-?[0-9]{1,20})?\.\.(-?[0-9]{1,20})?")


class FixReader:
    def __init__(self, inbound: bool) -> None:
        self._framer = framing.Framer(1 << 16)
        self._meanings = {"5": "logout"} if inbound else {"A": "login"}

    def feed(self, data: bytes) -> list[Read]:
        lines: list[Read] = []
        for message in self._framer.feed(data):
            if isinstance(message, framing.Garbled):
                lines.append(("", partial(Said, f"garbled: {message.cause}", "Garbled")))
            else:
                pairs = zip(message.tags, message.values, strict=True)
                fields = [(tag, "***" if tag in _SECRET_TAGS else value) for tag, value in pairs]
                lines.append((self._meanings.get(message.msg_type, ""), partial(_fix_line, message.msg_type, fields)))
        return lines


class SoupReader:
    def __init__(self, protocol: str, inbound: bool, logged_in: bool) -> None:
        self._codec = _CODECS.get((protocol, inbound))
        self._inbound = inbound
        self._framer = soup.Framer()
        self._logged_in = logged_in

    def feed(self, data: bytes) -> list[Read]:
        lines: list[Read] = []
        for packet in [] if self._framer.fault else self._framer.feed(data):
            if packet[0] in (soup.SEQUENCED_DATA, soup.UNSEQUENCED_DATA) and self._logged_in and self._codec:
                lines.append(("", partial(_binary_line, self._codec, packet[1:])))
            elif packet[0] not in (soup.SERVER_HEARTBEAT, soup.CLIENT_HEARTBEAT):
                said = self._session_line(packet)
                meaning = {("LogoutRequest", True): "logout", ("LoginAccepted", False): "login"}
                lines.append((meaning.get((said.type, self._inbound), ""), partial(Said, *said)))
            elif self._inbound and self._logged_in:
                lines.append(("heartbeat", partial(_named, "Heartbeat")))
        if self._inbound and not (self._logged_in or lines):
            lines.append(("", partial(Said, f"{len(data)} bytes, which do not complete a SoupBinTCP LoginRequest")))
        return lines

    def _session_line(self, packet: bytes) -> Said:
        kind, payload = packet[0], packet[1:]
        try:
            if kind == soup.LOGIN_REQUEST:
                asked = soup.LoginRequest.decode(payload)
                self._logged_in = True
                return _named("LoginRequest", user=asked.username, session=asked.session, sequence=asked.sequence)
            if kind == soup.LOGIN_ACCEPTED:
                given = soup.LoginAccepted.decode(payload)
                self._logged_in = True
                return _named("LoginAccepted", session=given.session, sequence=given.sequence)
        except ProtocolError:
            return Said(f"a malformed login packet of {len(packet) + 2} bytes", "Garbled")
        if kind == soup.LOGIN_REJECTED and not self._inbound:
            return _named("LoginRejected", code=payload.decode("latin-1"))
        if kind in _SOUP_NAMES:
            return _named(_SOUP_NAMES[kind])
        return Said(f"a SoupBinTCP packet of type {chr(kind)!a} and {len(packet) + 2} bytes", "Garbled")


def rerequest_line(peer: str, request: bytes) -> Said:
    asked = mold.decode_request(request)
    return _named("Rerequest", session=asked.session, sequence=asked.sequence, count=asked.count, peer=peer)


def retransmission_line(header: bytes) -> Said:
    sent = mold.decode_request(header)
    return _named("Retransmission", session=sent.session, first=sent.sequence, last=sent.sequence + sent.count - 1)


def field_of(fields: dict[str, str], name: str) -> str | None:
    """A FIX field may be asked for by its name too."""
    return fields.get(name, fields.get(_fix_tags().get(name, "")))


def is_same(wanted: object, came: str | None) -> bool:
    """A number equals any way of writing it. True stands for any value, false for none, and "1..5" for a range."""
    if isinstance(wanted, bool):
        return wanted == bool(came and came.strip())
    if came is None or str(wanted) == came:
        return came is not None
    if (bounds := _RANGE.fullmatch(str(wanted))) and re.fullmatch(r"[0-9]{1,20}", came):
        return int(bounds[1] or came) <= int(came) <= int(bounds[2] or came)
    try:
        is_number = not isinstance(wanted, str) or "." in wanted + came
        return is_number and Decimal(str(wanted)) == Decimal(came)
    except InvalidOperation:
        return False


@cache
def _fix_tags() -> dict[str, str]:
    return {field.name: str(tag) for tag, field in spoken(FIXT, "standard").fields.items()}


def _named(kind: str, **fields: object) -> Said:
    words = [f"{name}={value}" for name, value in fields.items()]
    return Said(" ".join([kind, *words]), kind, {name: str(value) for name, value in fields.items()})


def _fix_line(msg_type: str, fields: list[tuple[int, str]]) -> Said:
    dictionary = spoken(FIXT, "standard")
    # A Logon's CompIDs and version are what most often go wrong.
    left_out = (9, 10, 35) if msg_type == "A" else _FRAMING_TAGS
    words = [
        f"{known.name}({tag})={value}" if (known := dictionary.fields.get(tag)) else f"{tag}={value}"
        for tag, value in fields
        if tag not in left_out
    ]
    kind = dictionary.names.get(msg_type, f"35={msg_type}")
    return Said(" ".join([kind, *words]), kind, {str(tag): value for tag, value in fields})


def _binary_line(codec: Codec[Any], payload: bytes) -> Said:
    try:
        message = codec.decode(payload)
    except ProtocolError as error:
        return Said(f"not understood: {error}", "Garbled")
    fields: dict[str, object] = {}
    for name in message.__struct_fields__:
        value = getattr(message, name)
        if name == "appendage":
            tags = {tag.value: tag.name.lower() for tag in ouch50.Tag}
            for tag, given in (value or {}).items():
                key = str(tags.get(tag, tag))
                fields[f"appendage_{key}" if key in fields else key] = given
        elif name not in ("timestamp", "tracking") and str(value).strip():
            fields[name] = format_price(value) if name.endswith("price") and type(value) is int else value
    return _named(type(message).__name__, **fields)
