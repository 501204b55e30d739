"""What must hold after every command, under random flow of every order type."""

from collections import Counter
from pkgutil import resolve_name
from random import Random

import pytest

from elox.client.book import FeedBook
from elox.engine.continuous import tracking
from elox.engine.model import commands, events
from elox.engine.model.reasons import Liquidity
from elox.engine.model.terms import OrderType, Peg, Side
from elox.engine.model.units import FAR
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.sequencing import Sequencing
from elox.gateways.stream import Stream
from elox.protocols import itch
from tests.support import random_flow
from tests.support.market import Market

HOLD = 500_000_000
RULES = [
    {},
    {"quote_setter_flags": True, "melo_odd_lots": True, "melo_yields_to_hidden": True},
    # The flow's prices straddle the point at which the restriction starts.
    {"short_sale_restriction": True, "short_sale_percent": "0.1"},
]


class Known:
    """An order as its owner knows it from the reports."""

    def __init__(self, report, shares):
        self.way = 1 if report.side is Side.BUY else -1
        self.open, self.limit, self.terms, self.changed = shares, report.limit, report.instructions, report.time
        self.melo = self.terms.order_type is OrderType.MIDPOINT_ELO
        hidden = self.melo or self.terms.peg is Peg.MIDPOINT or self.terms.tif == "ioc"
        hidden |= self.terms.order_type in (OrderType.NON_DISPLAYED, OrderType.MIDPOINT_PEG_POST_ONLY)
        in_reserve = self.terms.display_size >= 100
        self.may_show = 0 if hidden else self.terms.display_size + self.terms.display_range if in_reserve else FAR


class Wire(Sequencing):
    """Stands in for the sequencer around the real ITCH encoder."""

    def __init__(self):
        self.handlers, self.feed, self.recovering = {}, Stream("", None, []), False
        ItchEncoder(self)

    def subscribe(self, kind, handler):
        self.handlers[kind] = handler

    def stream(self, name):
        return self.feed

    def drop_stream(self, name):
        pass

    def carry(self, event):
        self.feed.forget_pending()
        if type(event) in self.handlers:
            self.handlers[type(event)](event)
        return [itch.CODEC.decode(frame[2:]) for frame in self.feed.read(1)]


class Auditor:
    """Follows the events as the members and a feed handler would."""

    def __init__(self, market):
        self.market = market
        self.symbol = market.engine.market.symbols["AAPL"]
        self.orders, self.by_ref, self.feed = {}, {}, FeedBook()
        self.away = {1: None, -1: None}
        self.away_size = {}
        self.seen, self.wire = Counter(), Wire()
        self.follow(market.last)

    def apply(self, command):
        self.follow(self.market.apply(commands.PassTime()))
        if isinstance(command, commands.SetAwayQuote):
            self.away = {1: command.bid, -1: command.ask}
            self.away_size = {1: command.bid_size, -1: command.ask_size}
        self.follow(self.market.apply(command))

    def follow(self, said):
        self.was_crossed, self.fills, self.prints, self.added = self.is_crossed(), {}, {}, []
        for event in said:
            self.seen[getattr(event, "liquidity", None) or getattr(event, "reason", None) or type(event)] += 1
            if isinstance(event, events.Report):
                self.on_report(event)
            for message in self.wire.carry(event):
                self.on_message(message)
            self.was_crossed |= self.is_crossed()
        assert all(shares <= self.by_ref[ref].may_show for ref, shares in self.added), "the feed reveals hidden shares"
        self.check_trades()
        self.check_book()

    def on_message(self, message):
        if isinstance(message, itch.OrderExecuted | itch.OrderExecutedWithPrice | itch.OrderCancel):
            shown = self.feed.orders[message.order_ref]
            assert 0 < message.shares <= shown.shares
        if isinstance(message, itch.Trade):
            assert (message.order_ref, message.side) == (0, "B"), "the feed reveals a hidden order"
        if isinstance(message, itch.OrderExecuted | itch.OrderExecutedWithPrice | itch.Trade):
            self.prints[message.match] = message.shares, getattr(message, "price", None) or shown.price
        if isinstance(message, itch.AddOrder | itch.AddOrderAttributed | itch.OrderReplace):
            self.added.append((getattr(message, "new_order_ref", message.order_ref), message.shares))
        self.feed.apply(message)

    def national(self):
        bids, asks = (
            [price for price, shares in self.feed.levels("AAPL", side) if shares >= 100] for side in ("buy", "sell")
        )
        return max([*bids, self.away[1] or 0]), min([*asks, self.away[-1] or FAR])

    def is_crossed(self):
        bid, ask = self.national()
        return bid > ask

    def on_report(self, event):
        order = self.orders.get(event.token)
        if isinstance(event, events.Accepted):
            order = self.orders[event.token] = Known(event, event.shares)
        elif isinstance(event, events.Replaced):
            del self.orders[event.previous_token]
            order = self.orders[event.token] = Known(event, event.open_shares)
        elif isinstance(event, events.Modified):
            order.open, order.changed = event.open_shares, event.time
        elif isinstance(event, events.Canceled | events.Executed):
            shares = event.shares if isinstance(event, events.Executed) else event.decrement
            order.open -= shares
            assert shares > 0
            assert order.open == event.open_shares >= 0
            if isinstance(event, events.Executed):
                self.on_fill(order, event)
            elif event.reason == "user":
                order.changed = event.time
        if hasattr(event, "order_ref"):
            self.by_ref[event.order_ref] = order

    def on_fill(self, order, fill):
        way, terms = order.way, order.terms
        if order.limit is not None and not terms.discretion_peg:
            assert way * (fill.price - order.limit) <= terms.discretion_offset, "beyond its limit"
        assert order.melo == (fill.liquidity is Liquidity.MIDPOINT_ELO)
        if order.melo:
            bid, ask = self.national()
            assert fill.time >= order.changed + HOLD, "an M-ELO traded early"
            assert bid <= ask
            assert fill.price == (bid + ask) // 2
        if fill.liquidity is Liquidity.ROUTED:
            assert fill.price == self.away[-way]
            self.away_size[-way] -= fill.shares
            assert self.away_size[-way] >= 0
            self.away[-way] = self.away[-way] if self.away_size[-way] else None
            return
        self.fills.setdefault(fill.match, []).append((way, fill.shares, fill.price, order.melo))
        is_taker = fill.liquidity in (Liquidity.REMOVED, Liquidity.REMOVED_MIDPOINT)
        if is_taker and not (terms.sweep or self.was_crossed):
            assert (self.away[1] or 0) <= fill.price <= (self.away[-1] or FAR), "through a protected quote"

    def check_trades(self):
        assert self.fills.keys() == self.prints.keys()
        for match, sides in self.fills.items():
            melo = sides[0][3]
            assert sorted(sides) == [(-1, *self.prints[match], melo), (1, *self.prints[match], melo)]

    def check_book(self):
        state, symbol = self.market.engine.market, self.symbol
        self.orders = {token: order for token, order in self.orders.items() if order.open}
        live = symbol.orders()
        assert {order.token: order.open for order in live} == {token: o.open for token, o in self.orders.items()}
        assert len(live) == sum(len(port.orders) for port in state.ports.values())
        for name, side in (("buy", symbol.bids), ("sell", symbol.asks)):
            parts, rebuilt = [part for part in side.ranked() if part.shown], self.feed.ranked("AAPL", name)
            assert sorted((part.ref, part.shares, abs(part.shown)) for part in parts) == sorted(
                (order.order_ref, order.shares, order.price) for order in rebuilt
            )
            # An order that is ranked at a better price than it shows has no place in the queue that it is seen in.
            queue = [part.ref for part in parts if part.shown == part.level.price]
            assert queue == [order.order_ref for order in rebuilt if order.order_ref in queue]
        if not symbol.trading:
            return
        bids, asks = self.feed.prices("AAPL", "buy", 1), self.feed.prices("AAPL", "sell", 1)
        assert not (bids and asks) or bids < asks, "the displayed book is locked or crossed"
        for order in live:
            if order.slices:
                assert sum(part.shares for part in order.slices) == order.open
                assert tracking.review(state, order) is None, f"no trigger woke {order.token}"
                assert tracking.hunting_reach(state, order) == -FAR, f"no trigger woke {order.token}"


