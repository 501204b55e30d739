"""A FIX 4.2, 4.4 and 5.0 SP2 initiator. A message is a dict from tag to text."""

import ssl
import time
from typing import Final, Literal

import simplefix

from elox.client.errors import ConnectionEndedError, LoginError
from elox.client.fix_message import Fields, Tags, flattened
from elox.client.inbox import Inbox
from elox.client.link import Link
from elox.client.terms import Price, Side, fresh_names, wire_price
from elox.protocols.fix.dictionary import FIX42, FIX50SP2, FIXT, standard
from elox.protocols.fix.framing import FixMessage, Framer
from elox.protocols.fix.session import RESET_TEXT
from elox.protocols.fix.times import format_time
from elox.protocols.prices import format_price

_NOT_ON_REPLACE: Final = (23, 81, 117, 140)
_SIDES: Final = {"buy": 1, "sell": 2, "short": 5, "short_exempt": 6}
_PURGES: Final = {"cancel": 1, "disable": 2, "enable": 3}
_MAX_MESSAGE: Final = 1 << 28  # A snapshot holds a whole book.


class FixClient(Link):
    """Use it with `async with`. It asks for both sequences to start at 1, unless given numbers to go on from."""

    def __init__(
        self,
        host: str,
        port: int,
        comp_id: str,
        password: str = "",
        *,
        target: str = "INET",
        version: str = FIX42,
        heartbeat_seconds: int = 30,
        resume: tuple[int, int] | None = None,
        reconnect_seconds: float = 10.0,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        """`version` is FIX.4.2, FIX.4.4, or FIXT.1.1 for 5.0 SP2. `resume` is an earlier `(next_out, next_in)`."""
        super().__init__(host, port, reconnect_seconds, tls)
        self.comp_id = comp_id
        self.next_out, self.next_in = resume or (1, 1)
        self._password = password
        self._target = target
        self._version = FIXT if version == "FIX.5.0SP2" else version
        self._heartbeat_seconds = heartbeat_seconds
        self._silence_seconds = 2.4 * heartbeat_seconds
        self._reset = resume is None
        self._inbox: Inbox[Fields] = Inbox()
        self._framer = Framer(_MAX_MESSAGE)
        self._sent: dict[int, tuple[str, Tags, str]] = {}  # Type, body and SendingTime, for resending.
        self._held: dict[int, Fields] = {}
        self._asked_to = 0  # The end of the gap that the last ResendRequest was for.
        self._orders: dict[str, dict[int, object]] = {}
        self._subscriptions: dict[str, tuple[str, Tags]] = {}
        self._subscribing: list[int] = []  # The numbers of the messages that began or ended them.
        self._names = fresh_names()

    def send(self, msg_type: str, body: Tags) -> None:
        """A list of dicts is a repeating group."""
        self._check_open()
        self._send(msg_type, body)

    def enter(
        self,
        side: Side,
        shares: int,
        symbol: str,
        price: Price | None,
        *,
        elo: bool = False,
        cl_ord_id: str = "",
        tags: Tags | None = None,
    ) -> str:
        """Returns the ClOrdID. No price makes a market order. `tags` add to or override the usual ones."""
        body: dict[int, object] = {21: 1, 38: shares, 40: 1 if price is None else 2, 54: _SIDES[side], 55: symbol}
        if side.startswith("short"):
            body[114] = "N"
        return self._order("D", cl_ord_id, body | _limit(price) | ({20006: "E"} if elo else {}) | dict(tags or {}))

    def replace(self, cl_ord_id: str, shares: int, price: Price | None, *, tags: Tags | None = None) -> str:
        """Returns the new ClOrdID. `shares` counts earlier fills. A sweep is repeated only if `tags` ask for it."""
        kept = {tag: value for tag, value in self._orders[cl_ord_id].items() if tag not in _NOT_ON_REPLACE}
        exec_inst = " ".join(word for word in str(kept.get(18) or "").split() if word not in ("f", "y"))
        changes: dict[int, object] = {18: exec_inst or None, 38: shares, 41: cl_ord_id}
        return self._order("G", "", kept | changes | _limit(price) | dict(tags or {}))

    def cancel(self, cl_ord_id: str) -> str:
        """Returns the request's own ClOrdID."""
        request = next(self._names)
        self.send(
            "F", {11: request, 38: self._orders[cl_ord_id][38], 41: cl_ord_id, 60: None} | self._naming(cl_ord_id)
        )
        return request

    def request_status(self, cl_ord_id: str) -> None:
        self.send("H", {11: cl_ord_id} | self._naming(cl_ord_id))

    def mass_cancel(self, symbol: str | None = None, side: Side | None = None) -> str:
        """Returns the request's ClOrdID, which the report (`r`) bears. FIX 4.2 has no such message."""
        request, scope = next(self._names), 7 if symbol is None else 1
        self.send("q", {11: request, 54: side and _SIDES[side], 55: symbol, 60: None, 530: scope})
        return request

    def purge(self, action: Literal["cancel", "disable", "enable"] = "cancel", *, tags: Tags | None = None) -> str:
        """Nasdaq's PQ, where `rules.fix_purge` is on. Returns its ClOrdID."""
        request = next(self._names)
        self.send("PQ", {11: request, 22202: _PURGES[action], **(tags or {})})
        return request

    def request_market_data(
        self,
        *symbols: str,
        depth: int = 0,
        by_order: bool = False,
        trades: bool = True,
        incremental: bool = True,
        subscribe: bool = True,
    ) -> str:
        """Returns the MDReqID, as each request returns its ID. `depth` counts price levels; 0 is all."""
        body: dict[int, object] = {
            146: [{55: symbol} for symbol in symbols],
            264: depth,
            265: int(incremental),
            266: "N" if by_order else "Y",
            267: [{269: entry_type} for entry_type in ("012" if trades else "01")],
        }
        return self._request("V", 262, body, subscribe)

    def request_security_list(self, *, subscribe: bool = False) -> str:
        """Answered by `y`; on FIX 4.2, by a `d` for each symbol."""
        if self._version == FIX42:
            return self._request("c", 320, {321: 3}, subscribe or None)
        return self._request("x", 320, {559: 4}, subscribe)

    def request_security_definition(self, symbol: str) -> str:
        return self._request("c", 320, {55: symbol, 321: 0}, None)

    def request_security_status(self, symbol: str, *, subscribe: bool = True) -> str:
        return self._request("e", 324, {55: symbol}, subscribe)

    def request_session_status(self, *, subscribe: bool = True) -> str:
        return self._request("g", 335, {}, subscribe)

    def request_mass_status(self, symbol: str | None = None) -> str:
        return self._request("AF", 584, {55: symbol, 585: 7 if symbol is None else 1}, None)

    def unsubscribe(self, request: str) -> None:
        """Until then, a subscription is made again at each reconnection."""
        msg_type, body = self._subscriptions.pop(request)
        self._check_open()
        self._send_subscription(msg_type, {**body, 263: 2})

    async def receive(self, timeout: float | None = 5.0) -> Fields:
        """The next application message or Reject."""
        return await self._inbox.get(timeout)

    def received(self) -> list[Fields]:
        """Take whatever has already arrived."""
        return self._inbox.take_all()

    async def expect(self, tags: Tags, timeout: float = 5.0) -> Fields:
        """The next message with these values, such as `{39: 2}`. Those before it are dropped."""

        def wanted(message: Fields) -> bool:
            return all(message.get(tag) == str(value) for tag, value in tags.items())

        return await self._inbox.find(wanted, f"a message with {dict(tags)}", timeout)

    def _send(self, msg_type: str, body: Tags) -> None:
        message = self._build(msg_type, self.next_out, body)
        self._sent[self.next_out] = (msg_type, body, message.get(52).decode())
        self.next_out += 1
        if self._live:  # Otherwise the exchange will see the gap and ask.
            self._write(message.encode())

    def _request(self, msg_type: str, id_tag: int, body: dict[int, object], subscribe: bool | None) -> str:
        """`subscribe` is None where the message has no tag for it."""
        self._check_open()
        request = next(self._names)
        body |= {id_tag: request, 263: None if subscribe is None else int(subscribe)}
        if subscribe:
            self._subscriptions[request] = msg_type, body
            self._send_subscription(msg_type, body)
        else:
            self._send(msg_type, body)
        return request

    def _send_subscription(self, msg_type: str, body: Tags) -> None:
        self._subscribing.append(self.next_out)
        self._send(msg_type, body)

    def _subscribe_again(self) -> None:
        """The old requests were for a connection that is over, so a resend must leave them out."""
        while self._subscribing:
            self._sent.pop(self._subscribing.pop(), None)
        for msg_type, body in self._subscriptions.values():
            self._send_subscription(msg_type, body)

    def _naming(self, cl_ord_id: str) -> dict[int, object]:
        return {tag: self._orders[cl_ord_id].get(tag) for tag in (54, 55, 65)}

    def _order(self, msg_type: str, cl_ord_id: str, body: dict[int, object]) -> str:
        cl_ord_id = cl_ord_id or next(self._names)
        self._orders[cl_ord_id] = body
        self.send(msg_type, body | {11: cl_ord_id, 60: None})
        return cl_ord_id

    def _build(self, msg_type: str, number: int, body: Tags, first_sent: str | None = None) -> simplefix.FixMessage:
        message = simplefix.FixMessage()
        for tag, value in ((8, self._version), (35, msg_type), (34, number), (49, self.comp_id), (56, self._target)):
            message.append_pair(tag, value)
        message.append_pair(52, format_time(time.time_ns() // 1_000_000))
        if first_sent is not None:
            message.append_pair(43, "Y")
            message.append_pair(122, first_sent or message.get(52))
        header = standard(self._version).header
        for tag, given in flattened({tag: body[tag] for tag in sorted(body, key=lambda tag: (tag not in header, tag))}):
            message.append_pair(tag, message.get(52) if tag == 60 and given is None else given)
        return message

    def _send_session(self, msg_type: str, body: Tags) -> None:
        self._write(self._build(msg_type, self.next_out, body).encode())
        self.next_out += 1

    def _begin(self) -> None:
        self._framer = Framer(_MAX_MESSAGE)
        self._inbox.end = None
        self._held.clear()
        body: dict[int, object] = {98: 0, 108: int(self._heartbeat_seconds), 554: self._password or None}
        if self._version == FIXT:
            body[1137] = FIX50SP2
        if self._reset:
            self.next_out = self.next_in = 1
            body[141] = "Y"
        self._send_session("A", body)

    def _receive(self, data: bytes) -> None:
        for message in self._framer.feed(data):
            if isinstance(message, FixMessage):  # A garbled one leaves a gap, which is then filled.
                self._on_message(Fields(message))

    def _on_message(self, fields: Fields) -> None:
        msg_type, number = fields[35], int(fields[34])
        if msg_type == "A":
            if number < self.next_in:
                # Its ResendRequest would have us enter every old order again.
                self._over = True
                raise ConnectionEndedError(f"the exchange's Logon is number {number}; expected {self.next_in} or more")
            self.logins += 1
            self._live, self._reset = True, False
            self._subscribe_again()
        elif msg_type == "5":
            self.next_in += number == self.next_in
            text = fields.get(58, "logged out")
            if not self._live:
                self._over = True
                raise LoginError(text)
            if self._over:
                return
            self._over = text == RESET_TEXT
            raise ConnectionEndedError(text)
        elif msg_type == "2":
            self._resend(int(fields[7]), int(fields[16]) or self.next_out - 1)
        if number > self.next_in and (not self._held or self.next_in > self._asked_to):
            self._asked_to = min(self._held, default=number) - 1
            self._send_session("2", {7: self.next_in, 16: 0})
        if number >= self.next_in:
            self._held[number] = fields
        while (due := self._held.pop(self.next_in, None)) is not None:
            self._take(due)

    def _take(self, fields: Fields) -> None:
        self.next_in += 1
        if fields[35] == "4":
            self.next_in = max(self.next_in, int(fields[36]))
            self._held = {number: held for number, held in self._held.items() if number >= self.next_in}
        elif fields[35] == "1":
            self._send_session("0", {112: fields[112]})
        elif fields[35] not in ("A", "0", "2"):
            self._inbox.put(fields)

    def _resend(self, number: int, last: int) -> None:
        last = min(last, self.next_out - 1)
        while number <= last:
            if number in self._sent:
                msg_type, body, first_sent = self._sent[number]
                self._write(self._build(msg_type, number, body, first_sent).encode())
                number += 1
            else:
                after = next((later for later in range(number, last + 1) if later in self._sent), last + 1)
                self._write(self._build("4", number, {36: after, 123: "Y"}, "").encode())
                number = after

    def _heartbeat(self) -> None:
        self._send_session("0", {})

    def _logout(self) -> None:
        self._send_session("5", {})

    def _ended(self, error: Exception) -> None:
        self._inbox.finish(error)


def _limit(price: Price | None) -> dict[int, object]:
    return {} if price is None else {44: format_price(wire_price(price))}
