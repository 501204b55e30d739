"""A FIX port's requests as commands."""

from typing import Final, final

from msgspec.structs import replace

from elox.engine import queries
from elox.engine.model import commands
from elox.engine.model.events import Canceled
from elox.engine.model.names import RESERVED_MPID
from elox.engine.model.reasons import CancelReason, Refusal, RejectReason
from elox.engine.model.terms import Instructions, Side
from elox.gateways.fix import instrument, memo, purge, tags, terms
from elox.gateways.fix.orders import PENDING_REPLACE, ReportedOrder
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reading import Reading, read
from elox.gateways.fix.reporter import Reporter
from elox.gateways.fix.reports import Details
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols.fix import nasdaq
from elox.protocols.fix.framing import FixMessage
from elox.protocols.fix.session import reverse_route
from elox.protocols.fix.times import parse_time

_MAX_CL_ORD_ID: Final = 64
_MAX_ACCOUNT: Final = 128
_MAX_INET_ACCOUNT: Final = 32
# BusinessRejectReason (380).
_OTHER: Final = 0
_UNSUPPORTED_TYPE: Final = 3
_CONDITIONALLY_REQUIRED: Final = 5
# MassCancelRequestType (530).
_BY_SYMBOL: Final = "1"
_ALL_ORDERS: Final = "7"
# MassCancelRejectReason (532).
_NOT_SUPPORTED: Final = 0
_UNKNOWN_SECURITY: Final = 1
_OTHER_REASON: Final = 99


