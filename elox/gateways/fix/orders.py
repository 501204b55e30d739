"""What FIX reports need to know of a port's orders, live and finished."""

from msgspec import msgpack
from msgspec.structs import replace

from elox.gateways.names import UsedNames
from elox.gateways.saved import FixOrder
from elox.gateways.sequencing import Sequencing
from elox.protocols.formats import binaryfile

_decode = msgpack.Decoder(FixOrder).decode


class FixOrders:
    """A finished order is written to a stream, and its ClOrdID then says where."""

    def __init__(self, sequencer: Sequencing, port: str, session: str) -> None:
        self.live: dict[str, FixOrder] = {}
        self.used = UsedNames(sequencer.archive)
        self.finished = sequencer.stream(f"{port}/finished/{session}")

    def is_used(self, cl_ord_id: str) -> bool:
        return cl_ord_id in self.live or self.used.get(cl_ord_id) is not None

    def find(self, cl_ord_id: str) -> FixOrder | None:
        """By any ClOrdID of its chain."""
        while (order := self.live.get(cl_ord_id)) is None and (number := self.used.get(cl_ord_id)):
            order = _decode(self.finished.read(number, 1)[0][2:])
            if not order.replaced_by:
                break
            cl_ord_id = order.replaced_by
        return order

    def rename(self, order: FixOrder, cl_ord_id: str) -> None:
        self.finish(replace(order, replaced_by=cl_ord_id, memo=b""))
        order.cl_ord_id = cl_ord_id
        self.live[cl_ord_id] = order

    def finish(self, order: FixOrder, request: str = "") -> None:
        self.live.pop(order.cl_ord_id, None)
        number = self.finished.next_number
        self.finished.append(binaryfile.record(msgpack.encode(order)))
        self.used.add(order.cl_ord_id, number)
        if request:
            self.used.add(request, number)
