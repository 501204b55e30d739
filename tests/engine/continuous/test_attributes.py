"""Minimum quantity, discretion, reserve, sweeps, routing and self-match prevention, and the protected quote."""

import pytest

from elox.engine.model import events
from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import MinimumBy, OrderType, Peg, Route, SelfMatch, Sweep
from tests.support.market import Market, port, quoted

POST_ISO = {"order_type": OrderType.POST_ONLY, "sweep": Sweep.ISO}


def sizes(market, token):
    return [shares for _, shares, _ in market.fills(token)]


@pytest.mark.parametrize("ioc", [False, True])
def test_mq1_if_the_minimum_is_not_met_nothing_trades(market, ioc):
    market.sell(200, "11.00")
    market.sell(200, "11.00", hidden=True)
    token = market.buy(1_000, "11.00", min_quantity=500, hidden=True, ioc=ioc)
    assert market.fills(token) == []
    assert market.bids() == ([] if ioc else [(token, 1_000, "11.00", "hidden")])


def test_mq1_mq2_several_orders_meet_it_on_entry_and_only_one_once_it_rests(market):
    market.sell(300, "11.00")
    market.sell(300, "11.00")
    token = market.buy(1_000, "11.00", min_quantity=500, hidden=True)
    behind = market.buy(300, "11.00", hidden=True)
    market.sell(300, "11.00")
    assert (sizes(market, token), sizes(market, behind)) == ([300, 300], [300])
    market.sell(400, "11.00")
    assert sizes(market, token) == [300, 300, 400]


def test_mq2_an_order_that_rests_through_a_displayed_one_trades_at_that_quote(market):
    market.sell(200, "10.99")
    token = market.buy(500, "11.00", min_quantity=500, hidden=True)
    market.sell(500, "10.98")
    assert market.fills(token) == [(token, 500, "10.99")]


def test_mq3_a_mixed_lot_is_rounded_down_and_display_makes_it_ioc(market):
    market.sell(200, "11.00")
    token = market.buy(500, "11.00", min_quantity=250)
    assert (sizes(market, token), market.cancels(token)) == ([200], [(300, "ioc")])


@pytest.mark.parametrize("minimum", [99, 600])
def test_mq3_it_is_from_a_round_lot_up_to_the_size(market, minimum):
    assert market.rejection(market.buy(500, "11.00", min_quantity=minimum)) == RejectReason.MINIMUM_QUANTITY


@pytest.mark.parametrize("terms", [{"minimum_by": MinimumBy.ONE}, {"port": "OWN"}])
def test_mq4_each_order_may_have_to_meet_it_alone(terms):
    market = Market(ports=[port("ouch42", minimum_by="one")])
    market.sell(200, "10.99")
    market.sell(300, "11.00")
    token = market.buy(500, "11.00", min_quantity=500, hidden=True, **terms)
    assert market.bids() == [(token, 500, "10.98", "hidden")]


@pytest.mark.parametrize(("size", "filled"), [(250, [250]), (251, [])])
def test_tif3_an_ioc_whose_minimum_is_its_size_is_fill_or_kill(market, size, filled):
    market.sell(250, "11.00")
    token = market.buy(size, "11.00", min_quantity=size, ioc=True)
    assert (sizes(market, token), market.bids()) == (filled, [])


@pytest.mark.parametrize("terms", [{"discretion_price": "11.03"}, {"discretion_offset": "0.03"}])
def test_dis1_it_takes_shares_that_rest_inside_its_range(market, terms):
    token = market.buy(500, "11.00", **terms)
    market.sell(100, "11.04")
    market.sell(100, "11.03", ioc=True)
    market.sell(200, "11.03")
    assert (market.fills(token), market.flags(token)) == ([(token, 200, "11.03")], ["removed"])
    assert market.bids() == [(token, 300, "11.00", "shown")]


def test_dis1_it_ranks_behind_all_resting_interest(market):
    token, resting = market.buy(100, "11.00", discretion_price="11.03"), market.buy(100, "11.02", hidden=True)
    market.sell(100, "11.02")
    assert market.fills(token, resting) == [(resting, 100, "11.02")]


def test_dis1_a_pegged_range_follows_the_quote():
    market = quoted()
    market.sell(100, "11.04", hidden=True)
    token = market.buy(100, "11.00", discretion_peg=Peg.MIDPOINT)
    assert market.fills(token) == []
    market.away("11.02", "11.06")
    assert market.fills(token) == [(token, 100, "11.04")]


