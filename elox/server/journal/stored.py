"""A batch as it is read back, and how format 1 held one: each entry whole, as (time, command, events)."""

from typing import Any, Final, Union, get_args

from msgspec import Struct, msgpack
from msgspec.structs import astuple

from elox.engine.model.commands import AnyCommand
from elox.engine.model.events import AnyEvent
from elox.engine.model.reasons import CancelReason, Liquidity, Prevented
from elox.engine.model.terms import Instructions, Side
from elox.gateways.sequencing import Entry


class Sent(Struct, array_like=True, gc=False):
    stream: str
    count: int
    frames: bytes


class Batch(Struct, gc=False):
    """All that happened between two commits. It is on record whole or not at all."""

    entries: list[Entry]
    sent: list[Sent]
    counters: dict[str, int]
    dropped_streams: list[str]


# The events that were structs then, and are no longer.


class _Busy(Struct, array_like=True, gc=False):
    time: int


class _BusyReport(_Busy):
    port: str
    token: str


class _Accepted(_BusyReport, tag="Accepted"):
    order_ref: int
    symbol: str
    side: Side
    shares: int
    limit: int | None
    price: int | None
    instructions: Instructions
    firm: str
    elo: bool
    memo: bytes
    shown_price: int | None = None
    quote_effect: Liquidity | None = None


class _Replaced(_BusyReport, tag="Replaced"):
    previous_token: str
    order_ref: int
    symbol: str
    side: Side
    open_shares: int
    limit: int | None
    price: int | None
    instructions: Instructions
    firm: str
    elo: bool
    memo: bytes
    shown_price: int | None = None
    quote_effect: Liquidity | None = None


class _Executed(_BusyReport, tag="Executed"):
    order_ref: int
    shares: int
    price: int
    liquidity: Liquidity
    match: int
    open_shares: int


class _Canceled(_BusyReport, tag="Canceled"):
    order_ref: int
    decrement: int
    open_shares: int
    reason: CancelReason
    request: str = ""
    prevented: Prevented | None = None
    detail: str = ""


class _Shown(_Busy, tag="Shown"):
    symbol: str
    order_ref: int
    is_buy: bool
    shares: int
    price: int
    elo: bool
    attribution: str


class _ShownExecuted(_Busy, tag="ShownExecuted"):
    symbol: str
    order_ref: int
    shares: int
    match: int
    price: int
    at_shown_price: bool
    printable: bool = True


class _ShownDeleted(_Busy, tag="ShownDeleted"):
    symbol: str
    order_ref: int


class _ShownReplaced(_Busy, tag="ShownReplaced"):
    symbol: str
    order_ref: int
    new_order_ref: int
    shares: int
    price: int


_KINDS: Final = {kind.__name__: kind for kind in get_args(AnyEvent)}
_NOW: Final[dict[type, Any]] = {
    old: _KINDS[old.__name__[1:]]
    for old in (_Accepted, _Replaced, _Executed, _Canceled, _Shown, _ShownExecuted, _ShownDeleted, _ShownReplaced)
}
_STRUCTS: Final = [kind for kind in _KINDS.values() if issubclass(kind, Struct)]
_OldEvent: Any = Union[*_STRUCTS, *_NOW]

decode_command: Final = msgpack.Decoder(AnyCommand).decode
decode_event: Final = msgpack.Decoder(Union[*_STRUCTS]).decode
_decode: Final = msgpack.Decoder(
    tuple[list[tuple[int, AnyCommand, list[_OldEvent]]], list[Sent], dict[str, int], list[str]]
).decode


def read_format1(payload: bytes) -> Batch:
    batch = Batch(*_decode(payload))
    for entry in batch.entries:
        events: list[Any] = entry[2]
        events[:] = [_NOW[type(old)](*astuple(old)) if type(old) in _NOW else old for old in events]
    return batch
