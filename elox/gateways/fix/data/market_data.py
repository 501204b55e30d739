"""One connection's MarketDataRequests (V)."""

# Not compiled: it runs seldom.

from collections import Counter
from typing import Final

from elox.gateways.fix.data.asking import (
    SUBSCRIBE,
    UNSUBSCRIBE,
    RefusedError,
    check_room,
    check_subscription,
    named,
    not_listed,
)
from elox.gateways.fix.data.books import Books
from elox.gateways.fix.data.entries import BID, OFFER, TRADE
from elox.gateways.fix.data.subscriber import Subscriber
from elox.gateways.fix.data.watch import Wanted, Watch
from elox.protocols.fix.dictionary import every_tag
from elox.protocols.fix.framing import FixMessage

# MDReqRejReason (281).
_UNKNOWN_SYMBOL: Final = "0"
_DEPTH: Final = "5"
_ENTRY_TYPE: Final = "8"
_SCOPE: Final = "A"
_IMPLICIT_DELETE: Final = "C"


class MarketData:
    def __init__(self, subscriber: Subscriber, books: Books) -> None:
        self._subscriber = subscriber
        self._books = books
        self._subscriptions: dict[str, list[Watch]] = {}
        self._by_symbol: Counter[str] = Counter()

    def on_request(self, message: FixMessage) -> None:
        """All of it is taken, or none."""
        request, kind = message.fields[262], message.fields[263]
        check_subscription(request, kind, request in self._subscriptions)
        if kind == UNSUBSCRIBE:
            self._unsubscribe(request)
            return
        wanted, symbols = _wanted(message), self._symbols(message)
        watches = [Watch(wanted, symbol, self._subscriber.port.reports.is_50) for symbol in symbols]
        if kind == SUBSCRIBE:
            check_room(max([self._by_symbol[symbol] for symbol in symbols]))
            self._by_symbol.update(symbols)
            self._subscriptions[request] = watches
        for watch in watches:
            self._subscriber.queue(self._books.snapshot(self._subscriber, watch, subscribe=kind == SUBSCRIBE))

    def refresh_all(self) -> None:
        for watches in self._subscriptions.values():
            for watch in watches:
                self._books.refresh(self._subscriber, watch)

    def _unsubscribe(self, request: str) -> None:
        for watch in self._subscriptions.pop(request):
            self._by_symbol[watch.symbol] -= 1
            self._books.end(self._subscriber, watch)

    def _symbols(self, message: FixMessage) -> list[str]:
        port = self._subscriber.port
        market = port.sequencer.engine.market
        members = every_tag(port.session.dictionary.bodies["V"][146].group)
        instruments: list[dict[int, str]] = []
        for tag, value in zip(message.tags, message.values, strict=True):
            if tag == 55:
                instruments.append({})
            if tag in members and instruments:
                instruments[-1][tag] = value
        if not instruments:
            raise RefusedError("NoRelatedSym (146) is 0; expected at least one symbol", code=_UNKNOWN_SYMBOL)
        symbols: dict[str, None] = {}
        for instrument in instruments:
            symbol = named(market, instrument)
            if symbol is None:
                raise RefusedError(not_listed(market, instrument), code=_UNKNOWN_SYMBOL)
            symbols[symbol.name] = None
        return list(symbols)


def _wanted(message: FixMessage) -> Wanted:
    fields = message.fields
    types = {value for tag, value in zip(message.tags, message.values, strict=True) if tag == 269}
    if not types or not types <= {BID, OFFER, TRADE}:
        text = f"MDEntryType (269) is {' '.join(sorted(types)) or 'missing'}; expected 0 bid, 1 offer or 2 trade"
        raise RefusedError(text, code=_ENTRY_TYPE)
    if int(fields[264]) < 0:
        raise RefusedError(f"MarketDepth (264) is {fields[264]}; expected 0 for all levels, or how many", code=_DEPTH)
    if fields.get(546, "1") != "1":
        raise RefusedError(f"Scope (546) is {fields[546][:20]}; expected 1, this market alone", code=_SCOPE)
    if fields.get(547) == "Y":
        raise RefusedError("MDImplicitDelete (547) is Y; every delete is sent", code=_IMPLICIT_DELETE)
    by_order, incremental = fields.get(266) == "N", fields.get(265) != "0"
    return Wanted(fields[262], types, int(fields[264]), by_order=by_order, incremental=incremental)
