"""The bodies of execution reports and cancel rejects, as each FIX version and dialect has them."""

from collections.abc import Mapping
from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import mypyc_attr

from elox.engine.model.reasons import CancelReason, Liquidity, Refusal, RejectReason
from elox.engine.model.units import DOLLAR, MILLISECOND
from elox.gateways import letters
from elox.gateways.fix import memo, tags
from elox.gateways.fix.orders import PENDING_CANCEL, ReportedOrder
from elox.gateways.refusals import describe
from elox.protocols.fix.dictionary import FIX42, FIXT, Dialect, standard
from elox.protocols.fix.framing import SOH, join
from elox.protocols.fix.session import reverse_route
from elox.protocols.fix.times import format_time
from elox.protocols.fix.writing import write_number, write_price, write_text

_ORD_REJ_REASONS: Final = {
    RejectReason.SYMBOL: 1,
    RejectReason.CLOSED: 2,
    RejectReason.HALTED: 2,
    RejectReason.TOO_LARGE: 3,
    RejectReason.TOO_MANY_ORDERS: 3,
    RejectReason.LIMIT_ORDER_PROTECTION: 3,
    RejectReason.CUT_OFF: 4,
    RejectReason.UNKNOWN_ORDER: 5,
    RejectReason.DUPLICATE: 6,
}
_INET_REJECTS: Final = {
    RejectReason.SYMBOL: "S",
    RejectReason.QUANTITY: "Q",
    RejectReason.TOO_LARGE: "Z",
    RejectReason.PRICE: "X",
    RejectReason.LIMIT_ORDER_PROTECTION: "X",
    RejectReason.MIDPOINT_POST_ONLY_PRICE: "X",
    RejectReason.SIDE: "I",
    RejectReason.ORDER_TYPE: "V",
    RejectReason.DISPLAY: "V",
    RejectReason.PEG: "E",
    RejectReason.PEGGING_NOT_ALLOWED: "P",
    RejectReason.NO_QUOTE: "B",
    RejectReason.MINIMUM_QUANTITY: "K",
    RejectReason.RESERVE: "D",
    RejectReason.HALTED: "H",
    RejectReason.CLOSED: "C",
    RejectReason.LOCATE: "Y",
    RejectReason.FIRM: "L",
    RejectReason.ROUTING: "W",
    RejectReason.UNSUPPORTED: "A",
    RejectReason.NO_CLOSING_REFERENCE: "o",
    RejectReason.LATE_LIMIT: "u",
    RejectReason.CROSSED_MARKET: "q",
}
# Nasdaq has no letter of their own for these, so the rule is named after the letter.
_INET_NAMED: Final = (RejectReason.LIMIT_ORDER_PROTECTION, RejectReason.ELO_NOT_ELIGIBLE)
_INET_LIQUIDITY: Final = letters.LIQUIDITY | {Liquidity.ADDED_POST_ONLY: "W"}
_INET_CANCEL: Final = letters.CANCEL | {CancelReason.ODD_LOT: "q", CancelReason.CROSSED_MARKET: "J"}
_LAST_LIQUIDITY: Final = {
    liquidity: 3 if letter == "X" else 2 if letter in "Rm3" else 1
    for liquidity, letter in letters.LIQUIDITY.items()
    if letter in "AJke78u259Rm3X"
}
# Tags that are obeyed and sent back too.
_ECHOED: Final = tags.IDENTIFIERS | {47, 76, 109, 126, 432, 528}
_STOCK_50_SUFFIXES: Final = ("CD", "WI")
_MOST_ECHOES: Final = 256
_BY_USER: Final = CancelReason.USER


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Details:
    """What one execution report says, besides where its order stands."""

    def __init__(
        self,
        exec_id: str,
        time: int,
        *,
        request: str = "",
        previous: str = "",
        shares: int = 0,
        price: int = 0,
        liquidity: Liquidity | None = None,
        reason: CancelReason | None = None,
        detail: str = "",
        breaks: str = "",
        status_request: str = "",
        refusal: Refusal | None = None,
    ) -> None:
        self.exec_id = exec_id
        self.time = time
        self.request = request  # The cancel that it answers.
        self.previous = previous
        self.shares = shares
        self.price = price
        self.liquidity = liquidity
        self.reason = reason
        self.detail = detail
        self.breaks = breaks
        self.status_request = status_request
        self.refusal = refusal
        self.pending = ""  # The OrdStatus that a waiting request gives the order.


