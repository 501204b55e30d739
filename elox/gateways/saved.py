"""The gateways' lasting data. It is stored by field position: add fields at the end, with a default."""

from msgspec import Struct


class Run(Struct, array_like=True, gc=False):
    """Archived names. The bounds are in counting order: by length, then by text."""

    lowest: tuple[int, str]
    highest: tuple[int, str]
    place: int


class FixOrder(Struct, array_like=True, gc=False):
    order_id: int  # The same through every replace.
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
    replaced_by: str = ""


class HeldRequest(Struct, array_like=True, gc=False):
    message: bytes
    kind: str = ""  # order, cancel or replace, where that is known.
    name: str = ""
    order: str = ""  # The token of the order that it changes.
    due: float | None = 0.0  # By the real clock. None: only a call releases it.
    struck: bool = False  # Otherwise it only waits behind one that was.
