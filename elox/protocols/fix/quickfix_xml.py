"""Writes a dictionary in the XML form that QuickFIX and its ports load."""

from collections.abc import Container
from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from elox.protocols.fix.dictionary import SESSION_TYPES, Dictionary, Members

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
}


def to_xml(dictionary: Dictionary, left_out: Container[str] = ()) -> str:
    """`left_out` are message types."""
    _, major, minor = dictionary.begin_string.split(".")
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack="0")
    used: set[int] = set()

    def write(parent: Element, members: Members) -> None:
        for tag, member in members.items():
            used.add(tag)
            name, required = dictionary.fields[tag].name, "Y" if member.required else "N"
            write(SubElement(parent, "group" if member.group else "field", name=name, required=required), member.group)

    write(SubElement(root, "header"), {tag: dictionary.header[tag] for tag in (8, 9, 35)} | dictionary.header)
    messages = SubElement(root, "messages")
    for key, body in dictionary.bodies.items():
        if key not in left_out:
            category = "admin" if key in SESSION_TYPES else "app"
            message = SubElement(messages, "message", name=dictionary.names[key], msgtype=key, msgcat=category)
            write(message, dict(sorted(body.items())))
    write(SubElement(root, "trailer"), dictionary.trailer)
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
