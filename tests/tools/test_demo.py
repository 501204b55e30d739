"""The demo market as a client under test finds it."""

import time
from datetime import datetime

import pytest

from elox.client import Control
from elox.engine.engine import Engine
from elox.engine.model import commands, events
from elox.engine.model.eastern import to_time
from elox.engine.model.reasons import Liquidity
from elox.engine.model.settings import MemberSpec, PortSpec, Rules, SymbolSpec, VenueSpec
from elox.engine.model.terms import Instructions, OrderType, Route, Side
from elox.engine.model.units import CENT, DOLLAR, FAR, HOUR, MILLISECOND, SECOND
from elox.tools.demo import Demo
from tests.support.process import QUIET, serving

CLIENT = PortSpec(protocol="fix", user="ME", member="ME")


class Living:
    def __init__(self, prices=None, seed=1, start=datetime(2017, 8, 1, 10), **rules):
        self.engine, self.start, self.commands, self.events = Engine(), to_time(start), [], []
        prices = prices or {"AAPL": 150 * DOLLAR}
        self.venue = VenueSpec(
            rules=Rules(**rules),
            symbols=tuple(SymbolSpec(name=name, previous_close=price) for name, price in prices.items()),
            members=(MemberSpec(mpid="ME"),),
            ports=(CLIENT,),
        )
        self.demo = Demo(self.engine, self.submit, seed)
        self.reset()

    def reset(self):
        self.now = self.start
        self.submit(commands.Start(self.venue, "TEST"))
        self.demo.act(self.now)

    def submit(self, command):
        self.commands.append(command)
        self.events += (said := self.engine.apply(command, self.now))
        return said

    def run(self, seconds, step=100 * MILLISECOND):
        for _ in range(int(seconds * SECOND) // step):
            self.now += step
            self.demo.act(self.now)

    def symbol(self, name="AAPL"):
        return self.engine.market.symbols[name]

    def away(self):
        return self.symbol().bids.away, -self.symbol().asks.away

    def is_two_sided(self, name="AAPL"):
        bid, ask = self.symbol(name).bids.quote, -self.symbol(name).asks.quote
        return -FAR < bid < ask < FAR

    def enter(self, side, price, shares=100, **instructions):
        token = str(len(self.commands))
        self.submit(commands.EnterOrder(CLIENT.name, token, "AAPL", side, shares, price, Instructions(**instructions)))

    def said(self, *kinds):
        return [event for event in self.events if isinstance(event, kinds)]

    def fills(self):
        return [fill for fill in self.said(events.Executed) if fill.port == CLIENT.name]

    def complaints(self):
        return self.said(events.Rejected, events.ChangeRefused, events.ShortLife, events.Alert)


@pytest.mark.parametrize("price", [None, 1, 7, 4_321, 9_999, DOLLAR, 10_150, 3 * DOLLAR, 1_999_999_900])
def test_any_price_has_a_two_sided_book_at_once_and_keeps_it(price):
    living = Living({"AAPL": price})
    for _ in range(60):
        assert living.is_two_sided()
        living.run(1)
    assert living.said(events.Executed)
    assert living.complaints() == []


def test_every_kind_of_trader_trades_and_open_orders_stay_few():
    living = Living()
    living.run(600)
    assert {fill.port for fill in living.said(events.Executed)} == set(living.engine.market.ports) - {CLIENT.name}
    assert len({quote.bid for quote in living.commands if isinstance(quote, commands.SetAwayQuote)}) > 5
    assert len(living.symbol().orders()) < 100
    assert min(len(side.levels) for side in (living.symbol().bids, living.symbol().asks)) > 6
    assert living.engine.market.members["DRTL"].standing.lives > 200
    assert living.complaints() == []


def test_a_client_is_filled_at_the_touch_and_at_the_midpoint():
    living = Living()
    bid, ask = living.away()
    living.enter(Side.BUY, bid)
    living.enter(Side.SELL, ask)
    living.enter(Side.BUY, None, order_type=OrderType.MIDPOINT_ELO)
    living.run(60)
    assert sorted(fill.liquidity for fill in living.fills()) == [Liquidity.ADDED] * 2 + [Liquidity.MIDPOINT_ELO]


def test_a_seed_gives_the_same_commands_however_often_it_is_asked_and_after_a_reset():
    def orders(living):
        return [command for command in living.commands if isinstance(command, commands.EnterOrder)]

    one, often, other = Living(), Living(), Living(seed=2)
    one.run(20)
    other.run(20)
    often.run(3)
    often.commands.clear()
    often.reset()
    often.run(20, step=25 * MILLISECOND)
    assert orders(one) == orders(often) != orders(other)


def test_it_stands_still_with_the_clock_and_does_little_after_a_long_jump():
    living = Living()
    seeded = len(living.commands)
    living.demo.act(living.now)
    assert len(living.commands) == seeded
    living.run(40 * 86_400, step=40 * 24 * HOUR)
    assert seeded < len(living.commands) < seeded + 300
    assert living.is_two_sided()


@pytest.mark.parametrize("step", [1_100 * MILLISECOND, 5 * SECOND, HOUR])
def test_the_retail_member_keeps_its_promise_when_the_clock_jumps(step):
    living = Living()
    living.run(200 * step / SECOND, step=step)
    assert living.engine.market.members["DRTL"].standing.lives > 50
    assert living.complaints() == []


def test_it_leaves_the_test_symbol_alone_and_trades_eight_at_most():
    living = Living(dict.fromkeys(["ZVZZT", *"ABCDEFGHIJ"], 20 * DOLLAR))
    living.run(5)
    assert {command.symbol for command in living.commands if hasattr(command, "symbol")} == set("ABCDEFGH")


def test_it_waits_through_a_halt():
    living = Living()
    living.run(5)
    living.submit(commands.Halt("AAPL"))
    living.events.clear()
    living.run(30)
    assert living.said(events.Accepted) == []
    living.submit(commands.Resume("AAPL"))
    living.run(360, step=SECOND)
    assert Liquidity.MIDPOINT_ELO in {fill.liquidity for fill in living.said(events.Executed)}
    assert living.is_two_sided()
    assert living.complaints() == []


def test_it_follows_nasdaq_hours_over_a_weekend():
    living = Living(start=datetime(2017, 8, 4, 3), hours="nasdaq", luld=True, short_sale_restriction=True)
    assert living.symbol().orders() == []
    for day, hour, minute in [(4, 3, 59), (4, 9, 27), (4, 9, 29), (4, 15, 49), (4, 15, 59), (4, 19, 59), (7, 3, 59)]:
        living.now = to_time(datetime(2017, 8, day, hour, minute, 45))
        living.run(30)
        assert living.is_two_sided() == (hour != 19)
    assert living.complaints() == []


@pytest.mark.parametrize(
    "quote", [(11 * DOLLAR, 1106 * CENT), (900 * DOLLAR, None), (None, None), (151 * DOLLAR, 149 * DOLLAR), "same"]
)
def test_it_trades_around_the_operators_away_quote_and_never_moves_it(quote):
    living = Living()
    living.run(5)
    bid, ask = living.away() if quote == "same" else quote
    living.submit(commands.SetAwayQuote("AAPL", bid, 100, ask, 100))
    living.run(60)
    assert living.away() == (bid or -FAR, ask or FAR)
    assert living.is_two_sided()
    assert abs(living.symbol().asks.quote + (ask or bid or 150 * DOLLAR)) < 3 * DOLLAR
    assert living.complaints() == []


@pytest.mark.parametrize("shares", [1_500, 20_000])
def test_a_routed_order_does_not_stop_the_away_quote(shares):
    living = Living()
    living.enter(Side.BUY, living.away()[1], shares, route=Route.SCAN)
    assert living.said(events.Routed)
    living.commands.clear()
    living.run(60)
    assert len({quote.ask for quote in living.commands if isinstance(quote, commands.SetAwayQuote)}) > 1


@pytest.mark.parametrize("operator_quotes", [False, True])
def test_after_a_restart_it_replaces_its_orders_and_knows_whose_the_away_quote_is(operator_quotes):
    living = Living()
    if operator_quotes:
        living.submit(commands.SetAwayQuote("AAPL", 149 * DOLLAR, 100, 151 * DOLLAR, 100))
    old = living.symbol().orders()
    living.demo = Demo(living.engine, living.submit)
    living.commands.clear()
    living.run(30)
    assert not any(order.open for order in old)
    assert any(isinstance(command, commands.SetAwayQuote) for command in living.commands) != operator_quotes
    assert living.complaints() == []


@pytest.mark.parametrize("rules", [{"max_shares": 100}, {"max_open_orders": 3}, {"elo_life_ms": 3_600_000}])
def test_it_keeps_within_unusual_rules(rules):
    living = Living(**rules)
    living.run(60)
    assert living.said(events.Executed)
    assert living.complaints() == []


def test_a_clients_wild_order_draws_no_rejections():
    living = Living()
    living.enter(Side.BUY, 160 * DOLLAR, 999_999)
    living.run(30)
    assert living.complaints() == []


def test_the_served_demo_yields_to_a_quote_file_and_lives_through_a_reset_and_a_restart(tmp_path):
    (tmp_path / "quotes.csv").write_text("time,symbol,bid,ask\n10:00:02,MSFT,70.00,70.04\n")
    config = QUIET + '[clock]\nmode = "manual"\n[[away]]\nfile = "quotes.csv"\n'

    def advance(control):
        """Returns once the demo has traded the new time."""
        before = control.get("/v1/books/AAPL")
        control.post("/v1/clock", {"advance_ms": 20_000})
        while control.get("/v1/books/AAPL") == before:
            time.sleep(0.01)
        assert control.get("/v1/away/MSFT") == {"bid": "70.00", "bid_size": 100, "ask": "70.04", "ask_size": 100}
        assert all(69.9 < float(side[0]["price"]) < 70.1 for side in control.get("/v1/books/MSFT").values())

    with serving(tmp_path, config, "--demo", "--data-dir", "data") as server:
        control = Control(server.url)
        seeded = control.get("/v1/books/AAPL")
        advance(control)
        control.post("/v1/reset", {})
        while not (book := control.get("/v1/books/AAPL"))["bids"]:
            time.sleep(0.01)
        assert book == seeded
        advance(control)
    with serving(tmp_path, config, "--demo", "--data-dir", "data") as server:
        advance(Control(server.url))
        assert Control(server.url).get("/v1/members/DRTL/elo")["short_lives"] == 0
    assert "demo:" not in (tmp_path / "log").read_text()
