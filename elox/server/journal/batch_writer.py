"""Writes a batch in format 2, as it happens.

It is one MessagePack array of items. An item is an array that starts with one of the codes below, or else an event
packed as a struct, in a byte string. A command comes before its events. A time, port, token, symbol, firm or set of
instructions is nil where it is the same as the batch's last. Text and numbers are in their shortest form, since
explanations search the records for them.
"""

# Compiled: every batch goes through it.

from typing import Final, cast

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be
from msgspec import msgpack, structs

from elox.engine.model.commands import AnyCommand, CancelOrder, EnterOrder
from elox.engine.model.events import (
    Accepted,
    AnyEvent,
    Canceled,
    Executed,
    Replaced,
    Shown,
    ShownDeleted,
    ShownExecuted,
    ShownReplaced,
)
from elox.engine.model.terms import Instructions

COMMAND: Final = 0  # Packed as a struct.
CANCEL: Final = 1
ENTERED: Final = 2  # An Accepted that stands for its EnterOrder too.
ACCEPTED: Final = 3
REPLACED: Final = 4
EXECUTED: Final = 5
CANCELED: Final = 6
SHOWN: Final = 7
SHOWN_EXECUTED: Final = 8
SHOWN_DELETED: Final = 9
SHOWN_REPLACED: Final = 10
SENT: Final = 11
COUNTER: Final = 12
DROPPED: Final = 13

_NIL: Final = 0xC0
_ENTER_ORDER: Final = EnterOrder
_CANCEL_ORDER: Final = CancelOrder
_fields: Final = structs.astuple
_pack: Final = msgpack.Encoder().encode
_MOST_PACKED: Final = 1024
_PACKED: Final[dict[Instructions, bytes]] = {}


class BatchWriter:
    def __init__(self) -> None:
        self.commands = 0
        self._items = 0
        self._out = BytesWriter()
        self._out.write(b"\xdd\0\0\0\0")  # An array, whose length is filled in at the end.
        self._last_time = -1
        self._last_port = self._last_token = self._last_symbol = self._last_firm = ""
        self._last_instructions: Instructions | None = None

    def entry(self, time: int, command: AnyCommand, events: list[AnyEvent]) -> None:
        self.commands += 1
        kind: object = type(command)
        index = 0
        if kind is _ENTER_ORDER and events and type(first := events[0]) is Accepted and _echoes(first, time, command):
            self._accepted(ENTERED, first)
            index = 1
        elif kind is _CANCEL_ORDER:
            port, token, shares, request, may_pend = _fields(command)
            self._begin(CANCEL, 5, time)
            self._order(port, token)
            _number(self._out, shares)
            _text(self._out, request)
            _flag(self._out, may_pend)
        else:
            self._begin(COMMAND, 1, time)
            _data(self._out, _pack(command))
        while index < len(events):
            self._event(events[index])
            index += 1

    def sent(self, stream: str, count: int, frames: bytes) -> None:
        self._item(SENT, 3)
        _text(self._out, stream)
        _number(self._out, count)
        _data(self._out, frames)

    def counter(self, name: str, value: int) -> None:
        self._item(COUNTER, 2)
        _text(self._out, name)
        _number(self._out, value)

    def dropped(self, stream: str) -> None:
        self._item(DROPPED, 1)
        _text(self._out, stream)

    def finish(self) -> bytes:
        for index in range(4):
            self._out[4 - index] = self._items >> 8 * index & 0xFF
        return self._out.getvalue()

    def _event(self, event: AnyEvent) -> None:
        out = self._out
        if type(event) is Shown:
            self._shown(SHOWN, 5, event.time, event.symbol, event.order_ref)
            _flag(out, event.is_buy)
            _number(out, event.shares)
            _number(out, event.price)
            _flag(out, event.elo)
            _text(out, event.attribution)
        elif type(event) is ShownDeleted:
            self._shown(SHOWN_DELETED, 0, event.time, event.symbol, event.order_ref)
        elif type(event) is Canceled:
            self._begin(CANCELED, 9, event.time)
            self._order(event.port, event.token)
            _number(out, event.order_ref)
            _number(out, event.decrement)
            _number(out, event.open_shares)
            _text(out, event.reason)
            _text(out, event.request)
            if event.prevented is None:
                out.append(_NIL)
            else:
                out.write(_pack(event.prevented))
            _text(out, event.detail)
        elif type(event) is Executed:
            self._begin(EXECUTED, 8, event.time)
            self._order(event.port, event.token)
            _number(out, event.order_ref)
            _number(out, event.shares)
            _number(out, event.price)
            _text(out, event.liquidity)
            _number(out, event.match)
            _number(out, event.open_shares)
        elif type(event) is ShownExecuted:
            self._shown(SHOWN_EXECUTED, 5, event.time, event.symbol, event.order_ref)
            _number(out, event.shares)
            _number(out, event.match)
            _number(out, event.price)
            _flag(out, event.at_shown_price)
            _flag(out, event.printable)
        elif type(event) is ShownReplaced:
            self._shown(SHOWN_REPLACED, 3, event.time, event.symbol, event.order_ref)
            _number(out, event.new_order_ref)
            _number(out, event.shares)
            _number(out, event.price)
        elif type(event) is Replaced:
            self._begin(REPLACED, 15, event.time)
            self._order(event.port, event.token)
            self._terms(event, event.open_shares)
            _text(out, event.previous_token)
        elif type(event) is Accepted:
            self._accepted(ACCEPTED, event)
        else:
            self._items += 1
            _data(out, _pack(event))

    def _accepted(self, code: int, event: Accepted) -> None:
        self._begin(code, 14, event.time)
        self._order(event.port, event.token)
        self._terms(event, event.shares)

    def _terms(self, event: Accepted | Replaced, shares: int) -> None:
        out = self._out
        self._last_symbol = _text_if_new(out, event.symbol, self._last_symbol)
        self._last_firm = _text_if_new(out, event.firm, self._last_firm)
        instructions = event.instructions
        if instructions is self._last_instructions:
            out.append(_NIL)
        else:
            self._last_instructions = instructions
            _data(out, _packed(instructions))
        _number(out, event.order_ref)
        _text(out, event.side)
        _number(out, shares)
        _price(out, event.limit)
        _price(out, event.price)
        _flag(out, event.elo)
        _data(out, event.memo)
        _price(out, event.shown_price)
        effect = event.quote_effect
        _text(out, "" if effect is None else effect)

    def _shown(self, code: int, more: int, time: int, symbol: str, order_ref: int) -> None:
        self._begin(code, more + 2, time)
        self._last_symbol = _text_if_new(self._out, symbol, self._last_symbol)
        _number(self._out, order_ref)

    def _order(self, port: str, token: str) -> None:
        self._last_port = _text_if_new(self._out, port, self._last_port)
        self._last_token = _text_if_new(self._out, token, self._last_token)

    def _begin(self, code: int, more: int, time: int) -> None:
        self._item(code, more + 1)
        if time == self._last_time:
            self._out.append(_NIL)
        else:
            self._last_time = time
            _number(self._out, time)

    def _item(self, code: int, more: int) -> None:
        self._items += 1
        if more < 15:
            self._out.append(0x91 + more)
        else:
            self._out.append(0xDC)
            write_u16_be(self._out, more + 1)
        self._out.append(code)


