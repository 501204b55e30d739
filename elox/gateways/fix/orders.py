"""What FIX reports need to know of a port's orders, live and finished."""

from collections.abc import Callable
from typing import Final, final

from librt.strings import write_u16_be
from msgspec import msgpack
from msgspec.structs import replace

from elox.gateways.names import UsedNames
from elox.gateways.saved import FixOrder
from elox.gateways.sequencing import Sequencing

PENDING_CANCEL: Final = "6"
PENDING_REPLACE: Final = "E"

_encode: Final[Callable[[FixOrder], bytes]] = msgpack.Encoder().encode
_decode = msgpack.Decoder(FixOrder).decode


@final
class FixOrders:
    """A finished order is written to a stream, and its ClOrdID then says where.

    So is each ClOrdID that a replace leaves behind. Its record names the chain's first ClOrdID, whose own record is
    always the latest, so a long chain takes no longer to follow than a short one.
    """

    def __init__(self, sequencer: Sequencing, port: str, session: str) -> None:
        self.live: dict[str, FixOrder] = {}
        self.used = UsedNames(sequencer.archive)
        self.finished = sequencer.stream(f"{port}/finished/{session}")
        # Requests that wait for their answer: the order of each, and each order's with the OrdStatus that they give it.
        self.waiting: dict[str, FixOrder] = {}
        self.pending: dict[int, dict[str, str]] = {}
        self._first_names: dict[int, str] = {}  # Not stored: after a restart, a chain is one step longer.

    def is_used(self, cl_ord_id: str) -> bool:
        return cl_ord_id in self.live or cl_ord_id in self.waiting or self.used.get(cl_ord_id) is not None

    def find(self, cl_ord_id: str) -> FixOrder | None:
        """By any ClOrdID of its chain."""
        if cl_ord_id in self.waiting:
            return self.waiting[cl_ord_id]
        while (order := self.live.get(cl_ord_id)) is None and (number := self.used.get(cl_ord_id)):
            order = _decode(self.finished.read(number, 1)[0][2:])
            if not order.replaced_by:
                break
            cl_ord_id = order.replaced_by if order.cl_ord_id == cl_ord_id else order.cl_ord_id
        return order

    def pend(self, order: FixOrder, request: str, status: str) -> None:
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

    def pending_status(self, order: FixOrder) -> str:
        """Pending Cancel comes before Pending Replace, and both before any other status. Blank if neither holds."""
        statuses = self.pending.get(order.order_id)
        return "" if statuses is None else PENDING_CANCEL if PENDING_CANCEL in statuses.values() else PENDING_REPLACE

    def rename(self, order: FixOrder, cl_ord_id: str) -> None:
        first = self._first_names.setdefault(order.order_id, order.cl_ord_id)
        del self.live[order.cl_ord_id]
        self._record(replace(order, cl_ord_id=first, replaced_by=cl_ord_id, memo=b""), order.cl_ord_id)
        order.cl_ord_id = cl_ord_id
        self.live[cl_ord_id] = order

    def finish(self, order: FixOrder, request: str = "") -> None:
        if order.cl_ord_id in self.live:
            del self.live[order.cl_ord_id]
        if order.order_id in self._first_names:
            del self._first_names[order.order_id]
        if self.pending:
            self.pending.pop(order.order_id, None)
        self._record(order, request)

    def _record(self, order: FixOrder, other_name: str) -> None:
        number = self.finished.next_number
        record, out = _encode(order), self.finished.begin()
        write_u16_be(out, len(record))
        out.write(record)
        self.used.add(order.cl_ord_id, number)
        if other_name:
            self.used.add(other_name, number)
