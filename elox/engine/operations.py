"""The operator's commands: listing symbols, admitting members, opening ports, away quotes, cancels and breaks."""

from msgspec.structs import replace

from elox.engine.book import resting
from elox.engine.book.market import MARKET_HOURS, Market, Member, Port
from elox.engine.book.status import Halt
from elox.engine.book.symbol import Symbol, SymbolSide
from elox.engine.continuous import repricing
from elox.engine.day import circuit_breaker, ipo, review, schedule
from elox.engine.model.calendar import day_of
from elox.engine.model.commands import AnnounceIpo, BreakTrade, CancelByExchange, Publish, SetAwayQuote
from elox.engine.model.events import BrokenTrade, MakerPosition, PortOpened, Relayed, Started, TradeBroken
from elox.engine.model.names import MAX_SYMBOLS, is_symbol
from elox.engine.model.reasons import CommandError
from elox.engine.model.settings import MemberSpec, PortSpec, SymbolSpec, VenueSpec
from elox.engine.model.units import FAR
from elox.engine.rules import midpoint_elo, price_bands, round_lot, short_sale


def start(market: Market, venue: VenueSpec, run: str) -> None:
    market.run = run
    market.set_rules(venue.rules)
    market.day = day_of(market.now, scheduled=venue.rules.hours == "nasdaq")
    market.period = review.period_of(venue.rules, market.now)
    market.events.append(Started(market.now))
    schedule.open_session(market)
    configure(market, venue)
    schedule.begin(market)


def configure(market: Market, venue: VenueSpec) -> None:
    before = market.rules
    market.set_rules(venue.rules)
    configured = {spec.name: spec for spec in market.configured.symbols}
    market.configured = venue
    for spec in venue.symbols:
        old = configured.get(spec.name)
        # A round lot that is not given is no change, though the stored configuration may spell out the default.
        if old is None or replace(spec, round_lot=spec.round_lot or old.round_lot) != old:
            # Unless it is the close that was changed, the one that trading has set since is the truer.
            same_close = old is not None and old.previous_close == spec.previous_close
            list_symbol(market, replace(spec, previous_close=None) if same_close else spec)
    for member in venue.members:
        admit(market, member)
    for port in venue.ports:
        open_port(market, port)
    if market.rules == before:
        return
    schedule.plan(market)
    for listed in market.symbols.values():
        listed.set_increments(market.rules.odd_lots_add_up)
        if market.rules.luld != before.luld:
            price_bands.restart(market, listed, listed.last_sale or listed.previous_close)
        if not market.rules.short_sale_restriction:
            short_sale.set_state(market, listed, short_sale.OFF)
        listed.unreviewed += listed.orders()
        listed.melos_changed = True
        repricing.settle(market, listed)


def find_symbol(market: Market, name: str) -> Symbol:
    if name not in market.symbols:
        raise CommandError(f"symbol {name!a} is not listed")
    return market.symbols[name]


def list_symbol(market: Market, spec: SymbolSpec, stopped: Halt | None = None) -> None:
    """A symbol that is new may begin in a halt."""
    symbol = market.symbols.get(spec.name)
    if symbol is not None:
        _change_symbol(market, symbol, spec)
        return
    if not is_symbol(spec.name):
        raise CommandError(f"symbol {spec.name!a} came; expected 1 to 8 letters, digits or suffix marks")
    if len(market.symbols) >= MAX_SYMBOLS:
        raise CommandError(f"there are already {MAX_SYMBOLS} symbols")
    spec = replace(spec, round_lot=round_lot.of(market.rules, spec))
    symbol = market.symbols[spec.name] = Symbol(spec, len(market.symbols) + 1)
    symbol.set_increments(market.rules.odd_lots_add_up)
    symbol.halt, symbol.trading = stopped, stopped is None
    price_bands.restart(market, symbol, symbol.previous_close)
    schedule.announce(market, symbol)
    circuit_breaker.halt_with_the_market(market, symbol)


def announce_ipo(market: Market, command: AnnounceIpo) -> None:
    stopped = ipo.halt_for(market, command)
    if command.symbol not in market.symbols:
        list_symbol(market, SymbolSpec(name=command.symbol, previous_close=command.price), stopped)
    ipo.announce(market, market.symbols[command.symbol], stopped, command.price)


def publish(market: Market, command: Publish) -> None:
    if not market.publishing:
        raise CommandError("the day's session has ended")
    if command.stands:
        find_symbol(market, command.symbol).standing_message = command.message
    market.events.append(Relayed(market.now, command.symbol, command.message))


