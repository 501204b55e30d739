"""The engine's state. The functions of the other modules act on it."""

from __future__ import annotations

from elox.engine.book import BookSide
from elox.engine.events import AnyEvent
from elox.engine.order import Order
from elox.engine.settings import PortSpec, Rules, SymbolSpec


class Symbol:
    def __init__(self, spec: SymbolSpec, locate: int) -> None:
        self.spec = spec
        self.name = spec.name
        self.locate = locate
        self.bids = BookSide(1)
        self.asks = BookSide(-1)

    def side(self, sign: int) -> BookSide:
        return self.bids if sign > 0 else self.asks


class Member:
    def __init__(self, mpid: str, attested: bool) -> None:
        self.mpid = mpid
        self.elo_eligible = attested


class Port:
    def __init__(self, spec: PortSpec, member: Member) -> None:
        self.spec = spec
        self.name = spec.name
        self.member = member
        self.orders: dict[str, Order] = {}


class Market:
    def __init__(self) -> None:
        self.rules = Rules()
        self.now = 0
        self.session = ""
        self.symbols: dict[str, Symbol] = {}
        self.members: dict[str, Member] = {}
        self.ports: dict[str, Port] = {}
        self.last_ref = 0
        self.last_match = 0
        self.events: list[AnyEvent] = []

    def new_ref(self) -> int:
        self.last_ref += 1
        return self.last_ref

    def new_match(self) -> int:
        self.last_match += 1
        return self.last_match
