"""OUCH 4.2: every message, as Nasdaq's tables lay it out."""

from typing import Final

from elox.protocols.layout import U32, U64, Char, Codec, Message, Text4, Text8, Text14

TIF_IOC: Final = 0
TIF_MARKET_HOURS: Final = 99_998
TIF_SYSTEM_HOURS: Final = 99_999
MARKET_PRICE: Final = 0x7FFFFFFF


class Inbound(Message):
    pass


class Outbound(Message):
    timestamp: U64


class EnterOrder(Inbound):
    TYPE = b"O"
    token: Text14
    side: Char
    shares: U32
    stock: Text8
    price: U32
    tif: U32 = TIF_SYSTEM_HOURS
    firm: Text4 = ""
    display: Char = "Y"
    capacity: Char = "A"
    iso: Char = "N"
    min_qty: U32 = 0
    cross_type: Char = "N"
    customer_type: Char = " "


class ReplaceOrder(Inbound):
    TYPE = b"U"
    existing_token: Text14
    new_token: Text14
    shares: U32
    price: U32
    tif: U32 = TIF_SYSTEM_HOURS
    display: Char = "Y"
    iso: Char = "N"
    min_qty: U32 = 0


class CancelOrder(Inbound):
    TYPE = b"X"
    token: Text14
    shares: U32 = 0


class ModifyOrder(Inbound):
    TYPE = b"M"
    token: Text14
    side: Char
    shares: U32


class TradeNow(Inbound):
    TYPE = b"N"
    token: Text14


class SystemEvent(Outbound):
    TYPE = b"S"
    event: Char


class Accepted(Outbound):
    TYPE = b"A"
    token: Text14
    side: Char
    shares: U32
    stock: Text8
    price: U32
    tif: U32
    firm: Text4
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    min_qty: U32
    cross_type: Char
    state: Char
    bbo_weight: Char


class Replaced(Outbound):
    TYPE = b"U"
    token: Text14
    side: Char
    shares: U32
    stock: Text8
    price: U32
    tif: U32
    firm: Text4
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    min_qty: U32
    cross_type: Char
    state: Char
    previous_token: Text14
    bbo_weight: Char


class Canceled(Outbound):
    TYPE = b"C"
    token: Text14
    decrement: U32
    reason: Char


class AiqCanceled(Outbound):
    TYPE = b"D"
    token: Text14
    decrement: U32
    reason: Char
    qty_prevented: U32
    price: U32
    liquidity: Char


class Executed(Outbound):
    TYPE = b"E"
    token: Text14
    shares: U32
    price: U32
    liquidity: Char
    match: U64


class BrokenTrade(Outbound):
    TYPE = b"B"
    token: Text14
    match: U64
    reason: Char


class ExecutedWithReferencePrice(Outbound):
    TYPE = b"G"
    token: Text14
    shares: U32
    price: U32
    liquidity: Char
    match: U64
    ref_price: U32
    ref_type: Char


class TradeCorrection(Outbound):
    TYPE = b"F"
    token: Text14
    shares: U32
    price: U32
    liquidity: Char
    match: U64
    reason: Char


class Rejected(Outbound):
    TYPE = b"J"
    token: Text14
    reason: Char


class CancelPending(Outbound):
    TYPE = b"P"
    token: Text14


class CancelReject(Outbound):
    TYPE = b"I"
    token: Text14


class PriorityUpdate(Outbound):
    TYPE = b"T"
    token: Text14
    price: U32
    display: Char
    order_ref: U64


class Modified(Outbound):
    TYPE = b"M"
    token: Text14
    side: Char
    shares: U32


class TradeNowAccepted(Outbound):
    TYPE = b"N"
    token: Text14


INBOUND: Final = Codec[Inbound]("OUCH 4.2", [EnterOrder, ReplaceOrder, CancelOrder, ModifyOrder, TradeNow])
OUTBOUND: Final = Codec[Outbound](
    "OUCH 4.2",
    [
        SystemEvent,
        Accepted,
        Replaced,
        Canceled,
        AiqCanceled,
        Executed,
        BrokenTrade,
        ExecutedWithReferencePrice,
        TradeCorrection,
        Rejected,
        CancelPending,
        CancelReject,
        PriorityUpdate,
        Modified,
        TradeNowAccepted,
    ],
)
