"""Listing symbols, admitting members and opening ports."""

from elox.engine.eastern import to_eastern
from elox.engine.events import (
    Listed,
    PortOpened,
    SessionStarted,
    Started,
    SystemEvent,
    SystemEventCode,
    TradingAction,
    TradingState,
)
from elox.engine.market import Market, Member, Port, Symbol
from elox.engine.reasons import CommandError
from elox.engine.rules.symbols import MAX_SYMBOLS, is_symbol
from elox.engine.settings import MemberSpec, PortSpec, SymbolSpec, VenueSpec


def start(market: Market, venue: VenueSpec, run: str) -> None:
    market.session = f"{to_eastern(market.now):%y%m%d}{run}"
    market.events += [
        Started(market.now),
        SessionStarted(market.now, market.session),
        SystemEvent(market.now, SystemEventCode.START_OF_MESSAGES),
    ]
    configure(market, venue)
    market.events += [
        SystemEvent(market.now, SystemEventCode.START_OF_SYSTEM_HOURS),
        SystemEvent(market.now, SystemEventCode.START_OF_MARKET_HOURS),
    ]


def configure(market: Market, venue: VenueSpec) -> None:
    market.rules = venue.rules
    for symbol in venue.symbols:
        list_symbol(market, symbol)
    for member in venue.members:
        admit(market, member)
    for port in venue.ports:
        open_port(market, port)


def list_symbol(market: Market, spec: SymbolSpec) -> None:
    symbol = market.symbols.get(spec.name)
    if symbol is not None:
        symbol.spec = spec
        return
    if not is_symbol(spec.name):
        raise CommandError(f"symbol {spec.name!a} came; expected 1 to 8 letters, digits or suffix marks")
    if len(market.symbols) >= MAX_SYMBOLS:
        raise CommandError(f"there are already {MAX_SYMBOLS} symbols")
    symbol = market.symbols[spec.name] = Symbol(spec, len(market.symbols) + 1)
    market.events += [
        Listed(market.now, symbol.locate, spec),
        TradingAction(market.now, spec.name, TradingState.TRADING),
    ]


def admit(market: Market, spec: MemberSpec) -> None:
    if spec.mpid not in market.members:
        market.members[spec.mpid] = Member(spec.mpid, spec.elo_attested)


def open_port(market: Market, spec: PortSpec) -> None:
    member = market.members[spec.member]
    port = market.ports.get(spec.name)
    if port is None:
        market.ports[spec.name] = Port(spec, member)
    elif port.spec == spec:
        return
    else:
        port.spec = spec
        port.member = member
    market.events.append(PortOpened(market.now, spec))


def attest(market: Market, mpid: str) -> None:
    if mpid not in market.members:
        raise CommandError(f"there is no member {mpid!a}")
    market.members[mpid].elo_eligible = True
