"""Hands each request to its part, and the market's changes to those who have asked. A Logout ends subscriptions."""

# Not compiled: it runs seldom.

from typing import Final

from elox.engine.model import events
from elox.gateways.fix.data import asking, mass_status
from elox.gateways.fix.data.asking import RefusedError
from elox.gateways.fix.data.books import Books
from elox.gateways.fix.data.market_data import MarketData
from elox.gateways.fix.data.securities import Securities
from elox.gateways.fix.data.status import SecurityStatus, SessionStatus
from elox.gateways.fix.data.subscriber import Subscriber
from elox.gateways.fix.holding import Holding
from elox.gateways.fix.port import FixPort
from elox.gateways.fix.reporter import Reporter
from elox.gateways.sequencing import Sequencing
from elox.protocols.fix.framing import FixMessage, join

_ID_TAGS: Final = {"V": 262, "x": 320, "c": 320, "e": 324, "g": 335, "AF": 584}  # By message type.
_MAX_ID: Final = 128


class _Client:
    def __init__(self, port: FixPort, books: Books) -> None:
        self.subscriber = Subscriber(port)
        self.market_data = MarketData(self.subscriber, books)
        self.securities = Securities(self.subscriber)
        self.security_status = SecurityStatus(port)
        self.session_status = SessionStatus(port)


class Desk:
    """What all ports share."""

    def __init__(self, sequencer: Sequencing) -> None:
        self.books = Books(sequencer)
        self.clients: dict[FixPort, _Client] = {}
        sequencer.subscribe(events.TradingAction, self._on_trading_action)
        sequencer.subscribe(events.SystemEvent, self._on_system_event)
        sequencer.subscribe(events.Listed, self._on_listed)

    def _on_trading_action(self, event: events.TradingAction) -> None:
        self.books.publish()  # So that a status does not overtake the trades before it.
        for client in self.clients.values():
            client.session_status.update()  # A circuit breaker shows in the symbols that it halts and reopens.
            client.security_status.update(event.symbol)

    def _on_system_event(self, event: events.SystemEvent) -> None:
        self.books.publish()
        for client in self.clients.values():
            client.session_status.update()
            client.security_status.update_all()

    def _on_listed(self, event: events.Listed) -> None:
        for client in self.clients.values():
            client.securities.on_listed(event.locate, event.symbol)


class Inquiries:
    """One port's."""

    def __init__(self, desk: Desk, port: FixPort, reporter: Reporter, holding: Holding) -> None:
        self._desk = desk
        self._holding = holding
        self._port = port
        self._reporter = reporter

    def takes(self, msg_type: str) -> bool:
        if msg_type == "AF" and self._port.spec.drop_copy:  # It has no orders.
            return False
        return msg_type in _ID_TAGS and msg_type in self._port.session.dictionary.bodies

    def on_message(self, message: FixMessage) -> None:
        port, clients = self._port, self._desk.clients
        if port not in clients:
            clients[port] = _Client(port, self._desk.books)
        self._desk.books.publish()
        try:
            _check(message, clients[port].subscriber)
            self._hand_on(message, clients[port])
        except RefusedError as error:
            self._refuse(message, error)
        self.catch_up()

    def catch_up(self) -> None:
        if (client := self._desk.clients.get(self._port)) is not None:
            self._desk.books.publish()
            client.subscriber.serve()

    def on_resend(self, first: int) -> None:
        """Market data is not sent again, so a client that has lost some needs its books anew."""
        client = self._desk.clients.get(self._port)
        if client is not None and first <= client.subscriber.last_sent_once:
            client.market_data.refresh_all()

    def on_disconnect(self) -> None:
        if (client := self._desk.clients.pop(self._port, None)) is not None:
            self._desk.books.forget(client.subscriber)

    def _hand_on(self, message: FixMessage, client: _Client) -> None:
        if message.msg_type == "V":
            client.market_data.on_request(message)
        elif message.msg_type == "e":
            client.security_status.on_request(message.fields)
        elif message.msg_type == "g":
            client.session_status.on_request(message.fields)
        elif message.msg_type == "AF":
            client.subscriber.queue(mass_status.answer(self._port, self._reporter, self._holding, message.fields))
        else:
            client.securities.on_request(message.msg_type, message.fields)

    def _refuse(self, message: FixMessage, error: RefusedError) -> None:
        port, msg_type = self._port, message.msg_type
        request = message.fields[_ID_TAGS[msg_type]]
        if msg_type == "V":
            code = error.code if error.code in port.session.dictionary.fields[281].values else ""
            port.send("Y", join([(58, error.text), (262, request), (281, code)]))
        elif msg_type == "g" and error.code == asking.TRADING_SESSION and not port.reports.is_42:
            port.send("h", join([(58, error.text), (335, request), (336, asking.SESSION_ID), (340, 6), (567, 1)]))
        else:
            port.session.reject_business(message, error.reason, error.text, request)
            return
        port.hub.complain(
            "request refused", port.name, f"message {message.fields[34]} of type {msg_type}: {error.text}"
        )


def _check(message: FixMessage, subscriber: Subscriber) -> None:
    tag = _ID_TAGS[message.msg_type]
    if len(message.fields[tag]) > _MAX_ID:
        raise RefusedError(f"tag {tag} is over {_MAX_ID} characters")
    if message.fields.get(263) == asking.UNSUBSCRIBE:
        return
    if subscriber.is_busy:
        text = "too many earlier requests wait for their answers (limits.held_messages)"
        raise RefusedError(text, reason=asking.NOT_AVAILABLE, code=asking.BANDWIDTH)
    for tag, value in zip(message.tags, message.values, strict=True):
        if tag == 336 and value != asking.SESSION_ID:
            text = f"TradingSessionID (336) is {value[:40]!a}; expected {asking.SESSION_ID}, the only session"
            raise RefusedError(text, reason=asking.UNKNOWN_ID, code=asking.TRADING_SESSION)
