"""A FIX port: its session, and its orders' events as reports."""

from typing import Final

from elox.engine import events
from elox.engine.reasons import CancelReason, Refusal, RejectReason
from elox.engine.settings import PortSpec
from elox.gateways.connection import Hub
from elox.gateways.fix.orders import FixOrder, FixOrders
from elox.gateways.fix.reports import Reports
from elox.gateways.fix.requests import Requests
from elox.gateways.fix.store import JournaledStore
from elox.gateways.fix.terms import SIDES
from elox.gateways.logins import Login
from elox.protocols.fix.dictionary import VERSIONS, spoken
from elox.protocols.fix.session import Session

_SIDE_CODES: Final = {side: code for code, side in SIDES.items()}


class FixPort:
    def __init__(self, hub: Hub, spec: PortSpec, login: Login, comp_id: str, session: str) -> None:
        self.hub = hub
        self.venue = hub.venue
        self.spec = spec
        self.name = spec.name
        self.login = login
        self.orders = FixOrders(self.venue, self.name, session)
        self.store = JournaledStore(self.venue, self.name)
        self.entering: dict[int, str] = {}  # The order now before the engine, which its rejection echoes.
        self._comp_id = comp_id
        self._version = f"{self.name}/version"
        self.reopen()

    def reopen(self) -> None:
        """Take up the version and numbers that are on record."""
        begin_string = VERSIONS[self.venue.counter(self._version)]
        self.store.reopen()
        self.reports = Reports(begin_string, self.login.dialect)
        self.session = Session(
            spoken(begin_string, self.login.dialect),
            self._comp_id,
            self.spec.user,
            self.store,
            Requests(self),
            self.hub.clock,
            reset_on_logon=self.login.reset_on_logon,
            honours_reset_flag=self.login.dialect != "inet",
            max_held=self.hub.limits.held_messages,
        )

    def speak(self, begin_string: str) -> None:
        """Another version is another session, which starts from 1."""
        if begin_string != self.session.dictionary.begin_string:
            self.venue.set_counter(self._version, VERSIONS.index(begin_string))
            self.store.reset()
            self.reopen()

    def start_day(self, session: str) -> None:
        """ClOrdIDs may be used again. Sequence numbers go on."""
        live = self.orders.live
        self.venue.drop_stream(self.orders.finished.name)
        self.orders = FixOrders(self.venue, self.name, session)
        self.orders.live = live

    def exec_id(self) -> str:
        number = self.venue.counter("fix/exec_id") + 1
        self.venue.set_counter("fix/exec_id", number)
        return f"E{number}"

    def report(self, event: events.Report) -> None:
        if isinstance(event, events.Accepted):
            side = _SIDE_CODES[event.side]
            order = FixOrder(
                event.order_ref, event.token, event.symbol, side, event.shares, event.limit, event.memo, event.shares
            )
            self.orders.live[event.token] = order
            self.session.send("8", self.reports.execution(order, "0", self.exec_id(), event.time))
        elif isinstance(event, events.Executed):
            self._on_executed(event)
        elif isinstance(event, events.Canceled):
            self._on_canceled(event)
        elif isinstance(event, events.Replaced):
            self._on_replaced(event)
        elif isinstance(event, events.Rejected):
            self._on_rejected(event)
        elif isinstance(event, events.ChangeRefused):
            self._on_change_refused(event)

    def _on_executed(self, event: events.Executed) -> None:
        order = self.orders.live[event.token]
        order.filled += event.shares
        order.notional += event.shares * event.price
        order.open = event.open_shares
        order.status = "1" if order.open else "2"
        body = self.reports.execution(
            order,
            "F",
            f"{event.match}-{order.order_id}",
            event.time,
            shares=event.shares,
            price=event.price,
            liquidity=event.liquidity,
        )
        self.session.send("8", body)
        if not order.open:
            self.orders.finish(order)

    def _on_canceled(self, event: events.Canceled) -> None:
        order = self.orders.live[event.token]
        order.open = event.open_shares
        text = self.reports.cancel_text(event.reason)
        if order.open:
            order.quantity -= event.decrement
            body = self.reports.execution(order, "D", self.exec_id(), event.time, text=text, extra="378=5\x01")
        else:
            order.status = "C" if event.reason is CancelReason.EXPIRED and not self.reports.inet else "4"
            self.orders.finish(order, event.request)
            body = self.reports.execution(
                order, order.status, self.exec_id(), event.time, request=event.request, text=text
            )
        self.session.send("8", body)

    def _on_replaced(self, event: events.Replaced) -> None:
        order = self.orders.live.pop(event.previous_token)
        self.orders.used.add(event.previous_token)
        order.cl_ord_id = event.token
        order.open = event.open_shares
        order.quantity = order.filled + order.open
        order.limit = event.limit
        order.memo = event.memo
        if order.open:
            self.orders.live[event.token] = order
        else:
            order.status = "2" if order.filled else "4"
            self.orders.finish(order)
        body = self.reports.execution(order, "5", self.exec_id(), event.time, previous=event.previous_token)
        self.session.send("8", body)

    def _on_rejected(self, event: events.Rejected) -> None:
        self._spend(event.token)
        self.session.send("8", self.reports.rejection(self.entering, event.refusal, self.exec_id(), event.time))

    def _on_change_refused(self, event: events.ChangeRefused) -> None:
        order = self.orders.find(event.token)
        refusal = event.refusal
        if order is not None and not order.open:
            refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", f"too late: {event.token!a} is no longer live")
        self._spend(event.request)
        body = self.reports.cancel_reject(order, event.request, event.token, refusal, event.is_replace, event.time)
        self.session.send("9", body)

    def _spend(self, cl_ord_id: str) -> None:
        if not self.orders.is_used(cl_ord_id):
            self.orders.used.add(cl_ord_id[:65])
