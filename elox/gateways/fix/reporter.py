"""Follows one port's orders, and sends their events as FIX reports to that port and to any drop copies."""

from typing import Final, final

from elox.engine.model import events
from elox.engine.model.commands import CancelOrder, Change, ReplaceOrder
from elox.engine.model.events import Accepted, Canceled, Executed, Replaced
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.settings import PortSpec
from elox.gateways.fix.orders import PENDING_CANCEL, PENDING_REPLACE, FixOrders, ReportedOrder, restored
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reports import Details
from elox.gateways.fix.terms import SIDES
from elox.gateways.sequencing import Sequencing
from elox.protocols.fix.session import reverse_route

_SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
_EXPIRED: Final = CancelReason.EXPIRED


@final
class Reporter:
    def __init__(self, sequencer: Sequencing, spec: PortSpec, session: str, owner: FixPort | None) -> None:
        """An OUCH port has no FIX `owner`."""
        self.spec = spec
        self.orders = FixOrders(sequencer, spec.name, session)
        self.audience = [] if owner is None else [owner]
        self._sequencer = sequencer
        self._owner = owner
        self._on_behalf_of = f"115={spec.user}\x01"

    def start_day(self, session: str) -> None:
        """ClOrdIDs may be used again. Sequence numbers go on."""
        old = self.orders
        self._sequencer.drop_stream(self.orders.finished.name)
        self.orders = FixOrders(self._sequencer, self.spec.name, session)
        self.orders.live, self.orders.waiting, self.orders.pending = old.live, old.waiting, old.pending

    def reopen(self, changes: list[Change]) -> None:
        """After a recovery. What is pending is not stored: it is the changes that the engine still keeps."""
        orders = self.orders
        orders.waiting, orders.pending = {}, {}
        for change in changes:
            order = orders.live.get(change.token)
            if order is not None and isinstance(change, CancelOrder) and not change.shares:
                orders.pend(order, change.request, PENDING_CANCEL)
                if order.status == PENDING_CANCEL:  # As format 1 stored it.
                    order.status = "1" if order.filled else "0"
            elif order is not None and isinstance(change, ReplaceOrder) and self._owner is not None:
                orders.pend(order, change.new_token, PENDING_REPLACE)

    def pend(self, order: ReportedOrder, request: str, status: str, time: int) -> None:
        """Say that a cancel or replace has been taken and waits. Reports show that until the request is answered."""
        self.orders.pend(order, request, status)
        self._send(order, status, Details(self.exec_id(), time, request=request))

    def status(
        self, order: ReportedOrder, details: Details, port: FixPort, asked: dict[int, str], more: str = ""
    ) -> None:
        """Answer the status request whose tags are `asked`. `more` ends the body."""
        details.pending = self.orders.pending_status(order)
        routing = self._on_behalf_of
        if port is self._owner:
            routing = reverse_route(asked) or port.reports.routing(order.memo)
        port.send_encoded("8", port.reports.execution(order, "I", details, routing) + more.encode("latin-1"))

    def exec_id(self) -> str:
        number = self._sequencer.counter("fix/exec_id") + 1
        self._sequencer.set_counter("fix/exec_id", number)
        return f"E{number}"

    def report(self, event: events.Report) -> None:
        if isinstance(event, Accepted):
            side = _SIDE_CODES[event.side]
            order = ReportedOrder(
                event.order_ref, event.token, event.symbol, side, event.shares, event.limit, self._memo(event)
            )
            self.orders.live[event.token] = order
            self._send(order, "0", Details(self.exec_id(), event.time))
        elif self._owner is None and self.orders.find(getattr(event, "previous_token", event.token)) is None:
            return  # It was entered before its member had a drop copy.
        elif isinstance(event, Executed):
            self._on_executed(event)
        elif isinstance(event, Canceled):
            self._on_canceled(event)
        elif isinstance(event, Replaced):
            self._on_replaced(event)
        elif isinstance(event, events.Modified):
            self._on_modified(event)
        elif isinstance(event, events.CancelPending):
            self.pend(self.orders.live[event.token], event.request, PENDING_CANCEL, event.time)
        elif isinstance(event, events.TradeBroken):
            self._on_broken(event)
        elif isinstance(event, events.Rejected):
            self._on_rejected(event)
        elif isinstance(event, events.ChangeRefused):
            self._on_change_refused(event)

    def _memo(self, event: Accepted | Replaced) -> bytes:
        return b"" if self._owner is None else event.memo

    def _send(self, order: ReportedOrder, exec_type: str, details: Details) -> None:
        if self.orders.pending:
            details.pending = self.orders.pending_status(order)
        for port in self.audience:
            if exec_type == PENDING_REPLACE and port.reports.inet:  # FIX-8 has no such report.
                continue
            routing = _routing(port, order, details.request) if port is self._owner else self._on_behalf_of
            port.send_encoded("8", port.reports.execution(order, exec_type, details, routing))

    def _on_executed(self, event: Executed) -> None:
        order = self.orders.live[event.token]
        order.filled += event.shares
        order.notional += event.shares * event.price
        order.open = event.open_shares
        order.status = "1" if order.open else "2"
        exec_id = f"{event.match}-{order.order_id}"
        self._send(
            order, "F", Details(exec_id, event.time, shares=event.shares, price=event.price, liquidity=event.liquidity)
        )
        if not order.open:
            self.orders.finish(order)

    def _on_canceled(self, event: Canceled) -> None:
        order = self.orders.live[event.token]
        order.open = event.open_shares
        if self.orders.waiting:
            self.orders.settle(event.request)
        details = Details(self.exec_id(), event.time, request=event.request, reason=event.reason, detail=event.detail)
        if order.open:
            order.quantity -= event.decrement
            self._send(order, "D", details)
        else:
            order.status = "C" if event.reason is _EXPIRED else "4"
            self.orders.finish(order, event.request)
            self._send(order, order.status, details)

    def _on_replaced(self, event: Replaced) -> None:
        order = self.orders.live[event.previous_token]
        self.orders.settle(event.token)
        self.orders.rename(order, event.token)
        order.limit = event.limit
        order.memo = self._memo(event)
        self._resize(order, event.open_shares)
        self._send(order, "5", Details(self.exec_id(), event.time, previous=event.previous_token))

    def _on_modified(self, event: events.Modified) -> None:
        order = self.orders.live[event.token]
        order.side = _SIDE_CODES[event.side]
        self._resize(order, event.open_shares)
        self._send(order, "5", Details(self.exec_id(), event.time))

    def _resize(self, order: ReportedOrder, shares: int) -> None:
        order.open = shares
        order.quantity = order.filled + shares
        if not shares:
            order.status = "2" if order.filled else "4"
            self.orders.finish(order)

    def _on_broken(self, event: events.TradeBroken) -> None:
        """The shares do not go back on the book, so a live order's quantity shrinks and a filled one is cancelled."""
        order = self.orders.find(event.token)
        if order is None:
            return
        order.filled -= event.shares
        order.notional -= event.shares * event.price
        if order.open:
            order.quantity -= event.shares
            order.status = "0" if order.status == "1" and not order.filled else order.status
        else:
            order.status = "4" if order.status == "2" else order.status
            self.orders.finish(order)
        fill = f"{event.match}-{order.order_id}"
        self._send(order, "H", Details(self.exec_id(), event.time, shares=event.shares, price=event.price, breaks=fill))

    def _on_rejected(self, event: events.Rejected) -> None:
        port = self._owner
        if port is None:
            return
        order = self.orders.find(event.token) if event.refusal.reason is RejectReason.DUPLICATE else None
        if order is None:
            self.spend(event.token)
            body = port.reports.rejection(port.entering, event.refusal, self.exec_id(), event.time)
            port.send("8", body, port.way_back)
        else:
            # The report speaks of the order that has this ClOrdID, or its owner would take that one for dead.
            details = Details(self.exec_id(), event.time, refusal=event.refusal)
            details.pending = self.orders.pending_status(order)
            named = restored(order.saved())
            named.cl_ord_id = event.token
            port.send_encoded("8", port.reports.execution(named, "8", details, port.way_back))

    def _on_change_refused(self, event: events.ChangeRefused) -> None:
        port = self._owner
        if port is None or not event.request:
            return
        order = self.orders.find(event.token)
        refusal = event.refusal
        if order is not None and refusal.reason is RejectReason.UNKNOWN_ORDER and not refusal.on_demand:
            why = f"{order.cl_ord_id!a} has replaced it" if order.open else "it is no longer live"
            refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", f"too late for {event.token!a}: {why}")
        if refusal.reason is not RejectReason.DUPLICATE:  # The first request of that name may still wait.
            self.orders.settle(event.request)
        self.spend(event.request)
        details = Details("", event.time, request=event.request, previous=event.token, refusal=refusal)
        details.pending = "" if order is None else self.orders.pending_status(order)
        body = port.reports.cancel_reject(order, details, event.is_replace)
        port.send("9", body, _routing(port, order, event.request))

    def spend(self, cl_ord_id: str) -> None:
        if cl_ord_id and not self.orders.is_used(cl_ord_id):
            self.orders.used.add(cl_ord_id[:65])


def _routing(port: FixPort, order: ReportedOrder | None, request: str) -> str:
    """An answer goes back the way its request came. Any other report goes the way of its order."""
    if port.way_back and request and port.entering.get(11) == request:
        return port.way_back
    return "" if order is None else port.reports.routing(order.memo)
