"""OUCH 5.0: every message, as Nasdaq's tables lay it out, and the appendage.

Where `appendage` may be None, the message has a short form that ends before the appendage's length.
"""

import struct
from collections.abc import Iterable
from enum import IntEnum
from typing import Final, Generic

from msgspec import field

from elox.protocols.layout import (
    U16,
    U32,
    U64,
    Char,
    Codec,
    M,
    Message,
    ProtocolError,
    Text4,
    Text8,
    Text14,
    pad,
    unpad,
)

MARKET_PRICES: Final = (0x7FFFFFFF, 2_000_000_000)


class Tag(IntEnum):
    SECONDARY_ORD_REF_NUM = 1
    FIRM = 2
    MIN_QTY = 3
    CUSTOMER_TYPE = 4
    MAX_FLOOR = 5
    PRICE_TYPE = 6
    PEG_OFFSET = 7
    DISCRETION_PRICE = 9
    DISCRETION_PRICE_TYPE = 10
    DISCRETION_PEG_OFFSET = 11
    POST_ONLY = 12
    RANDOM_RESERVES = 13
    ROUTE = 14
    EXPIRE_TIME = 15
    TRADE_NOW = 16
    HANDLE_INST = 17
    BBO_WEIGHT = 18
    DISPLAY_QUANTITY = 22
    DISPLAY_PRICE = 23
    GROUP_ID = 24
    SHARES_LOCATED = 25
    LOCATE_BROKER = 26
    SIDE = 27
    USER_REF_IDX = 28
    AIQ_STRATEGY = 29
    AIQ_GROUP = 30


_FORMS: Final[dict[int, str]] = {
    Tag.SECONDARY_ORD_REF_NUM: "Q",
    Tag.FIRM: "4s",
    Tag.MIN_QTY: "I",
    Tag.CUSTOMER_TYPE: "c",
    Tag.MAX_FLOOR: "I",
    Tag.PRICE_TYPE: "c",
    Tag.PEG_OFFSET: "i",
    Tag.DISCRETION_PRICE: "Q",
    Tag.DISCRETION_PRICE_TYPE: "c",
    Tag.DISCRETION_PEG_OFFSET: "i",
    Tag.POST_ONLY: "c",
    Tag.RANDOM_RESERVES: "I",
    Tag.ROUTE: "4s",
    Tag.EXPIRE_TIME: "I",
    Tag.TRADE_NOW: "c",
    Tag.HANDLE_INST: "c",
    Tag.BBO_WEIGHT: "c",
    Tag.DISPLAY_QUANTITY: "I",
    Tag.DISPLAY_PRICE: "Q",
    Tag.GROUP_ID: "H",
    Tag.SHARES_LOCATED: "c",
    Tag.LOCATE_BROKER: "4s",
    Tag.SIDE: "c",
    Tag.USER_REF_IDX: "B",
    Tag.AIQ_STRATEGY: "c",
    Tag.AIQ_GROUP: "2s",
}

# By tag. An unknown tag's value stays as bytes.
Appendage = dict[int, int | str | bytes]


class Inbound(Message):
    pass


class Outbound(Message):
    timestamp: U64


class EnterOrder(Inbound):
    TYPE = b"O"
    ref: U32
    side: Char
    qty: U32
    symbol: Text8
    price: U64
    tif: Char = "0"
    display: Char = "Y"
    capacity: Char = "A"
    iso: Char = "N"
    cross_type: Char = "N"
    cl_ord_id: Text14 = ""
    appendage: Appendage = field(default_factory=dict)


class ReplaceOrder(Inbound):
    TYPE = b"U"
    orig_ref: U32
    ref: U32
    qty: U32
    price: U64
    tif: Char = "0"
    display: Char = "Y"
    iso: Char = "N"
    cl_ord_id: Text14 = ""
    appendage: Appendage = field(default_factory=dict)


class CancelOrder(Inbound):
    TYPE = b"X"
    ref: U32
    qty: U32 = 0
    appendage: Appendage | None = None


class ModifyOrder(Inbound):
    TYPE = b"M"
    ref: U32
    side: Char
    qty: U32
    appendage: Appendage | None = None


class AccountQuery(Inbound):
    TYPE = b"Q"
    appendage: Appendage | None = None


class MassCancel(Inbound):
    TYPE = b"C"
    ref: U32
    firm: Text4 = ""
    symbol: Text8 = ""
    appendage: Appendage = field(default_factory=dict)


class DisableEntry(Inbound):
    TYPE = b"D"
    ref: U32
    firm: Text4 = ""
    appendage: Appendage = field(default_factory=dict)


class EnableEntry(Inbound):
    TYPE = b"E"
    ref: U32
    firm: Text4 = ""
    appendage: Appendage = field(default_factory=dict)


class SystemEvent(Outbound):
    TYPE = b"S"
    event: Char
    appendage: Appendage | None = None


class Accepted(Outbound):
    TYPE = b"A"
    ref: U32
    side: Char
    qty: U32
    symbol: Text8
    price: U64
    tif: Char
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    cross_type: Char
    state: Char
    cl_ord_id: Text14
    appendage: Appendage = field(default_factory=dict)


class Replaced(Outbound):
    TYPE = b"U"
    orig_ref: U32
    ref: U32
    side: Char
    qty: U32
    symbol: Text8
    price: U64
    tif: Char
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    cross_type: Char
    state: Char
    cl_ord_id: Text14
    appendage: Appendage = field(default_factory=dict)