@final
class Requests:
    def __init__(self, port: FixPort, reporter: Reporter) -> None:
        self._port = port
        self._reporter = reporter
        self._inet = port.login.dialect == "inet"
        handled = frozenset(() if port.spec.drop_copy else (*"DFGHq", nasdaq.PURGE))
        self.message_types = handled - nasdaq.INET_LACKS if self._inet else handled

    def on_message(self, message: FixMessage) -> None:
        port, fields, msg_type = self._port, message.fields, message.msg_type
        reading = read(message)
        if msg_type == "H":
            self._status(fields)
            return
        repeated = self._reporter.orders.is_used(fields[11])
        if repeated and (fields.get(97) == "Y" or fields.get(43) == "Y" or (self._inet and msg_type == "D")):
            port.hub.complain("message ignored", port.name, f"ClOrdID {fields[11]!a} has already come")
            return
        port.entering, port.way_back = fields, reverse_route(fields) if reading.is_routed else ""
        if message.ignored and msg_type != "F":
            self._note_ignored(message)
        if msg_type == nasdaq.PURGE:
            self._purge(message, repeated)
            return
        if msg_type == "q":
            self._mass_cancel(fields, repeated)
            return
        refused = None if reading.is_plain else self._screen(fields, reading)
        if refused is None and msg_type != "F" and (missing := _missing_tag(fields, reading)):
            text = f"Conditionally required field missing ({missing})"
            port.session.reject_business(message, _CONDITIONALLY_REQUIRED, text, fields[11])
        elif msg_type == "D":
            self._enter(fields, repeated, refused, reading)
        else:
            self._change(fields, repeated, refused, reading, is_replace=msg_type == "G")

    def _note_ignored(self, message: FixMessage) -> None:
        """A setting or the dialect had these tags ignored. Where one could have changed the order, the log says so."""
        weighty = [f"{tag} ({tags.NAMES[tag]})" for tag in message.ignored if tag in tags.WEIGHTY and tag != 37]
        if weighty:
            self._port.hub.complain(
                "tags ignored", self._port.name, f"{message.fields[11][:64]!a}: {', '.join(weighty)}"
            )

    def _screen(self, fields: dict[int, str], reading: Reading) -> UntranslatableError | None:
        """Why these tags are refused, whatever the order that they are for."""
        try:
            if len(fields.get(1, "")) > (most := _MAX_INET_ACCOUNT if self._inet else _MAX_ACCOUNT):
                raise UntranslatableError(RejectReason.OTHER, f"tag 1 is over {most} characters")
            if self._inet:
                return None
            tags.check(fields, reading.checked)
            if reading.is_restated:
                terms.restate_50(fields)
            instrument.check_security_id(fields, self._port.sequencer.engine.market.symbols)
            now = self._now() if 168 in fields or 432 in fields else 0
            if 168 in fields and (parse_time(fields[168]) or 0) > now:
                raise tags.refusal(168, fields[168], "a time that has passed by market time: no order waits for one")
        except UntranslatableError as error:
            return error
        return None

    def _now(self) -> int:
        self._port.sequencer.submit(commands.PassTime())
        return self._port.sequencer.engine.market.now

    def _flavour(self) -> str:
        return terms.INET if self._inet else self._port.session.dictionary.begin_string

    def _enter(
        self, fields: dict[int, str], repeated: bool, refused: UntranslatableError | None, reading: Reading
    ) -> None:
        port, is_plain, token = self._port, reading.is_plain, fields[11]
        market = port.sequencer.engine.market
        symbol = fields[55] if is_plain else instrument.symbol(fields, market.symbols)
        try:
            _check_cl_ord_id(token, repeated)
            if refused is not None:
                raise refused
            side = terms.SIDES.get(fields[54])
            if side is None:
                side = look_up(terms.SIDES, fields[54], "Side in tag 54", RejectReason.SIDE)
            if self._inet and side in (Side.SHORT, Side.SHORT_EXEMPT) and fields.get(114) != "N":
                raise UntranslatableError(RejectReason.LOCATE, "a short sale came; expected 114=N with it")
            size = terms.shares(fields[38], 38)
            asked = terms.translate(reading.terms(fields), side, self._flavour(), market)
            limit, instructions = asked.of_order(fields.get(44), size, market)
            kept = asked.kept if is_plain else asked.kept + terms.bounded_labels(reading.labels(fields))
            if market.rules.fix_purge:
                purge.check_enabled(port, instructions.firm)
        except UntranslatableError as error:
            port.sequencer.submit(commands.RefuseOrder(port.name, token, symbol, error.refusal))
            return
        port.hub.enter(commands.EnterOrder(port.name, token, symbol, side, size, limit, instructions, kept))

    def _change(
        self,
        fields: dict[int, str],
        repeated: bool,
        refused: UntranslatableError | None,
        reading: Reading,
        *,
        is_replace: bool,
    ) -> None:
        port, orders = self._port, self._reporter.orders
        request, token = fields[11], fields[41]
        if token in orders.waiting:  # FIX has a client name the last request that was not rejected.
            token = orders.waiting[token].cl_ord_id
        order = orders.live.get(token)
        command: commands.CancelOrder | commands.ReplaceOrder
        try:
            if order is None:
                _check_cl_ord_id(request, repeated and request in orders.waiting)
                raise UntranslatableError(RejectReason.UNKNOWN_ORDER, f"OrigClOrdID {token!a} names no live order")
            _check_cl_ord_id(request, repeated)
            if is_replace and order.order_id in orders.pending:
                raise UntranslatableError(RejectReason.ALREADY_ASKED, "a cancel or replace is already pending")
            if refused is not None:
                raise refused
            self._check_naming(order, fields, reading.is_plain)
            if is_replace:
                command = self._replacement(order, fields, reading)
            else:
                command = commands.CancelOrder(port.name, token, 0, request, may_pend=False)
        except UntranslatableError as error:
            port.sequencer.submit(commands.RefuseChange(port.name, token, request, error.refusal, is_replace))
            return
        port.hub.change(command)
        if is_replace and not orders.is_used(request):  # It waits for the opening cross.
            self._reporter.pend(order, request, PENDING_REPLACE, port.sequencer.engine.market.now)

    def _check_naming(self, order: ReportedOrder, fields: dict[int, str], is_plain: bool) -> None:
        symbol = fields.get(55, order.symbol)
        if not is_plain and 65 in fields:
            symbol = instrument.symbol(fields, self._port.sequencer.engine.market.symbols)
        if fields.get(54, order.side) != order.side or (
            symbol != order.symbol and symbol != memo.read(order.memo).get(55)  # The root will do.
        ):
            text = f"side and symbol cannot change; expected 54={order.side} and 55={order.symbol}"
            raise UntranslatableError(RejectReason.SIDE, text)
        named = "" if is_plain else fields.get(37, "")
        if named.isdecimal() and named.lstrip("0") not in ("", str(order.order_id)):
            raise tags.refusal(37, named, f"{order.order_id}, which is the order that tag 41 names")

    def _replacement(self, order: ReportedOrder, fields: dict[int, str], reading: Reading) -> commands.ReplaceOrder:
        name, market = self._port.name, self._port.sequencer.engine.market
        live = queries.live_order(market, name, order.cl_ord_id)
        assert live is not None
        flavour, side, standing = self._flavour(), terms.SIDES[order.side], live.profile.given
        kept, labels = terms.replaced(order.memo, reading.terms(fields) + reading.labels(fields), flavour)
        size = max(terms.shares(fields[38], 38), order.filled)
        limit, instructions = terms.translate(kept, side, flavour, market).of_order(fields.get(44), size, market)
        if standing.cross is None and instructions.cross is not None:  # It has outlived its cross.
            instructions = replace(instructions, cross=None)
        if instructions != standing and limit == order.limit and size <= order.quantity:
            is_whole = terms.sets_minimum(memo.read(order.memo)) and terms.sets_minimum(memo.read(kept))
            instructions = _as_reduction(instructions, standing, is_whole)
        if market.rules.fix_purge and (instructions != standing or limit != order.limit or size > order.quantity):
            purge.check_enabled(self._port, instructions.firm)
        # The engine's total also counts what self-match prevention or a break took, which FIX's has dropped.
        size += live.spent - order.filled if size else 0
        kept += terms.bounded_labels(labels)
        return commands.ReplaceOrder(name, order.cl_ord_id, fields[11], size, limit, instructions, True, False, kept)

    def _status(self, fields: dict[int, str]) -> None:
        port, now = self._port, self._now()
        order = self._reporter.orders.find(fields[11])
        if order is None:
            refusal = Refusal(RejectReason.UNKNOWN_ORDER, "", f"ClOrdID {fields[11][:64]!a} names no accepted order")
            port.send("8", port.reports.rejection(fields, refusal, "0", now, is_status=True), reverse_route(fields))
        else:
            self._reporter.status(order, Details("0", now, status_request=fields.get(790, "")), port, fields)

    def _purge(self, message: FixMessage, repeated: bool) -> None:
        """Its only answers are the cancels that it causes, or a refusal."""
        port, request = self._port, message.fields[11]
        if not port.sequencer.engine.market.rules.fix_purge:
            text = "Unsupported Message Type; PQ needs rules.fix_purge"
            port.session.reject_business(message, _UNSUPPORTED_TYPE, text, request)
            return
        try:
            _check_cl_ord_id(request, repeated)
            purge.carry_out(port, message.fields)
        except UntranslatableError as error:
            port.session.reject_business(message, _OTHER, error.refusal.text, request)
        else:
            # A mass cancel for no firm's orders, which puts the ClOrdID on record as used.
            port.sequencer.submit(commands.MassCancel(port.name, firm=RESERVED_MPID, request=request))

    def _mass_cancel(self, fields: dict[int, str], repeated: bool) -> None:
        port = self._port
        listed = port.sequencer.engine.market.symbols
        symbol = instrument.symbol(fields, listed) if fields[530] == _BY_SYMBOL else ""
        code, affected, why = _OTHER_REASON, 0, ""
        try:
            _check_cl_ord_id(fields[11], repeated)
            code = _NOT_SUPPORTED
            tags.check(fields)
            code = _UNKNOWN_SECURITY
            instrument.check_security_id(fields, listed)
            if fields[530] != _ALL_ORDERS and symbol not in listed:
                raise tags.refusal(55, symbol, "a listed symbol")
        except UntranslatableError as error:
            why = error.refusal.text
            port.hub.complain("mass cancel refused", port.name, why)
        else:
            side = terms.SIDES.get(fields.get(54, ""))
            done = port.sequencer.submit(commands.MassCancel(port.name, symbol, side, request=fields[11]))
            affected = sum(isinstance(e, Canceled) and e.reason is CancelReason.USER for e in done)
        body = port.reports.mass_cancel(fields, self._reporter.exec_id(), affected, code if why else None, why)
        port.send("r", body, reverse_route(fields))


