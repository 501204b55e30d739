"""Reads a journal record of either format. `batch_writer` describes format 2."""

# Compiled: a restart after a kill spends its time here.

from functools import lru_cache
from typing import Any, Final

from msgspec import DecodeError, convert, msgpack

from elox.engine.model import events
from elox.engine.model.commands import CancelOrder, EnterOrder
from elox.engine.model.reasons import CancelReason, Liquidity, Prevented
from elox.engine.model.terms import Instructions, Side
from elox.server.journal import batch_writer as codes
from elox.server.journal.stored import Batch, Sent, decode_command, decode_event, read_format1

_decode_items: Final = msgpack.Decoder(list[list[Any] | bytes]).decode
_decode_instructions: Final = lru_cache(1024)(msgpack.Decoder(Instructions).decode)
_SIDES: Final = {side.value: side for side in Side}
_CANCEL_REASONS: Final = {reason.value: reason for reason in CancelReason}
_LIQUIDITIES: Final = {liquidity.value: liquidity for liquidity in Liquidity}


def read_batch(version: int, payload: bytes) -> Batch:
    if version == 1:
        return read_format1(payload)
    reader = _Reader()
    try:
        for item in _decode_items(payload):
            reader.read(item)
    except (LookupError, TypeError, ValueError) as error:
        raise DecodeError(f"an item cannot be read: {error}") from None
    return reader.batch


class _Reader:
    def __init__(self) -> None:
        self.batch = Batch([], [], {}, [])
        self._events: list[events.AnyEvent] = []
        self._time = -1
        self._port = self._token = self._symbol = self._firm = ""
        self._instructions = Instructions()

    def read(self, item: list[Any] | bytes) -> None:
        if isinstance(item, bytes):
            self._events.append(decode_event(item))
            return
        code: int = item[0]
        if code == codes.SENT:
            self.batch.sent.append(Sent(item[1], item[2], item[3]))
        elif code == codes.COUNTER:
            self.batch.counters[item[1]] = item[2]
        elif code == codes.DROPPED:
            self.batch.dropped_streams.append(item[1])
        else:
            self._time = self._time if item[1] is None else item[1]
            if code == codes.COMMAND:
                self._command(decode_command(item[2]))
            elif codes.SHOWN <= code <= codes.SHOWN_REPLACED:
                self._symbol = self._symbol if item[2] is None else item[2]
                self._events.append(self._market_data(code, item))
            else:
                self._port = self._port if item[2] is None else item[2]
                self._token = self._token if item[3] is None else item[3]
                self._of_an_order(code, item)

    def _command(self, command: Any) -> None:
        self._events = []
        self.batch.entries.append((self._time, command, self._events))

    def _market_data(self, code: int, item: list[Any]) -> events.AnyEvent:
        time, symbol, ref = self._time, self._symbol, item[3]
        if code == codes.SHOWN:
            return events.Shown(time, symbol, ref, item[4], item[5], item[6], item[7], item[8])
        if code == codes.SHOWN_EXECUTED:
            return events.ShownExecuted(time, symbol, ref, item[4], item[5], item[6], item[7], item[8])
        if code == codes.SHOWN_REPLACED:
            return events.ShownReplaced(time, symbol, ref, item[4], item[5], item[6])
        return events.ShownDeleted(time, symbol, ref)

    def _of_an_order(self, code: int, item: list[Any]) -> None:
        time, port, token = self._time, self._port, self._token
        if code == codes.CANCEL:
            self._command(CancelOrder(port, token, item[4], item[5], item[6]))
        elif code == codes.CANCELED:
            reason = _CANCEL_REASONS[item[7]]
            prevented = None if item[9] is None else convert(item[9], Prevented)
            self._events.append(
                events.Canceled(time, port, token, item[4], item[5], item[6], reason, item[8], prevented, item[10])
            )
        elif code == codes.EXECUTED:
            liquidity = _LIQUIDITIES[item[7]]
            self._events.append(
                events.Executed(time, port, token, item[4], item[5], item[6], liquidity, item[8], item[9])
            )
        elif code in (codes.ENTERED, codes.ACCEPTED, codes.REPLACED):
            self._terms(code, item)
        else:
            raise ValueError(f"its code is {code}")

    def _terms(self, code: int, item: list[Any]) -> None:
        time, port, token = self._time, self._port, self._token
        symbol = self._symbol = self._symbol if item[4] is None else item[4]
        firm = self._firm = self._firm if item[5] is None else item[5]
        terms = self._instructions = self._instructions if item[6] is None else _decode_instructions(item[6])
        ref, side, shares, limit, price, elo, memo, shown, effect = item[7:16]
        side, effect = _SIDES[side], _LIQUIDITIES[effect] if effect else None
        if code == codes.ENTERED:
            self._command(EnterOrder(port, token, symbol, side, shares, limit, terms, memo))
        rest = (ref, symbol, side, shares, limit, price, terms, firm, elo, memo, shown, effect)
        if code == codes.REPLACED:
            self._events.append(events.Replaced(time, port, token, item[16], *rest))
        else:
            self._events.append(events.Accepted(time, port, token, *rest))
