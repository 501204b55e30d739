"""A FIX port's requests while a fault may hold them: the pending reports, and which requests may overtake."""

from typing import Final

from elox.engine.model.commands import RefuseChange
from elox.engine.model.reasons import Refusal, RejectReason
from elox.gateways.fix import memo
from elox.gateways.fix.orders import PENDING_CANCEL, PENDING_REPLACE
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reporter import Reporter
from elox.gateways.fix.requests import Requests
from elox.gateways.holds import HoldError, Queue
from elox.gateways.saved import HeldRequest
from elox.protocols.fix.framing import SOH, FixMessage, parse
from elox.protocols.fix.nasdaq import PURGE
from elox.protocols.fix.session import Application, reverse_route

_PENDING_NEW: Final = "A"
_PENDING: Final = {"order": _PENDING_NEW, "cancel": PENDING_CANCEL, "replace": PENDING_REPLACE}
_KINDS: Final = {"D": "order", "F": "cancel", "G": "replace"}


class Holding(Application):
    """Requests about other orders go ahead of a held one. Those that depend on it wait behind it."""

    def __init__(self, port: FixPort, reporter: Reporter) -> None:
        self._port = port
        self._reporter = reporter
        self._holds = port.hub.holds
        self._requests = Requests(port, reporter)
        self.message_types = self._requests.message_types

    def on_message(self, message: FixMessage) -> None:
        queue = self._holds.queues.get(self._port.name) if self._holds.queues else None
        if queue is not None and self._concerns_held(message, queue):
            return
        try:
            self._requests.on_message(message)
        except HoldError as hold:
            request, now = hold.request, self._port.hub.sequencer.engine.market.now
            if request.kind == "order":
                self._tell(message.fields, _PENDING_NEW, {})
            else:
                order = self._reporter.orders.live[request.order]
                self._reporter.pend(order, request.name, _PENDING[request.kind], now)
            self._holds.hold(self._port.name, _as_bytes(message), hold)

    def carry_out(self, held: HeldRequest) -> None:
        if held.struck:
            self._reporter.orders.settle(held.name)
        self._requests.on_message(_as_message(held))

    def recover(self, held: HeldRequest) -> None:
        order = self._reporter.orders.live.get(held.order)
        if held.struck and order is not None:
            self._reporter.orders.pend(order, held.name, _PENDING[held.kind])

    def held_orders(self) -> list[HeldRequest]:
        """Those that are Pending New, oldest first."""
        queue = self._holds.queues.get(self._port.name)
        return [] if queue is None else [held for held in queue.requests if held.kind == "order"]

    def status(self, name: str, asked: dict[int, str], more: str = "") -> bool:
        """Answer the status request whose tags are `asked`, if this order is held. `more` ends the body."""
        queue = self._holds.queues.get(self._port.name)
        held = None if queue is None else queue.by_name.get(name)
        if queue is None or held is None or held.kind != "order":
            return False
        change, order = queue.by_order.get(name), tags_of(held)
        status = _PENDING_NEW if change is None else _PENDING.get(change.kind, _PENDING_NEW)
        body = self._report(order, status, {790: asked.get(790, "")}, is_status=True)
        self._port.send("8", body + more, reverse_route(asked) or reverse_route(order))
        return True

    def _concerns_held(self, message: FixMessage, queue: Queue) -> bool:
        """If it does, it has been dealt with."""
        port, fields, msg_type = self._port, message.fields, message.msg_type
        name, token = fields[11], fields.get(41, "")
        namesake, target = queue.by_name.get(name), queue.by_name.get(token)
        if msg_type == "H":
            return self.status(name, fields)
        if namesake is not None and (fields.get(43) == "Y" or fields.get(97) == "Y"):
            port.hub.complain("message ignored", port.name, f"ClOrdID {name!a} has already come, and is held")
        elif self._reporter.orders.is_used(name):
            return False
        elif namesake is not None:  # It is refused as a duplicate, once its namesake has been carried out.
            self._holds.keep(port.name, HeldRequest(_as_bytes(message)))
        elif msg_type in ("q", PURGE) or (target is not None and token not in self._reporter.orders.waiting):
            kind = _KINDS.get(msg_type, "")
            if target is not None and target.kind == "order" and kind in ("cancel", "replace"):
                self._tell(tags_of(target), _PENDING[kind], {11: name, 41: token})
            self._holds.keep(port.name, HeldRequest(_as_bytes(message), kind, name, token))
        elif msg_type == "F" and self._is_being_cancelled(token):
            port.entering, port.way_back = fields, reverse_route(fields)
            refusal = Refusal(RejectReason.ALREADY_ASKED, "", "a cancel is already pending")
            port.sequencer.submit(RefuseChange(port.name, token, name, refusal, False))
        else:
            return False
        return True

    def _is_being_cancelled(self, token: str) -> bool:
        orders = self._reporter.orders
        return token in orders.live and orders.pending_status(orders.live[token]) == PENDING_CANCEL

    def _tell(self, order: dict[int, str], status: str, more: dict[int, object]) -> None:
        if status != PENDING_REPLACE or not self._port.reports.inet:  # FIX-8 has no such report.
            self._port.send("8", self._report(order, status, more, is_status=False), reverse_route(order))

    def _report(self, order: dict[int, str], status: str, more: dict[int, object], *, is_status: bool) -> str:
        """Of an order that the engine has yet to see."""
        port = self._port
        exec_id = "0" if is_status else self._reporter.exec_id()
        outcome: dict[int, object] = {39: status, 151: order.get(38, "0")}
        return port.reports.unplaced(order, outcome | more, exec_id, port.sequencer.engine.market.now, is_status)


def _as_bytes(message: FixMessage) -> bytes:
    fields = [f"{tag}={value}{SOH}" for tag, value in zip(message.tags, message.values, strict=True)]
    return "".join(fields).encode("latin-1")


def _as_message(held: HeldRequest) -> FixMessage:
    message = parse(held.message)
    assert isinstance(message, FixMessage)
    return message


def tags_of(held: HeldRequest) -> dict[int, str]:
    message = _as_message(held)
    memo.gather_groups(message)
    return message.fields