def _echoes(event: Accepted, time: int, command: AnyCommand) -> bool:
    """An Accepted repeats every field of its order, but may alter the instructions."""
    given = cast(EnterOrder, command).instructions
    return event.time == time and (event.instructions is given or event.instructions == given)


def _packed(instructions: Instructions) -> bytes:
    packed = _PACKED.get(instructions)
    if packed is None:
        if len(_PACKED) >= _MOST_PACKED:
            _PACKED.clear()
        packed = _PACKED[instructions] = _pack(instructions)
    return packed


def _flag(out: BytesWriter, flag: bool) -> None:
    out.append(0xC3 if flag else 0xC2)


def _number(out: BytesWriter, number: int) -> None:
    if not 0 <= number < 1 << 61:
        out.write(_pack(number))
    elif number < 0x80:
        out.append(number)
    elif number < 0x100:
        out.append(0xCC)
        out.append(number)
    elif number < 0x10000:
        out.append(0xCD)
        write_u16_be(out, number)
    elif number < 0x100000000:
        out.append(0xCE)
        write_u32_be(out, number)
    else:
        out.append(0xCF)
        write_u64_be(out, number)


def _price(out: BytesWriter, price: int | None) -> None:
    if price is None:
        out.append(_NIL)
    else:
        _number(out, price)


def _text(out: BytesWriter, text: str) -> None:
    if not text:
        out.append(0xA0)
    elif len(data := text.encode()) < 32:
        out.append(0xA0 + len(data))
        out.write(data)
    else:
        out.write(_pack(text))


def _text_if_new(out: BytesWriter, text: str, last: str) -> str:
    if text == last:
        out.append(_NIL)
    else:
        _text(out, text)
    return text


def _data(out: BytesWriter, data: bytes) -> None:
    if len(data) < 0x100:
        out.append(0xC4)
        out.append(len(data))
    else:
        out.append(0xC6)
        write_u32_be(out, len(data))
    out.write(data)
