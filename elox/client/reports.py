"""What the exchange said about each order, as a test reads it and waits for it."""

import dataclasses
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from typing import Any, Final

from elox.client.values import Price

EVENTS: Final = (
    *("accepted", "replaced", "modified", "executed", "canceled", "rejected", "change_refused", "cancel_pending"),
    *("repriced", "refreshed", "routed", "trade_now_taken", "held", "hold_changed", "trade_broken"),
)
# What is waited for besides an order's reports.
OTHER_EVENTS: Final = ("login", "logout", "disconnect", "request_held", "message")


@dataclasses.dataclass(frozen=True, repr=False)
class Report:
    """The same for every protocol. A field that an event does not have is None."""

    time: str
    event: str
    port: str  # Such as "fix:CLIENT".
    token: str  # The OUCH token or UserRefNum, or the ClOrdID.
    symbol: str | None = None
    side: str | None = None
    shares: int | None = None
    price: str | None = None
    open_shares: int | None = None
    order_ref: int | None = None
    match: int | None = None
    elo: bool | None = None
    reason: str | None = None
    text: str | None = None
    listener: str | None = None
    type: str | None = None  # A message's name; or order, cancel or replace, for a held request.
    fields: dict[str, str] | None = dataclasses.field(default=None, hash=False)

    @classmethod
    def of(cls, answer: dict[str, Any]) -> "Report":
        known = {name: value for name, value in answer.items() if name in _FIELDS}
        if known.get("price"):
            known["price"] = Price(known["price"])
        return cls(**known)

    @property
    def from_client(self) -> bool:
        """It is about an order that came over a trading protocol."""
        return self.port.startswith(("fix:", "ouch"))

    def __repr__(self) -> str:
        at = self.price and f"at {self.price}"
        words = (self.port, self.token, self.event, self.side, self.shares, self.symbol, at, self.elo and "ELO")
        why = self.text or self.reason
        return printable(" ".join(str(word) for word in words if word) + (f" ({why})" if why else ""))


_FIELDS: Final = [field.name for field in dataclasses.fields(Report)]


class Wanted:
    """Values that a report must have. With no port among them, only clients' reports will do; None is any."""

    def __init__(self, event: str | None, values: dict[str, Any]) -> None:
        if event is not None:
            if event in OTHER_EVENTS:
                raise ValueError(f"{event} is no order's report; use wait_for({event!r})")
            _check(event, EVENTS + OTHER_EVENTS, "event")
        for name in values:
            _check(name, _FIELDS, "field")
        self._event = event
        self._values = values
        try:
            self._price = None if values.get("price") is None else Decimal(str(values["price"]))
        except InvalidOperation:
            raise ValueError(f"price is {values['price']!r}; expected dollars, such as '11.05'") from None

    def matches(self, report: Report) -> bool:
        if self._event not in (None, report.event) or not ("port" in self._values or report.from_client):
            return False
        return all(self._has(report, name, value) for name, value in self._values.items())

    def _has(self, report: Report, name: str, value: object) -> bool:
        if name == "price":
            return self._price == (report.price and Decimal(report.price))
        if name == "port":
            return value in (None, report.port, report.port.partition(":")[2])
        return bool(getattr(report, name) == (str(value) if name == "token" else value))

    def __str__(self) -> str:
        values = " ".join(f"{name}={value}" for name, value in self._values.items())
        return f"{self._event} report" + (f" with {values}" if values else "")


def _check(word: str, known: list[str] | tuple[str, ...], what: str) -> None:
    if word not in known:
        close = get_close_matches(word, known, 1)
        advice = f"did you mean {close[0]!r}?" if close else f"expected one of {', '.join(known)}"
        raise ValueError(f"a report has no {what} {word!r}; {advice}")


def printable(text: str) -> str:
    """A client's text, unable to act on a terminal or forge a line."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
