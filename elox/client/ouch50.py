"""An OUCH 5.0 client."""

import asyncio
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
    """Use it with `async with`. It asks the exchange for the account's next UserRefNum, and counts on from there."""

    next_ref = 1
    _queried: asyncio.Event | None = None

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

    def send(self, message: ouch50.Inbound) -> None:
        spends = 0 if isinstance(message, ouch50.CancelOrder | ouch50.ModifyOrder) else getattr(message, "ref", 0)
        self._send(ouch50.INBOUND.encode(message), _QUERY if isinstance(message, ouch50.AccountQuery) else spends)
        self.next_ref = max(self.next_ref, spends + 1)

    def enter(
        self,
        side: Side,
        shares: int,
        symbol: str,
        price: Price | None,
        *,
        elo: bool = False,
        tags: Appendage | None = None,
        **fields: Any,
    ) -> int:
        """Returns the UserRefNum. `tags` is the appendage. `fields` are those of `ouch50.EnterOrder`, as `tif="3"`."""
        ref, appendage = self.next_ref, dict(tags or {})
        if elo:
            appendage[Tag.CUSTOMER_TYPE] = "E"
        self.send(ouch50.EnterOrder(ref, SIDES[side], shares, symbol, _limit(price), appendage=appendage, **fields))
        return ref

    def replace(
        self, ref: int, shares: int, price: Price | None, *, tags: Appendage | None = None, **fields: Any
    ) -> int:
        """Returns the new UserRefNum. `shares` counts earlier fills. `fields` are those of `ouch50.ReplaceOrder`."""
        new_ref = self.next_ref
        self.send(ouch50.ReplaceOrder(ref, new_ref, shares, _limit(price), appendage=dict(tags or {}), **fields))
        return new_ref

    def cancel(self, ref: int, shares: int = 0) -> None:
        """`shares` is the size to reduce it to."""
        self.send(ouch50.CancelOrder(ref, shares))

    def mass_cancel(self, symbol: str = "") -> int:
        """Cancel the account's orders, or those in one symbol. Returns the request's UserRefNum."""
        ref = self.next_ref
        self.send(ouch50.MassCancel(ref, symbol=symbol))
        return ref

    async def expect(self, kind: type[M], ref: int | None = None, timeout: float = 5.0) -> M:
        """The next message of this kind. Those before it are dropped."""
        return await self._expect(kind, "ref", ref, timeout)

    async def _learn_next_ref(self) -> None:
        self._queried = asyncio.Event()
        self.send(ouch50.AccountQuery())
        try:
            await asyncio.wait_for(self._queried.wait(), 10)
        except TimeoutError:
            raise TimeoutError(f"{self.host}:{self.port} did not answer an Account Query; is it OUCH 5.0?") from None
        others = [message for message in self.received() if not isinstance(message, ouch50.AccountQueryResponse)]
        self._inbox.messages.extend(others)

    def _decode(self, payload: bytes) -> ouch50.Outbound:
        message = ouch50.OUTBOUND.decode(payload)
        if isinstance(message, _ANSWERS):
            self._confirm(message.ref or None)
        elif isinstance(message, ouch50.AccountQueryResponse):
            self._confirm(_QUERY)
            self.next_ref = max(self.next_ref, message.next_ref)
            if self._queried is not None:
                self._queried.set()
        return message


def _limit(price: Price | None) -> int:
    return ouch50.MARKET_PRICES[0] if price is None else wire_price(price)
