"""What FIX reports need to know of a port's orders, live and finished."""

from collections.abc import Callable
from typing import Final, final

from librt.strings import write_u16_be
from msgspec import msgpack
from mypy_extensions import mypyc_attr

from elox.gateways.names import UsedNames
from elox.gateways.saved import FixOrder
from elox.gateways.sequencing import Sequencing

PENDING_CANCEL: Final = "6"
PENDING_REPLACE: Final = "E"

_encode: Final[Callable[[FixOrder], bytes]] = msgpack.Encoder().encode
_decode = msgpack.Decoder(FixOrder).decode


@final
@mypyc_attr(acyclic=True)
class ReportedOrder:
    """An order as its reports tell of it. `FixOrder` is the same for storing: compiled, a struct is slow to read."""

    def __init__(
        self, order_id: int, cl_ord_id: str, symbol: str, side: str, quantity: int, limit: int | None, memo: bytes
    ) -> None:
        self.order_id = order_id
        self.cl_ord_id = cl_ord_id
        self.symbol = symbol
        self.side = side
        self.quantity = self.open = quantity
        self.limit = limit
        self.memo = memo
        self.status = "0"
        self.filled = self.notional = 0

    def saved(self) -> FixOrder:
        return FixOrder(
            self.order_id,
            self.cl_ord_id,
            self.symbol,
            self.side,
            self.quantity,
            self.limit,
            self.memo,
            self.open,
            self.status,
            self.filled,
            self.notional,
        )


def restored(saved: FixOrder) -> ReportedOrder:
    order = ReportedOrder(
        saved.order_id, saved.cl_ord_id, saved.symbol, saved.side, saved.quantity, saved.limit, saved.memo
    )
    order.open, order.status, order.filled, order.notional = saved.open, saved.status, saved.filled, saved.notional
    return order


@final
class FixOrders:
    """A finished order is written to a stream, and its ClOrdID then says where.

    So is each ClOrdID that a replace leaves behind. Its record names the chain's first ClOrdID, whose own record is
    always the latest, so a long chain takes no longer to follow than a short one.
    """

    def __init__(self, sequencer: Sequencing, port: str, session: str) -> None:
        self.live: dict[str, ReportedOrder] = {}
        self.used = UsedNames(sequencer.archive)
        self.finished = sequencer.stream(f"{port}/finished/{session}")
        # Requests that wait for their answer: the order of each, and each order's with the OrdStatus that they give it.
        self.waiting: dict[str, ReportedOrder] = {}
        self.pending: dict[int, dict[str, str]] = {}
        self._first_names: dict[int, str] = {}  # Not stored: after a restart, a chain is one step longer.

    def is_used(self, cl_ord_id: str) -> bool:
        return cl_ord_id in self.live or cl_ord_id in self.waiting or self.used.get(cl_ord_id) is not None

    def find(self, cl_ord_id: str) -> ReportedOrder | None:
        """By any ClOrdID of its chain."""
        if cl_ord_id in self.waiting:
            return self.waiting[cl_ord_id]
        while (order := self.live.get(cl_ord_id)) is None and (number := self.used.get(cl_ord_id)):
            saved = _decode(self.finished.read(number, 1)[0][2:])
            if not saved.replaced_by:
                return restored(saved)
            cl_ord_id = saved.replaced_by if saved.cl_ord_id == cl_ord_id else saved.cl_ord_id
        return order

    def pend(self, order: ReportedOrder, request: str, status: str) -> None:
        self.pending.setdefault(order.order_id, {})[request] = status
        if request:  # A mass cancel's part has no name.
            self.waiting[request] = order

    def settle(self, request: str) -> None:
        """The request has its answer."""
        order = self.waiting.pop(request, None)
        if order is not None and order.order_id in self.pending:
            del self.pending[order.order_id][request]
            if not self.pending[order.order_id]:
                del self.pending[order.order_id]

    def pending_status(self, order: ReportedOrder) -> str:
        """Pending Cancel comes before Pending Replace, and both before any other status. Blank if neither holds."""
        statuses = self.pending.get(order.order_id)
        return "" if statuses is None else PENDING_CANCEL if PENDING_CANCEL in statuses.values() else PENDING_REPLACE

    def rename(self, order: ReportedOrder, cl_ord_id: str) -> None:
        first = self._first_names.setdefault(order.order_id, order.cl_ord_id)
        del self.live[order.cl_ord_id]
        left = order.saved()
        left.cl_ord_id, left.replaced_by, left.memo = first, cl_ord_id, b""
        self._record(left, first, order.cl_ord_id)
        order.cl_ord_id = cl_ord_id
        self.live[cl_ord_id] = order

    def finish(self, order: ReportedOrder, request: str = "") -> None:
        if order.cl_ord_id in self.live:
            del self.live[order.cl_ord_id]
        if order.order_id in self._first_names:
            del self._first_names[order.order_id]
        if self.pending:
            self.pending.pop(order.order_id, None)
        self._record(order.saved(), order.cl_ord_id, request)

    def _record(self, order: FixOrder, name: str, other_name: str) -> None:
        number = self.finished.next_number
        record, out = _encode(order), self.finished.begin()
        write_u16_be(out, len(record))
        out.write(record)
        self.used.add(name, number)
        if other_name:
            self.used.add(other_name, number)