def audit(seed, count=250):
    market = Market(ports=random_flow.PORTS, **random_flow.RULES, **RULES[seed % 3])
    auditor = Auditor(market)
    prices = random_flow.NEAR_ELEVEN if seed % 4 else random_flow.NEAR_A_DOLLAR
    for now, command in random_flow.flow(Random(seed), count, market.now, prices=prices):
        market.now = now
        try:
            auditor.apply(command)
        except AssertionError as error:
            error.add_note(f"seed {seed}, {command}")
            raise
    return auditor.seen


@pytest.mark.timeout(120)  # Settling that did not end would run into this.
def test_the_invariants_hold_under_random_flow():
    seen = sum((audit(seed) for seed in range(48)), Counter())
    fills = ["added_retail", "added_post_only", "added_midpoint", "midpoint_elo", "routed", "improved_nbbo"]
    cancels = ["self_match", "price_freed", "post_only_away", "odd_lot", "expired", "too_many_updates"]
    assert all(seen[what] for what in [*fills, *cancels, "peg", "book", "short_sale", events.Refreshed]), seen


def test_settling_ends_when_two_pegs_chase_each_other():
    market = Market(max_updates=50)
    anchor = market.sell(100, "11.00")
    bid = market.buy(100, peg=Peg.MARKET, peg_offset="-0.05")
    offer = market.sell(100, peg=Peg.MARKET, peg_offset="-0.03")
    assert market.cancels(bid) == [(100, "too_many_updates")]
    assert market.cancels(offer) == [(100, "no_peg_reference")]
    assert (market.bids(), market.asks()) == ([], [(anchor, 100, "11.00", "shown")])


@pytest.mark.uncompiled
def test_a_quote_change_that_moves_no_order_looks_at_none(market, monkeypatch):
    market.away("11.00", "11.10")
    for _ in range(500):
        market.buy(100, peg=Peg.PRIMARY)
        market.buy(100, "11.02", peg=Peg.MIDPOINT)
        market.buy(100, "10.90", peg=Peg.MARKET)
        market.buy(100, "10.95", hidden=True)
        market.buy(100, "10.95", discretion_offset="0.03")
        market.buy(100, "11.00", order_type=OrderType.MARKET_MAKER_PEG)
        market.buy(100, order_type=OrderType.MIDPOINT_ELO)
        market.sell(100, "11.20", order_type=OrderType.MIDPOINT_ELO)
    market.advance(500)
    looks = Counter()
    for name in ("continuous.tracking.review", "rules.midpoint_elo.follow", "rules.midpoint_elo_matching._plan"):
        count_calls(monkeypatch, name, looks)

    for ask in ("11.12", "11.06", "11.30"):
        assert market.away("11.00", ask) == []
    assert looks == {}

    market.away("11.01", "11.40")
    assert looks["continuous.tracking.review"] == 2 * 500  # Each primary peg, before and after it moves.
    assert looks["rules.midpoint_elo.follow"] == 500


def count_calls(monkeypatch, name, counts):
    original = resolve_name(f"elox.engine.{name}")

    def counted(*arguments):
        counts[name] += 1
        return original(*arguments)

    monkeypatch.setattr(f"elox.engine.{name}", counted)
