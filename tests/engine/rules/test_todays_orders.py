"""The 2026 edition's M-ELO, pegs, lots, ticks and liquidity flags."""

import pytest

from elox.engine import queries
from elox.engine.model import events
from elox.engine.model.terms import OrderType, Peg, Route
from tests.support.day import ON_CLOSE, crosses
from tests.support.market import Market, quoted

MELO = {"order_type": OrderType.MIDPOINT_ELO}
MIDPOINT = {"peg": Peg.MIDPOINT, "hidden": True}


@pytest.mark.parametrize(("own", "ns"), [({}, 1_250_000), ({"melo_hold_ms": 0.25}, 250_000)])
def test_now_9_the_hold_is_a_fraction_and_may_be_the_symbols_own(own, ns):
    """NOW-9."""
    market = quoted(edition="2026", symbols=[{"name": "AAPL"} | own])
    buy, _ = market.buy(100, **MELO), market.sell(100, **MELO)
    market.advance(ns=ns - 1)
    assert market.fills(buy) == []
    market.advance(ns=1)
    assert market.fills(buy) == [(buy, 100, "11.03")]


def test_now_10_an_ioc_serves_its_hold_trades_and_loses_the_rest():
    """NOW-10."""
    market = quoted(edition="2026")
    alone = market.buy(100, ioc=True, **MELO)
    market.sell(30, **MELO)
    outside, served = market.buy(100, "11.02", ioc=True, **MELO), market.buy(100, ioc=True, **MELO)
    assert [market.cancels(token) for token in (alone, outside, served)] == [[(100, "ioc")], [(100, "ioc")], []]
    market.advance(1.25)
    assert (market.fills(served), market.cancels(served)) == ([(served, 30, "11.03")], [(70, "ioc")])


def test_now_11_melo_cb_takes_midpoint_trade_now_orders_that_have_rested():
    """NOW-11."""
    market = quoted(edition="2026")
    plain, taker = market.buy(100, **MELO), market.buy(300, melo_takes_book=True, **MELO)
    ordinary = market.sell(100, **MIDPOINT)
    market.advance(5)
    offered = market.sell(100, trade_now=True, **MIDPOINT)
    market.advance(1)
    assert market.fills(taker) == []
    market.advance(0.25)
    assert market.fills(plain, taker, ordinary, offered) == [(offered, 100, "11.03"), (taker, 100, "11.03")]
    better = market.sell(100, "11.02", hidden=True)
    market.sell(100, trade_now=True, **MIDPOINT)
    market.advance(5)
    assert len(market.fills(taker)) == 1
    market.cancel(better)
    assert market.flags(taker) == ["midpoint_elo"] * 2
    old = quoted()
    assert old.rejection(old.buy(100, melo_takes_book=True, **MELO)) == "display"


def test_now_12_in_a_crossed_nbbo_midpoint_pegs_are_rejected_cancelled_or_wait_a_second():
    """NOW-12."""
    market = quoted(edition="2026")
    waits, routable = market.buy(100, **MIDPOINT), market.buy(100, route=Route.SCAN, **MIDPOINT)
    unmanaged = market.buy(100, port="OUCH", **MIDPOINT)
    market.away("11.04", "11.02")
    assert market.rejection(market.buy(100, **MIDPOINT)) == "crossed_market"
    assert market.cancels(routable) == market.cancels(unmanaged) == [(100, "crossed_market")]
    market.advance(999)
    assert (market.bids(), market.cancels(waits)) == ([], [])
    market.away("11.04", "11.04")
    market.advance(5_000)
    assert market.bids() == [(waits, 100, "11.04", "hidden")]
    market.away("11.04", "11.02")
    market.advance(1_000)
    assert market.cancels(waits) == [(100, "crossed_market")]


def test_now_13_a_market_peg_is_accepted_at_its_limit_and_waits_a_second_for_a_quote():
    """NOW-13."""
    market = Market(edition="2026")
    terms = {"peg": Peg.MARKET, "peg_offset": -200}
    first = market.buy(100, "11.50", **terms)
    market.advance(500)
    second = market.buy(100, "11.50", **terms)
    assert market.bids() == []
    market.advance(500)
    assert (market.cancels(first), market.cancels(second)) == ([(100, "no_peg_reference")], [])
    market.away("11.00", "11.06")
    third = market.buy(100, "11.50", **terms)
    assert market.bids() == [(second, 100, "11.04", "shown"), (third, 100, "11.04", "shown")]
    assert [event.price for event in market.of(events.Accepted)] == [115_000] * 3
    assert [event.price for event in market.of(events.Repriced, third)] == [110_400]


@pytest.mark.parametrize(
    ("close", "lot"), [(250, 100), (250.01, 40), (1_000, 40), (1_000.01, 10), (10_000, 10), (10_000.01, 1)]
)
def test_now_15_the_round_lot_goes_by_price(close, lot):
    """NOW-15."""
    symbols = [{"name": "AAPL", "previous_close": close}, {"name": "OWN", "previous_close": close, "round_lot": 100}]
    for edition, lots in (("2026", [lot, 100]), ("2017", [100, 100])):
        assert [each.symbol.round_lot for each in Market(edition=edition, symbols=symbols).of(events.Listed)] == lots


def test_now_15_odd_lots_add_up_for_the_quote():
    """NOW-15."""
    market = Market(edition="2026", previous_close="300.00")
    bids = market.engine.market.symbols["AAPL"].bids
    best, _, _ = market.buy(25, "300.02"), market.buy(20, "300.01"), market.buy(70, "300.00")
    assert queries.national_quote(bids) == (3_000_100, 40)
    market.cancel(best)
    assert queries.national_quote(bids) == (3_000_000, 80)


def test_now_16_the_half_penny_tick_is_a_symbols_setting():
    """NOW-16."""
    market = Market(edition="2026", symbols=[{"name": "AAPL", "half_penny": True}, {"name": "NOEL"}])
    assert market.rejection(market.buy(100, "11.005", symbol="NOEL")) == "price"
    assert market.rejection(market.buy(100, "11.0025")) == "price"
    market.away("11.00", "11.01")
    locking = market.buy(100, "11.01")
    assert market.bids() == [(locking, 100, "11.01", "shown at 11.005")]
    market.cancel(locking)
    market.buy(200, "11.005", **ON_CLOSE), market.sell(100, "11.005", **ON_CLOSE)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", 100, "11.005")]


def test_now_23_the_pre_market_and_a_reserve_have_their_own_flags():
    """NOW-23."""
    market = Market("2026-12-01T08:00:00", edition="2026", quote_setter_flags=True)
    setter, reserve = market.buy(100, "11.00"), market.buy(200, "11.00", display_size=100)
    hidden, taker = market.buy(100, "11.00", hidden=True), market.sell(400, "11.00")
    assert [market.flags(token) for token in (setter, reserve, hidden, taker)] == [
        ["improved_nbbo_pre_market"],
        ["added_pre_market", "added_from_reserve"],
        ["added_hidden_pre_market"],
        ["removed_pre_market"] * 4,
    ]
