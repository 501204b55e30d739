"""An OUCH 5.0 account: its messages as commands, and its reports as messages.

An order's token is its UserRefNum in decimal, or `3:17` for number 17 on channel (UserRefIdx) 3. Its memo is its five
letter fields, its ClOrdID and its appendage.
"""

from bisect import bisect_left
from typing import Final

from librt.strings import read_u16_be, write_u16_be, write_u32_be, write_u64_be
from msgspec.structs import replace

from elox.engine.model import commands, events
from elox.engine.model.events import Accepted, Canceled, Executed, Replaced
from elox.engine.model.names import is_mpid
from elox.engine.model.reasons import CancelReason, Prevented, RejectReason
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import Instructions, SelfMatch, Side
from elox.gateways import letters
from elox.gateways.hub import Hub
from elox.gateways.ouch import appendages, inputs, terms50
from elox.gateways.ouch.account import (
    CANCEL_ORDER,
    CAPACITIES,
    ENTER_ORDER,
    REPLACE_ORDER,
    SIDE_LETTERS,
    SIDES,
    OuchAccount,
    check_market_price,
    is_passed_over,
)
from elox.gateways.ouch.appendages import KEPT_AT, Given
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols import ouch50
from elox.protocols.fields import Form, Reading, Writing
from elox.protocols.layout import unpad
from elox.protocols.ouch50 import Tag

# The busiest messages are read and written in their Soup packets.
_ENTER: Final = Form(ouch50.INBOUND.layout(b"O"), b"U")
_CANCEL: Final = Form(ouch50.INBOUND.layout(b"X"), b"U")
_REPLACE: Final = Form(ouch50.INBOUND.layout(b"U"), b"U")
_ACCEPTED: Final = Form(ouch50.OUTBOUND.layout(b"A"), b"S")
_REPLACED: Final = Form(ouch50.OUTBOUND.layout(b"U"), b"S")
_CANCELED: Final = Form(ouch50.OUTBOUND.layout(b"C"), b"S")
_EXECUTED: Final = Form(ouch50.OUTBOUND.layout(b"E"), b"S")
_MARKET_PRICE: Final[int] = ouch50.MARKET_PRICES[0]
_OTHER_MARKET_PRICE: Final[int] = ouch50.MARKET_PRICES[1]

_AIQ_LETTERS: Final = {strategy: letter for letter, strategy in terms50.AIQ_STRATEGIES.items()}
# OUCH 5.0 has no letter for a cross order that was left unfilled.
_CANCEL_LETTERS: Final = letters.CANCEL | {CancelReason.CROSS_UNFILLED: letters.CANCEL[CancelReason.IOC]}
_CAPACITIES: Final = "".join(CAPACITIES).encode()
_BUY: Final = Side.BUY
_LAST_REF: Final = 0xFFFFFFFF
_MOST_DISABLES: Final = 1000