@pytest.mark.parametrize(
    "terms", [{"discretion_price": price} for price in ("11.01", "-1.00", "10.995")] + [{"discretion_offset": "-0.01"}]
)
def test_dis1_a_range_that_makes_no_sense_is_rejected(market, terms):
    assert market.rejection(market.sell(100, "11.00", **terms)) == RejectReason.DISCRETION


@pytest.mark.parametrize("terms", [{"discretion_offset": "0.01"}, {"display_size": 100}, {"route": Route.SCAN}])
def test_dis1_res1_rt1_they_need_a_managed_port(market, terms):
    assert market.rejection(market.buy(200, "11.00", port="OUCH", **terms)) == RejectReason.UNSUPPORTED


def test_res1_the_whole_size_trades_on_entry_and_incoming_orders_reach_both_parts(market):
    market.sell(500, "11.00")
    token = market.buy(1_000, "11.00", display_size=100)
    market.sell(450, "11.00")
    assert sizes(market, token) == [500, 100, 350]
    assert market.flags(token) == ["removed", "added", "added_hidden"]


@pytest.mark.parametrize(("display", "parts"), [(250, [200, 800]), (50, [1_000])])
def test_res1_the_display_size_is_in_round_lots(market, display, parts):
    market.buy(1_000, "11.00", display_size=display)
    assert [shares for _, shares, *_ in market.bids()] == parts


@pytest.mark.parametrize(
    ("filled", "queue"), [(100, [100, 7, 3_000]), (150, [50, 7, 200, 2_800]), (200, [7, 200, 2_800])]
)
def test_res2_more_is_shown_once_less_than_a_round_lot_is(market, filled, queue):
    market.buy(3_200, "11.00", display_size=200)
    market.buy(7, "11.00")
    market.sell(filled, "11.00")
    assert [shares for _, shares, *_ in market.bids()] == queue


def test_res2_the_reserve_keeps_its_place_and_is_reduced_first(market):
    token, hidden = market.buy(1_000, "11.00", display_size=200), market.buy(100, "11.00", hidden=True)
    market.sell(200, "11.00")
    market.cancel(token, to=500)
    assert market.feed() == []
    assert market.bids() == [
        (token, 200, "11.00", "shown"),
        (token, 100, "11.00", "hidden"),
        (hidden, 100, "11.00", "hidden"),
    ]


def test_res3_a_reserve_no_larger_than_the_display_size_is_shown_whole(market):
    token = market.buy(350, "11.00", display_size=200)
    market.sell(200, "11.00")
    assert market.bids() == [(token, 150, "11.00", "shown")]


def test_res4_a_random_display_stays_within_its_range(market):
    market.buy(100_000, "11.00", display_size=1_000, display_range=200)
    for _ in range(50):
        market.sell(market.bids()[0][1], "11.00")
    assert {shown.shares for shown in market.of(events.Shown)} == {800, 900, 1_000, 1_100, 1_200}


@pytest.mark.parametrize(
    ("terms", "prices", "left"),
    [
        ({}, ["10.01"], [(200, "10.02", "shown at 10.01")]),
        ({"ioc": True}, ["10.01"], []),
        ({"sweep": Sweep.ISO}, ["10.01", "10.03"], [(100, "10.05", "shown")]),
    ],
)
def test_nms1_iso1_only_a_sweep_trades_through_the_away_offer(terms, prices, left):
    market = quoted("9.90", "10.02")
    market.sell(100, "10.01")
    market.sell(100, "10.03")
    token = market.buy(300, "10.05", **terms)
    assert market.fills(token) == [(token, 100, price) for price in prices]
    assert [place[1:] for place in market.bids()] == left


@pytest.mark.parametrize(("bid", "time"), [("10.03", "12:00:00"), ("9.90", "08:00:00")])
def test_nms1_it_does_not_bind_in_a_crossed_market_or_outside_market_hours(bid, time):
    market = quoted(bid, "10.02", start=f"2017-08-01T{time}", hours="nasdaq")
    market.sell(100, "10.05")
    token = market.buy(100, "10.05")
    assert market.fills(token) == [(token, 100, "10.05")]


def test_siz3_odd_lots_trade_but_make_the_quote_only_as_a_round_lot():
    market = quoted()
    odd = market.buy(60, "11.02")
    market.sell(100, peg=Peg.MIDPOINT)
    assert market.asks()[0][2] == "11.03"
    market.buy(40, "11.02")
    assert market.asks()[0][2] == "11.04"
    market.sell(1, "11.02")
    assert (market.fills(odd), market.asks()[0][2]) == ([(odd, 1, "11.02")], "11.03")


