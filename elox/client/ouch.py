"""An OUCH 4.2 client."""

from collections import Counter, deque
from collections.abc import Hashable
from functools import cached_property
from typing import Any, Final, TypeVar

from elox.client.soup import SoupClient
from elox.client.terms import Price, Side, fresh_names, wire_price
from elox.protocols import ouch42, soup
from elox.protocols.layout import Message

SIDES: Final = {"buy": "B", "sell": "S", "short": "T", "short_exempt": "E"}

Out = TypeVar("Out", bound=Message)
M = TypeVar("M", bound=Message)


class OuchSession(SoupClient[Out]):
    """After a drop, it sends again all that may not have arrived. OUCH makes a repeated message harmless."""

    @cached_property
    def _unconfirmed(self) -> deque[tuple[Hashable, bytes]]:
        return deque()

    @cached_property
    def _awaited(self) -> Counter[Hashable]:
        return Counter()

    async def _expect(self, kind: type[M], field: str, name: object, timeout: float) -> M:
        def wanted(message: Message) -> bool:
            return isinstance(message, kind) and (name is None or getattr(message, field) == name)

        message = await self._inbox.find(wanted, kind.__name__ + ("" if name is None else f" for {name}"), timeout)
        assert isinstance(message, kind)
        return message

    def _send(self, payload: bytes, answer: Hashable) -> None:
        self._check_open()
        packet = soup.packet(soup.UNSEQUENCED_DATA, payload)
        self._unconfirmed.append((answer, packet))
        self._awaited[answer] += 1
        if self._live:
            self._write(packet)

    def _confirm(self, answer: Hashable) -> None:
        # A port works strictly in order, so an answer also confirms all that was sent before.
        while answer in self._awaited:
            sent, _ = self._unconfirmed.popleft()
            self._awaited[sent] -= 1
            if not self._awaited[sent]:
                del self._awaited[sent]
            if sent == answer:
                return

    def _resumed(self) -> None:
        self._write(b"".join(packet for _, packet in self._unconfirmed))


class OuchClient(OuchSession[ouch42.Outbound]):
    """Use it with `async with`."""

    @cached_property
    def _tokens(self) -> Any:
        return fresh_names()

    def send(self, message: ouch42.Inbound) -> None:
        token = message.token if isinstance(message, ouch42.EnterOrder) else getattr(message, "new_token", None)
        self._send(ouch42.INBOUND.encode(message), token)

    def enter(
        self,
        side: Side,
        shares: int,
        symbol: str,
        price: Price | None,
        *,
        elo: bool = False,
        token: str = "",
        **fields: Any,
    ) -> str:
        """Returns the token. `fields` are those of `ouch42.EnterOrder`, such as `tif=0` or `display="N"`."""
        token = token or next(self._tokens)
        if elo:
            fields["customer_type"] = "E"
        self.send(ouch42.EnterOrder(token, SIDES[side], shares, symbol, _limit(price), **fields))
        return token

    def replace(self, token: str, shares: int, price: Price | None, *, new_token: str = "", **fields: Any) -> str:
        """Returns the new token. `shares` counts earlier fills. `fields` are those of `ouch42.ReplaceOrder`."""
        new_token = new_token or next(self._tokens)
        self.send(ouch42.ReplaceOrder(token, new_token, shares, _limit(price), **fields))
        return new_token

    def cancel(self, token: str, shares: int = 0) -> None:
        """`shares` is the size to reduce it to."""
        self.send(ouch42.CancelOrder(token, shares))

    async def expect(self, kind: type[M], token: str | None = None, timeout: float = 5.0) -> M:
        """The next message of this kind. Those before it are dropped."""
        return await self._expect(kind, "token", token, timeout)

    def _decode(self, payload: bytes) -> ouch42.Outbound:
        message = ouch42.OUTBOUND.decode(payload)
        if isinstance(message, ouch42.Accepted | ouch42.Replaced | ouch42.Rejected):
            self._confirm(message.token)
        return message


def _limit(price: Price | None) -> int:
    return ouch42.MARKET_PRICE if price is None else wire_price(price)
