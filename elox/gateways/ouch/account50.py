"""An OUCH 5.0 account: its messages as commands, and its reports as messages.

An order's token is its UserRefNum in decimal, or `3:17` for number 17 on channel (UserRefIdx) 3. Its memo is its five
letter fields, its ClOrdID and its appendage.
"""

from bisect import bisect_left
from typing import Final

from msgspec.structs import replace

from elox.engine.model import commands, events
from elox.engine.model.names import is_mpid
from elox.engine.model.reasons import CancelReason, Prevented, RejectReason
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import Instructions, SelfMatch, Side, TimeInForce
from elox.gateways import letters
from elox.gateways.hub import Hub
from elox.gateways.ouch import inputs, terms50
from elox.gateways.ouch.account import CAPACITIES, SIDES, OuchAccount, check_market_price, is_answered
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols import ouch50
from elox.protocols.formats import binaryfile
from elox.protocols.layout import pad, unpad
from elox.protocols.ouch50 import Tag

_SIDE_LETTERS: Final = {side: letter for letter, side in SIDES.items()}
_AIQ_LETTERS: Final = {strategy: letter for letter, strategy in terms50.AIQ_STRATEGIES.items()}
_LAST_REF: Final = 0xFFFFFFFF
_MOST_DISABLES: Final = 1000


