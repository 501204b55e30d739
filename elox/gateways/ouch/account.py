"""What OUCH 4.2 and 5.0 share: an account with one stream a session and at most one connection."""

import struct
from collections.abc import Callable
from typing import Final

from elox.engine import queries
from elox.engine.model.commands import CancelOrder, EnterOrder, MassCancel, RefuseChange, ReplaceOrder
from elox.engine.model.eastern import SinceMidnight
from elox.engine.model.events import (
    ChangeRefused,
    PortOpened,
    Report,
    SessionStarted,
    Started,
    SystemEvent,
    SystemEventCode,
)
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.settings import PortSpec, port_name
from elox.engine.model.terms import Capacity, Cross, Customer, Instructions, OrderType, Side
from elox.engine.queries import Order
from elox.gateways.hub import Hub
from elox.gateways.logins import Logins
from elox.gateways.refusals import UntranslatableError
from elox.gateways.saved import HeldRequest
from elox.gateways.soup import Account, LoginRefusedError, SoupConnection
from elox.protocols import soup
from elox.protocols.layout import ProtocolError

SIDES: Final = {"B": Side.BUY, "S": Side.SELL, "T": Side.SHORT, "E": Side.SHORT_EXEMPT}
CAPACITIES: Final = {"A": Capacity.AGENCY, "P": Capacity.PRINCIPAL, "R": Capacity.RISKLESS, "O": Capacity.OTHER}
CUSTOMERS: Final = {" ": None, "R": Customer.RETAIL, "N": Customer.NOT_RETAIL, "E": Customer.ELO}
# E is M-ELO, which is no cross.
CROSSES: Final = {"N": None, "O": Cross.OPENING, "C": Cross.CLOSING, "H": Cross.HALT, "E": None}
SIDE_LETTERS: Final = {side: letter for letter, side in SIDES.items()}

# Compiled code looks up an imported struct by name each time, and a constant never.
ENTER_ORDER: Final = EnterOrder
CANCEL_ORDER: Final = CancelOrder
REPLACE_ORDER: Final = ReplaceOrder

_SYSTEM_EVENT: Final = struct.Struct(">cQc")


def check_market_price(instructions: Instructions) -> None:
    """The market price means no limit, which only some orders may have."""
    midpoint = instructions.order_type in (OrderType.MIDPOINT_ELO, OrderType.MIDPOINT_PEG_POST_ONLY)
    if not (midpoint or instructions.cross or instructions.peg):
        raise UntranslatableError(RejectReason.PRICE, "the market price came; expected a limit outside a cross")


def is_passed_over(event: Report) -> bool:
    """OUCH passes over most refused cancels and replaces in silence."""
    if not isinstance(event, ChangeRefused):
        return False
    refusal = event.refusal
    return refusal.reason is not RejectReason.CUT_OFF and not refusal.on_demand


class OuchAccount(Account):
    def __init__(self, hub: Hub, spec: PortSpec) -> None:
        super().__init__(spec.name, hub.sequencer.stream(""))
        self.hub = hub
        self.sequencer = hub.sequencer
        self.spec = spec
        self.connection: SoupConnection | None = None
        self.since_midnight = SinceMidnight()
        self.last_symbol = ""

    def report(self, event: Report) -> None:
        raise NotImplementedError

    def forget_names(self) -> None:
        """A new session: the names that the client used may be used again, unless their orders are still live."""

    def start_session(self, session: str, time: int) -> None:
        self.end_session()
        self.stream = self.sequencer.stream(f"{self.name}/{session}")
        self.forget_names()
        self.system_event(time, b"S")

    def end_session(self) -> None:
        if self.connection is not None:
            self.connection.end_session()
            self.connection = None
        self.sequencer.drop_stream(self.stream.name)

    def system_event(self, time: int, code: bytes) -> None:
        self.send(_SYSTEM_EVENT.pack(b"S", self.since_midnight.of(time), code))

    def send(self, message: bytes) -> None:
        self.stream.append(soup.packet(soup.SEQUENCED_DATA, message))

    def ignored(self, text: str) -> None:
        self.hub.complain("message ignored", self.name, text)

    def live_order(self, token: str) -> Order | None:
        return queries.live_order(self.sequencer.engine.market, self.name, token)

    def refuse_replace(self, order: Order, new_token: str, refusal: Refusal) -> None:
        """Invalid details cancel the order. If it is too late for that, the replace is rejected as any would be."""
        if queries.is_frozen(self.sequencer.engine.market, order):
            refusal = Refusal(RejectReason.CUT_OFF, refusal.rule, refusal.text)
        self.sequencer.submit(RefuseChange(self.name, order.token, new_token, refusal, True, refusal_cancels=True))

    def disconnected(self, connection: SoupConnection) -> None:
        if connection is self.connection:
            self.connection = None
            if self.spec.cancel_on_disconnect:
                self.sequencer.submit(MassCancel(self.name, reason=CancelReason.DISCONNECT))


class OuchGateway:
    frames_are_packets = True

    def __init__(self, hub: Hub, logins: Logins, protocol: str, new: Callable[[Hub, PortSpec], OuchAccount]) -> None:
        self.protocol = protocol
        self.accounts: dict[str, OuchAccount] = {}
        self.session = ""
        self._hub = hub
        self._logins = logins
        self._new_account = new
        hub.holds.gateways[protocol] = self._carry_out_held
        hub.sequencer.subscribe(Started, self._on_started)
        hub.sequencer.subscribe(SessionStarted, self._on_session)
        hub.sequencer.subscribe(PortOpened, self._on_port)
        hub.sequencer.subscribe(SystemEvent, self._on_system_event)

    def login(self, connection: SoupConnection, user: str, password: str) -> OuchAccount:
        why = self._logins.check(self.protocol, user, password) or self._logins.open_port(self.protocol, user)
        if why:
            raise LoginRefusedError(why)
        account = self.accounts[port_name(self.protocol, user)]
        if account.connection is not None:
            if account.connection.closed_at is None:
                why = f"{user} is already logged in from {account.connection.peer}"
                raise LoginRefusedError(why, soup.SESSION_NOT_AVAILABLE)
            account.disconnected(account.connection)
        account.connection = connection
        return account

    def add_account(self, spec: PortSpec) -> OuchAccount:
        account = self.accounts[spec.name] = self._new_account(self._hub, spec)
        self._hub.sequencer.attach(spec.name, account.report)
        return account

    def _carry_out_held(self, port: str, held: HeldRequest) -> None:
        account = self.accounts[port]
        try:
            account.receive(held.message)
        except ProtocolError as error:
            if account.connection is None:
                account.ignored(str(error))
            else:
                account.connection.close(str(error))

    def _on_started(self, event: Started) -> None:
        for account in self.accounts.values():
            account.end_session()
        self.accounts.clear()

    def _on_session(self, event: SessionStarted) -> None:
        self.session = event.session
        for account in self.accounts.values():
            account.start_session(event.session, event.time)

    def _on_port(self, event: PortOpened) -> None:
        if event.port.name in self.accounts:
            self.accounts[event.port.name].spec = event.port
        elif event.port.protocol == self.protocol:
            self.add_account(event.port).start_session(self.session, event.time)

    def _on_system_event(self, event: SystemEvent) -> None:
        if event.code is SystemEventCode.END_OF_SYSTEM_HOURS:
            for account in self.accounts.values():
                account.system_event(event.time, b"E")
