"""An OUCH 4.2 account: its messages as commands, and its reports as messages."""

import struct
from typing import Final

from elox.engine.model import commands, events
from elox.engine.model.commands import CancelOrder, EnterOrder
from elox.engine.model.events import Accepted, Canceled, Executed
from elox.engine.model.reasons import RejectReason
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import SelfMatch
from elox.gateways import letters
from elox.gateways.hub import Hub
from elox.gateways.names import UsedNames
from elox.gateways.ouch import terms42
from elox.gateways.ouch.account import SIDES, OuchAccount, check_market_price, is_answered
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols import ouch42
from elox.protocols.fields import is_printable, number_at, padded, text_at

# The busiest messages are packed straight into their Soup packets, by the codec's own layouts.
_ACCEPTED: Final = struct.Struct(">4s" + ouch42.OUTBOUND.layout(b"A").codes).pack
_CANCELED: Final = struct.Struct(">4s" + ouch42.OUTBOUND.layout(b"C").codes).pack
_EXECUTED: Final = struct.Struct(">4s" + ouch42.OUTBOUND.layout(b"E").codes).pack
_MARKET_PRICE: Final[int] = ouch42.MARKET_PRICE

_SIDES: Final = {ord(letter): side for letter, side in SIDES.items()}
_SIDE_LETTERS: Final = {side: letter for letter, side in SIDES.items()}
_SIDE_BYTES: Final = {side: letter.encode() for letter, side in SIDES.items()}
_CANCEL_BYTES: Final = {reason: letter.encode() for reason, letter in letters.CANCEL.items()}
_LIQUIDITY_BYTES: Final = {liquidity: letter.encode() for liquidity, letter in letters.LIQUIDITY_42.items()}
_WEIGHT_BYTES: Final = {effect: letter.encode() for effect, letter in letters.BBO_WEIGHT.items()}


