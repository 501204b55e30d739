"""Random flow over several days, with halts, bands and the short-sale test: what must hold whatever happens."""

import os
from collections import Counter
from contextlib import suppress
from random import Random

from msgspec.structs import replace

from elox.engine.book.levels import ELO
from elox.engine.book.profile import Profile
from elox.engine.day.crosses import imbalance
from elox.engine.model import commands, events
from elox.engine.model.reasons import CommandError
from elox.engine.model.settings import PortSpec
from elox.engine.model.terms import Side
from elox.engine.model.units import FAR
from tests.support import random_days, random_flow
from tests.support.market import Market

SEEDS = range(int(os.environ.get("ELOX_SEEDS", "12")))
WIDER_THAN_THE_BANDS = list(range(100_000, 124_000, 2_000))
ANY_PORT = PortSpec(protocol="fix", user="ANY", member="ANY")
MARKET_DATA = (
    *(events.SystemEvent, events.Listed, events.TradingAction, events.Shown, events.ShownExecuted),
    *(events.ShownReduced, events.ShownDeleted, events.ShownReplaced, events.HiddenTrade, events.CrossTrade),
    *(events.Imbalance, events.ShortSaleState, events.ReopeningCollar),
    *(events.BreakerLevels, events.BreakerTripped, events.IpoQuoting),
)


class Witness:
    """Keeps its own books from the events alone."""

    def __init__(self):
        self.seen = Counter()
        self.time = 0
        self.publishing = False
        self.hours = self.state = ""
        self.sides, self.displayed = {}, set()
        self.open = {}  # By token: whether it buys, and its shares.
        self.shown = {}  # By reference: whether it buys, its price and its shares.

    def follow(self, batch):
        bought, sold, printed = Counter(), Counter(), Counter()
        for event in batch:
            assert event.time >= self.time
            self.time = event.time
            self.publishing |= isinstance(event, events.SessionStarted)
            self.seen[type(event)] += 1
            if isinstance(event, MARKET_DATA):
                assert self.publishing, event
                self._on_feed(event, printed)
            elif isinstance(event, events.Executed) and event.liquidity != "routed":
                (bought if self.open[event.token][0] else sold)[event.match] += event.shares
                self.seen[event.liquidity] += 1
                assert self.hours not in ("end_of_system_hours", "start_of_messages"), event
                assert self.state == "trading" or event.liquidity.startswith(("halt", "ipo", "closing")), event
            self._on_report(event)
        assert bought == sold == +printed

    def finds_no_trade_beyond(self, batch, lower, upper, bid):
        for event in batch:
            if isinstance(event, events.Executed) and not event.liquidity.startswith(("halt", "ipo")):
                assert lower <= event.price <= upper, event
                was_shown = event.liquidity.startswith("added") and event.token in self.displayed
                assert was_shown or self.sides[event.token] is not Side.SHORT or event.price > bid, event

    def _on_report(self, event):
        if hasattr(event, "instructions") and Profile(event.instructions, ANY_PORT, True).displayed:
            self.displayed.add(event.token)
        if hasattr(event, "side"):
            self.sides[event.token] = event.side
        if isinstance(event, events.Accepted):
            self.open[event.token] = [event.side is Side.BUY, event.shares]
        elif isinstance(event, events.Replaced | events.Modified):
            del self.open[getattr(event, "previous_token", event.token)]
            self.open[event.token] = [event.side is Side.BUY, event.open_shares]
        elif isinstance(event, events.Executed | events.Canceled):
            self.open[event.token][1] -= event.shares if isinstance(event, events.Executed) else event.decrement
            assert self.open[event.token][1] == event.open_shares >= 0

    def _on_feed(self, event, printed):
        if isinstance(event, events.SystemEvent):
            self.hours, self.publishing = event.code, event.code != "end_of_messages"
            assert self.publishing or not self.shown
        elif isinstance(event, events.TradingAction) and event.symbol == "AAPL":
            self.state = event.state
            self.seen[event.state] += 1
        elif isinstance(event, events.Shown):
            assert event.order_ref not in self.shown
            self.shown[event.order_ref] = [event.is_buy, event.price, event.shares]
        elif isinstance(event, events.ShownReplaced):
            self.shown[event.new_order_ref] = [self.shown.pop(event.order_ref)[0], event.price, event.shares]
        elif isinstance(event, events.ShownDeleted):
            del self.shown[event.order_ref]
        elif isinstance(event, events.ShownReduced | events.ShownExecuted):
            self.shown[event.order_ref][2] -= getattr(event, "decrement", 0) or event.shares
            if not self.shown[event.order_ref][2]:
                del self.shown[event.order_ref]
        if hasattr(event, "match") and getattr(event, "printable", True):
            printed[event.match] += event.shares

    def agrees_with(self, market):
        symbol = market.symbols["AAPL"]
        orders = [order for port in market.ports.values() for order in port.orders.values()]
        self.open = {token: entry for token, entry in self.open.items() if entry[1]}
        assert {order.token: order.open for order in orders} == {token: left for token, (_, left) in self.open.items()}
        assert set(orders) == set(symbol.orders())
        parts = [part for side in (symbol.bids, symbol.asks) for part in side.ranked()]
        assert self.shown == {part.ref: [part.shown > 0, abs(part.shown), part.shares] for part in parts if part.shown}
        resting_lives = sum(member.standing.resting_lives for member in market.members.values())
        assert resting_lives == sum(part.tier == ELO for part in parts)
        if self.state == "trading":
            bid = max((price for buys, price, _ in self.shown.values() if buys), default=0)
            assert bid < min((price for buys, price, _ in self.shown.values() if not buys), default=FAR)
            assert all(part.level.price <= part.order.book.band for part in parts)