class Canceled(Outbound):
    TYPE = b"C"
    ref: U32
    decrement: U32
    reason: Char
    appendage: Appendage | None = None


class AiqCanceled(Outbound):
    TYPE = b"D"
    ref: U32
    decrement: U32
    reason: Char
    qty_prevented: U32
    price: U64
    liquidity: Char
    aiq_strategy: Char
    appendage: Appendage | None = None


class Executed(Outbound):
    TYPE = b"E"
    ref: U32
    qty: U32
    price: U64
    liquidity: Char
    match: U64
    appendage: Appendage = field(default_factory=dict)


class BrokenTrade(Outbound):
    TYPE = b"B"
    ref: U32
    match: U64
    reason: Char
    cl_ord_id: Text14
    appendage: Appendage | None = None


class Rejected(Outbound):
    TYPE = b"J"
    ref: U32
    reason: U16
    cl_ord_id: Text14
    appendage: Appendage | None = None


class CancelPending(Outbound):
    TYPE = b"P"
    ref: U32
    appendage: Appendage | None = None


class CancelReject(Outbound):
    TYPE = b"I"
    ref: U32
    appendage: Appendage | None = None


class PriorityUpdate(Outbound):
    TYPE = b"T"
    ref: U32
    price: U64
    display: Char
    order_ref: U64
    appendage: Appendage | None = None


class Modified(Outbound):
    TYPE = b"M"
    ref: U32
    side: Char
    qty: U32
    appendage: Appendage | None = None


class Restated(Outbound):
    TYPE = b"R"
    ref: U32
    reason: Char
    appendage: Appendage = field(default_factory=dict)


class AccountQueryResponse(Outbound):
    TYPE = b"Q"
    next_ref: U32
    appendage: Appendage | None = None


class MassCancelResponse(Outbound):
    TYPE = b"X"
    ref: U32
    firm: Text4
    symbol: Text8
    appendage: Appendage = field(default_factory=dict)


class EntryDisabled(Outbound):
    TYPE = b"G"
    ref: U32
    firm: Text4
    appendage: Appendage = field(default_factory=dict)


class EntryEnabled(Outbound):
    TYPE = b"K"
    ref: U32
    firm: Text4
    appendage: Appendage = field(default_factory=dict)


def encode_appendage(appendage: Appendage) -> bytes:
    elements = []
    for tag, value in appendage.items():
        try:
            if isinstance(value, str):
                value = pad(value, struct.calcsize(_FORMS[tag]))
            elif isinstance(value, int):
                value = struct.pack(">" + _FORMS[tag], value)
        except (KeyError, struct.error):
            raise ValueError(f"{value!r} does not fit appendage tag {tag}") from None
        elements.append(bytes((len(value) + 1, tag)) + value)
    return b"".join(elements)


def decode_appendage(data: bytes) -> Appendage:
    appendage: Appendage = {}
    while data:
        element, data, size = data[1 : 1 + data[0]], data[1 + data[0] :], data[0]
        if not size or len(element) != size:
            raise ProtocolError(f"an appendage element says {size} bytes; expected 1 to {len(element) + len(data)}")
        tag, value = element[0], element[1:]
        form, before = _FORMS.get(tag), appendage.get(tag)
        if form is None:
            appendage[tag] = value
        elif len(value) != struct.calcsize(">" + form):
            raise ProtocolError(f"appendage tag {tag} has {len(value)} bytes; expected {struct.calcsize('>' + form)}")
        else:
            appendage[tag] = unpad(value) if form[-1] in "cs" else struct.unpack(">" + form, value)[0]
            if before not in (None, appendage[tag]):
                raise ProtocolError(f"appendage tag {tag} came as {before!a} and as {appendage[tag]!a}; expected one")
    return appendage


def channel_of(message: Message) -> int:
    """Its UserRefIdx."""
    appendage: Appendage | None = getattr(message, "appendage", None)
    return int(appendage.get(Tag.USER_REF_IDX, 0)) if appendage else 0


class _Codec(Codec[M], Generic[M]):
    def __init__(self, messages: Iterable[type[M]]) -> None:
        super().__init__("OUCH 5.0", messages)

    def encode(self, message: M) -> bytes:
        appendage = getattr(message, "appendage", None)
        if appendage is None:
            return super().encode(message)
        elements = encode_appendage(appendage)
        return super().encode(message) + len(elements).to_bytes(2) + elements

    def decode(self, data: bytes) -> M:
        layout = self.layout(data[:1])
        message, rest = layout.decode(data[: layout.size]), data[layout.size :]
        if rest or getattr(message, "appendage", None) is not None:
            expected = layout.size + 2 + int.from_bytes(rest[:2])
            if len(data) != expected:
                raise ProtocolError(f"{layout.message.__name__} came with {len(data)} bytes; expected {expected}")
            setattr(message, "appendage", decode_appendage(rest[2:]))  # noqa: B010
        return message


INBOUND: Final = _Codec[Inbound](
    [EnterOrder, ReplaceOrder, CancelOrder, ModifyOrder, AccountQuery, MassCancel, DisableEntry, EnableEntry]
)
OUTBOUND: Final = _Codec[Outbound](
    [
        SystemEvent,
        Accepted,
        Replaced,
        Canceled,
        AiqCanceled,
        Executed,
        BrokenTrade,
        Rejected,
        CancelPending,
        CancelReject,
        PriorityUpdate,
        Modified,
        Restated,
        AccountQueryResponse,
        MassCancelResponse,
        EntryDisabled,
        EntryEnabled,
    ]
)
