"""What the exchange tells an order's owner, in one shape for every protocol."""

import re
from itertools import islice
from typing import Final, get_args

from msgspec import Struct

from elox.control.values import eastern, price_or_none
from elox.engine.model import events
from elox.engine.model.terms import Side
from elox.engine.queries import Market
from elox.gateways.refusals import describe

PROTOCOL: Final = "control"  # Of the ports whose orders come through the control API.

KINDS: Final[dict[type[events.Report], str]] = {
    kind: re.sub(r"(?<!^)(?=[A-Z])", "_", kind.__name__).lower()
    for kind in get_args(events.AnyEvent)
    if issubclass(kind, events.Report)
}

_MOST_ORDERS: Final = 100_000


class Report(Struct, kw_only=True, omit_defaults=True):
    """`event` is accepted, executed, canceled, rejected, replaced, repriced and so on. Unused fields are left out."""

    time: str
    event: str
    port: str
    token: str
    symbol: str | None = None
    side: Side | None = None
    shares: int | None = None
    price: str | None = None
    open_shares: int | None = None
    order_ref: int | None = None
    match: int | None = None
    elo: bool | None = None
    reason: str | None = None
    text: str | None = None
    # Only a wait gives these: for a login, logout or disconnect, and for a message.
    listener: str | None = None
    type: str | None = None
    fields: dict[str, str] | None = None


def sentence(report: Report) -> str:
    at = report.price and f"at {report.price}"
    why = report.text or report.reason
    words = (report.token, report.event, report.side, report.shares, report.symbol, at, why and f"({why})")
    return " ".join(str(word) for word in words if word)


class Reports:
    """It remembers recent orders, because most events name only a token."""

    def __init__(self) -> None:
        self._orders: dict[tuple[str, str], tuple[str | None, Side | None]] = {}

    def learn(self, market: Market) -> None:
        """Of the orders that were entered before it began to read."""
        live = ((name, order) for name, port in market.ports.items() for order in port.orders.values())
        for port, order in islice(live, _MOST_ORDERS // 2):
            self._orders[port, order.token] = (order.symbol.name, order.side)

    def read(self, event: events.Report) -> Report:
        def given(*names: str) -> object:
            return next((value for name in names if (value := getattr(event, name, None)) is not None), None)

        key = (event.port, event.token)
        symbol, side = self._orders.get(key, (None, None))
        fields = {
            "symbol": given("symbol") or symbol,
            "side": given("side") or side,
            "shares": given("shares", "decrement", "open_shares"),
            "reason": given("reason", "liquidity", "state"),
            "text": given("detail", "until") or None,
        } | {name: given(name) for name in ("open_shares", "order_ref", "match", "elo")}
        report = Report(time=eastern(event.time), event=KINDS[type(event)], port=event.port, token=event.token)
        for name, value in fields.items():
            setattr(report, name, value)
        report.price = price_or_none(getattr(event, "limit", None) or getattr(event, "price", None))
        if isinstance(event, events.Accepted | events.Replaced | events.Modified):
            if len(self._orders) >= _MOST_ORDERS:
                self._orders = dict(list(self._orders.items())[_MOST_ORDERS // 2 :])
            self._orders[key] = (report.symbol, report.side)
        elif isinstance(event, events.Rejected | events.ChangeRefused):
            report.reason, report.text = event.refusal.reason, describe(event.refusal)
        elif isinstance(event, events.Routed):
            report.open_shares = event.returned
        return report
