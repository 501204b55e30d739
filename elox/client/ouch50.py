"""An OUCH 5.0 client."""

import asyncio
from functools import cached_property
from typing import Any, Final, Self

from elox.client.ouch import SIDES, M, OuchSession
from elox.client.terms import Price, Side, wire_price
from elox.protocols import ouch50
from elox.protocols.ouch50 import Appendage, Tag

_QUERY: Final = "query"
_ANSWERS: Final = (
    ouch50.Accepted,
    ouch50.Replaced,
    ouch50.Rejected,
    ouch50.MassCancelResponse,
    ouch50.EntryDisabled,
    ouch50.EntryEnabled,
)


class Ouch50Client(OuchSession[ouch50.Outbound]):
    """Use it with `async with`. It asks the exchange for the account's next UserRefNum, and counts on from there.

    `channel` is the UserRefIdx. Each has its own numbers, which `open_channel` asks for.
    """

    next_ref = 1  # Of channel 0.
    _queried: asyncio.Event | None = None

    @cached_property
    def _next_refs(self) -> dict[int, int]:
        return {}

    async def connect(self) -> Self:
        # A replay may hold old answers to the query, so it is asked on a login that wants new messages only.
        wanted, self.next_sequence = self.next_sequence, 0
        try:
            await super().connect()
            await self._learn_next_ref()
        except BaseException:
            await self.close()
            self.next_sequence = wanted
            raise
        if wanted:
            await self.close()
            self._inbox.take_all()
            self.next_sequence = wanted
            await super().connect()
        return self

    async def open_channel(self, channel: int, timeout: float = 5.0) -> int:
        """Learn a channel's next UserRefNum, which is returned. Needed unless the channel is unused today."""
        self.send(ouch50.AccountQuery(_tagged(None, channel)))
        async with asyncio.timeout(timeout):
            while (channel, _QUERY) in self._awaited:
                self._queried = asyncio.Event()
                await self._queried.wait()
        self._drop_query_answers()
        return self._next(channel)

    def send(self, message: ouch50.Inbound) -> None:
        channel = ouch50.channel_of(message)
        spends = 0 if isinstance(message, ouch50.CancelOrder | ouch50.ModifyOrder) else getattr(message, "ref", 0)
        answer = _QUERY if isinstance(message, ouch50.AccountQuery) else spends
        self._send(ouch50.INBOUND.encode(message), (channel, answer))
        self._count_from(channel, spends + 1)

    def enter(
        self,
        side: Side,
        shares: int,
        symbol: str,
        price: Price | None,
        *,
        elo: bool = False,
        tags: Appendage | None = None,
        channel: int = 0,
        self_match: str = "",
        self_match_group: str = "",
        **fields: Any,
    ) -> int:
        """Returns the UserRefNum. `tags` is the appendage. `fields` are those of `ouch50.EnterOrder`, as `tif="3"`.

        `self_match` is the letter of an AIQ Strategy, and `self_match_group` an AIQ Group.
        """
        named = {Tag.CUSTOMER_TYPE: "E" * elo, Tag.AIQ_STRATEGY: self_match, Tag.AIQ_GROUP: self_match_group}
        appendage = _tagged(tags, channel) | {tag: value for tag, value in named.items() if value}
        ref = self._next(int(appendage.get(Tag.USER_REF_IDX, 0)))
        self.send(ouch50.EnterOrder(ref, SIDES[side], shares, symbol, _limit(price), appendage=appendage, **fields))
        return ref

    def replace(
        self,
        ref: int,
        shares: int,
        price: Price | None,
        *,
        tags: Appendage | None = None,
        channel: int = 0,
        **fields: Any,
    ) -> int:
        """Returns the new UserRefNum. `shares` counts earlier fills. `fields` are those of `ouch50.ReplaceOrder`."""
        appendage = _tagged(tags, channel)
        new_ref = self._next(int(appendage.get(Tag.USER_REF_IDX, 0)))
        self.send(ouch50.ReplaceOrder(ref, new_ref, shares, _limit(price), appendage=appendage, **fields))
        return new_ref

    def cancel(self, ref: int, shares: int = 0, *, channel: int = 0) -> None:
        """`shares` is the size to reduce it to."""
        self.send(ouch50.CancelOrder(ref, shares, _tagged(None, channel) or None))

    def mass_cancel(self, symbol: str = "", *, channel: int = 0) -> int:
        """Cancel the account's orders on every channel, or those in one symbol. Returns the request's UserRefNum."""
        ref = self._next(channel)
        self.send(ouch50.MassCancel(ref, symbol=symbol, appendage=_tagged(None, channel)))
        return ref

    async def expect(
        self, kind: type[M], ref: int | None = None, timeout: float = 5.0, *, channel: int | None = None
    ) -> M:
        """The next message of this kind, on any channel unless one is given. Those before it are dropped."""
        async with asyncio.timeout(None if channel is None else timeout):
            while True:
                message = await self._expect(kind, "ref", ref, timeout)
                if channel in (None, ouch50.channel_of(message)):
                    return message

    def _next(self, channel: int) -> int:
        return self._next_refs.get(channel, 1) if channel else self.next_ref

    def _count_from(self, channel: int, ref: int) -> None:
        if channel:
            self._next_refs[channel] = max(self._next(channel), ref)
        else:
            self.next_ref = max(self.next_ref, ref)

    async def _learn_next_ref(self) -> None:
        self._queried = asyncio.Event()
        self.send(ouch50.AccountQuery())
        try:
            await asyncio.wait_for(self._queried.wait(), 10)
        except TimeoutError:
            raise TimeoutError(f"{self.host}:{self.port} did not answer an Account Query; is it OUCH 5.0?") from None
        self._drop_query_answers()

    def _drop_query_answers(self) -> None:
        others = [message for message in self.received() if not isinstance(message, ouch50.AccountQueryResponse)]
        self._inbox.messages.extend(others)

    def _decode(self, payload: bytes) -> ouch50.Outbound:
        message = ouch50.OUTBOUND.decode(payload)
        channel = ouch50.channel_of(message)
        if isinstance(message, _ANSWERS):
            self._confirm((channel, message.ref or None))
        elif isinstance(message, ouch50.AccountQueryResponse):
            self._confirm((channel, _QUERY))
            self._count_from(channel, message.next_ref)
            if self._queried is not None:
                self._queried.set()
        return message


def _tagged(tags: Appendage | None, channel: int) -> Appendage:
    return {**(tags or {}), Tag.USER_REF_IDX: channel} if channel else dict(tags or {})


def _limit(price: Price | None) -> int:
    return ouch50.MARKET_PRICES[0] if price is None else wire_price(price)
