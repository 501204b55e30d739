"""Each client's latest orders and what became of them, from the reports that a watch hears."""

from heapq import nlargest
from itertools import count, islice
from typing import Final, Literal

from msgspec import Struct

from elox.control.values import eastern, price_or_none
from elox.engine.model import events
from elox.engine.model.terms import Side
from elox.engine.queries import Market
from elox.gateways.refusals import describe

Status = Literal["open", "partly filled", "filled", "cancelled", "rejected"]

MOST_ORDERS: Final = 1_000  # Of each port.
_CLIENTS: Final = ("ouch", "fix")  # Not the demo's traders, a replay or the control API.


class BlotterRow(Struct, kw_only=True):
    """An order under its latest name. `time` is of its last change, and `note` is the reason for that."""

    time: str
    port: str
    token: str
    order_ref: int | None
    symbol: str
    side: Side | None
    limit: str | None
    open_shares: int
    filled_shares: int
    average_price: str | None  # Of the fills since the watch began.
    status: Status
    note: str


class _Entry(Struct, kw_only=True):
    time: int = 0
    turn: int = 0
    order_ref: int | None = None
    symbol: str
    side: Side | None = None
    limit: int | None = None
    open: int = 0
    filled_before: int = 0
    filled: int = 0
    value: int = 0
    filled_as: tuple[str, ...] = ()  # Its last few names that had fills. A break comes under the fill's name.
    ending: Status = "filled"
    note: str = ""


class Blotter:
    def __init__(self) -> None:
        self._ports: dict[str, dict[str, _Entry]] = {}  # By token, the last to change last.
        self._turns = count()

    def clear(self) -> None:
        self._ports.clear()

    def learn(self, market: Market) -> None:
        """Of the orders that were open before the watch began."""
        for name, port in market.ports.items():
            if name.startswith(_CLIENTS):
                for order in list(islice(reversed(port.orders.values()), MOST_ORDERS))[::-1]:
                    entry = _Entry(symbol=order.symbol.name, order_ref=order.ref, side=order.side, limit=order.limit)
                    entry.open, entry.filled_before = order.open, order.spent
                    self._keep(name, order.token, entry, market.now)

    def hear(self, event: events.Report) -> None:
        if not event.port.startswith(_CLIENTS):
            return
        entries = self._ports.get(event.port, {})
        entry = entries.get(event.previous_token if isinstance(event, events.Replaced) else event.token)
        token = event.token
        if isinstance(event, events.TradeBroken) and entry is None:
            token, entry = next((each for each in entries.items() if token in each[1].filled_as), (token, None))
        if isinstance(event, events.Accepted):
            entry = _Entry(symbol=event.symbol, order_ref=event.order_ref, side=event.side, limit=event.limit)
            entry.open = event.shares
        elif isinstance(event, events.Rejected) and not (entry and entry.open):
            entry = _Entry(symbol=event.symbol, ending="rejected", note=describe(event.refusal))
        elif entry is None or not _change(entry, event):
            return
        if isinstance(event, events.Replaced):
            del entries[event.previous_token]
        self._keep(event.port, token, entry, event.time)

    def rows(self, ports: list[str], most: int) -> list[BlotterRow]:
        """The last to change first."""
        latest = ((port, *each) for port in ports for each in islice(reversed(self._ports[port].items()), most))
        return [_row(*each) for each in nlargest(most, latest, key=lambda each: each[2].turn)]

    @property
    def ports(self) -> list[str]:
        return list(self._ports)

    def _keep(self, port: str, token: str, entry: _Entry, time: int) -> None:
        entries = self._ports.setdefault(port, {})
        entries.pop(token, None)
        entries[token] = entry
        entry.time, entry.turn = time, next(self._turns)
        if len(entries) > MOST_ORDERS:
            del entries[next(iter(entries))]


def _change(entry: _Entry, event: events.Report) -> bool:
    match event:
        case events.Executed():
            entry.open, entry.ending, entry.note = event.open_shares, "filled", ""
            if event.token not in entry.filled_as:
                entry.filled_as = (*entry.filled_as[-19:], event.token)
            entry.filled += event.shares
            entry.value += event.shares * event.price
        case events.TradeBroken():
            shares = min(event.shares, entry.filled)
            entry.filled_before -= event.shares - shares
            entry.filled -= shares
            entry.value -= shares * event.price
            entry.note = f"match {event.match} was broken"
        case events.Canceled():
            entry.open, entry.ending = event.open_shares, "cancelled"
            entry.note = event.detail or f"{event.decrement:,} cancelled: {event.reason.replace('_', ' ')}"
        case events.Replaced():
            entry.open, entry.order_ref, entry.side, entry.limit = (
                event.open_shares,
                event.order_ref,
                event.side,
                event.limit,
            )
            entry.note = f"replaces {event.previous_token}"
        case events.Modified():
            entry.open, entry.order_ref, entry.side = event.open_shares, event.order_ref, event.side
            entry.ending, entry.note = "cancelled", "modified"
        case events.ChangeRefused() | events.Rejected():
            entry.note = f"refused: {describe(event.refusal)}"
        case events.CancelPending():
            entry.note = "cancel pending"
        case _:
            return False
    return True


def _row(port: str, token: str, entry: _Entry) -> BlotterRow:
    filled = entry.filled_before + entry.filled
    return BlotterRow(
        time=eastern(entry.time),
        port=port,
        token=token,
        order_ref=entry.order_ref,
        symbol=entry.symbol,
        side=entry.side,
        limit=price_or_none(entry.limit),
        open_shares=entry.open,
        filled_shares=filled,
        average_price=price_or_none(round(entry.value / entry.filled)) if entry.filled else None,
        status=entry.ending if not entry.open else "partly filled" if filled else "open",
        note=entry.note,
    )
