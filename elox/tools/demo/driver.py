"""Fits the demo's flow to a live market: its hours, its halts, its rules and other people's away quotes."""

from collections.abc import Callable, Collection
from typing import Final

from elox.engine import queries
from elox.engine.engine import Engine
from elox.engine.model.commands import AnyCommand, CancelOrder, EnterOrder, MassCancel, OpenPort, PassTime, SetAwayQuote
from elox.engine.model.settings import MemberSpec, PortSpec, port_name
from elox.engine.model.units import DOLLAR, FAR, SECOND, unsigned
from elox.engine.queries import Market, Symbol
from elox.tools.demo.flow import AWAY_SIZES, LEVELS, MEMBERS, PROTOCOL, RETAIL, STEP, Flow, price_of, rung_of

QUIET_SYMBOL: Final = "ZVZZT"
MOST_SYMBOLS: Final = 8
MOST_STEPS: Final = 50  # After a longer jump of the clock, only the last of them are traded.
MOST_ORDERS: Final = 200  # A port.

_DEFAULT_PRICE: Final = 50 * DOLLAR


class _Traded:
    """A symbol that the demo trades, and whether its away quote is the demo's to move."""

    def __init__(self, market: Market, symbol: Symbol, seed: int) -> None:
        self.symbol = symbol
        bids, asks = symbol.bids, symbol.asks
        never_set = bids.away == asks.away == -FAR and bids.away_size == asks.away_size == 0
        self.sets_away = never_set or (bids.away_size, asks.away_size) == AWAY_SIZES
        self.remember(market)
        price = unsigned(bids.midpoint()) or symbol.last_sale or symbol.previous_close or _DEFAULT_PRICE
        price = min(price, price_of(rung_of(market.max_price * 98 // 100) - LEVELS))
        # The prefix keeps tokens apart from those of the run before a restart.
        self.flow = Flow(symbol.name, price, symbol.spec.round_lot, seed, f"{market.last_ref}-")

    def remember(self, market: Market) -> None:
        self._last_match = market.last_match
        self._away = [(side.away, side.away_size) for side in (self.symbol.bids, self.symbol.asks)]

    def look(self, market: Market) -> None:
        """Any change to the away quote is somebody's choice, unless a routed order took the shares."""
        for side, (price, size) in zip((self.symbol.bids, self.symbol.asks), self._away, strict=True):
            taken = side.away_size < size and side.away == (price if side.away_size else -FAR)
            if (side.away, side.away_size) != (price, size) and not (taken and market.last_match != self._last_match):
                self.sets_away = False


class Demo:
    def __init__(self, engine: Engine, submit: Callable[[AnyCommand], object], seed: int = 1) -> None:
        self._engine = engine
        self._submit = submit
        self._seed = seed
        self._market: Market | None = None
        self._traded: dict[str, _Traded] = {}
        self._unwanted: list[CancelOrder] = []
        self._due = 0

    def act(self, now: int) -> None:
        market = self._engine.market
        if market is not self._market:
            self._join(market, now)
        if now >= self._due:
            # So that what we go by is current: the phase, and any quotes from a file.
            self._submit(PassTime())
        for traded in self._traded.values():
            traded.look(market)
        if now >= self._due:
            first = max(self._due, now - (now - self._due) % STEP - (MOST_STEPS - 1) * STEP)
            self._due = now - (now - self._due) % STEP + STEP
            self._trade(market, range(first, self._due, STEP))
        for traded in self._traded.values():
            traded.remember(market)

    def leave(self, symbols: Collection[str]) -> None:
        """To a replay, whose book must not meet our orders or our away quote."""
        if self._engine.market is not self._market:
            return
        for traded in [self._traded.pop(name) for name in symbols if name in self._traded]:
            if traded.sets_away:
                self._submit(SetAwayQuote(traded.symbol.name, None, 0, None, 0))
            for mpid in MEMBERS:
                self._submit(MassCancel(port_name(PROTOCOL, mpid), traded.symbol.name))

    def _join(self, market: Market, now: int) -> None:
        """At a start, a reset or a restart."""
        self._market, self._traded, self._unwanted, self._due = market, {}, [], now
        for mpid in MEMBERS:
            known = market.members.get(mpid)
            spec = PortSpec(protocol=PROTOCOL, user=mpid, member=mpid)
            self._submit(OpenPort(spec, known.spec if known else MemberSpec(mpid=mpid, elo_attested=mpid == RETAIL)))
            if spec.name in market.ports:
                self._unwanted += [CancelOrder(spec.name, token) for token in market.ports[spec.name].orders]

    def _trade(self, market: Market, steps: range) -> None:
        self._choose_symbols(market)
        unwanted, self._unwanted = self._unwanted, []
        for cancel in unwanted:
            self._cancel(market, cancel)
        for time in steps:
            for traded in self._traded.values():
                self._step(market, traded, time)

    def _choose_symbols(self, market: Market) -> None:
        """A symbol listed later with no price is left for whoever listed it, such as a replay."""
        if len(self._traded) == MOST_SYMBOLS:
            return
        configured = {spec.name for spec in market.configured.symbols}
        quiet = {QUIET_SYMBOL}.union(*(each.spec.symbols for each in market.recordings if not each.stopped))
        for name, symbol in market.symbols.items():
            wanted = name not in quiet and (name in configured or symbol.spec.previous_close)
            if wanted and name not in self._traded and len(self._traded) < MOST_SYMBOLS:
                self._traded[name] = _Traded(market, symbol, self._seed)

    def _step(self, market: Market, traded: _Traded, time: int) -> None:
        symbol = traded.symbol
        if not queries.is_open(market) or not symbol.trading:
            return
        given = None if traded.sets_away else (unsigned(symbol.bids.away), unsigned(symbol.asks.away))
        for command in traded.flow.step(time, given):
            if isinstance(command, EnterOrder):
                if _is_welcome(market, command):
                    self._submit(command)
            elif isinstance(command, CancelOrder):
                self._cancel(market, command)
            else:
                self._submit(command)
        # M-ELOs wait for a fresh quote after a halt, and a routed order may have used this one up.
        if traded.sets_away and (symbol.awaiting_quote or (symbol.bids.away_size, symbol.asks.away_size) != AWAY_SIZES):
            self._submit(traded.flow.away)

    def _cancel(self, market: Market, cancel: CancelOrder) -> None:
        order = queries.live_order(market, cancel.port, cancel.token)
        if order is None:
            return
        # Steps that catch up with the clock all happen at one instant, so an order may be younger than its flow thinks.
        if order.elo and market.now < queries.latest_life_began(order) + market.elo_life + SECOND:
            self._unwanted.append(cancel)
        else:
            self._submit(cancel)


def _is_welcome(market: Market, command: EnterOrder) -> bool:
    """The engine's own checks are asked first, since each rejection would be a line in the log."""
    port = market.ports.get(command.port)
    if port is None or len(port.orders) >= min(MOST_ORDERS, market.max_open_orders):
        return False
    order = queries.preview(market, command)
    if order is None or (order.profile.melo and not queries.is_market_hours(market)):
        return False
    # An ELO order that the exchange soon reprices or expires would count against the member.
    closing = 0 < market.day.system_closes <= market.now + market.elo_life
    return not (order.elo and (closing or order.price != order.limit))
