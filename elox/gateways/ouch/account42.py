"""An OUCH 4.2 account: its messages as commands, and its reports as messages."""

from typing import Final

from elox.engine.model import commands, events
from elox.engine.model.events import Accepted, Canceled, Executed, Replaced
from elox.engine.model.reasons import RejectReason
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import SelfMatch
from elox.gateways import letters
from elox.gateways.hub import Hub
from elox.gateways.names import UsedNames
from elox.gateways.ouch import terms42
from elox.gateways.ouch.account import (
    CANCEL_ORDER,
    ENTER_ORDER,
    REPLACE_ORDER,
    SIDE_LETTERS,
    SIDES,
    OuchAccount,
    check_market_price,
    is_passed_over,
)
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols import ouch42
from elox.protocols.fields import Form, Reading, Writing, is_printable

# The busiest messages are read and written in their Soup packets.
_ENTER: Final = Form(ouch42.INBOUND.layout(b"O"), b"U")
_CANCEL: Final = Form(ouch42.INBOUND.layout(b"X"), b"U")
_REPLACE: Final = Form(ouch42.INBOUND.layout(b"U"), b"U")
_ACCEPTED: Final = Form(ouch42.OUTBOUND.layout(b"A"), b"S")
_REPLACED: Final = Form(ouch42.OUTBOUND.layout(b"U"), b"S")
_CANCELED: Final = Form(ouch42.OUTBOUND.layout(b"C"), b"S")
_EXECUTED: Final = Form(ouch42.OUTBOUND.layout(b"E"), b"S")
_MARKET_PRICE: Final[int] = ouch42.MARKET_PRICE


class Ouch42Account(OuchAccount):
    def __init__(self, hub: Hub, spec: PortSpec) -> None:
        super().__init__(hub, spec)
        self.used = UsedNames(self.sequencer.archive)

    def forget_names(self) -> None:
        self.used = UsedNames(self.sequencer.archive)

    def receive(self, packet: bytes) -> None:
        size = len(packet)
        if 0 <= _ENTER.size - size <= 1 and _ENTER.starts(packet):  # The customer type is optional.
            self._enter(Reading(_ENTER, packet))
        elif size == _CANCEL.size and _CANCEL.starts(packet):
            read = Reading(_CANCEL, packet)
            self.hub.change(CANCEL_ORDER(self.name, read.text(), read.number()))
        elif size == _REPLACE.size and _REPLACE.starts(packet):
            self._replace(Reading(_REPLACE, packet))
        else:
            self._receive_other(ouch42.INBOUND.decode(packet[1:]))

    def _enter(self, read: Reading) -> None:
        token = read.text()
        if self.used.get(token) is not None:
            self.ignored(f"Enter Order repeats token {token!a}")
            return
        letter, shares, symbol, price = read.letter(), read.number(), read.text(self.last_symbol), read.number()
        self.last_symbol = symbol
        try:
            _check_token(token)
            side = SIDES.get(letter) or look_up(SIDES, letter, "side", RejectReason.SIDE)
            instructions = terms42.entered(read.rest())
            if price == _MARKET_PRICE:
                check_market_price(instructions)
        except UntranslatableError as error:
            self.sequencer.submit(commands.RefuseOrder(self.name, token, symbol, error.refusal))
        else:
            self.hub.enter(
                ENTER_ORDER(
                    self.name, token, symbol, side, shares, None if price == _MARKET_PRICE else price, instructions
                )
            )

    def _receive_other(self, message: ouch42.Inbound) -> None:
        if isinstance(message, ouch42.ModifyOrder):
            if not message.shares:
                self.ignored("Modify Order has 0 shares; expected 1 or more. Cancel Order removes an order")
            elif message.side in SIDES:
                self.hub.change(commands.ModifyOrder(self.name, message.token, SIDES[message.side], message.shares))
            else:
                self.ignored(f"Modify Order has side {message.side!a}; expected one of B S T E")
        elif isinstance(message, ouch42.TradeNow):
            self.sequencer.submit(commands.TradeNow(self.name, message.token))

    def _replace(self, read: Reading) -> None:
        old, new = read.text(), read.text()
        order = self.live_order(old)
        if order is None or self.used.get(new) is not None:
            self.ignored(f"Replace Order from {old!a} to {new!a}; expected a live order and an unused token")
            return
        shares, price = read.number(), read.number()
        limit = None if price == _MARKET_PRICE else price
        try:
            _check_token(new)
            terms = terms42.replaced(order.profile.given, read.number(), read.letter(), read.letter(), read.number())
            if limit is None:
                check_market_price(terms)
        except UntranslatableError as error:
            self.refuse_replace(order, new, error.refusal)
        else:
            self.hub.change(REPLACE_ORDER(self.name, old, new, shares, limit, terms))

    def report(self, event: events.Report) -> None:
        if type(event) is Accepted:
            put = self._placed(_ACCEPTED, event, event.shares)
            put.letter(letters.BBO_WEIGHT[event.quote_effect])
        elif type(event) is Canceled and event.prevented is None:
            put = self._begin(_CANCELED, event.time, event.token)
            put.number(event.decrement)
            put.letter(letters.CANCEL[event.reason])
        elif type(event) is Executed:
            put = self._begin(_EXECUTED, event.time, event.token)
            put.number(event.shares)
            put.number(event.price)
            put.letter(letters.LIQUIDITY_42[event.liquidity])
            put.number(event.match)
        elif type(event) is Replaced:
            put = self._placed(_REPLACED, event, event.open_shares)
            put.text(event.previous_token)
            put.letter(letters.BBO_WEIGHT[event.quote_effect])
        elif not is_passed_over(event):
            message = self._other_report(event, self.since_midnight.of(event.time))
            if message is not None:
                self.send(ouch42.OUTBOUND.encode(message))

    def _begin(self, form: Form, time: int, token: str) -> Writing:
        put = Writing(form, self.stream.begin())
        put.number(self.since_midnight.of(time))
        put.text(token)
        return put

    def _placed(self, form: Form, event: Accepted | Replaced, shares: int) -> Writing:
        """Accepted and Replaced are the same as far as the order's state."""
        self.used.add(event.token)
        echo = terms42.echo(event.instructions)
        put = self._begin(form, event.time, event.token)
        put.letter(SIDE_LETTERS[event.side])
        put.number(shares)
        put.text(event.symbol)
        put.number(event.price or _MARKET_PRICE)
        put.number(echo.tif)
        put.text(event.firm)
        put.letter(echo.display if event.shown_price is None else "Z")
        put.number(event.order_ref)
        put.letter(echo.capacity)
        put.letter(echo.iso)
        put.number(echo.min_qty)
        put.letter(echo.cross)
        put.letter("L" if shares else "D")
        return put

    def _other_report(self, event: events.Report, time: int) -> ouch42.Outbound | None:
        token = event.token
        if isinstance(event, events.Modified):
            return ouch42.Modified(time, token, SIDE_LETTERS[event.side], event.open_shares)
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
        if isinstance(event, events.ChangeRefused):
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
