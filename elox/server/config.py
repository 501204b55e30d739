"""The configuration file's tables and their defaults."""

from datetime import datetime
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct, field

from elox.engine.settings import MemberSpec, PortSpec, Rules, SymbolSpec, VenueSpec
from elox.gateways.limits import Limits
from elox.gateways.logins import Login
from elox.protocols.fix.dictionary import Dialect
from elox.server.clock import Mode

PortNumber = Annotated[int, Meta(ge=0, le=65_535)]

DEFAULT_SYMBOLS: Final = (
    SymbolSpec(name="AAPL", previous_close=1_500_000),
    SymbolSpec(name="AMZN", previous_close=2_230_000),
    SymbolSpec(name="MSFT", previous_close=720_000),
    # Nasdaq's test symbol. The demo leaves it alone.
    SymbolSpec(name="ZVZZT", previous_close=100_000),
)


class Listen(Struct, frozen=True, kw_only=True):
    host: str = "127.0.0.1"
    ouch42: PortNumber | None = None
    fix: PortNumber | None = None
    rerequest: PortNumber | None = None
    control: PortNumber | None = None


DEFAULT_LISTEN: Final = Listen(ouch42=31042, fix=31044, rerequest=31002, control=31080)


class Feed(Struct, frozen=True, kw_only=True):
    destinations: tuple[str, ...] = ("239.192.0.1:31001",)
    interface: str = "127.0.0.1"
    ttl: Annotated[int, Meta(ge=0, le=255)] = 0

    @property
    def addresses(self) -> list[tuple[str, int]]:
        return [(host, int(port)) for host, _, port in (text.rpartition(":") for text in self.destinations)]


class Clock(Struct, frozen=True, kw_only=True):
    mode: Mode = "wall"
    start: datetime | None = None
    speed: Annotated[float, Meta(gt=0, le=100_000)] = 1.0


class Fix(Struct, frozen=True, kw_only=True):
    comp_id: Annotated[str, Meta(pattern=r"^[!-~]{1,64}\Z")] = "INET"


class Port(Struct, frozen=True, kw_only=True):
    protocol: Literal["ouch42", "fix"]
    user: str
    member: str = ""
    password: str | None = None
    retail: bool = False
    elo: bool = False
    cancel_on_disconnect: bool = False
    dialect: Dialect = "standard"
    reset_on_logon: bool = False

    @property
    def spec(self) -> PortSpec:
        return PortSpec(
            protocol=self.protocol,
            user=self.user,
            member=self.member,
            retail=self.retail,
            elo=self.elo,
            cancel_on_disconnect=self.cancel_on_disconnect,
            managed=self.protocol != "ouch42",
        )

    @property
    def login(self) -> Login:
        return Login(
            protocol=self.protocol,
            user=self.user,
            password=self.password,
            dialect=self.dialect,
            reset_on_logon=self.reset_on_logon,
        )


class Config(Struct, frozen=True, kw_only=True):
    listen: Listen = DEFAULT_LISTEN
    feed: Feed = field(default_factory=Feed)
    clock: Clock = field(default_factory=Clock)
    fix: Fix = field(default_factory=Fix)
    rules: Rules = field(default_factory=Rules)
    limits: Limits = field(default_factory=Limits)
    symbols: tuple[SymbolSpec, ...] = DEFAULT_SYMBOLS
    members: tuple[MemberSpec, ...] = ()
    ports: tuple[Port, ...] = ()

    @property
    def venue(self) -> VenueSpec:
        ports = tuple(port.spec for port in self.ports)
        return VenueSpec(rules=self.rules, symbols=self.symbols, members=self.members, ports=ports)