def test_iso1_it_is_never_routed(market):
    assert market.rejection(market.buy(100, "11.00", sweep=Sweep.ISO, route=Route.SCAN)) == RejectReason.SWEEP


def test_iso2_a_displayed_sweep_opens_its_price_until_the_away_offer_changes():
    market = quoted("10.90", "11.00")
    sweep, later = market.buy(100, "11.00", **POST_ISO), market.buy(100, "11.00")
    assert market.bids() == [(sweep, 100, "11.00", "shown"), (later, 100, "11.00", "shown")]
    market.away("10.90", "11.01")
    market.away("10.90", "11.00")
    token = market.buy(100, "11.00")
    assert market.bids()[2] == (token, 100, "11.00", "shown at 10.99")


def test_iso2_a_repriced_post_only_sweep_opens_only_the_price_it_got():
    market = quoted("10.90", "11.00")
    market.sell(100, "11.00")
    sweep, later = market.buy(100, "11.00", **POST_ISO), market.buy(200, "11.00")
    assert market.bids() == [(later, 100, "11.00", "shown at 10.99"), (sweep, 100, "10.99", "shown")]


@pytest.mark.parametrize(("route", "again"), [(Route.SCAN, []), (Route.STGY, ["11.08"])])
def test_rt1_it_takes_this_book_then_routes_then_rests_and_stgy_routes_again(route, again):
    market = quoted()
    market.sell(100, "11.06")
    market.sell(100, "11.07")
    token = market.buy(500, "11.08", route=route)
    assert market.flags(token) == ["removed", "routed", "removed"]
    assert market.bids() == [(token, 200, "11.08", "shown")]
    market.away("11.00", "11.08")
    assert market.fills(token) == [(token, 100, price) for price in ["11.06", "11.06", "11.07", *again]]


def test_rt1_the_feed_does_not_carry_a_routed_fill_and_the_away_size_is_used_up():
    market = quoted()
    first = market.buy(60, "11.06", route=Route.SCAN, ioc=True)
    assert market.feed() == []
    second = market.buy(60, "11.06", route=Route.SCAN, ioc=True)
    assert (sizes(market, first), sizes(market, second), market.cancels(second)) == ([60], [40], [(20, "ioc")])


@pytest.mark.parametrize(
    ("mode", "resting", "incoming", "left"),
    [
        (SelfMatch.DECREMENT_BOTH, [300], [300], [100]),
        (SelfMatch.CANCEL_OLDEST, [300], [], [400]),
        (SelfMatch.CANCEL_NEWEST, [], [500], []),
    ],
)
def test_aiq2_the_modes(market, mode, resting, incoming, left):
    own, other = market.sell(300, "11.00", port="RETL2"), market.sell(100, "11.00", port="PROP")
    token = market.buy(500, "11.00", self_match=mode)
    assert market.cancels(own) == [(shares, "self_match") for shares in resting]
    assert market.cancels(token) == [(shares, "self_match") for shares in incoming]
    assert market.fills(own, other) == [(other, 100, "11.00")] * len(left)
    assert [shares for _, shares, *_ in market.bids()] == left


def test_aiq1_it_is_opt_in_and_the_incoming_order_decides(market):
    own = market.sell(100, "11.00", self_match=SelfMatch.CANCEL_NEWEST)
    market.buy(100, "11.00")
    assert market.fills(own) == [(own, 100, "11.00")]


def test_aiq1_a_group_joins_ports_of_different_members():
    group = {"self_match_group": "G", "self_match": "cancel_newest"}
    market = Market(ports=[port("fix", **group), port("fix", user="KIN", member="PROP", **group)])
    market.sell(100, "11.00", port="KIN")
    assert market.cancels(market.buy(100, "11.00", port="OWN")) == [(100, "self_match")]


@pytest.mark.parametrize(("price", "flag"), [("11.01", "improved_nbbo"), ("11.00", "joined_nbbo"), ("10.99", "added")])
def test_an_order_that_sets_the_quote_is_flagged_if_the_setting_is_on(price, flag):
    market = quoted(quote_setter_flags=True)
    token = market.buy(100, price)
    market.sell(100, price, sweep=Sweep.ISO)
    assert market.flags(token) == [flag]
