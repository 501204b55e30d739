"""One connection's SecurityStatusRequests (e) and TradingSessionStatusRequests (g)."""

# Not compiled: it runs seldom.

from typing import Final

from elox.engine import queries
from elox.engine.model.events import TradingState
from elox.engine.model.units import MILLISECOND
from elox.gateways.fix.data.asking import SESSION_ID, SUBSCRIBE, UNSUBSCRIBE, check_room, check_subscription, named
from elox.gateways.fix.port import FixPort
from elox.protocols.fix.framing import join
from elox.protocols.fix.times import format_time

# SecurityTradingStatus (326).
_HALT: Final = 2
_RESUME: Final = 3
_READY: Final = 17
_NOT_AVAILABLE: Final = 18
_UNKNOWN: Final = 20
_PRE_OPEN: Final = 21
# HaltReason (327) by ITCH's reason: before FIX 5.0, and in it.
_HALT_REASONS: Final = {"T1": ("P", "4"), "T2": ("D", "0"), "T3": ("D", "0"), "T12": ("M", "3")}
# TradSesStatus (340) and TradingSessionSubID (625).
_PHASES: Final = {
    "halted": ("1", "3"),
    "closed": ("3", ""),
    "pre-market": ("4", "1"),
    "market hours": ("2", "3"),
    "post-market": ("5", "5"),
}


class SecurityStatus:
    def __init__(self, port: FixPort) -> None:
        self._port = port
        self._symbols: dict[str, str] = {}  # By request.
        self._told: dict[str, dict[str, tuple[int, str]]] = {}  # By symbol and request.

    def on_request(self, fields: dict[int, str]) -> None:
        request, kind = fields[324], fields[263]
        check_subscription(request, kind, request in self._symbols)
        if kind == UNSUBSCRIBE:
            del self._told[self._symbols.pop(request)][request]
            return
        symbol = named(self._port.sequencer.engine.market, fields)
        if symbol is None:
            self._send(request, fields.get(55, "[N/A]"), _UNKNOWN, "", "N")
            return
        status, reason = self._status(symbol)
        if kind == SUBSCRIBE:
            told = self._told.setdefault(symbol.name, {})
            check_room(len(told))
            self._symbols[request], told[request] = symbol.name, (status, reason)
        self._send(request, symbol.name, status, reason, "N")

    def update(self, name: str) -> None:
        told = self._told.get(name)
        if not told:
            return
        status, reason = self._status(self._port.sequencer.engine.market.symbols[name])
        for request, before in told.items():
            if before != (status, reason):
                told[request] = status, reason
                resumes = status == _READY and before[0] != _NOT_AVAILABLE
                self._send(request, name, _RESUME if resumes else status, reason, "Y")

    def update_all(self) -> None:
        for name in self._told:
            self.update(name)

    def _status(self, symbol: queries.Symbol) -> tuple[int, str]:
        """With ITCH's reason."""
        if not queries.is_open(self._port.sequencer.engine.market):
            return _NOT_AVAILABLE, ""
        if symbol.state is TradingState.QUOTING:
            return _HALT if self._port.reports.is_42 else _PRE_OPEN, queries.halt_reason(symbol)
        return _READY if symbol.state is TradingState.TRADING else _HALT, queries.halt_reason(symbol)

    def _send(self, request: str, symbol: str, status: int, reason: str, unsolicited: str) -> None:
        port = self._port
        old_code, new_code = _HALT_REASONS.get(reason, ("", ""))
        body: list[tuple[int, object]] = [
            (55, symbol),
            (58, "" if port.reports.is_42 else reason),
            (60, _stamp(port.sequencer.engine.market.now)),
            (324, request),
            (325, unsolicited),
            (326, status),
            (327, new_code if port.reports.is_50 else old_code),
        ]
        port.send("f", join(body))


class SessionStatus:
    def __init__(self, port: FixPort) -> None:
        self._port = port
        self._told: dict[str, str] = {}  # The phase, by request.

    def on_request(self, fields: dict[int, str]) -> None:
        request, kind = fields[335], fields[263]
        check_subscription(request, kind, request in self._told)
        if kind == UNSUBSCRIBE:
            del self._told[request]
            return
        phase = _phase(self._port.sequencer.engine.market)
        if kind == SUBSCRIBE:
            check_room(len(self._told))
            self._told[request] = phase
        self._send(request, phase, "N")

    def update(self) -> None:
        phase = _phase(self._port.sequencer.engine.market)
        for request, before in self._told.items():
            if before != phase:
                self._told[request] = phase
                self._send(request, phase, "Y")

    def _send(self, request: str, phase: str, unsolicited: str) -> None:
        day, (status, part) = self._port.sequencer.engine.market.day, _PHASES[phase]
        times = {341: day.system_opens, 342: day.opens, 344: day.closes, 345: day.system_closes}
        body = [(58, phase), (325, unsolicited), (335, request), (336, SESSION_ID), (340, status)]
        body += [(tag, _stamp(time)) for tag, time in times.items() if time]
        self._port.send("h", join([*body, (625, "" if self._port.reports.is_42 else part)]))


def _phase(market: queries.Market) -> str:
    return "halted" if queries.is_open(market) and queries.is_market_halted(market) else queries.phase_name(market)


def _stamp(time: int) -> str:
    return format_time(time // MILLISECOND)
