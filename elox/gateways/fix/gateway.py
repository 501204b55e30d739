"""The FIX acceptor: finds each connection's port, and keeps the ports in step with the engine."""

import re
from typing import Final

from elox.engine.model.commands import MassCancel
from elox.engine.model.events import MassCancelTaken, PortOpened, SessionStarted, Started
from elox.engine.model.reasons import CancelReason
from elox.engine.model.settings import PortSpec, port_name
from elox.gateways.connection import Connection
from elox.gateways.faults import Kind
from elox.gateways.fix.data.desk import Desk, Inquiries
from elox.gateways.fix.holding import Holding
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reporter import Reporter
from elox.gateways.hub import Hub
from elox.gateways.logins import Logins
from elox.protocols.fix.dictionary import FIX50SP2, FIXT, SESSION_TYPES, VERSIONS, spoken
from elox.protocols.fix.framing import FixMessage, Framer, Garbled, frame, join
from elox.protocols.fix.resend import as_duplicate
from elox.protocols.fix.session import RESET_TEXT, check_logon
from elox.protocols.fix.times import format_time

_FILL: Final = re.compile(rb"\x0132=[1-9]")


class FixGateway:
    def __init__(self, hub: Hub, logins: Logins, comp_id: str) -> None:
        self.hub = hub
        self.logins = logins
        self.comp_id = comp_id
        self.ports: dict[str, FixPort] = {}
        self.reporters: dict[str, Reporter] = {}
        self.connections: dict[str, FixConnection] = {}
        self.session = ""
        self._desk = Desk(hub.sequencer)
        self._holdings: dict[str, Holding] = {}
        hub.holds.gateways["fix"] = lambda port, held: self._holdings[port].carry_out(held)
        hub.holds.on_recovered["fix"] = lambda port, held: self._holdings[port].recover(held)
        hub.sequencer.subscribe(Started, self._on_started)
        hub.sequencer.subscribe(SessionStarted, self._on_session)
        hub.sequencer.subscribe(PortOpened, self._on_port)
        hub.sequencer.subscribe(MassCancelTaken, lambda event: self.reporters[event.port].spend(event.request))

    def add_port(self, spec: PortSpec) -> None:
        """Any port, since a drop copy follows its member's OUCH orders too."""
        if spec.protocol == "fix":
            port = FixPort(self.hub, spec, self.logins.settings("fix", spec.user), self.comp_id)
            reporter = Reporter(self.hub.sequencer, spec, self.session, port)
            holding = self._holdings[spec.name] = Holding(port, reporter)
            port.serve(holding, Inquiries(self._desk, port, reporter, holding))
            self.ports[spec.name] = port
            self._follow(reporter)
        siblings = self.hub.sequencer.engine.market.members[spec.member].ports
        for copy in [self.ports[name] for name in siblings if name in self.ports and self.ports[name].spec.drop_copy]:
            for other in siblings.values():
                if other.spec.protocol.startswith(("fix", "ouch")):
                    self._copy(other.spec, copy)

    def _copy(self, spec: PortSpec, copy: FixPort) -> None:
        if spec.name not in self.reporters and spec.protocol != "fix":
            self._follow(Reporter(self.hub.sequencer, spec, self.session, None))
        if spec.name in self.reporters and copy not in self.reporters[spec.name].audience:
            self.reporters[spec.name].audience.append(copy)

    def _follow(self, reporter: Reporter) -> None:
        self.reporters[reporter.spec.name] = reporter
        self.hub.sequencer.attach(reporter.spec.name, reporter.report)

    def _on_started(self, event: Started) -> None:
        for connection in self.connections.values():
            connection.end(RESET_TEXT)
        for port in self.ports.values():
            port.store.reset()
        for reporter in self.reporters.values():
            self.hub.sequencer.drop_stream(reporter.orders.finished.name)
        self.connections.clear()
        self.ports.clear()
        self.reporters.clear()
        self._holdings.clear()

    def _on_session(self, event: SessionStarted) -> None:
        self.session = event.session
        for reporter in self.reporters.values():
            reporter.start_day(event.session)

    def _on_port(self, event: PortOpened) -> None:
        if event.port.name in self.ports:
            self.ports[event.port.name].spec = event.port
        else:
            self.add_port(event.port)


