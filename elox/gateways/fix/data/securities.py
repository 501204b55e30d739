"""One connection's SecurityListRequests (x) and SecurityDefinitionRequests (c)."""

# Not compiled: it runs seldom.

from typing import Final

from elox.engine.model.settings import SymbolSpec
from elox.engine.queries import Market
from elox.gateways.fix.data import asking
from elox.gateways.fix.data.subscriber import Answer, Subscriber
from elox.protocols.fix.framing import join

_PER_MESSAGE: Final = 100
_EQUITY: Final = "5"  # Product (460).
# What each SecurityListRequestType (559) and SecurityRequestType (321) selects by.
_CRITERIA: Final = {
    "x": {"0": "symbol", "1": "class", "2": "class", "3": "class", "4": "class"},
    "c": {"0": "symbol", "1": "symbol", "2": "types", "3": "class", "4": "symbol"} | dict.fromkeys("5678", "class"),
}
# SecurityRequestResult (560).
_VALID: Final = 0
_UNSUPPORTED: Final = 1
_NONE_FOUND: Final = 2
# SecurityResponseType (323).
_ACCEPTED: Final = 1
_TYPES: Final = 3
_SECURITIES: Final = 4
_REJECTED: Final = 5
_NO_MATCH: Final = 6


class _Request:
    def __init__(self, msg_type: str, fields: dict[int, str]) -> None:
        self.msg_type = msg_type
        self.name = fields[320]
        self.fields = fields
        self.criterion = _CRITERIA[msg_type].get(fields[559 if msg_type == "x" else 321], "")
        self.told_up_to = 0  # The last stock locate that it has been answered for.

    def selects(self, market: Market, symbol: str) -> bool:
        fields = self.fields
        if self.criterion == "symbol" or (self.msg_type == "c" and fields.get(55, "[N/A]") != "[N/A]"):
            return asking.named(market, fields) is market.symbols[symbol]
        return fields.get(167, "CS") == "CS" and fields.get(460, _EQUITY) == _EQUITY and fields.get(461, "E")[0] == "E"


class Securities:
    def __init__(self, subscriber: Subscriber) -> None:
        self._subscriber = subscriber
        self._port = subscriber.port
        self._subscriptions: dict[str, _Request] = {}

    def on_request(self, msg_type: str, fields: dict[int, str]) -> None:
        request, kind = _Request(msg_type, fields), fields.get(263, "0")
        asking.check_subscription(request.name, kind, request.name in self._subscriptions)
        if kind == asking.UNSUBSCRIBE:
            del self._subscriptions[request.name]
        elif not request.criterion:
            self._send_nothing(request, _UNSUPPORTED if msg_type == "x" else _REJECTED, "there are no market segments")
        elif request.criterion == "types":
            self._define(request, "", _TYPES, 0)
        else:
            if kind == asking.SUBSCRIBE:
                asking.check_room(len(self._subscriptions))
                self._subscriptions[request.name] = request
            request.told_up_to = len(self._port.sequencer.engine.market.symbols)
            self._subscriber.queue(self._answer(request, request.told_up_to))

    def on_listed(self, locate: int, spec: SymbolSpec) -> None:
        """Each day announces the old symbols again."""
        for request in self._subscriptions.values():
            if locate > request.told_up_to and request.selects(self._port.sequencer.engine.market, spec.name):
                request.told_up_to = locate
                self._send(request, [spec], 1, is_last=True)

    def _answer(self, request: _Request, listed: int) -> Answer:
        market = self._port.sequencer.engine.market
        if request.criterion == "symbol":
            symbol = asking.named(market, request.fields)
            specs = [] if symbol is None else [symbol.spec]
        else:
            specs = [
                each.spec
                for each in market.symbols.values()
                if each.locate <= listed and request.selects(market, each.name)
            ]
            yield listed
        if not specs:
            self._send_nothing(
                request, _NONE_FOUND if request.msg_type == "x" else _NO_MATCH, "no such stock is listed"
            )
            yield 0
        step = _PER_MESSAGE if request.msg_type == "x" else 1
        for start in range(0, len(specs), step):
            self._send(request, specs[start : start + step], len(specs), is_last=start + step >= len(specs))
            yield 0

    def _send(self, request: _Request, specs: list[SymbolSpec], total: int, *, is_last: bool) -> None:
        if request.msg_type == "c":
            self._define(request, specs[0].name, _ACCEPTED if request.criterion == "symbol" else _SECURITIES, total)
            return
        # The order within a group is the dictionary's.
        terms = "561={}\x0115=USD\x01" if self._port.reports.is_50 else "15=USD\x01561={}\x01"
        entries = "".join([f"55={spec.name}\x01167=CS\x01{terms.format(spec.round_lot)}" for spec in specs])
        outcome = join([(393, total), (560, _VALID), (893, "Y" if is_last else "N"), (146, len(specs))])
        self._port.send("y", self._names(request) + outcome + entries)

    def _define(self, request: _Request, symbol: str, response: int, total: int) -> None:
        reports = self._port.reports
        response = response if reports.is_42 or reports.is_50 else _ACCEPTED  # 4.4 has no values for lists.
        stock = join([(15, "USD"), (55, symbol), (167, "CS")])
        outcome = join([(323, response), (393, total if reports.is_42 else "")])
        self._port.send("d", stock + self._names(request) + outcome)

    def _send_nothing(self, request: _Request, code: int, why: str) -> None:
        if request.msg_type == "x":
            self._port.send("y", self._names(request) + join([(393, 0), (560, code)]))
        else:
            echo = join([(55, request.fields.get(55, "")), (58, why)])
            outcome = join([(323, code), (393, 0 if self._port.reports.is_42 else "")])
            self._port.send("d", echo + self._names(request) + outcome)

    def _names(self, request: _Request) -> str:
        return f"320={request.name}\x01322=S{self._port.store.next_out}\x01"
