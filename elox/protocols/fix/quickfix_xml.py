"""Writes a dictionary in the XML form that QuickFIX and its ports load."""

# Not compiled: it runs seldom.

from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from elox.protocols.fix.dictionary import FIXT, SESSION_TYPES, Dictionary, Members

_TYPES: Final = {
    "text": "STRING",
    "words": "MULTIPLEVALUESTRING",
    "data": "DATA",
    "char": "CHAR",
    "flag": "BOOLEAN",
    "int": "INT",
    "length": "LENGTH",
    "seqnum": "SEQNUM",
    "count": "NUMINGROUP",
    "qty": "QTY",
    "price": "PRICE",
    "decimal": "FLOAT",
    "date": "LOCALMKTDATE",
    "time": "UTCTIMESTAMP",
    "utcdate": "UTCDATEONLY",
    "utctime": "UTCTIMEONLY",
}


def to_xml(dictionary: Dictionary, transport: bool = False) -> str:
    """FIX 5.0 takes two files: its application messages, and with `transport` its session layer."""
    split = dictionary.begin_string == FIXT
    has_session = transport or not split
    kind, major, minor, pack = f"{dictionary.begin_string}.0".split(".") if has_session else ["FIX", "5", "0", "2"]
    root = Element("fix", type=kind, major=major, minor=minor, servicepack=pack)
    used: set[int] = set()

    def write(parent: Element, members: Members) -> None:
        for tag, member in members.items():
            used.add(tag)
            name, required = dictionary.fields[tag].name, "Y" if member.required else "N"
            write(SubElement(parent, "group" if member.group else "field", name=name, required=required), member.group)

    header = {tag: dictionary.header[tag] for tag in (8, 9, 35)} | dictionary.header
    write(SubElement(root, "header"), header if has_session else {})
    messages = SubElement(root, "messages")
    for key, body in dictionary.bodies.items():
        if not split or (key in SESSION_TYPES) == transport:
            category = "admin" if key in SESSION_TYPES else "app"
            message = SubElement(messages, "message", name=dictionary.names[key], msgtype=key, msgcat=category)
            write(message, dict(sorted(body.items())))
    write(SubElement(root, "trailer"), dictionary.trailer if has_session else {})
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for field in (dictionary.fields[tag] for tag in sorted(used)):
        element = SubElement(fields, "field", number=str(field.tag), name=field.name, type=_TYPES[field.kind])
        for value in sorted(field.values):
            SubElement(element, "value", enum=value, description=_constant(value))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _constant(value: str) -> str:
    """Code generators make a constant of each description, so it must be a name, and unique whatever its case."""
    return "VALUE_" + "".join(char if char.isupper() or char.isdigit() else f"_{ord(char):X}" for char in value)