class Ouch42Account(OuchAccount):
    def __init__(self, hub: Hub, spec: PortSpec) -> None:
        super().__init__(hub, spec)
        self.used = UsedNames(self.sequencer.archive)

    def forget_names(self) -> None:
        self.used = UsedNames(self.sequencer.archive)

    def receive(self, packet: bytes) -> None:
        size = len(packet) - 1
        if size in (49, 48) and packet[1] == 0x4F:  # O. The customer type is optional.
            self._enter(packet)
        elif size == 19 and packet[1] == 0x58:  # X
            self.hub.change(CancelOrder(self.name, text_at(packet, 2, 14), number_at(packet, 16)))
        else:
            self._receive_other(ouch42.INBOUND.decode(packet[1:]))

    def _enter(self, packet: bytes) -> None:
        """The offsets are one more than the message's own, for Soup's type byte."""
        token = text_at(packet, 2, 14)
        if self.used.get(token) is not None:
            self.ignored(f"Enter Order repeats token {token!a}")
            return
        shares, symbol, price = number_at(packet, 17), text_at(packet, 21, 8), number_at(packet, 29)
        try:
            _check_token(token)
            side = _SIDES.get(packet[16]) or look_up(SIDES, chr(packet[16]), "side", RejectReason.SIDE)
            instructions = terms42.entered(packet[33:])
            if price == _MARKET_PRICE:
                check_market_price(instructions)
        except UntranslatableError as error:
            self.sequencer.submit(commands.RefuseOrder(self.name, token, symbol, error.refusal))
        else:
            self.hub.enter(
                EnterOrder(
                    self.name, token, symbol, side, shares, None if price == _MARKET_PRICE else price, instructions
                )
            )

    def _receive_other(self, message: ouch42.Inbound) -> None:
        if isinstance(message, ouch42.ReplaceOrder):
            self._replace(message)
        elif isinstance(message, ouch42.ModifyOrder):
            if not message.shares:
                self.ignored("Modify Order has 0 shares; expected 1 or more. Cancel Order removes an order")
            elif message.side in SIDES:
                self.hub.change(commands.ModifyOrder(self.name, message.token, SIDES[message.side], message.shares))
            else:
                self.ignored(f"Modify Order has side {message.side!a}; expected one of B S T E")
        elif isinstance(message, ouch42.TradeNow):
            self.sequencer.submit(commands.TradeNow(self.name, message.token))

    def _replace(self, message: ouch42.ReplaceOrder) -> None:
        old, new = message.existing_token, message.new_token
        order = self.live_order(old)
        if order is None or self.used.get(new) is not None:
            self.ignored(f"Replace Order from {old!a} to {new!a}; expected a live order and an unused token")
            return
        limit = None if message.price == ouch42.MARKET_PRICE else message.price
        try:
            _check_token(new)
            terms = terms42.replaced(order.profile.given, message.tif, message.display, message.iso, message.min_qty)
            if limit is None:
                check_market_price(terms)
        except UntranslatableError as error:
            self.refuse_replace(order, new, error.refusal)
        else:
            self.hub.change(commands.ReplaceOrder(self.name, old, new, message.shares, limit, terms))

    def report(self, event: events.Report) -> None:
        time = self.since_midnight.of(event.time)
        name = event.token
        token = padded(name, 14)
        if type(event) is Accepted:
            self.used.add(name)
            tif, display, capacity, iso, min_qty, cross = terms42.echo(event.instructions)
            packet = _ACCEPTED(
                b"\x00\x43SA",
                time,
                token,
                _SIDE_BYTES[event.side],
                event.shares,
                padded(event.symbol, 8),
                event.price or ouch42.MARKET_PRICE,
                tif,
                padded(event.firm, 4),
                display if event.shown_price is None else b"Z",
                event.order_ref,
                capacity,
                iso,
                min_qty,
                cross,
                b"L",
                _WEIGHT_BYTES[event.quote_effect],
            )
            self.stream.append(packet)
        elif type(event) is Canceled and event.prevented is None:
            self.stream.append(_CANCELED(b"\x00\x1dSC", time, token, event.decrement, _CANCEL_BYTES[event.reason]))
        elif type(event) is Executed:
            flag = _LIQUIDITY_BYTES[event.liquidity]
            self.stream.append(_EXECUTED(b"\x00\x29SE", time, token, event.shares, event.price, flag, event.match))
        elif (message := self._other_report(event, time)) is not None:
            self.send(ouch42.OUTBOUND.encode(message))

    def _other_report(self, event: events.Report, time: int) -> ouch42.Outbound | None:
        token = event.token
        if isinstance(event, events.Replaced):
            self.used.add(token)
            tif, display, capacity, iso, min_qty, cross = terms42.echo(event.instructions)
            return ouch42.Replaced(
                time,
                token,
                _SIDE_LETTERS[event.side],
                event.open_shares,
                event.symbol,
                event.price or ouch42.MARKET_PRICE,
                tif,
                event.firm,
                display.decode() if event.shown_price is None else "Z",
                event.order_ref,
                capacity.decode(),
                iso.decode(),
                min_qty,
                cross.decode(),
                "L" if event.open_shares else "D",
                event.previous_token,
                letters.BBO_WEIGHT[event.quote_effect],
            )
        if isinstance(event, events.Modified):
            return ouch42.Modified(time, token, _SIDE_LETTERS[event.side], event.open_shares)
        if isinstance(event, events.Rejected):
            self.used.add(token)
            return ouch42.Rejected(time, token, terms42.REJECT_LETTERS.get(event.refusal.reason, "O"))
        if isinstance(event, events.Canceled) and (trade := event.prevented) is not None:
            if trade.mode is SelfMatch.DECREMENT_BOTH_NO_DETAILS:
                return ouch42.Canceled(time, token, event.decrement, "Q")
            flag = letters.LIQUIDITY_42[trade.liquidity]
            return ouch42.AiqCanceled(time, token, event.decrement, "Q", trade.shares, trade.price, flag)
        if isinstance(event, events.Repriced) and event.order_ref != event.previous_ref:
            return ouch42.PriorityUpdate(time, token, event.price or 0, letters.display(event), event.order_ref)
        if isinstance(event, events.CancelPending):
            return ouch42.CancelPending(time, token)
        if isinstance(event, events.ChangeRefused) and is_answered(event.refusal):
            if not event.is_replace:
                return ouch42.CancelReject(time, token)
            self.used.add(event.request)
            return ouch42.Rejected(time, event.request, terms42.REJECT_LETTERS.get(event.refusal.reason, "O"))
        if isinstance(event, events.TradeBroken):
            return ouch42.BrokenTrade(time, token, event.match, letters.BREAK[event.reason])
        if isinstance(event, events.TradeNowTaken):
            return ouch42.TradeNowAccepted(time, token)
        return None


def _check_token(token: str) -> None:
    if not is_printable(token):
        raise UntranslatableError(RejectReason.OTHER, f"token is {token!a}; expected letters, digits and spaces")
