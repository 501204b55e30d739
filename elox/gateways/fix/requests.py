"""A FIX port's requests as commands."""

from typing import Final

from msgspec.structs import replace

from elox.engine.model import commands
from elox.engine.model.events import Canceled
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.terms import Side
from elox.gateways.fix import memo, terms
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reporter import Reporter
from elox.gateways.fix.reports import Details
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols.fix import nasdaq
from elox.protocols.fix.framing import FixMessage

_MAX_CL_ORD_ID: Final = 64
_MAX_ACCOUNT: Final = 128
_MAX_INET_ACCOUNT: Final = 32
_CONDITIONALLY_REQUIRED: Final = 5
_BY_SYMBOL: Final = "1"
_ALL_ORDERS: Final = "7"
_OTHER_REASON: Final = 99


class Requests:
    def __init__(self, port: FixPort, reporter: Reporter) -> None:
        self._port = port
        self._reporter = reporter
        self._inet = port.login.dialect == "inet"
        handled = frozenset("" if port.spec.drop_copy else "DFGHq")
        self.message_types = handled - nasdaq.INET_LACKS if self._inet else handled

    def on_message(self, message: FixMessage) -> None:
        fields = message.fields
        if message.msg_type == "H":
            self._status(fields)
            return
        repeated = self._reporter.orders.is_used(fields[11])
        if repeated and (fields.get(97) == "Y" or fields.get(43) == "Y" or (self._inet and message.msg_type == "D")):
            self._port.hub.complain("message ignored", self._port.name, f"ClOrdID {fields[11]!a} has already come")
        elif message.msg_type == "q":
            self._mass_cancel(fields, repeated)
        elif message.msg_type == "F":
            self._change(fields, repeated, is_replace=False)
        elif missing := _missing_tag(fields):
            text = f"Conditionally required field missing ({missing})"
            self._port.session.reject_business(message, _CONDITIONALLY_REQUIRED, text, fields[11])
        elif message.msg_type == "D":
            self._enter(fields, repeated)
        else:
            self._change(fields, repeated, is_replace=True)

    def _enter(self, fields: dict[int, str], repeated: bool) -> None:
        port = self._port
        port.entering = fields
        try:
            _check_cl_ord_id(fields[11], repeated)
            side = terms.SIDES.get(fields[54]) or look_up(terms.SIDES, fields[54], "tag 54", RejectReason.SIDE)
            if self._inet and side in (Side.SHORT, Side.SHORT_EXEMPT) and fields.get(114) != "N":
                raise UntranslatableError(RejectReason.LOCATE, "a short sale came; expected 114=N with it")
            if 1 in fields and len(fields[1]) > (most := _MAX_INET_ACCOUNT if self._inet else _MAX_ACCOUNT):
                raise UntranslatableError(RejectReason.OTHER, f"tag 1 is over {most} characters")
            size = terms.shares(fields[38], 38)
            limit, instructions, kept = terms.order_terms(fields, fields, side, size, self._inet)
        except UntranslatableError as error:
            port.sequencer.submit(commands.RefuseOrder(port.name, fields[11], fields[55], error.refusal))
            return
        port.hub.enter(commands.EnterOrder(port.name, fields[11], fields[55], side, size, limit, instructions, kept))

    def _change(self, fields: dict[int, str], repeated: bool, *, is_replace: bool) -> None:
        port = self._port
        request, token = fields[11], fields[41]
        order = self._reporter.orders.live.get(token)
        command: commands.AnyCommand
        try:
            if order is None:
                raise UntranslatableError(RejectReason.UNKNOWN_ORDER, f"OrigClOrdID {token!a} names no live order")
            _check_cl_ord_id(request, repeated)
            if fields.get(54, order.side) != order.side or fields.get(55, order.symbol) != order.symbol:
                text = f"side and symbol cannot change; expected 54={order.side} and 55={order.symbol}"
                raise UntranslatableError(RejectReason.SIDE, text)
            if is_replace:
                tags = terms.carry_over(memo.read(order.memo), fields, self._inet)
                size = max(terms.shares(fields[38], 38), order.filled)
                limit, instructions, kept = terms.order_terms(tags, fields, terms.SIDES[order.side], size, self._inet)
                # The engine's total also counts what self-match prevention or a break took, which FIX's has dropped.
                size += port.sequencer.engine.market.ports[port.name].orders[token].spent - order.filled if size else 0
                command = commands.ReplaceOrder(port.name, token, request, size, limit, instructions, True, False, kept)
            else:
                command = commands.CancelOrder(port.name, token, 0, request, may_pend=False)
        except UntranslatableError as error:
            command = commands.RefuseChange(port.name, token, request, error.refusal, is_replace)
        answered = port.sequencer.submit(command)
        if not answered and order is not None and is_replace and not self._inet:  # It waits for the opening cross.
            details = Details(self._reporter.exec_id(), port.sequencer.engine.market.now, request=request)
            port.send("8", port.reports.execution(replace(order, status="E"), "E", details))

    def _status(self, fields: dict[int, str]) -> None:
        port = self._port
        port.sequencer.submit(commands.PassTime())
        order, now = self._reporter.orders.find(fields[11]), port.sequencer.engine.market.now
        if order is None:
            refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", f"ClOrdID {fields[11][:64]!a} names no accepted order")
            port.send("8", port.reports.rejection(fields, refusal, "0", now, is_status=True))
        else:
            port.send("8", port.reports.execution(order, "I", Details("0", now, status_request=fields.get(790, ""))))

    def _mass_cancel(self, fields: dict[int, str], repeated: bool) -> None:
        port = self._port
        try:
            _check_cl_ord_id(fields[11], repeated)
        except UntranslatableError as error:
            port.hub.complain("mass cancel refused", port.name, error.refusal.text)
            port.send("r", port.reports.mass_cancel(fields, self._reporter.exec_id(), 0, _OTHER_REASON))
            return
        symbol = fields.get(55, "") if fields[530] == _BY_SYMBOL else ""
        refused, affected = None, 0
        if fields[530] not in (_BY_SYMBOL, _ALL_ORDERS) or fields.get(54, "1") not in terms.SIDES:
            refused = 0
        elif fields[530] == _BY_SYMBOL and symbol not in port.sequencer.engine.market.symbols:
            refused = 1
        else:
            side = terms.SIDES.get(fields.get(54, ""))
            done = port.sequencer.submit(commands.MassCancel(port.name, symbol, side, request=fields[11]))
            affected = sum(isinstance(e, Canceled) and e.reason is CancelReason.USER for e in done)
        port.send("r", port.reports.mass_cancel(fields, self._reporter.exec_id(), affected, refused))


def _missing_tag(fields: dict[int, str]) -> int:
    if 38 not in fields:
        return 38
    if 55 not in fields:
        return 55
    if 44 not in fields and fields[40] == "2":
        return 44
    return 126 if fields.get(59) == "6" and 126 not in fields else 0


def _check_cl_ord_id(cl_ord_id: str, repeated: bool) -> None:
    if repeated:
        raise UntranslatableError(RejectReason.DUPLICATE, f"ClOrdID {cl_ord_id!a} has already been used today")
    if len(cl_ord_id) > _MAX_CL_ORD_ID:
        raise UntranslatableError(RejectReason.OTHER, f"ClOrdID has {len(cl_ord_id)} characters; expected 64 at most")
