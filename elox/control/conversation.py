"""One direction of a connection's bytes, as lines in its protocol's own terms. No password is kept."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from elox.protocols import itch, ouch42, ouch50, soup
from elox.protocols.fix import framing
from elox.protocols.fix.dictionary import FIXT, spoken
from elox.protocols.layout import Codec, ProtocolError
from elox.protocols.prices import format_price

# Worded only if somebody reads it.
Wording = Callable[[], str]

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


class FixReader:
    def __init__(self, frame_bytes: int) -> None:
        self._framer = framing.Framer(frame_bytes)

    def feed(self, data: bytes) -> list[Wording]:
        lines: list[Wording] = []
        for message in self._framer.feed(data):
            if isinstance(message, framing.Garbled):
                lines.append(partial(str, f"garbled: {message.cause}"))
            else:
                pairs = zip(message.tags, message.values, strict=True)
                fields = [(tag, "***" if tag in _SECRET_TAGS else value) for tag, value in pairs]
                lines.append(partial(_fix_line, message.msg_type, fields))
        return lines


class SoupReader:
    """Heartbeats are left out."""

    def __init__(self, protocol: str, inbound: bool, logged_in: bool) -> None:
        self._codec = _CODECS.get((protocol, inbound))
        self._inbound = inbound
        self._framer = soup.Framer()
        self._logged_in = logged_in

    def feed(self, data: bytes) -> list[Wording]:
        lines: list[Wording] = []
        for packet in [] if self._framer.fault else self._framer.feed(data):
            if packet[0] in (soup.SEQUENCED_DATA, soup.UNSEQUENCED_DATA) and self._logged_in and self._codec:
                lines.append(partial(_binary_line, self._codec, packet[1:]))
            elif packet[0] not in (soup.SERVER_HEARTBEAT, soup.CLIENT_HEARTBEAT):
                lines.append(partial(str, self._session_line(packet)))
        if self._inbound and not (self._logged_in or lines):
            lines.append(partial(str, f"{len(data)} bytes, which do not complete a SoupBinTCP LoginRequest"))
        return lines

    def _session_line(self, packet: bytes) -> str:
        kind, payload = packet[0], packet[1:]
        try:
            if kind == soup.LOGIN_REQUEST:
                asked = soup.LoginRequest.decode(payload)
                self._logged_in = True
                return f"LoginRequest user={asked.username} session={asked.session} sequence={asked.sequence}"
            if kind == soup.LOGIN_ACCEPTED:
                given = soup.LoginAccepted.decode(payload)
                self._logged_in = True
                return f"LoginAccepted session={given.session} sequence={given.sequence}"
        except ProtocolError:
            return f"a malformed login packet of {len(packet) + 2} bytes"
        if kind == soup.LOGIN_REJECTED and not self._inbound:
            return f"LoginRejected code={payload.decode('latin-1')}"
        return _SOUP_NAMES.get(kind, f"a SoupBinTCP packet of type {chr(kind)!a} and {len(packet) + 2} bytes")


def _fix_line(msg_type: str, fields: list[tuple[int, str]]) -> str:
    dictionary = spoken(FIXT, "standard")
    # A Logon's CompIDs and version are what most often go wrong.
    left_out = (9, 10, 35) if msg_type == "A" else _FRAMING_TAGS
    words = [
        f"{known.name}({tag})={value}" if (known := dictionary.fields.get(tag)) else f"{tag}={value}"
        for tag, value in fields
        if tag not in left_out
    ]
    return " ".join([dictionary.names.get(msg_type, f"35={msg_type}"), *words])


def _binary_line(codec: Codec[Any], payload: bytes) -> str:
    try:
        message = codec.decode(payload)
    except ProtocolError as error:
        return f"not understood: {error}"
    words = [type(message).__name__]
    for name in message.__struct_fields__:
        value = getattr(message, name)
        if name == "appendage":
            tags = {tag.value: tag.name.lower() for tag in ouch50.Tag}
            words += [f"{tags.get(tag, tag)}={given}" for tag, given in (value or {}).items()]
        elif name not in ("timestamp", "tracking") and str(value).strip():
            words.append(f"{name}={format_price(value) if name.endswith('price') and type(value) is int else value}")
    return " ".join(words)