def _as_reduction(asked: Instructions, standing: Instructions, is_whole: bool) -> Instructions:
    """The standing terms, if those asked for differ only as a reduction makes them. The order then keeps its place.

    A reduction need not restate a sweep, lowers an all-or-none's minimum, and may come on its last day.
    """
    same = replace(
        asked,
        sweep=asked.sweep or standing.sweep,
        min_quantity=standing.min_quantity if is_whole else asked.min_quantity,
        tif=standing.tif if asked.expire_time and asked.expire_time == standing.expire_time else asked.tif,
    )
    return standing if same == standing else asked


def _missing_tag(fields: dict[int, str], reading: Reading) -> int:
    if not reading.is_priced:
        if 38 not in fields:
            return 38
        if 55 not in fields:
            return 55
        if fields[40] in ("2", "7", "B"):
            return 44
    return 126 if fields.get(59) == "6" and 126 not in fields and 432 not in fields else 0


def _check_cl_ord_id(cl_ord_id: str, repeated: bool) -> None:
    if repeated:
        raise UntranslatableError(RejectReason.DUPLICATE, f"ClOrdID {cl_ord_id!a} has already been used today")
    if len(cl_ord_id) > _MAX_CL_ORD_ID:
        raise UntranslatableError(RejectReason.OTHER, f"ClOrdID has {len(cl_ord_id)} characters; expected 64 at most")