@final
class _Echo:
    """What an order's reports send back of its own tags. Each field has its SOH in front, but for the account."""

    def __init__(self) -> None:
        self.routing = ""
        self.account = b""
        self.ord_type = b""
        self.market_ord_type = b""  # For an order with no limit.
        self.symbol = ""
        self.tif = b""
        self.labels = b""
        self.venue_tags = b""
        self.customer = b""


@final
class Reports:
    """Only tags and values that this version has are sent, since the order may have come in another."""

    def __init__(self, begin_string: str, dialect: Dialect) -> None:
        self.is_42 = begin_string == FIX42
        self.is_50 = begin_string == FIXT
        self.inet = dialect == "inet"
        self._no_fill = b"\x0131=0\x0132=0" if self.is_42 or self.inet else b""
        self._stock = standard(begin_string)
        self._echoes: dict[bytes, _Echo] = {}  # By memo.
        self._last_memo: bytes | None = None
        self._last_echo = _Echo()
        self._out = BytesWriter()
        self._time = -1
        self._transact_time = b""

    def execution(self, order: ReportedOrder, exec_type: str, details: Details, header: str) -> bytes:
        """`exec_type` is FIX 4.4's. Each field's SOH is written with the next tag."""
        out, echo, limit, leaves = self._begin(header), self._echo(order.memo), order.limit, order.open
        status = self._status(order, details.pending) if details.pending else order.status
        if self.inet and status == "C":  # INET FIX reports an expiry as a cancel.
            status, exec_type = "4", "4" if exec_type == "C" else exec_type
        elif self.inet and exec_type == "D":  # FIX-9.
            status = "0"
        is_restated, transaction = exec_type == "D", b""
        if self.is_42:
            transaction = b"\x0120=3" if exec_type == "I" else b"\x0120=1" if exec_type == "H" else b"\x0120=0"
            if exec_type == "F":
                exec_type = "1" if leaves else "2"
            elif exec_type in ("I", "H"):
                exec_type = status
            elif exec_type == "5" and status == "0":
                status = "5"
        filled, cl_ord_id = order.filled, order.cl_ord_id
        if echo.account:
            out.write(echo.account)
        _write_average(out, order.notional, filled)
        write_text(out, b"\x0111=", details.request or cl_ord_id)
        write_number(out, b"\x0114=", filled)
        write_text(out, b"\x0117=", details.exec_id)
        if details.breaks:
            write_text(out, b"\x0119=", details.breaks)
        out.write(transaction)
        if details.shares:
            write_price(out, b"\x0131=", details.price)
            write_number(out, b"\x0132=", details.shares)
        else:
            out.write(self._no_fill)
        write_number(out, b"\x0137=", order.order_id)
        write_number(out, b"\x0138=", order.quantity)
        write_text(out, b"\x0139=", status)
        out.write(echo.market_ord_type if limit is None else echo.ord_type)
        if previous := cl_ord_id if details.request else details.previous:
            write_text(out, b"\x0141=", previous)
        if limit is not None:
            write_price(out, b"\x0144=", limit)
        write_text(out, b"\x0154=", order.side)
        write_text(out, b"\x0155=", echo.symbol or order.symbol)
        if details.refusal is not None:
            if why := self._why(details.refusal):
                write_text(out, b"\x0158=", why)
            write_number(out, b"\x01103=", _ORD_REJ_REASONS.get(details.refusal.reason, 0))
        elif details.reason is not None and (why := self._cancel_text(details.reason, details.detail)):
            write_text(out, b"\x0158=", why)
        out.write(echo.tif)
        out.write(self._stamp(details.time))
        if echo.labels:
            out.write(echo.labels)
        write_text(out, b"\x01150=", exec_type)
        write_number(out, b"\x01151=", leaves)
        if is_restated:
            out.write(b"\x01378=5")
        elif details.status_request:
            write_text(out, b"\x01790=", details.status_request)
        liquidity = details.liquidity
        if liquidity is not None and not self.is_42 and liquidity in _LAST_LIQUIDITY:
            write_number(out, b"\x01851=", _LAST_LIQUIDITY[liquidity])
        if self.inet:
            out.write(echo.venue_tags)
            if liquidity is not None:
                write_text(out, b"\x019882=", _INET_LIQUIDITY[liquidity])
            out.write(echo.customer)
        out.write(b"\x01")
        return out.getvalue()

    def routing(self, kept: bytes) -> str:
        """The header tags that send a report back the way its order came."""
        return self._echo(kept).routing

    def _begin(self, header: str) -> BytesWriter:
        self._out.truncate(0)
        if header:
            self._out.write(header.encode("latin-1"))
        return self._out

    def _stamp(self, time: int) -> bytes:
        if time != self._time:
            self._time, self._transact_time = time, _field(60, format_time(time // MILLISECOND))
        return self._transact_time

    def rejection(
        self, sent: dict[int, str], refusal: Refusal, exec_id: str, time: int, is_status: bool = False
    ) -> str:
        """The answer to the order, or status request, whose tags these are."""
        why, code = self._why(refusal), _ORD_REJ_REASONS.get(refusal.reason, 0)
        return self.unplaced(sent, {39: 8, 58: why, 103: code, 151: 0}, exec_id, time, is_status)

    def unplaced(
        self, sent: dict[int, str], outcome: dict[int, object], exec_id: str, time: int, is_status: bool
    ) -> str:
        """A report of an order that has no OrderID: rejected, or not yet taken. `outcome` has its OrdStatus."""
        fields: dict[int, object] = {
            **{tag: sent.get(tag, "") for tag in (1, 38, 40, 44)},
            **self._labels(sent, "8"),
            6: 0,
            11: sent.get(11, ""),
            14: 0,
            17: exec_id,
            37: "NONE",
            54: sent.get(54, "1"),
            55: sent.get(55, "[N/A]"),
            60: format_time(time // MILLISECOND),
            150: "I" if is_status and not self.is_42 else outcome[39],
            790: sent.get(790, ""),
            **outcome,
        }
        if self.inet:
            fields[76] = "INET"
        if 65 in sent:
            fields[55] = self._suffixed(sent) or f"{fields[55]}.{sent[65]}"
        if self.is_42:
            fields[20] = 3 if is_status else 0
        if self._no_fill:
            fields |= {31: 0, 32: 0}
        return join(sorted(fields.items()))

    def cancel_reject(self, order: ReportedOrder | None, details: Details, is_replace: bool) -> str:
        refusal = details.refusal
        assert refusal is not None
        if order is None or (refusal.on_demand and refusal.reason is RejectReason.UNKNOWN_ORDER):
            code = 1
        elif refusal.on_demand and refusal.reason is RejectReason.ALREADY_ASKED and not self.inet:
            code = 3
        elif self.inet or not order.open:
            code = 0
        elif order.cl_ord_id != details.previous:
            code = 2
        elif refusal.reason is RejectReason.DUPLICATE:
            code = 2 if self.is_42 else 6
        elif details.pending:
            code = 3
        else:
            code = 0 if refusal.reason in (RejectReason.CUT_OFF, RejectReason.ALREADY_ASKED) else 2
        status = "8" if order is None else self._status(order, details.pending)
        fields: dict[int, object] = {
            **({} if order is None else self._labels(memo.read(order.memo), "9")),
            11: details.request,
            37: order.order_id if order else "Unknown" if self.inet else "NONE",
            39: "4" if self.inet and status == "C" else status,
            41: details.previous,
            58: self._why(refusal),
            60: format_time(details.time // MILLISECOND),
            102: code,
            434: 2 if is_replace else 1,
        }
        return join(sorted(fields.items()))

    def _status(self, order: ReportedOrder, pending: str) -> str:
        """FIX's order state matrices put a pending status before any other. INET FIX has only Pending Cancel."""
        shown = not self.inet or (pending == PENDING_CANCEL and order.open > 0)
        return pending if pending and shown else order.status

    def _cancel_text(self, reason: CancelReason, detail: str) -> str:
        if self.inet:
            return _INET_CANCEL[reason]
        return detail if reason is _BY_USER else ": ".join(filter(None, (reason.replace("_", " "), detail)))

    def mass_cancel(self, sent: dict[int, str], report_id: str, affected: int, refused: int | None, why: str) -> str:
        fields: dict[int, object] = {tag: sent.get(tag, "") for tag in (11, 54, 55, 526, 530)}
        fields |= {37: report_id, 58: why, 1369: report_id if self.is_50 else ""}
        fields |= {531: sent[530], 533: affected} if refused is None else {531: 0, 532: refused}
        if 55 in sent and 65 in sent:
            fields[55] = self._suffixed(sent) or f"{sent[55]}.{sent[65]}"
        return join(sorted(fields.items()))

    def _why(self, refusal: Refusal) -> str:
        if not self.inet:
            return describe(refusal)[:300]
        letter = _INET_REJECTS.get(refusal.reason, "O")
        return f"{letter} {describe(refusal)}"[:128] if refusal.reason in _INET_NAMED or refusal.on_demand else letter

    def _echo(self, kept: bytes) -> _Echo:
        if kept is self._last_memo:
            return self._last_echo
        echo = self._echoes.get(kept)
        if echo is None:
            if len(self._echoes) >= _MOST_ECHOES:
                self._echoes.clear()
            echo = self._echoes[kept] = self._make_echo(memo.read(kept))
        self._last_memo, self._last_echo = kept, echo
        return echo

    def _make_echo(self, sent: Mapping[int, str]) -> _Echo:
        echo, ord_type, tif = _Echo(), sent.get(40, ""), sent.get(59, "")
        if self._is_stock(40, ord_type):
            echo.ord_type = echo.market_ord_type = _field(40, ord_type)
        else:  # A drop copy of an OUCH order has no tags of its own, and FIX 4.4 has no OrdType for on-close orders.
            echo.ord_type, echo.market_ord_type, tif = _field(40, "2"), _field(40, "1"), "7" if ord_type else ""
        labels = self._labels(sent, "8")
        labels.pop(1, None)
        if self.inet:
            labels[76] = sent.get(76, "INET")
            echo.venue_tags = _field(9140, sent.get(9140, "")) + _field(9355, sent.get(9355, ""))
            echo.customer = _field(20006, sent.get(20006, "").strip("N"))
        echo.routing = reverse_route(sent)
        echo.account = join([(1, sent.get(1, ""))]).encode("latin-1")
        echo.symbol = self._suffixed(sent) if 65 in sent else ""
        echo.tif = _field(59, tif if self.inet or self._is_stock(59, tif) else "")
        echo.labels = b"".join([_field(tag, labels[tag]) for tag in sorted(labels)])
        return echo

    def _labels(self, sent: Mapping[int, str], msg_type: str) -> dict[int, str]:
        """The identifiers that go back in a message of this type."""
        if self.inet:
            return {109: sent.get(109, "")}
        body = self._stock.bodies[msg_type]
        return {tag: text for tag, text in sent.items() if tag in _ECHOED and tag in body and self._is_stock(tag, text)}

    def _suffixed(self, sent: Mapping[int, str]) -> str:
        """Tag 55's value and tag 65, as they came. Blank where a client's dictionary would not take that suffix."""
        if self.inet or (self.is_50 and sent[65] not in _STOCK_50_SUFFIXES):
            return ""
        return f"{sent.get(55, '[N/A]')}\x0165={sent[65]}"

    def _is_stock(self, tag: int, value: str) -> bool:
        """Whether this version has the value or, for a group, all its tags and their values."""
        own, *entries = value.split(SOH)
        field = self._stock.fields.get(tag)
        if field is None or (field.values and not field.values.issuperset(own.split(" "))):
            return False
        return all(self._is_stock(int(entry.partition("=")[0]), entry.partition("=")[2]) for entry in entries)


def _field(tag: int, value: str) -> bytes:
    return f"\x01{tag}={value}".encode("latin-1") if value else b""


def _write_average(out: BytesWriter, notional: int, filled: int) -> None:
    if not filled:
        out.write(b"6=0")
    elif not notional % filled:
        write_price(out, b"6=", notional // filled)
    else:
        whole, fraction = divmod((notional * 200 + filled) // (2 * filled), DOLLAR * 100)
        write_text(out, b"6=", f"{whole}.{str(fraction).zfill(6)}")