def restrictions(market):
    """The bands, and the other markets' bid if short sales must be above it."""
    symbol = market.engine.market.symbols["AAPL"]
    return -symbol.asks.band, symbol.bids.band, symbol.bids.away if symbol.short_sale_state else 0


def run(seed):
    """The previous close is drawn so that the flow's prices are sometimes at a band, or 10% down."""
    random = Random(seed)
    prices = random.choice(
        [random_flow.NEAR_ELEVEN, random_flow.NEAR_A_DOLLAR, WIDER_THAN_THE_BANDS, WIDER_THAN_THE_BANDS]
    )
    close = round(prices[5] * random.choice([1, 1, 0.952, 0.909, 1.052, 1.111]) / 10_000, 2)
    rules = random_flow.RULES | {
        "luld": True,
        "short_sale_restriction": True,
        "short_sale_percent": random.choice(["10", "0.3"]),
        "late_limit_on_close": True,
        "edition": ["2017", "2026"][seed % 2],
        "circuit_breaker_seconds": 20,
        "ipo_quoting_seconds": 5,
        "luld_limit_state_seconds": random.choice([1, 15]),
        "halt_quoting_seconds": random.choice([0, 3, 300]),
        "hours": random.choice(["nasdaq"] * 5 + ["always"]),
    }
    first_day = random.choice(["2017-08-30", "2017-11-22", "2017-10-30"])
    market = Market(f"{first_day}T00:00:00", ports=random_flow.PORTS, previous_close=f"{close:.2f}", **rules)
    witness = Witness()
    witness.follow(market.events)
    for market.now, command in random_days.flow(random, first_day, 3, 25, prices=prices):
        command = random_days.now_and_then(random, command)
        for each in (commands.PassTime(), command):
            limits = restrictions(market)
            with suppress(CommandError):
                batch = market.engine.apply(each, market.now)
                witness.follow(batch)
                if each is command and restrictions(market) == limits:
                    witness.finds_no_trade_beyond(batch, *limits)
        witness.agrees_with(market.engine.market)
        symbol = market.engine.market.symbols["AAPL"]
        if symbol.indicator is not None and symbol.indicator_pulse == symbol.pulse:
            fresh = imbalance.work_out(market.engine.market, symbol, symbol.indicator.cross)
            assert replace(fresh, time=0) == replace(symbol.indicator, time=0)
    return witness.seen


def test_shares_are_conserved_the_book_is_never_crossed_and_the_feed_keeps_to_its_session():
    seen = Counter()
    for seed in SEEDS:
        try:
            seen += run(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    crosses = {"opening_cross", "opening_imbalance", "closing_cross", "halt_cross", "ipo_cross", events.BreakerTripped}
    assert crosses | {"halted", "quoting", "paused", events.CancelPending, events.Reviewed} < set(seen)
