"""TotalView-ITCH 5.0: every message, as Nasdaq's tables lay it out."""

from typing import Final

from elox.protocols.layout import U16, U32, U48, U64, Char, Codec, Message, Text2, Text4, Text8

# elox's own mark: an attributed add with this name has Extended Life Priority.
ELO_ATTRIBUTION: Final = "RELO"


class ItchMessage(Message):
    locate: U16
    tracking: U16
    timestamp: U48


class SystemEvent(ItchMessage):
    TYPE = b"S"
    event: Char


class StockDirectory(ItchMessage):
    TYPE = b"R"
    stock: Text8
    category: Char
    financial_status: Char
    round_lot: U32
    round_lots_only: Char
    issue_class: Char
    issue_subtype: Text2
    authenticity: Char
    threshold: Char
    ipo: Char
    luld_tier: Char
    etp: Char
    leverage: U32
    inverse: Char


class TradingAction(ItchMessage):
    TYPE = b"H"
    stock: Text8
    state: Char
    reserved: Char
    reason: Text4


class RegSho(ItchMessage):
    TYPE = b"Y"
    stock: Text8
    action: Char


class ParticipantPosition(ItchMessage):
    TYPE = b"L"
    mpid: Text4
    stock: Text8
    primary: Char
    mode: Char
    state: Char


class CircuitBreakerLevels(ItchMessage):
    TYPE = b"V"
    level1: U64
    level2: U64
    level3: U64


class CircuitBreakerStatus(ItchMessage):
    TYPE = b"W"
    level: Char


class IpoQuotingPeriod(ItchMessage):
    TYPE = b"K"
    stock: Text8
    release_time: U32
    qualifier: Char
    price: U32


class LuldCollar(ItchMessage):
    TYPE = b"J"
    stock: Text8
    ref_price: U32
    upper: U32
    lower: U32
    extensions: U32


class OperationalHalt(ItchMessage):
    TYPE = b"h"
    stock: Text8
    market: Char
    action: Char


class AddOrder(ItchMessage):
    TYPE = b"A"
    order_ref: U64
    side: Char
    shares: U32
    stock: Text8
    price: U32


class AddOrderAttributed(ItchMessage):
    TYPE = b"F"
    order_ref: U64
    side: Char
    shares: U32
    stock: Text8
    price: U32
    attribution: Text4


class OrderExecuted(ItchMessage):
    TYPE = b"E"
    order_ref: U64
    shares: U32
    match: U64


class OrderExecutedWithPrice(ItchMessage):
    TYPE = b"C"
    order_ref: U64
    shares: U32
    match: U64
    printable: Char
    price: U32


class OrderCancel(ItchMessage):
    TYPE = b"X"
    order_ref: U64
    shares: U32


class OrderDelete(ItchMessage):
    TYPE = b"D"
    order_ref: U64


class OrderReplace(ItchMessage):
    TYPE = b"U"
    order_ref: U64
    new_order_ref: U64
    shares: U32
    price: U32


class Trade(ItchMessage):
    TYPE = b"P"
    order_ref: U64
    side: Char
    shares: U32
    stock: Text8
    price: U32
    match: U64


class CrossTrade(ItchMessage):
    TYPE = b"Q"
    shares: U64
    stock: Text8
    price: U32
    match: U64
    cross_type: Char


class BrokenTrade(ItchMessage):
    TYPE = b"B"
    match: U64


class Imbalance(ItchMessage):
    TYPE = b"I"
    paired: U64
    imbalance: U64
    direction: Char
    stock: Text8
    far_price: U32
    near_price: U32
    ref_price: U32
    cross_type: Char
    variation: Char


class RetailInterest(ItchMessage):
    TYPE = b"N"
    stock: Text8
    flag: Char


class DirectListing(ItchMessage):
    TYPE = b"O"
    stock: Text8
    eligible: Char
    min_price: U32
    max_price: U32
    near_price: U32
    near_time: U64
    lower: U32
    upper: U32


CODEC: Final = Codec[ItchMessage](
    "ITCH 5.0",
    [
        SystemEvent,
        StockDirectory,
        TradingAction,
        RegSho,
        ParticipantPosition,
        CircuitBreakerLevels,
        CircuitBreakerStatus,
        IpoQuotingPeriod,
        LuldCollar,
        OperationalHalt,
        AddOrder,
        AddOrderAttributed,
        OrderExecuted,
        OrderExecutedWithPrice,
        OrderCancel,
        OrderDelete,
        OrderReplace,
        Trade,
        CrossTrade,
        BrokenTrade,
        Imbalance,
        RetailInterest,
        DirectListing,
    ],
)


def end_of_snapshot(sequence: int) -> bytes:
    """GLIMPSE's last message, with the first ITCH number to apply on top of the snapshot."""
    return b"G%20d" % sequence


def snapshot_sequence(message: bytes) -> int | None:
    """None if this is not the end of a snapshot."""
    return int(message[1:]) if len(message) == 21 and message[:1] == b"G" and message[1:].strip().isdigit() else None
