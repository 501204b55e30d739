"""CMP-8: a scripted gamer trips each alert, and honest flow that looks a little like it does not."""

from random import Random

import pytest

from elox.engine.model import events
from elox.tools.demo import Demo
from tests.support.day import MDAY
from tests.support.market import Market


@pytest.fixture
def market():
    quoted = Market()
    quoted.away("11.00", "11.02")
    return quoted


def alerts(market):
    return [(alert.member, alert.pattern, alert.figures) for alert in market.of(events.Alert)]


def flicker(market, ms, at="11.00"):
    order = market.buy(100, at, elo=True)
    market.advance(ms)
    market.cancel(order)
    return market.of(events.Accepted, order)[0].order_ref


@pytest.mark.parametrize("cancels_the_padding", [True, False])
def test_cmp_8_padding_far_from_the_market(market, cancels_the_padding):
    for _ in range(10):
        padding = [market.buy(100, "10.00", elo=True) for _ in range(60)]
        market.advance(2000)
        for order in padding * cancels_the_padding:
            market.cancel(order)
    refs = [flicker(market, 100) for _ in range(6)]
    figures = {"lives": 605, "far_from_market": 600, "short_lives": 5, "short_at_inside": 5}
    assert alerts(market) == [("RETL", "padding", figures)]
    assert market.of(events.Alert)[0].order_refs == refs[:5]
    market.go_to("2017-09-01T10:00:00")
    assert market.of(events.Reviewed)[0].eligible  # An alert brings no penalty.


def test_the_same_short_lives_among_orders_near_the_market_are_no_padding(market):
    for _ in range(600):
        market.buy(100, "10.98", elo=True)
        market.advance(100)
    for _ in range(6):
        flicker(market, 100)
    assert alerts(market) == []


def dodge(market, falls):
    for fall in falls:
        flicker(market, 100)
        market.away(*(("10.98", "11.00") if fall else ("11.02", "11.04")))
        market.advance(1000)
        market.away("11.00", "11.02")


def test_cmp_8_short_lives_just_before_adverse_moves(market):
    dodge(market, [True] * 12)
    assert alerts(market) == [("RETL", "adverse_timing", {"short_lives_checked": 9, "before_adverse_move": 9})]


def test_a_run_of_luck_is_no_adverse_timing(market):
    random = Random(1)
    dodge(market, [True] * 6 + [False] + [random.random() < 0.5 for _ in range(100)])
    assert alerts(market) == []


def test_cmp_8_cancels_timed_to_the_second_are_a_machines(market):
    for _ in range(25):
        flicker(market, 1001)
    assert alerts(market) == [("RETL", "algorithmic_flow", {"cancelled": 20, "just_after_the_second": 20})]


def test_cmp_8_so_is_a_burst_of_orders_and_each_month_is_judged_afresh(market):
    for day in ("2017-08-01", "2017-08-02", "2017-09-01"):
        market.go_to(f"{day}T10:00:00")
        for _ in range(200):
            market.buy(100, "11.00", elo=True)
    assert alerts(market) == [("RETL", "algorithmic_flow", {"lives_in_one_second": 200})] * 2


def test_a_mornings_orders_joining_the_book_at_the_open_are_no_burst():
    market = Market("2017-08-01T08:00:00")
    for _ in range(300):
        market.buy(100, "11.00", elo=True, **MDAY)
        market.advance(1000)
    market.go_to("09:31:00")
    assert (len(market.bids()), alerts(market)) == (300, [])


def test_cmp_8_half_an_hour_of_the_demos_retail_flow_trips_none():
    market = Market("2017-08-01T09:15:00")
    demo = Demo(market.engine, market.apply)
    for _ in range(18_000):
        market.now += 100_000_000
        demo.act(market.now)
    assert market.engine.market.members["DRTL"].standing.lives > 500
    assert alerts(market) == []