class Ouch50Account(OuchAccount):
    def __init__(self, hub: Hub, spec: PortSpec) -> None:
        super().__init__(hub, spec)
        self.memos: dict[str, bytes] = {}  # Of the live orders.
        self._filled = self.sequencer.stream("")  # The token and ClOrdID of each fill, for a break to echo.
        self._replacing = ""  # The ClOrdID of the replace now before the engine.

    def last_ref(self, channel: int) -> int:
        return self.sequencer.counter(self._series(channel))

    def _series(self, channel: int) -> str:
        """NOW-25: each channel has its own UserRefNums."""
        return f"{self.stream.name}/ref/{channel}" if channel else f"{self.stream.name}/ref"

    def forget_names(self) -> None:
        self._filled = self.sequencer.stream(f"{self.stream.name}/filled")

    def end_session(self) -> None:
        super().end_session()
        self.sequencer.drop_stream(self._filled.name)

    def receive(self, packet: bytes) -> None:
        request = ouch50.INBOUND.decode(packet[1:])
        channel = ouch50.channel_of(request)
        match request:
            case ouch50.CancelOrder(ref, qty):
                self._check_tags(request)
                self.hub.change(commands.CancelOrder(self.name, self._live_token(ref, channel), qty))
            case ouch50.ModifyOrder():
                self._modify(request, channel)
            case ouch50.AccountQuery():
                self._check_tags(request)
                now = self._now()
                self._answer(ouch50.AccountQueryResponse(now, min(self.last_ref(channel) + 1, _LAST_REF)), channel)
            case _ if (ref := getattr(request, "ref", 0)) <= self.last_ref(channel):
                self.ignored(f"UserRefNum {_token(ref, channel)} came; expected more than {self.last_ref(channel)}")
            case ouch50.EnterOrder():
                self._enter(request, channel)
            case ouch50.ReplaceOrder():
                self._replace(request, channel)
            case ouch50.MassCancel() | ouch50.DisableEntry() | ouch50.EnableEntry():
                self._about_the_account(request, channel)

    def _check_tags(self, request: ouch50.Inbound) -> None:
        """Raises UntranslatableError for a tag that this request cannot obey."""
        tags: ouch50.Appendage | None = getattr(request, "appendage", None)
        for tag in tags or ():
            treatment, name = inputs.of_tag(type(request), tag)
            if treatment is inputs.Treatment.REFUSED:
                text = f"{type(request).__name__} has {name}, which it does not take"
                raise UntranslatableError(RejectReason.UNSUPPORTED, text)
            if treatment is inputs.Treatment.HARMLESS:
                self.hub.complain("tag ignored", self.name, f"{name} means nothing on {type(request).__name__}")

    def _live_token(self, ref: int, channel: int) -> str:
        token = _token(ref, channel)
        # A data directory may hold orders from before channels had numbers of their own.
        if channel and token not in self.memos and (memo := self.memos.get(str(ref))) is not None:
            return str(ref) if ouch50.decode_appendage(memo[19:]).get(Tag.USER_REF_IDX) == channel else token
        return token

    def _modify(self, message: ouch50.ModifyOrder, channel: int) -> None:
        try:
            self._check_tags(message)
            side = look_up(SIDES, message.side, "Modify Order's side", RejectReason.SIDE)
        except UntranslatableError as error:
            self.ignored(error.refusal.text)
        else:
            self.hub.change(commands.ModifyOrder(self.name, self._live_token(message.ref, channel), side, message.qty))

    def _about_the_account(
        self, message: ouch50.MassCancel | ouch50.DisableEntry | ouch50.EnableEntry, channel: int
    ) -> None:
        now = self._now()
        try:
            self._check_tags(message)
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
                and ouch50.decode_appendage(memo[19:]).get(Tag.GROUP_ID) == tags[Tag.GROUP_ID]
                and symbol in ("", order.symbol.name)
                and firm in ("", order.profile.firm)
                and (side is None or (side is Side.BUY) == (order.side is Side.BUY))
            ):
                self.sequencer.submit(commands.CancelOrder(self.name, token))

    def _switch_entry(self, message: ouch50.DisableEntry | ouch50.EnableEntry, channel: int, now: int) -> None:
        firm, disables = message.firm.upper(), isinstance(message, ouch50.DisableEntry)
        switch, switches = f"{self.stream.name}/disabled/{firm}", f"{self.stream.name}/disables"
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

    def _enter(self, message: ouch50.EnterOrder, channel: int) -> None:
        token = _token(message.ref, channel)
        terms = message.tif + message.display + message.capacity + message.iso + message.cross_type
        memo = _memo(terms, message.cl_ord_id, message.appendage)
        try:
            side = look_up(SIDES, message.side, "side", RejectReason.SIDE)
            self._check_tags(message)
            _check_unchanged(message.appendage, Tag.SIDE, "Side", message.side, RejectReason.SIDE)
            instructions = terms50.instructions(terms, memo[19:], side is Side.BUY)
            for firm in ("", instructions.firm or self.spec.member):
                if self.sequencer.counter(f"{self.stream.name}/disabled/{firm}"):
                    raise UntranslatableError(
                        RejectReason.ENTRY_DISABLED, "order entry is disabled; expected Enable first"
                    )
            limit = _limit(message.price, instructions)
        except UntranslatableError as error:
            self.sequencer.submit(commands.RefuseOrder(self.name, token, message.symbol, error.refusal, memo))
        else:
            self.hub.enter(
                commands.EnterOrder(self.name, token, message.symbol, side, message.qty, limit, instructions, memo)
            )

    def _replace(self, message: ouch50.ReplaceOrder, channel: int) -> None:
        old, new = self._live_token(message.orig_ref, channel), _token(message.ref, channel)
        order = self.live_order(old)
        if order is None:
            self.ignored(f"Replace Order names UserRefNum {old}; expected a live order")
            return
        before, self._replacing = self.memos[old], message.cl_ord_id
        terms = message.tif + message.display + chr(before[2]) + message.iso + chr(before[4])
        tags = ouch50.decode_appendage(before[19:])
        if message.tif != "6":
            tags.pop(Tag.EXPIRE_TIME, None)
        memo = _memo(terms, message.cl_ord_id, tags | message.appendage | {Tag.FIRM: tags.get(Tag.FIRM, "")})
        try:
            self._check_tags(message)
            _check_unchanged(message.appendage, Tag.FIRM, "Firm", order.profile.firm, RejectReason.FIRM)
            _check_unchanged(message.appendage, Tag.SIDE, "Side", _SIDE_LETTERS[order.side], RejectReason.SIDE)
            instructions = terms50.instructions(terms, memo[19:], order.side is Side.BUY)
            # An on-open order that outlasted its cross is an ordinary one now.
            instructions = replace(instructions, cross=order.profile.cross)
            limit = _limit(message.price, instructions)
        except UntranslatableError as error:
            self.refuse_replace(order, new, error.refusal)
        else:
            self.hub.change(commands.ReplaceOrder(self.name, old, new, message.qty, limit, instructions, memo=memo))

    def _now(self) -> int:
        self.sequencer.submit(commands.PassTime())
        return self.since_midnight.of(self.sequencer.engine.market.now)

    def _answer(self, message: ouch50.Outbound, channel: int, spends: int = 0) -> None:
        if spends and spends > self.last_ref(channel):
            self.sequencer.set_counter(self._series(channel), spends)
        if channel:
            tags: ouch50.Appendage = getattr(message, "appendage", None) or {}
            message = replace(message, appendage=tags | {Tag.USER_REF_IDX: channel})
        self.send(ouch50.OUTBOUND.encode(message))

    def report(self, event: events.Report) -> None:
        time, (channel, ref) = self.since_midnight.of(event.time), _numbers(event.token)
        match event:
            case events.Accepted() | events.Replaced():
                self._answer(self._placed(event, time, ref), channel, ref)
            case events.Rejected():
                code = terms50.REJECT_CODES.get(event.refusal.reason, terms50.OTHER)
                self._answer(ouch50.Rejected(time, ref, code, unpad(event.memo[5:19])), channel, ref)
            case events.Executed():
                self._filled.append(
                    binaryfile.record(
                        event.match.to_bytes(8) + ref.to_bytes(4) + self.memos[event.token][5:19] + channel.to_bytes()
                    )
                )
                self._answer(
                    ouch50.Executed(
                        time, ref, event.shares, event.price, letters.LIQUIDITY[event.liquidity], event.match
                    ),
                    channel,
                )
            case events.Canceled(prevented=None | Prevented(mode=SelfMatch.DECREMENT_BOTH_NO_DETAILS)):
                # OUCH 5.0 has no letter for a cross order that was left unfilled.
                reason = CancelReason.IOC if event.reason is CancelReason.CROSS_UNFILLED else event.reason
                self._answer(ouch50.Canceled(time, ref, event.decrement, letters.CANCEL[reason]), channel)
            case events.Canceled(prevented=Prevented(shares, price, liquidity, mode, level)):
                flags = letters.LIQUIDITY[liquidity], _AIQ_LETTERS[mode, level]
                self._answer(ouch50.AiqCanceled(time, ref, event.decrement, "Q", shares, price, *flags), channel)
            case events.Modified():
                self._answer(ouch50.Modified(time, ref, _SIDE_LETTERS[event.side], event.open_shares), channel)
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
            case events.ChangeRefused() if is_answered(event.refusal):
                if event.is_replace:
                    code = terms50.REJECT_CODES.get(event.refusal.reason, terms50.OTHER)
                    channel, ref = _numbers(event.request)
                    self._answer(ouch50.Rejected(time, ref, code, self._replacing), channel, ref)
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

    def _placed(self, event: events.Accepted | events.Replaced, time: int, ref: int) -> ouch50.Outbound:
        memo = self.memos[event.token] = event.memo
        tif, display, capacity, iso, cross = map(chr, memo[:5])
        tags = ouch50.decode_appendage(memo[19:]) | {Tag.FIRM: event.firm}
        if isinstance(event, events.Replaced):
            del self.memos[event.previous_token]
            tags = {tag: value for tag, value in tags.items() if tag in terms50.ON_REPLACED}
        if event.quote_effect is not None:
            tags[Tag.BBO_WEIGHT] = letters.BBO_WEIGHT[event.quote_effect]
        shares = event.shares if isinstance(event, events.Accepted) else event.open_shares
        fields = (
            ref,
            _SIDE_LETTERS[event.side],
            shares,
            event.symbol,
            event.price or ouch50.MARKET_PRICES[0],
            "3" if event.instructions.tif is TimeInForce.IOC else tif,
            "N" if event.instructions.is_hidden else display if event.shown_price is None else "Z",
            event.order_ref,
            capacity if capacity in CAPACITIES else "O",
            iso,
            cross,
            "L" if shares else "D",
            unpad(memo[5:19]),
            dict(sorted(tags.items())),
        )
        if isinstance(event, events.Replaced):
            return ouch50.Replaced(time, _numbers(event.previous_token)[1], *fields)
        return ouch50.Accepted(time, *fields)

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
    channel, _, ref = token.rpartition(":")
    return int(channel or 0), int(ref)


def _check_unchanged(tags: ouch50.Appendage, tag: Tag, name: str, value: str, reason: RejectReason) -> None:
    if str(tags.get(tag) or value).upper() != value:
        raise UntranslatableError(reason, f"{name} is {tags[tag]!a}; expected {value}, which the order has")


def _memo(terms: str, cl_ord_id: str, tags: ouch50.Appendage) -> bytes:
    known = {tag: value for tag, value in sorted(tags.items()) if tag in inputs.ORDER_TAGS}
    return terms.encode("latin-1") + pad(cl_ord_id, 14) + ouch50.encode_appendage(known)


def _limit(price: int, instructions: Instructions) -> int | None:
    if price in ouch50.MARKET_PRICES:
        check_market_price(instructions)
        return None
    if price >= 1 << 36:
        raise UntranslatableError(RejectReason.PRICE, f"price is {price} ten-thousandths; expected at most 199999.99")
    return price
