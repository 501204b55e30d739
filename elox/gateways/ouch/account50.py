"""An OUCH 5.0 account: its messages as commands, and its reports as messages.

An order's token is its UserRefNum in decimal. Its memo is its five letter fields, its ClOrdID and its appendage.
"""

from bisect import bisect_left
from typing import Final

from msgspec.structs import replace

from elox.engine.model import commands, events
from elox.engine.model.names import is_mpid
from elox.engine.model.reasons import CancelReason, RejectReason
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import Instructions, Side, TimeInForce
from elox.gateways import letters
from elox.gateways.hub import Hub
from elox.gateways.ouch import terms50
from elox.gateways.ouch.account import CAPACITIES, SIDES, OuchAccount, check_market_price, is_answered
from elox.gateways.refusals import UntranslatableError, look_up
from elox.protocols import ouch50
from elox.protocols.formats import binaryfile
from elox.protocols.layout import pad, unpad
from elox.protocols.ouch50 import Tag

_SIDE_LETTERS: Final = {side: letter for letter, side in SIDES.items()}
_AIQ_LETTERS: Final = {mode: letter for letter, mode in terms50.AIQ_STRATEGIES.items()}
_KNOWN_TAGS: Final = frozenset(Tag) - {
    Tag.SECONDARY_ORD_REF_NUM,
    Tag.BBO_WEIGHT,
    Tag.DISPLAY_QUANTITY,
    Tag.DISPLAY_PRICE,
}
_LAST_REF: Final = 0xFFFFFFFF
_MOST_DISABLES: Final = 1000