def admit(market: Market, spec: MemberSpec) -> None:
    member = market.members.get(spec.mpid)
    had = set() if member is None else set(member.spec.registered_in)
    for name in sorted(had ^ set(spec.registered_in)):
        if market.publishing and name in market.symbols:
            market.events.append(MakerPosition(market.now, name, spec.mpid, name not in had))
    if member is None:
        market.members[spec.mpid] = Member(spec)
    elif member.spec != spec:
        if member.spec.elo_attested != spec.elo_attested:
            member.standing.attested = spec.elo_attested
        member.spec = spec
        for port in market.ports.values():
            port.forget_profiles()


def open_port(market: Market, spec: PortSpec) -> None:
    port = market.ports.get(spec.name)
    if port is None:
        market.ports[spec.name] = Port(spec, market.members[spec.member])
    elif port.spec == spec:
        return
    else:
        if port.member.mpid != spec.member:  # Its lives were the old member's.
            review.withdraw_priority(market, list(port.orders.values()))
            del port.member.ports[port.name]
            port.member = market.members[spec.member]
            port.member.ports[port.name] = port
        port.spec = spec
        port.forget_profiles()
    market.events.append(PortOpened(market.now, spec))


def attest(market: Market, mpid: str) -> None:
    """CMP-6: in a suspension, it takes effect when that ends."""
    if mpid not in market.members:
        raise CommandError(f"there is no member {mpid!a}")
    market.members[mpid].standing.attested = True


def set_away_quote(market: Market, command: SetAwayQuote) -> None:
    symbol = find_symbol(market, command.symbol)
    _set_away(market, symbol.bids, command.bid, command.bid_size)
    _set_away(market, symbol.asks, command.ask, command.ask_size)
    symbol.awaiting_quote = symbol.awaiting_quote and not symbol.trading
    repricing.settle(market, symbol)


def cancel_order(market: Market, command: CancelByExchange) -> None:
    order = market.ports[command.port].orders.get(command.token)
    if order is None:
        raise CommandError(f"{command.token!a} is no longer live")
    decrement = order.open - max(0, command.shares - order.spent)
    if decrement <= 0:
        raise CommandError(f"shares is {command.shares}; expected fewer than the order's {order.open + order.spent}")
    resting.cancel(market, order, decrement, command.reason, "", None, command.text)
    if order.open and order.profile.melo:
        midpoint_elo.on_reduced(market, order)
    repricing.settle(market, order.symbol)


def break_trade(market: Market, command: BreakTrade) -> None:
    """The shares do not go back on the book."""
    if command.match in market.broken_matches:
        raise CommandError(f"match {command.match} is already broken")
    if not market.publishing:
        raise CommandError("the day's session has ended")
    market.broken_matches.add(command.match)
    for fill in command.fills:
        market.events.append(
            TradeBroken(market.now, fill.port, fill.token, fill.match, fill.shares, fill.price, command.reason)
        )
    if command.symbol:
        market.events.append(BrokenTrade(market.now, command.symbol, command.match))


def _set_away(market: Market, side: SymbolSide, price: int | None, size: int) -> None:
    away = side.signed(price) if price and size else -FAR
    if away != side.away:
        side.contra.opened = -FAR
    side.away = away
    side.away_size = size
    side.protected = away if market.phase == MARKET_HOURS else -FAR


def _change_symbol(market: Market, symbol: Symbol, spec: SymbolSpec) -> None:
    """With no previous close or round lot given, the one that it has stands."""
    spec = replace(spec, round_lot=spec.round_lot or symbol.spec.round_lot)
    withdrawn = symbol.elo and not spec.elo
    symbol.spec = replace(spec, previous_close=spec.previous_close or symbol.spec.previous_close)
    symbol.elo = spec.elo
    tick = symbol.bids.tick
    symbol.set_increments(market.rules.odd_lots_add_up)
    if symbol.bids.tick != tick:
        symbol.unreviewed += symbol.orders()
        price_bands.publish(market, symbol)
    if spec.previous_close and spec.previous_close != symbol.previous_close:
        symbol.previous_close = spec.previous_close
        if not symbol.last_sale:
            price_bands.restart(market, symbol, spec.previous_close)
    if withdrawn:
        review.withdraw_priority(market, symbol.orders())
    repricing.settle(market, symbol)
