"""The configuration file's tables and their defaults."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Final, Literal

from msgspec import Meta, Struct, field
from msgspec.structs import replace

from elox.control.access import Access
from elox.engine.model import editions
from elox.engine.model.settings import MemberSpec, PortSpec, PortTerms, Rules, SymbolSpec, VenueSpec
from elox.gateways.limits import Limits
from elox.gateways.logins import Login
from elox.protocols.fix.dictionary import Dialect, Validation
from elox.server.clock import Mode

PortNumber = Annotated[int, Meta(ge=0, le=65_535)]

DEFAULT_START: Final = datetime(2017, 8, 1, 10)
DEFAULT_SYMBOLS: Final = (
    SymbolSpec(name="AAPL", previous_close=1_500_000),
    SymbolSpec(name="AMZN", previous_close=2_230_000),
    SymbolSpec(name="MSFT", previous_close=720_000),
    # Nasdaq's test symbol. The demo leaves it alone.
    SymbolSpec(name="ZVZZT", previous_close=100_000),
)


class Listen(Struct, frozen=True, kw_only=True):
    host: str = "127.0.0.1"
    allow_open: bool = False  # Beyond loopback, even with logins that need no password or a control API with no token.
    ouch42: PortNumber | None = None
    ouch50: PortNumber | None = None
    fix: PortNumber | None = None
    itch: PortNumber | None = None
    glimpse: PortNumber | None = None
    rerequest: PortNumber | None = None
    control: PortNumber | None = None
    # A second address for the same accounts and sequence numbers.
    ouch42_backup: PortNumber | None = None
    ouch50_backup: PortNumber | None = None
    fix_backup: PortNumber | None = None
    fix_tls: PortNumber | None = None


DEFAULT_LISTEN: Final = Listen(
    ouch42=31042, ouch50=31050, fix=31044, itch=31003, glimpse=31004, rerequest=31002, control=31080
)


class Feed(Struct, frozen=True, kw_only=True):
    destinations: tuple[str, ...] = ("239.192.0.1:31001",)
    interface: str = "127.0.0.1"
    ttl: Annotated[int, Meta(ge=0, le=255)] = 0
    record: str | None = None  # A file, or a directory for one file a session.

    @property
    def addresses(self) -> list[tuple[str, int]]:
        return [(host, int(port)) for host, _, port in (text.rpartition(":") for text in self.destinations)]


class Clock(Struct, frozen=True, kw_only=True):
    mode: Mode = "wall"
    start: datetime | None = None
    speed: Annotated[float, Meta(gt=0, le=100_000)] = 1.0


class Journal(Struct, frozen=True, kw_only=True):
    sync: bool = False
    snapshot_bytes: Annotated[int, Meta(ge=1024)] = 32 * 1024 * 1024


class Fix(Struct, frozen=True, kw_only=True):
    comp_id: Annotated[str, Meta(pattern=r"^[!-~]{1,64}\Z")] = "INET"
    # For every FIX port that does not give its own.
    dialect: Dialect = "standard"
    validation: Validation = "standard"
    daily_reset: bool = True
    reset_on_logon: bool = False
    cancel_on_disconnect: bool = False

    @property
    def port_defaults(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__struct_fields__ if name != "comp_id"}

    @property
    def login(self) -> Login:
        return Login(protocol="fix", user="", **self.port_defaults)


class Tls(Struct, frozen=True, kw_only=True):
    """PEM files for `listen.fix_tls`. With `client_ca`, a client must show a certificate that it has signed."""

    cert: str | None = None
    key: str | None = None
    client_ca: str | None = None


class Away(Struct, frozen=True, kw_only=True):
    """The other markets' quotes, played against the market clock: a CSV `file`, or a pair of LOBSTER files."""

    file: str | None = None
    messages: str | None = None
    orderbook: str | None = None
    symbol: str | None = None
    columns: dict[str, str | int] = {}  # Of `file`: each one's title there, or its position from 1.
    time_unit: Literal["seconds", "days"] | None = None  # Of a time that is a bare number.
    size_unit: Literal["shares", "lots"] | None = None


class Replay(Struct, frozen=True, kw_only=True):
    """A market file, played against the market clock. With no symbol named, all of them."""

    file: str
    symbol: str | None = None
    symbols: tuple[str, ...] = ()
    start: Any = None  # A time of day, as TOML's own or as text, or "beginning".
    orderbook: str | None = None


class Port(PortTerms, frozen=True, kw_only=True):
    protocol: Literal["ouch42", "ouch50", "fix", "itch"]
    user: str
    member: str = ""
    password: str | None = None
    dialect: Dialect = "standard"
    reset_on_logon: bool = False
    validation: Validation = "standard"
    daily_reset: bool = True

    @property
    def spec(self) -> PortSpec:
        terms = {name: getattr(self, name) for name in PortTerms.__struct_fields__}
        return PortSpec(protocol=self.protocol, user=self.user, member=self.member, **terms)

    @property
    def login(self) -> Login:
        return Login(**{name: getattr(self, name) for name in Login.__struct_fields__})


class Config(Struct, frozen=True, kw_only=True):
    listen: Listen = DEFAULT_LISTEN
    feed: Feed = field(default_factory=Feed)
    clock: Clock = field(default_factory=Clock)
    fix: Fix = field(default_factory=Fix)
    tls: Tls = field(default_factory=Tls)
    journal: Journal = field(default_factory=Journal)
    control: Access = field(default_factory=Access)
    rules: Rules = field(default_factory=Rules)
    limits: Limits = field(default_factory=Limits)
    symbols: tuple[SymbolSpec, ...] = DEFAULT_SYMBOLS
    members: tuple[MemberSpec, ...] = ()
    ports: tuple[Port, ...] = ()
    away: tuple[Away, ...] = ()
    replay: tuple[Replay, ...] = ()
    symbols_file: str | None = None
    symbols_columns: dict[str, str | int] = {}
    _given_rules: tuple[str, ...] = ()  # Not a key of the file: the names of the rules that it sets.

    def with_rules(self, rules: Rules, given: Iterable[str]) -> "Config":
        """Those that were not given are their edition's."""
        names = tuple(given)
        return replace(self, rules=editions.under(rules.edition, rules, names), _given_rules=names)

    def resuming(self, stored: Rules) -> "Config":
        """Unless an edition was asked for, a data directory goes on with its own."""
        if "edition" in self._given_rules or stored.edition == self.rules.edition:
            return self
        return self.with_rules(replace(self.rules, edition=stored.edition), self._given_rules)

    @property
    def venue(self) -> VenueSpec:
        ports = tuple(port.spec for port in self.ports if port.protocol != "itch")
        return VenueSpec(
            rules=self.rules, symbols=self.symbols, members=self.members, ports=ports, comp_id=self.fix.comp_id
        )