class Ouch50Account(OuchAccount):
    def __init__(self, hub: Hub, spec: PortSpec) -> None:
        super().__init__(hub, spec)
        self.memos: dict[str, bytes] = {}  # Of the live orders.
        self._filled = self.sequencer.stream("")  # The token and ClOrdID of each fill, for a break to echo.
        self._replacing = ""  # The ClOrdID of the replace now before the engine.

    @property
    def last_ref(self) -> int:
        return self.sequencer.counter(f"{self.stream.name}/ref")

    def forget_names(self) -> None:
        self._filled = self.sequencer.stream(f"{self.stream.name}/filled")

    def end_session(self) -> None:
        super().end_session()
        self.sequencer.drop_stream(self._filled.name)

    def receive(self, packet: bytes) -> None:
        match ouch50.INBOUND.decode(packet[1:]):
            case ouch50.CancelOrder(ref, qty):
                self.hub.change(commands.CancelOrder(self.name, str(ref), qty))
            case ouch50.ModifyOrder(ref, side, qty) if side in SIDES:
                self.hub.change(commands.ModifyOrder(self.name, str(ref), SIDES[side], qty))
            case ouch50.ModifyOrder(_, side):
                self.ignored(f"Modify Order has side {side!a}; expected one of B S T E")
            case ouch50.AccountQuery():
                self._answer(ouch50.AccountQueryResponse(self._now(), min(self.last_ref + 1, _LAST_REF)))
            case message if (ref := getattr(message, "ref", 0)) <= self.last_ref:
                self.ignored(f"UserRefNum {ref} came; expected more than {self.last_ref}")
            case ouch50.EnterOrder() as message:
                self._enter(message)
            case ouch50.ReplaceOrder() as message:
                self._replace(message)
            case ouch50.MassCancel() as message:
                self._mass_cancel(message)
            case ouch50.DisableEntry() | ouch50.EnableEntry() as message:
                self._switch_entry(message)

    def _mass_cancel(self, message: ouch50.MassCancel) -> None:
        now, firm, symbol = self._now(), message.firm.upper(), message.symbol
        tags = {tag: value for tag, value in message.appendage.items() if tag in (Tag.GROUP_ID, Tag.SIDE)}
        side = SIDES.get(str(tags.get(Tag.SIDE)))
        if side is None and tags.get(Tag.SIDE):
            self._refuse(now, message.ref, RejectReason.SIDE, f"Side is {tags[Tag.SIDE]!a}; expected one of B S T E")
            return
        self._answer(ouch50.MassCancelResponse(now, message.ref, message.firm, symbol, tags), message.ref)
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

    def _switch_entry(self, message: ouch50.DisableEntry | ouch50.EnableEntry) -> None:
        now, firm, disables = self._now(), message.firm.upper(), isinstance(message, ouch50.DisableEntry)
        switch, switches = f"{self.stream.name}/disabled/{firm}", f"{self.stream.name}/disables"
        if firm not in ("", self.spec.member) and not (self.spec.any_firm and is_mpid(firm)):
            self._refuse(now, message.ref, RejectReason.FIRM, f"firm is {firm!a}; expected {self.spec.member} or none")
            return
        if disables != bool(self.sequencer.counter(switch)):
            if disables and firm not in ("", self.spec.member):
                if self.sequencer.counter(switches) >= _MOST_DISABLES:  # Each leaves a counter behind.
                    self._refuse(now, message.ref, RejectReason.OTHER, f"{_MOST_DISABLES} firms were disabled today")
                    return
                self.sequencer.set_counter(switches, self.sequencer.counter(switches) + 1)
            self.sequencer.set_counter(switch, int(disables))
        answer = ouch50.EntryDisabled if disables else ouch50.EntryEnabled
        self._answer(answer(now, message.ref, message.firm), message.ref)

    def _refuse(self, time: int, ref: int, reason: RejectReason, why: str) -> None:
        """A request that is no order."""
        self.hub.complain("request rejected", self.name, why)
        self._answer(ouch50.Rejected(time, ref, terms50.REJECT_CODES.get(reason, terms50.OTHER), ""), ref)

    def _enter(self, message: ouch50.EnterOrder) -> None:
        token = str(message.ref)
        terms = message.tif + message.display + message.capacity + message.iso + message.cross_type
        memo = _memo(terms, message.cl_ord_id, message.appendage)
        try:
            side = look_up(SIDES, message.side, "side", RejectReason.SIDE)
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

    def _replace(self, message: ouch50.ReplaceOrder) -> None:
        old, new = str(message.orig_ref), str(message.ref)
        order = self.live_order(old)
        if order is None:
            self.ignored(f"Replace Order names UserRefNum {old}; expected a live order")
            return
        before, self._replacing = self.memos[old], message.cl_ord_id
        terms = message.tif + message.display + chr(before[2]) + message.iso + chr(before[4])
        tags = ouch50.decode_appendage(before[19:])
        memo = _memo(terms, message.cl_ord_id, tags | message.appendage | {Tag.FIRM: tags.get(Tag.FIRM, "")})
        try:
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

    def _answer(self, message: ouch50.Outbound, spends: int = 0) -> None:
        if spends > self.last_ref:
            self.sequencer.set_counter(f"{self.stream.name}/ref", spends)
        self.send(ouch50.OUTBOUND.encode(message))

    def report(self, event: events.Report) -> None:
        time, ref = self.since_midnight.of(event.time), int(event.token)
        match event:
            case events.Accepted() | events.Replaced():
                self._answer(self._placed(event, time), ref)
            case events.Rejected():
                code = terms50.REJECT_CODES.get(event.refusal.reason, terms50.OTHER)
                self._answer(ouch50.Rejected(time, ref, code, unpad(event.memo[5:19])), ref)
            case events.Executed():
                self._filled.append(
                    binaryfile.record(event.match.to_bytes(8) + ref.to_bytes(4) + self.memos[event.token][5:19])
                )
                self._answer(
                    ouch50.Executed(
                        time, ref, event.shares, event.price, letters.LIQUIDITY[event.liquidity], event.match
                    )
                )
            case events.Canceled(prevented=None):
                # OUCH 5.0 has no letter for a cross order that was left unfilled.
                reason = CancelReason.IOC if event.reason is CancelReason.CROSS_UNFILLED else event.reason
                self._answer(ouch50.Canceled(time, ref, event.decrement, letters.CANCEL[reason]))
            case events.Canceled(prevented=events.Prevented(shares, price, liquidity, mode)):
                flags = letters.LIQUIDITY[liquidity], _AIQ_LETTERS[mode]
                self._answer(ouch50.AiqCanceled(time, ref, event.decrement, "Q", shares, price, *flags))
            case events.Modified():
                self._answer(ouch50.Modified(time, ref, _SIDE_LETTERS[event.side], event.open_shares))
            case events.Repriced():
                if event.order_ref != event.previous_ref:
                    self._answer(
                        ouch50.PriorityUpdate(time, ref, event.price or 0, letters.display(event), event.order_ref)
                    )
                if event.shown_price is not None:
                    self._answer(ouch50.Restated(time, ref, "P", {Tag.DISPLAY_PRICE: event.shown_price}))
            case events.Refreshed():
                shown: ouch50.Appendage = {
                    Tag.SECONDARY_ORD_REF_NUM: event.order_ref,
                    Tag.DISPLAY_QUANTITY: event.shares,
                }
                self._answer(ouch50.Restated(time, ref, "R", shown))
            case events.CancelPending():
                self._answer(ouch50.CancelPending(time, ref))
            case events.ChangeRefused() if is_answered(event.refusal):
                if event.is_replace:
                    code = terms50.REJECT_CODES.get(event.refusal.reason, terms50.OTHER)
                    self._answer(ouch50.Rejected(time, int(event.request), code, self._replacing), int(event.request))
                else:
                    self._answer(ouch50.CancelReject(time, ref))
            case events.TradeBroken():
                self._answer(
                    ouch50.BrokenTrade(time, ref, event.match, letters.BREAK[event.reason], self._cl_ord_id(event))
                )
        if getattr(event, "open_shares", 1) == 0:
            del self.memos[event.token]

    def _placed(self, event: events.Accepted | events.Replaced, time: int) -> ouch50.Outbound:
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
            int(event.token),
            _SIDE_LETTERS[event.side],
            shares,
            event.symbol,
            event.price or ouch50.MARKET_PRICES[0],
            "3" if event.instructions.tif is TimeInForce.IOC else tif,
            display if event.shown_price is None else "Z",
            event.order_ref,
            capacity if capacity in CAPACITIES else "O",
            iso,
            cross,
            "L" if shares else "D",
            unpad(memo[5:19]),
            dict(sorted(tags.items())),
        )
        if isinstance(event, events.Replaced):
            return ouch50.Replaced(time, int(event.previous_token), *fields)
        return ouch50.Accepted(time, *fields)

    def _cl_ord_id(self, event: events.TradeBroken) -> str:
        key = event.match.to_bytes(8) + int(event.token).to_bytes(4)
        number = 1 + bisect_left(
            range(1, self._filled.next_number), key[:8], key=lambda at: self._filled.read(at, 1)[0][2:10]
        )
        while (frames := self._filled.read(number, 1)) and frames[0][2:14] != key:
            number += 1
        return unpad(frames[0][14:]) if frames else ""


def _memo(terms: str, cl_ord_id: str, tags: ouch50.Appendage) -> bytes:
    """Tags that we do not know are passed over."""
    known = {tag: value for tag, value in sorted(tags.items()) if tag in _KNOWN_TAGS}
    return terms.encode("latin-1") + pad(cl_ord_id, 14) + ouch50.encode_appendage(known)


def _limit(price: int, instructions: Instructions) -> int | None:
    if price in ouch50.MARKET_PRICES:
        check_market_price(instructions)
        return None
    if price >= 1 << 36:
        raise UntranslatableError(RejectReason.PRICE, f"price is {price} ten-thousandths; expected at most 199999.99")
    return price
