"""The bodies of execution reports and cancel rejects, as each FIX version and dialect has them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Final

from elox.engine.model.reasons import CancelReason, Liquidity, Refusal, RejectReason
from elox.engine.model.units import DOLLAR, MILLISECOND
from elox.gateways import letters
from elox.gateways.fix import memo, tags
from elox.gateways.fix.orders import PENDING_CANCEL
from elox.gateways.refusals import describe
from elox.gateways.saved import FixOrder
from elox.protocols.fix.dictionary import FIX42, FIXT, Dialect, standard
from elox.protocols.fix.framing import SOH, join
from elox.protocols.fix.times import format_time
from elox.protocols.prices import format_price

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
_price: Final = lru_cache(maxsize=4096)(format_price)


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


class Reports:
    """Only tags and values that this version has are sent, since the order may have come in another."""

    def __init__(self, begin_string: str, dialect: Dialect) -> None:
        self.is_42 = begin_string == FIX42
        self.is_50 = begin_string == FIXT
        self.inet = dialect == "inet"
        self._no_fill = "31=0\x0132=0\x01" if self.is_42 or self.inet else ""
        self._stock = standard(begin_string)
        self._echo = lru_cache(maxsize=256)(self._make_echo)

    def execution(self, order: FixOrder, exec_type: str, details: Details) -> str:
        """`exec_type` is FIX 4.4's."""
        request, shares, liquidity = details.request, details.shares, details.liquidity
        account, ord_type, symbol, tif, labels, venue_tags, customer = self._echo(order.memo, order.limit is None)
        status = self._status(order, details.pending) if details.pending else order.status
        if self.inet and status == "C":  # INET FIX reports an expiry as a cancel.
            status, exec_type = "4", "4" if exec_type == "C" else exec_type
        elif self.inet and exec_type == "D":  # FIX-9.
            status = "0"
        transaction = f"19={details.breaks}\x01" if details.breaks else ""
        last = f"31={_price(details.price)}\x0132={shares}\x01" if shares else self._no_fill
        extra = (
            "378=5\x01" if exec_type == "D" else f"790={details.status_request}\x01" if details.status_request else ""
        )
        if self.is_42:
            transaction += "20=3\x01" if exec_type == "I" else "20=1\x01" if exec_type == "H" else "20=0\x01"
            if exec_type == "F":
                exec_type = "1" if order.open else "2"
            elif exec_type in "IH":
                exec_type = status
            elif exec_type == "5" and status == "0":
                status = "5"
        if liquidity is not None:
            if not self.is_42 and liquidity in _LAST_LIQUIDITY:
                extra += f"851={_LAST_LIQUIDITY[liquidity]}\x01"
            if self.inet:
                venue_tags += f"9882={_INET_LIQUIDITY[liquidity]}\x01"
        previous = order.cl_ord_id if request else details.previous
        previous = f"41={previous}\x01" if previous else ""
        limit = "" if order.limit is None else f"44={_price(order.limit)}\x01"
        text = "" if details.reason is None else self._cancel_text(details.reason, details.detail)
        text = f"58={text}\x01" if text else ""
        if details.refusal is not None:
            text = join([(58, self._why(details.refusal)), (103, _ORD_REJ_REASONS.get(details.refusal.reason, 0))])
        return (
            f"{account}6={_average(order)}\x0111={request or order.cl_ord_id}\x0114={order.filled}\x01"
            f"17={details.exec_id}\x01{transaction}{last}37={order.order_id}\x0138={order.quantity}\x0139={status}\x01{ord_type}"
            f"{previous}{limit}54={order.side}\x0155={symbol or order.symbol}\x01{text}{tif}"
            f"60={format_time(details.time // MILLISECOND)}\x01{labels}150={exec_type}\x01"
            f"151={order.open}\x01{extra}{venue_tags}{customer}"
        )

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

    def cancel_reject(self, order: FixOrder | None, details: Details, is_replace: bool) -> str:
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

    def _status(self, order: FixOrder, pending: str) -> str:
        """FIX's order state matrices put a pending status before any other. INET FIX has only Pending Cancel."""
        shown = not self.inet or (pending == PENDING_CANCEL and order.open > 0)
        return pending if pending and shown else order.status

    def _cancel_text(self, reason: CancelReason, detail: str) -> str:
        if self.inet:
            return _INET_CANCEL[reason]
        return detail if reason is CancelReason.USER else ": ".join(filter(None, (reason.replace("_", " "), detail)))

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

    def _make_echo(self, kept: bytes, is_market: bool) -> tuple[str, str, str, str, str, str, str]:
        sent = memo.read(kept)
        ord_type, tif = sent.get(40, ""), sent.get(59, "")
        # A drop copy of an OUCH order has no tags of its own, and FIX 4.4 has no OrdType for on-close orders.
        if not self._is_stock(40, ord_type):
            ord_type, tif = "1" if is_market else "2", "7" if ord_type else ""
        labels = self._labels(sent, "8")
        labels.pop(1, None)
        if self.inet:
            labels[76] = sent.get(76, "INET")
        return (
            join([(1, sent.get(1, ""))]),
            join([(40, ord_type)]),
            self._suffixed(sent) if 65 in sent else "",
            join([(59, tif if self.inet or self._is_stock(59, tif) else "")]),
            join(sorted(labels.items())),
            join([(9140, sent.get(9140, "")), (9355, sent.get(9355, ""))]) if self.inet else "",
            join([(20006, sent.get(20006, "").strip("N"))]) if self.inet else "",
        )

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


def _average(order: FixOrder) -> str:
    if not order.filled:
        return "0"
    price, rest = divmod(order.notional, order.filled)
    if not rest:
        return _price(price)
    whole, fraction = divmod((order.notional * 200 + order.filled) // (2 * order.filled), DOLLAR * 100)
    return f"{whole}.{fraction:06}"
