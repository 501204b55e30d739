"""What FIX reports need to know of a port's orders, live and finished."""

from msgspec import Struct, msgpack

from elox.gateways.names import UsedNames
from elox.gateways.venue import Venue
from elox.protocols import binaryfile


class FixOrder(Struct, array_like=True, gc=False):
    order_id: int  # The same through every replace. 0: it was rejected.
    cl_ord_id: str
    symbol: str
    side: str
    quantity: int
    limit: int | None
    memo: bytes  # The account and the instruction tags.
    open: int
    status: str = "0"
    filled: int = 0
    notional: int = 0


_decode = msgpack.Decoder(FixOrder).decode


class FixOrders:
    """A finished order is written to a stream, and its ClOrdID then says where."""

    def __init__(self, venue: Venue, port: str, session: str) -> None:
        self.live: dict[str, FixOrder] = {}
        self.used = UsedNames(venue.archive)
        self.finished = venue.stream(f"{port}/finished/{session}")

    def is_used(self, cl_ord_id: str) -> bool:
        return cl_ord_id in self.live or self.used.get(cl_ord_id) is not None

    def find(self, cl_ord_id: str) -> FixOrder | None:
        order = self.live.get(cl_ord_id)
        if order is None and (number := self.used.get(cl_ord_id)):
            return _decode(self.finished.read(number, 1)[0][2:])
        return order

    def finish(self, order: FixOrder, request: str = "") -> None:
        self.live.pop(order.cl_ord_id, None)
        number = self.finished.next_number
        self.finished.append(binaryfile.record(msgpack.encode(order)))
        self.used.add(order.cl_ord_id, number)
        if request:
            self.used.add(request, number)
