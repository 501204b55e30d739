"""The listed symbol that a FIX message names."""

from collections.abc import Container, Mapping
from typing import Final

from elox.gateways.fix import tags

# CMS suffixes, as Nasdaq's symbols mark them. A class letter may follow: PRA is -A.
_MARKS: Final = {
    "TEST": "~",
    "PR": "-",
    "WS": "+",
    "RT": "^",
    "WI": "#",
    "WD": "$",
    "CL": "*",
    "CV": "%",
    "PP": "@",
    "EC": "!",
    "U": "=",
}
_EXCHANGE_SYMBOL: Final = "8"


def symbol(fields: Mapping[int, str], listed: Container[str]) -> str:
    """Symbol (55) with its suffix (65). It may not be listed, but it is never the root alone."""
    root, suffix = fields.get(55, ""), fields.get(65, "")
    if not suffix:
        return root
    if not suffix[0].isalnum():
        return root + suffix
    marked = [root + mark + suffix[len(cms) :] for cms, mark in _MARKS.items() if suffix.startswith(cms)]
    dotted = f"{root}.{suffix}"
    return next((name for name in [dotted, *marked] if name in listed), dotted)


def check_security_id(fields: Mapping[int, str], listed: Container[str]) -> None:
    """Of all the kinds of SecurityID, the exchange knows only its own symbols."""
    other = fields.get(48, "")
    if fields.get(22) == _EXCHANGE_SYMBOL and other in listed and 55 in fields and other != symbol(fields, listed):
        raise tags.refusal(48, other, "the symbol that tag 55 names")
