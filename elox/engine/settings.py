"""What the engine is told of its venue: rules, symbols, members and ports. It never sees a password."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

# Held in ten-thousandths. A configuration file writes these as decimals.
Price = Annotated[int, Meta(ge=0, le=2_000_000_000, extra={"decimal": True})]
Count = Annotated[int, Meta(gt=0, le=999_999_999)]


class Rules(Struct, frozen=True, kw_only=True):
    """Every number that the rules use. The defaults are Nasdaq's."""

    hours: Literal["always", "nasdaq"] = "always"
    max_shares: Count = 999_999
    max_price: Price = 1_999_999_900


class SymbolSpec(Struct, frozen=True, kw_only=True):
    name: str
    elo: bool = True
    previous_close: Price | None = None
    round_lot: Count = 100
    tier: Literal[1, 2] = 1


class MemberSpec(Struct, frozen=True, kw_only=True):
    mpid: str
    elo_attested: bool = False


class PortSpec(Struct, frozen=True, kw_only=True):
    protocol: str
    user: str
    member: str
    retail: bool = False
    elo: bool = False
    cancel_on_disconnect: bool = False
    any_firm: bool = False  # Orders may name a firm other than the member.
    managed: bool = True  # The exchange keeps repricing its resting orders. On OUCH 4.2 it does not.

    @property
    def name(self) -> str:
        return port_name(self.protocol, self.user)


class VenueSpec(Struct, frozen=True, kw_only=True):
    rules: Rules = field(default_factory=Rules)
    symbols: tuple[SymbolSpec, ...] = ()
    members: tuple[MemberSpec, ...] = ()
    ports: tuple[PortSpec, ...] = ()


def port_name(protocol: str, user: str) -> str:
    """How commands and events name a port."""
    return f"{protocol}:{user}"
