"""The engine's state. The functions of the other modules act on it."""

from __future__ import annotations

from typing import Final, final

from elox.engine.book.order import Order
from elox.engine.book.profile import Profile
from elox.engine.book.recording import Recording
from elox.engine.book.status import Standing
from elox.engine.book.symbol import Symbol
from elox.engine.book.timers import Timers
from elox.engine.model.calendar import Day
from elox.engine.model.events import AnyEvent
from elox.engine.model.settings import MemberSpec, PortSpec, Rules, VenueSpec
from elox.engine.model.terms import Instructions
from elox.engine.model.units import MILLISECOND

# The phases of a day (HRS-1).
CLOSED: Final = 0
PRE_MARKET: Final = 1
MARKET_HOURS: Final = 2
POST_MARKET: Final = 3
PHASE_NAMES: Final = ("closed", "pre-market", "market hours", "post-market")


@final
class Member:
    def __init__(self, spec: MemberSpec) -> None:
        self.spec = spec
        self.mpid: str = spec.mpid
        self.standing = Standing(attested=spec.elo_attested)
        self.ports: dict[str, Port] = {}


@final
class Port:
    def __init__(self, spec: PortSpec, member: Member) -> None:
        self.spec = spec
        self.name: str = spec.name
        self.member = member
        self.orders: dict[str, Order] = {}
        self.profiles: dict[Instructions, Profile] = {}  # Of orders with a limit.
        self.last_instructions: Instructions | None = None
        self.last_profile: Profile | None = None  # Theirs. The next order usually brings the same.
        member.ports[self.name] = self

    def forget_profiles(self) -> None:
        self.profiles.clear()
        self.last_profile = None


@final
class Market:
    def __init__(self) -> None:
        self.now = 0
        self.run = ""
        self.configured = VenueSpec()  # As last configured, whatever the operator has changed since.
        self.session = ""
        self.publishing = False  # Between the feed's first and last message of a session.
        self.phase = CLOSED
        self.day = Day()
        self.next_step = 0
        self.breaker_level = 0  # The highest that has tripped today,
        self.breaker_ends = 0  # and when its halt is over.
        self.period = ""  # The month or quarter under review.
        self.period_start = 0
        self.symbols: dict[str, Symbol] = {}
        self.members: dict[str, Member] = {}
        self.ports: dict[str, Port] = {}
        self.recordings: list[Recording] = []
        self.timers = Timers()
        self.broken_matches: set[int] = set()
        self.last_ref = 0
        self.last_stamp = 0
        self.stamp_before_command = 0
        self.last_match = 0
        self.events: list[AnyEvent] = []
        self._last_port_name = ""
        self._last_port: Port | None = None
        self.set_rules(Rules())

    def set_rules(self, rules: Rules) -> None:
        self.rules = rules
        # Those that every order needs, where they are quickest to read.
        self.max_shares: int = rules.max_shares
        self.max_price: int = rules.max_price
        self.max_open_orders: int = rules.max_open_orders
        self.lop_minimum: int = rules.lop_minimum
        self.elo_life: int = rules.elo_life_ms * MILLISECOND
        self.flags_quote_setters: bool = rules.quote_setter_flags
        self.details_flags: bool = rules.detailed_liquidity_flags
        self.restricts_prices: bool = rules.short_sale_restriction or rules.luld

    def port(self, name: str) -> Port:
        """A connection's commands come in runs, and all carry the very same string."""
        port = self._last_port
        if port is None or name is not self._last_port_name:
            port = self._last_port = self.ports[name]
            self._last_port_name = name
        return port

    def new_ref(self) -> int:
        self.last_ref += 1
        return self.last_ref

    def new_stamp(self) -> int:
        self.last_stamp += 1
        return self.last_stamp

    def new_match(self) -> int:
        self.last_match += 1
        return self.last_match