class FixConnection(Connection):
    def __init__(self, gateway: FixGateway) -> None:
        super().__init__(gateway.hub, "fix", gateway.hub.limits.fix_logon_seconds)
        self._gateway = gateway
        self._framer = Framer(gateway.hub.limits.frame_bytes)
        self._kept_back: FixMessage | None = None  # By a throttle.
        self._port: FixPort | None = None

    def receive(self, data: bytes) -> None:
        self._framer.add(data)

    def handle_next(self) -> bool:
        port = self._port
        if port is not None and port.session.release_next():
            return True
        message = self._framer.take() if self._kept_back is None else self._kept_back
        if message is None:
            return False
        self._kept_back = None
        if isinstance(message, Garbled):
            if port is None or message.fatal:
                self.close(f"garbled message: {message.cause}")
            else:
                self.complain(f"garbled message dropped: {message.cause}")
        elif port is None:
            self._logon(message)
        elif port.reports.inet and len(message.fields.get(58, "")) > 128:
            self.close(f"tag 58 has {len(message.fields[58])} bytes; expected 128 at most")
        elif self.hub.faults.armed and message.msg_type not in SESSION_TYPES and self.is_throttled():
            self._kept_back = message
            return False
        else:
            self.messages_in += 1
            port.session.receive(message)
        return True

    def send(self, data: bytes) -> None:
        faults = self.hub.faults
        if not faults.armed or b"\x0135=8\x01" not in data or b"\x0143=Y\x01" in data:
            super().send(data)
            return
        super().send(self.garbled(data) if faults.strikes(Kind.GARBLE, self.port) else data)
        if _FILL.search(data) and faults.strikes(Kind.DUPLICATE_FILL, self.port):
            super().send(as_duplicate(data, format_time(int(self.hub.clock() * 1000))))

    def garbled(self, data: bytes) -> bytes:
        return b"%b%03d\x01" % (data[:-4], (int(data[-4:-1]) + 1) % 256)  # A wrong checksum.

    def sequence_numbers(self) -> tuple[int | None, int | None]:
        return (None, None) if self._port is None else (self._port.store.next_in, self._port.store.next_out)

    def keep_alive(self, now: float) -> None:
        if self._port is not None:
            self._port.session.tick(self.is_muted)

    def pump(self) -> None:
        if self._port is not None:
            self._port.session.pump()

    def end(self, reason: str) -> None:
        if self._port is not None and self._port.session.link is self:
            self._port.session.logout("", text=reason)
        self.close()

    def release(self) -> None:
        port = self._port
        if port is None or self._gateway.connections.get(port.name) is not self:
            return
        del self._gateway.connections[port.name]
        port.session.disconnect()
        if port.spec.cancel_on_disconnect:
            self.hub.sequencer.submit(MassCancel(port.name, reason=CancelReason.DISCONNECT))

    def _logon(self, message: FixMessage) -> None:
        gateway, fields = self._gateway, message.fields
        user = fields.get(49, "")
        if why := self._check_identity(message):
            self.close(f"logon refused: {why}")
            return
        password = fields.get(554, fields.get(96, ""))
        why = gateway.logins.check("fix", user, password) or _check_application_version(message)
        if why := why or gateway.logins.open_port("fix", user):
            # Outside the session, so that a stranger cannot move its numbers.
            now = format_time(int(self.hub.clock() * 1000))
            logout = [(35, 5), (34, 1), (49, gateway.comp_id), (52, now), (56, user), (58, f"Logon refused: {why}")]
            self.send(frame(message.begin_string, join(logout)))
            self.close(f"logon refused: {why}")
            return
        name = port_name("fix", user)
        if (other := gateway.connections.get(name)) is not None:
            if other.closed_at is None:
                self.close(f"logon refused: {user} is already logged on from {other.peer}")
                return
            other.release()
        gateway.connections[name] = self
        port = self._port = gateway.ports[name]
        self.logged_in(name)
        port.connect(self, message)

    def _check_identity(self, message: FixMessage) -> str:
        gateway, fields = self._gateway, message.fields
        user = fields.get(49, "")
        if message.msg_type != "A":
            return f"a message of type {message.msg_type[:8]!a} came first; expected a Logon (A)"
        if message.begin_string not in VERSIONS:
            return f"BeginString is {message.begin_string!a}; expected {' or '.join(VERSIONS)}"
        if fields.get(56) != gateway.comp_id:
            return f"TargetCompID is {fields.get(56, '')[:80]!a}; expected {gateway.comp_id}"
        if not gateway.logins.knows("fix", user):
            return gateway.logins.check("fix", user, "")
        login = gateway.logins.settings("fix", user)
        dictionary = spoken(message.begin_string, login.dialect, login.validation)
        return check_logon(dictionary, message, self.hub.clock())


def _check_application_version(logon: FixMessage) -> str:
    if logon.begin_string != FIXT or logon.fields[1137] == FIX50SP2:
        return ""
    return f"DefaultApplVerID (1137) is {logon.fields[1137][:16]!a}; expected {FIX50SP2}, which is FIX 5.0 SP2"