class Ouch50Account(OuchAccount):
    def __init__(self, hub: Hub, spec: PortSpec) -> None:
        super().__init__(hub, spec)
        self.memos: dict[str, bytes] = {}  # Of the live orders.
        self._filled = self.sequencer.stream("")  # The token and ClOrdID of each fill, for a break to echo.
        self._replacing = b""  # The ClOrdID of the replace now before the engine.
        self._refs = self._disabled = ""  # How the names of the session's counters begin.
        self._switch = self._switch_firm = ""  # The counter that says whether the last order's firm is disabled.
        self._switch_spec: PortSpec | None = None

    def last_ref(self, channel: int) -> int:
        return self.sequencer.counter(self._series(channel))

    def _series(self, channel: int) -> str:
        """NOW-25: each channel has its own UserRefNums."""
        return f"{self._refs}/{channel}" if channel else self._refs

    def forget_names(self) -> None:
        self._filled = self.sequencer.stream(f"{self.stream.name}/filled")
        self._refs, self._disabled = f"{self.stream.name}/ref", f"{self.stream.name}/disabled/"
        self._switch_spec = None

    def end_session(self) -> None:
        super().end_session()
        self.sequencer.drop_stream(self._filled.name)

    def receive(self, packet: bytes) -> None:
        if _is_whole(_ENTER, packet):
            self._enter(Reading(_ENTER, packet), _given(_ENTER, packet))
        elif (len(packet) == _CANCEL.size and _CANCEL.starts(packet)) or _is_whole(_CANCEL, packet):
            self._cancel(Reading(_CANCEL, packet), _given(_CANCEL, packet))
        elif _is_whole(_REPLACE, packet):
            self._replace(Reading(_REPLACE, packet), _given(_REPLACE, packet))
        else:
            request = ouch50.INBOUND.decode(packet[1:])
            form = Form(ouch50.INBOUND.layout(request.TYPE), b"U")
            self._receive_other(request, _given(form, packet))

    def _receive_other(self, request: ouch50.Inbound, given: Given) -> None:
        channel = given.channel
        match request:
            case ouch50.ModifyOrder():
                self._modify(request, given)
            case ouch50.AccountQuery():
                self._check_tags(given)
                now = self._now()
                self._answer(ouch50.AccountQueryResponse(now, min(self.last_ref(channel) + 1, _LAST_REF)), channel)
            case ouch50.MassCancel() | ouch50.DisableEntry() | ouch50.EnableEntry():
                if self._is_new(request.ref, channel):
                    self._about_the_account(request, given)

    def _is_new(self, ref: int, channel: int) -> bool:
        last = self.last_ref(channel)
        if ref <= last:
            self.ignored(f"UserRefNum {_token(ref, channel)} came; expected more than {last}")
        return ref > last

    def _check_tags(self, given: Given) -> None:
        """Raises UntranslatableError for a tag that this request cannot obey."""
        for treatment, name in given.unheeded:
            if treatment is inputs.Treatment.REFUSED:
                text = f"{given.message} has {name}, which it does not take"
                raise UntranslatableError(RejectReason.UNSUPPORTED, text)
            self.hub.complain("tag ignored", self.name, f"{name} means nothing on {given.message}")

    def _cancel(self, read: Reading, given: Given) -> None:
        self._check_tags(given)
        self.hub.change(CANCEL_ORDER(self.name, self._live_token(read.number(), given.channel), read.number()))

    def _live_token(self, ref: int, channel: int) -> str:
        token = _token(ref, channel)
        # A data directory may hold orders from before channels had numbers of their own.
        if channel and token not in self.memos and (memo := self.memos.get(str(ref))) is not None:
            return str(ref) if ouch50.decode_appendage(memo[KEPT_AT:]).get(Tag.USER_REF_IDX) == channel else token
        return token

    def _modify(self, message: ouch50.ModifyOrder, given: Given) -> None:
        try:
            self._check_tags(given)
            side = look_up(SIDES, message.side, "Modify Order's side", RejectReason.SIDE)
        except UntranslatableError as error:
            self.ignored(error.refusal.text)
        else:
            token = self._live_token(message.ref, given.channel)
            self.hub.change(commands.ModifyOrder(self.name, token, side, message.qty))

    def _about_the_account(
        self, message: ouch50.MassCancel | ouch50.DisableEntry | ouch50.EnableEntry, given: Given
    ) -> None:
        now, channel = self._now(), given.channel
        try:
            self._check_tags(given)
            if isinstance(message, ouch50.MassCancel):
                self._mass_cancel(message, channel, now)
            else:
                self._switch_entry(message, channel, now)
        except UntranslatableError as error:
            self.hub.complain("request rejected", self.name, error.refusal.text)
            code = terms50.REJECT_CODES.get(error.refusal.reason, terms50.OTHER)
            self._answer(ouch50.Rejected(now, message.ref, code, ""), channel, message.ref)

    def _mass_cancel(self, message: ouch50.MassCancel, channel: int, now: int) -> None:
        firm, symbol = message.firm.upper(), message.symbol
        tags = {tag: value for tag, value in message.appendage.items() if tag in (Tag.GROUP_ID, Tag.SIDE)}
        side = look_up(SIDES, str(tags[Tag.SIDE]), "Side", RejectReason.SIDE) if tags.get(Tag.SIDE) else None
        self._answer(ouch50.MassCancelResponse(now, message.ref, message.firm, symbol, tags), channel, message.ref)
        if not tags.get(Tag.GROUP_ID):
            self.sequencer.submit(commands.MassCancel(self.name, symbol, side, firm))
            return
        for token, memo in list(self.memos.items()):
            order = self.live_order(token)
            if (
                order is not None
                and ouch50.decode_appendage(memo[KEPT_AT:]).get(Tag.GROUP_ID) == tags[Tag.GROUP_ID]
                and symbol in ("", order.symbol.name)
                and firm in ("", order.profile.firm)
                and (side is None or (side is Side.BUY) == (order.side is Side.BUY))
            ):
                self.sequencer.submit(CANCEL_ORDER(self.name, token))

    def _switch_entry(self, message: ouch50.DisableEntry | ouch50.EnableEntry, channel: int, now: int) -> None:
        firm, disables = message.firm.upper(), isinstance(message, ouch50.DisableEntry)
        switch, switches = self._disabled + firm, f"{self.stream.name}/disables"
        if firm not in ("", self.spec.member) and not (self.spec.any_firm and is_mpid(firm)):
            raise UntranslatableError(RejectReason.FIRM, f"firm is {firm!a}; expected {self.spec.member} or none")
        if disables != bool(self.sequencer.counter(switch)):
            if disables and firm not in ("", self.spec.member):
                if self.sequencer.counter(switches) >= _MOST_DISABLES:  # Each leaves a counter behind.
                    raise UntranslatableError(RejectReason.OTHER, f"{_MOST_DISABLES} firms were disabled today")
                self.sequencer.set_counter(switches, self.sequencer.counter(switches) + 1)
            self.sequencer.set_counter(switch, int(disables))
        answer = ouch50.EntryDisabled if disables else ouch50.EntryEnabled
        self._answer(answer(now, message.ref, message.firm), channel, message.ref)

    def _enter(self, read: Reading, given: Given) -> None:
        ref = read.number()
        if not self._is_new(ref, given.channel):
            return
        token = _token(ref, given.channel)
        letter, shares, symbol, price = read.letter(), read.number(), read.text(self.last_symbol), read.number()
        self.last_symbol = symbol
        memo = read.raw(KEPT_AT) + given.kept if given.kept else read.raw(KEPT_AT)
        try:
            side = SIDES.get(letter) or look_up(SIDES, letter, "side", RejectReason.SIDE)
            if given.tags:
                self._check_tags(given)
                _check_unchanged(given.tags, Tag.SIDE, "Side", letter, RejectReason.SIDE)
            terms = terms50.terms(memo[:5], given.kept)
            instructions = terms.buy if letter == "B" else terms.sell
            if self._is_disabled(terms.firm):
                raise UntranslatableError(RejectReason.ENTRY_DISABLED, "order entry is disabled; expected Enable first")
            limit = _limit(price, instructions)
        except UntranslatableError as error:
            self.sequencer.submit(commands.RefuseOrder(self.name, token, symbol, error.refusal, memo))
        else:
            self.hub.enter(ENTER_ORDER(self.name, token, symbol, side, shares, limit, instructions, memo))

    def _is_disabled(self, firm: str) -> bool:
        if firm != self._switch_firm or self.spec is not self._switch_spec:
            self._switch_firm, self._switch_spec = firm, self.spec
            self._switch = self._disabled + (firm or self.spec.member)
        return self.sequencer.counter(self._disabled) != 0 or self.sequencer.counter(self._switch) != 0

    def _replace(self, read: Reading, given: Given) -> None:
        old, ref = self._live_token(read.number(), given.channel), read.number()
        if not self._is_new(ref, given.channel):
            return
        order, new = self.live_order(old), _token(ref, given.channel)
        if order is None:
            self.ignored(f"Replace Order names UserRefNum {old}; expected a live order")
            return
        shares, price, rest, before = read.number(), read.number(), read.rest(), self.memos[old]
        # A Replace has no capacity or cross type.
        flags, self._replacing = rest[:2] + before[2:3] + rest[2:3] + before[4:5], rest[3:17]
        kept = appendages.replaced(before[KEPT_AT:], given.kept, flags.startswith(b"6"))
        try:
            if given.tags:
                self._check_tags(given)
                _check_unchanged(given.tags, Tag.FIRM, "Firm", order.profile.firm, RejectReason.FIRM)
                _check_unchanged(given.tags, Tag.SIDE, "Side", SIDE_LETTERS[order.side], RejectReason.SIDE)
            terms = terms50.terms(flags, kept)
            instructions = terms.buy if order.side is _BUY else terms.sell
            if instructions.cross is not order.profile.cross:  # An on-open order that outlasted its cross is ordinary.
                instructions = replace(instructions, cross=order.profile.cross)
            limit = _limit(price, instructions)
        except UntranslatableError as error:
            self.refuse_replace(order, new, error.refusal)
        else:
            memo = flags + self._replacing + kept
            self.hub.change(REPLACE_ORDER(self.name, old, new, shares, limit, instructions, memo=memo))

    def _now(self) -> int:
        self.sequencer.submit(commands.PassTime())
        return self.since_midnight.of(self.sequencer.engine.market.now)

    def _spend(self, ref: int, channel: int) -> None:
        if ref > self.last_ref(channel):
            self.sequencer.set_counter(self._series(channel), ref)

    def _answer(self, message: ouch50.Outbound, channel: int, spends: int = 0) -> None:
        self._spend(spends, channel)
        if channel:
            tags: ouch50.Appendage = getattr(message, "appendage", None) or {}
            message = replace(message, appendage=tags | {Tag.USER_REF_IDX: channel})
        self.send(ouch50.OUTBOUND.encode(message))

    def report(self, event: events.Report) -> None:
        if type(event) is Accepted:
            self._placed(event, event.shares, "")
        elif type(event) is Canceled and event.prevented is None:
            self._canceled(event)
        elif type(event) is Executed:
            self._executed(event)
        elif type(event) is Replaced:
            del self.memos[event.previous_token]
            self._placed(event, event.open_shares, event.previous_token)
        elif not is_passed_over(event):
            self._other_report(event)

    def _begin(self, form: Form, time: int, appendage: bytes) -> Writing:
        put = Writing(form, self.stream.begin(), len(appendage))
        put.number(self.since_midnight.of(time))
        return put

    def _placed(self, event: Accepted | Replaced, shares: int, previous: str) -> None:
        memo = event.memo
        channel, ref = _numbers(event.token)
        if shares:
            self.memos[event.token] = memo
        self._spend(ref, channel)
        echo = appendages.echo(event.instructions, memo, event.firm, event.quote_effect, channel, bool(previous))
        put = self._begin(_REPLACED if previous else _ACCEPTED, event.time, echo.appendage)
        if previous:
            put.number(_numbers(previous)[1])
        put.number(ref)
        put.letter(SIDE_LETTERS[event.side])
        put.number(shares)
        put.text(event.symbol)
        put.number(event.price or _MARKET_PRICE)
        put.number(ord("3") if echo.is_ioc else memo[0])
        put.number(ord("N") if echo.is_hidden else memo[1] if event.shown_price is None else ord("Z"))
        put.number(event.order_ref)
        put.number(memo[2] if memo[2] in _CAPACITIES else ord("O"))
        put.number(memo[3])
        put.number(memo[4])
        put.letter("L" if shares else "D")
        put.padded(memo[5:KEPT_AT])
        put.rest(echo.appendage)

    def _canceled(self, event: Canceled) -> None:
        channel, ref = _numbers(event.token)
        appendage = appendages.OF_CHANNEL[channel] if channel else b""
        put = self._begin(_CANCELED, event.time, appendage)
        put.number(ref)
        put.number(event.decrement)
        put.letter(_CANCEL_LETTERS[event.reason])
        put.rest(appendage)
        if not event.open_shares:
            del self.memos[event.token]

    def _executed(self, event: Executed) -> None:
        channel, ref = _numbers(event.token)
        cl_ord_id, out = self.memos[event.token][5:KEPT_AT], self._filled.begin()
        write_u16_be(out, 13 + len(cl_ord_id))
        write_u64_be(out, event.match)
        write_u32_be(out, ref)
        out.write(cl_ord_id)
        out.append(channel)
        appendage = appendages.OF_CHANNEL[channel]
        put = self._begin(_EXECUTED, event.time, appendage)
        put.number(ref)
        put.number(event.shares)
        put.number(event.price)
        put.letter(letters.LIQUIDITY[event.liquidity])
        put.number(event.match)
        put.rest(appendage)
        if not event.open_shares:
            del self.memos[event.token]

    def _other_report(self, event: events.Report) -> None:
        time, (channel, ref) = self.since_midnight.of(event.time), _numbers(event.token)
        match event:
            case events.Rejected():
                code = terms50.REJECT_CODES.get(event.refusal.reason, terms50.OTHER)
                self._answer(ouch50.Rejected(time, ref, code, unpad(event.memo[5:KEPT_AT])), channel, ref)
            case events.Canceled(prevented=Prevented(mode=SelfMatch.DECREMENT_BOTH_NO_DETAILS)):
                self._answer(ouch50.Canceled(time, ref, event.decrement, _CANCEL_LETTERS[event.reason]), channel)
            case events.Canceled(prevented=Prevented(shares, price, liquidity, mode, level)):
                flags = letters.LIQUIDITY[liquidity], _AIQ_LETTERS[mode, level]
                self._answer(ouch50.AiqCanceled(time, ref, event.decrement, "Q", shares, price, *flags), channel)
            case events.Modified():
                self._answer(ouch50.Modified(time, ref, SIDE_LETTERS[event.side], event.open_shares), channel)
            case events.Repriced():
                if event.order_ref != event.previous_ref:
                    self._answer(
                        ouch50.PriorityUpdate(time, ref, event.price or 0, letters.display(event), event.order_ref),
                        channel,
                    )
                if event.shown_price is not None:
                    self._answer(ouch50.Restated(time, ref, "P", {Tag.DISPLAY_PRICE: event.shown_price}), channel)
            case events.Refreshed():
                shown: ouch50.Appendage = {
                    Tag.SECONDARY_ORD_REF_NUM: event.order_ref,
                    Tag.DISPLAY_QUANTITY: event.shares,
                }
                self._answer(ouch50.Restated(time, ref, "R", shown), channel)
            case events.CancelPending():
                self._answer(ouch50.CancelPending(time, ref), channel)
            case events.ChangeRefused():
                if event.is_replace:
                    code = terms50.REJECT_CODES.get(event.refusal.reason, terms50.OTHER)
                    channel, ref = _numbers(event.request)
                    self._answer(ouch50.Rejected(time, ref, code, unpad(self._replacing)), channel, ref)
                else:
                    self._answer(ouch50.CancelReject(time, ref), channel)
            case events.TradeBroken():
                self._answer(
                    ouch50.BrokenTrade(
                        time, ref, event.match, letters.BREAK[event.reason], self._cl_ord_id(event.match, ref, channel)
                    ),
                    channel,
                )
        if getattr(event, "open_shares", 1) == 0:
            del self.memos[event.token]

    def _cl_ord_id(self, match: int, ref: int, channel: int) -> str:
        key = match.to_bytes(8) + ref.to_bytes(4)
        number = 1 + bisect_left(
            range(1, self._filled.next_number), key[:8], key=lambda at: self._filled.read(at, 1)[0][2:10]
        )
        while (frames := self._filled.read(number, 1)) and (frames[0][2:14], int.from_bytes(frames[0][28:])) != (
            key,
            channel,
        ):
            number += 1
        return unpad(frames[0][14:28]) if frames else ""


