"""The short phrases in which results are written, such as "A 100 at 11.05". Equal results have equal phrases."""

import re
from typing import Any, Final

from elox.client.reports import Report
from elox.protocols.prices import format_price, parse_price

Names = dict[tuple[str, str], str]  # What waits have called clients' orders, by port and token.

_SHARES: Final = r"(?P<shares>[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)"
_PRICE: Final = r"\$?[0-9]*\.?[0-9]+"
_AT: Final = rf"(?P<name>\S+) {_SHARES} ?(?:at|@) ?(?P<price>{_PRICE})"
_RESTING: Final = (rf"{_AT}(?:,? (?P<how>elo|hidden)|,? shown at (?P<shown>{_PRICE}))?", "A 100 at 11.05 elo")

# By the key of `expect`: the pattern, and an example.
FORMS: Final = {
    "fills": (_AT, "A 100 at 11.05"),
    "cancels": (rf"(?P<name>\S+) {_SHARES} (?P<how>[a-z_]+)", "A 200 collar"),
    "routes": (rf"{_AT},? (?P<returned>[0-9]+) returned", "A 400 at 6.05, 300 returned"),
    "rejects": (r"(?P<name>\S+) (?P<how>[a-z_]+)", "A limit_order_protection"),
    "bids": _RESTING,
    "asks": _RESTING,
    "quote": (rf"(?P<bid>{_PRICE}|none) ?x ?(?P<ask>{_PRICE}|none)", "11.00 x 11.06"),
}


def tidy(kind: str, written: str) -> str:
    pattern, example = FORMS[kind]
    found = re.fullmatch(pattern, " ".join(written.split()), re.IGNORECASE)
    if found is None:
        raise ValueError(f"expect.{kind}: {written!a} came; expected something like {example!r}")
    parts = {name: text for name, text in found.groupdict().items() if text}
    for name, text in parts.items():
        if name in ("price", "shown", "bid", "ask") and text.lower() != "none":
            parts[name] = format_price(parse_price(text.removeprefix("$")))
        elif name != "name":
            parts[name] = text.lower().replace(",", "")
    return quote(parts["bid"], parts["ask"]) if kind == "quote" else _phrase(**parts)


def quote(bid: str | None, ask: str | None) -> str:
    return f"{bid or 'none'} x {ask or 'none'}"


def of_reports(reports: list[Report], names: Names) -> dict[str, list[str]]:
    said: dict[str, list[str]] = {"fills": [], "cancels": [], "routes": [], "rejects": []}
    for report in reports:
        name = _name(report.port, report.token, names)
        if report.event == "executed":
            said["fills"].append(_phrase(name, report.shares, report.price))
        elif report.event == "canceled":
            said["cancels"].append(_phrase(name, report.shares, how=report.reason))
        elif report.event == "routed":
            said["routes"].append(_phrase(name, report.shares, report.price, returned=str(report.open_shares)))
        elif report.event in ("rejected", "change_refused"):
            said["rejects"].append(_phrase(name, how=report.reason))
    return said


def of_resting(part: dict[str, Any], names: Names) -> str:
    name, shown = _name(part["port"], part["token"], names), part["shown_price"]
    how = "elo" if part["elo"] else None if shown else "hidden"
    return _phrase(name, part["shares"], part["price"], how, None if shown == part["price"] else shown)


def _name(port: str, token: str, names: Names) -> str:
    """A scenario's own orders have tokens such as "A#3"."""
    return token.partition("#")[0] if port.startswith("control:") else names.get((port, token), token)


def _phrase(
    name: str,
    shares: object = None,
    price: str | None = None,
    how: str | None = None,
    shown: str | None = None,
    returned: str | None = None,
) -> str:
    words = (name, shares, price and f"at {price}", how, shown and f"shown at {shown}")
    return " ".join(str(word) for word in words if word) + (f", {returned} returned" if returned else "")
