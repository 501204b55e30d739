"""What the control calls are handed, and how they are declared."""

import pkgutil
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Protocol, TypeVar, get_type_hints

from elox.engine.queries import Market, Member, Symbol
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.fix.gateway import FixGateway
from elox.gateways.history import ShortLifeLog, TradeLog
from elox.gateways.hub import Hub
from elox.gateways.replay.replays import Replays
from elox.gateways.sequencing import Record


class ApiError(Exception):
    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


class Clock(Protocol):
    @property
    def mode(self) -> str: ...
    def now(self) -> int: ...


class Listeners(Protocol):
    ports: dict[str, int]
    closed: set[str]

    async def close(self, name: str) -> None: ...
    async def open(self, name: str) -> None: ...


@dataclass(frozen=True)
class Context:
    hub: Hub
    fix: FixGateway
    itch: ItchEncoder
    record: Record
    trades: TradeLog
    short_lives: ShortLifeLog
    replays: Replays
    clock: Clock
    move_clock: Callable[[int], None]
    caught_up: Callable[[], Awaitable[None]]  # Waits for a move that is under way.
    reset: Callable[[], None]
    ports: dict[str, int]
    listeners: Listeners
    published: dict[str, int]
    feed_destinations: list[str]
    feed_interface: str
    comp_id: str
    # For a module of calls that keeps something for as long as the server runs, by a name of its choosing.
    kept: dict[str, Any] = field(default_factory=dict)

    @property
    def market(self) -> Market:
        return self.hub.sequencer.engine.market

    def symbol(self, name: str) -> Symbol:
        if name.upper() not in self.market.symbols:
            raise ApiError(404, f"symbol {name!a} is not listed")
        return self.market.symbols[name.upper()]

    def member(self, mpid: str) -> Member:
        if mpid.upper() not in self.market.members:
            raise ApiError(404, f"there is no member {mpid!a}")
        return self.market.members[mpid.upper()]


@dataclass(frozen=True)
class Call:
    """After the context, a handler takes its path's and query's values by name, and `body`. Its types say the rest."""

    method: str
    path: str
    handler: Callable[..., Any]
    public: bool  # It needs no token.

    @property
    def types(self) -> dict[str, Any]:
        hints = get_type_hints(self.handler, include_extras=True)
        return {name: kind for name, kind in hints.items() if name != "context"}


_CALLS: list[Call] = []

Handler = TypeVar("Handler", bound=Callable[..., Any])


def call(method: str, path: str, *, public: bool = False) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        _CALLS.append(Call(method, path, handler, public))
        return handler

    return declare


SET_UPS: list[Callable[[Context], None]] = []  # Each is run once, as a server starts.


def all_calls() -> list[Call]:
    """Those of every module in `calls`, and the dashboard's."""
    calls = f"{__package__}.calls"
    for module in pkgutil.iter_modules(import_module(calls).__path__):
        import_module(f"{calls}.{module.name}")
    import_module(f"{__package__}.dashboard.routes")
    return sorted(_CALLS, key=lambda declared: declared.path)