def _token(ref: int, channel: int) -> str:
    return f"{channel}:{ref}" if channel else str(ref)


def _numbers(token: str) -> tuple[int, int]:
    """The channel and the UserRefNum."""
    channel = ref = 0
    for index in range(len(token)):  # Compiled, this is much quicker than `int`.
        code = ord(token[index])
        if code == ord(":"):
            channel, ref = ref, 0
        else:
            ref = ref * 10 + code - ord("0")
    return channel, ref


def _check_unchanged(tags: ouch50.Appendage, tag: Tag, name: str, value: str, reason: RejectReason) -> None:
    if str(tags.get(tag) or value).upper() != value:
        raise UntranslatableError(reason, f"{name} is {tags[tag]!a}; expected {value}, which the order has")


def _is_whole(form: Form, packet: bytes) -> bool:
    """Whether it is of this type, and as long as its appendage's length says."""
    spare = len(packet) - form.size - 2
    return spare >= 0 and form.starts(packet) and spare == int(read_u16_be(packet, form.size))


def _given(form: Form, packet: bytes) -> Given:
    start = form.size + 2
    return appendages.given(form.message, packet[start:]) if len(packet) > start else appendages.NOTHING


def _limit(price: int, instructions: Instructions) -> int | None:
    if price in (_MARKET_PRICE, _OTHER_MARKET_PRICE):
        check_market_price(instructions)
        return None
    if price >= 1 << 36:
        raise UntranslatableError(RejectReason.PRICE, f"price is {price} ten-thousandths; expected at most 199999.99")
    return price
