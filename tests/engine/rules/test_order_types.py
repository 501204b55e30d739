"""Price to Comply, Price to Display, Non-Displayed, Post-Only and Midpoint Peg Post-Only (Rule 4702(b))."""

import pytest

from elox.engine.model import commands, events
from elox.engine.model.reasons import RejectReason
from elox.engine.model.settings import MemberSpec, PortSpec
from elox.engine.model.terms import OrderType, Peg, Route, Side
from tests.support.market import Market, port, quoted

DISPLAY = {"order_type": OrderType.PRICE_TO_DISPLAY}
POST = {"order_type": OrderType.POST_ONLY}
MIDPOINT_POST = {"order_type": OrderType.MIDPOINT_PEG_POST_ONLY}
BEFORE_THE_OPEN = {"start": "2017-08-01T08:00:00", "hours": "nasdaq"}


def offered(ask, **options):
    return quoted("10.00", ask, **options)


def places(market, *offers):
    """Where the best bid stands now, and after each of these away offers."""
    found = [market.bids()[0][2:]]
    for offer in offers:
        market.away("10.00", offer)
        found.append(market.bids()[0][2:])
    return found


def test_ptc1_it_trades_up_to_its_limit_and_not_through_the_away_offer():
    market = offered("11.02")
    for price in ("11.01", "11.02", "11.03"):
        market.sell(100, price)
    token = market.buy(300, "11.05")
    assert market.fills(token) == [(token, 100, "11.01"), (token, 100, "11.02")]


def test_ptc2_it_is_ranked_at_the_away_offer_and_shown_a_tick_below():
    market = offered("11.00")
    token = market.buy(200, "11.00")
    market.sell(100, "10.99")
    assert market.fills(token) == [(token, 100, "11.00")]
    assert [(trade.price, trade.at_shown_price) for trade in market.feed()] == [(110_000, False)]
    assert places(market, "11.01") == [("11.00", "shown at 10.99"), ("11.00", "shown")]


def test_ptc2_siz2_a_tick_below_a_dollar_is_a_hundredth_of_a_cent():
    market = quoted("0.90", "1.00")
    token = market.buy(100, "1.00")
    assert market.bids() == [(token, 100, "1.00", "shown at 0.9999")]


def test_ptc3_it_follows_the_offer_up_to_its_limit_and_never_backs_off():
    market = offered("11.00")
    market.buy(100, "11.02")
    assert places(market, "11.01", "11.00", "11.03", "11.00") == [
        ("11.00", "shown at 10.99"),
        ("11.01", "shown at 11.00"),
        ("11.01", "shown at 11.00"),
        ("11.02", "shown"),
        ("11.02", "shown"),
    ]
    assert len(market.of(events.Repriced)) == 2


def test_ptc3_ranked_through_the_away_offer_it_trades_at_that_offer():
    market = offered("11.01")
    token = market.buy(100, "11.02")
    market.away("10.00", "11.00")
    market.sell(100, "10.99")
    assert market.fills(token) == [(token, 100, "11.00")]


@pytest.mark.parametrize(
    ("setting", "limit", "place"),
    [
        ("leave", "11.00", ("11.00", "shown at 10.99")),
        ("cancel", "11.00", None),
        ("reenter", "11.00", ("11.00", "shown")),
        ("reenter", "11.01", None),
    ],
)
def test_ptc4_on_ouch42_the_port_says_what_happens_when_the_price_frees(setting, limit, place):
    market = offered("11.00", ports=[port("ouch42", when_price_frees=setting)])
    token = market.buy(100, limit, port="OWN")
    market.away("10.00", "11.05")
    assert market.bids() == ([(token, 100, *place)] if place else [])
    assert market.cancels(token) == ([] if place else [(100, "price_freed")])


@pytest.mark.parametrize(
    ("terms", "how"), [({}, "shown"), (DISPLAY, "shown"), (POST, "shown"), ({"hidden": True}, "hidden")]
)
def test_ptc5_ptd3_nd2_po7_outside_market_hours_other_markets_do_not_move_it(terms, how):
    market = offered("11.00", **BEFORE_THE_OPEN)
    market.buy(100, "11.02", **terms)
    assert places(market, "10.99") == [("11.02", how)] * 2


def test_ptd1_att1_it_bears_the_mpid_which_gives_no_priority(market):
    anonymous, named = market.buy(100, "11.00"), market.buy(100, "11.00", port="PROP", **DISPLAY)
    assert [shown.attribution for shown in market.of(events.Shown)] == ["", "PROP"]
    assert [token for token, *_ in market.bids()] == [anonymous, named]


def test_ptd1_it_is_for_market_makers(market):
    spec = PortSpec(protocol="fix", user="FUND", member="FUND")
    market.apply(commands.OpenPort(spec, MemberSpec(mpid="FUND", market_maker=False)))
    market.port_names["FUND"] = spec.name
    assert market.rejection(market.buy(100, "11.00", port="FUND", **DISPLAY)) == RejectReason.DISPLAY


def test_ptd2_it_is_repriced_before_it_is_matched():
    market = offered("10.99")
    hidden, named = market.sell(100, "10.99", hidden=True), market.buy(100, "11.00", **DISPLAY)
    assert market.bids() == [(named, 100, "10.98", "shown")]
    market.buy(100, "11.00")
    assert market.fills(hidden, named) == [(hidden, 100, "10.99")]


def test_ptd3_it_follows_the_offer_ranked_where_it_is_shown():
    market = offered("11.00")
    market.buy(100, "11.02", **DISPLAY)
    assert places(market, "11.01", "11.00") == [("10.99", "shown"), ("11.00", "shown"), ("11.00", "shown")]


def test_a_band_that_narrows_past_its_limit_leaves_an_order_that_stands_inside_it():
    market = offered("11.00", start="2017-08-01T09:44:00", hours="nasdaq", luld=True, previous_close="10.50")
    token = market.buy(100, "11.10", port="OUCH", **DISPLAY)
    market.go_to("09:45:00")
    market.apply(commands.Halt("AAPL"))
    market.apply(commands.Resume("AAPL", cross=False))
    assert market.bids() == [(token, 100, "10.99", "shown")]


def test_nd1_it_may_lock_the_away_offer_and_is_not_seen():
    market = offered("10.99")
    token = market.buy(100, "11.00", hidden=True)
    assert (market.bids(), market.feed()) == ([(token, 100, "10.99", "hidden")], [])


@pytest.mark.parametrize(("limit", "offer"), [("11.02", "11.01"), ("11.00", "10.99")])
def test_nd2_it_follows_the_away_offer_both_ways(limit, offer):
    market = offered("11.00")
    market.buy(100, limit, hidden=True)
    assert places(market, offer) == [("11.00", "hidden"), (offer, "hidden")]
    assert len(market.of(events.Repriced)) == 1


def test_nd2_on_ouch42_it_is_cancelled_when_the_away_offer_moves_through_it():
    market = offered("11.00")
    token = market.buy(100, "11.00", hidden=True, port="OUCH")
    market.away("10.00", "10.99")
    assert market.cancels(token) == [(100, "regulatory")]


@pytest.mark.parametrize(
    ("limit", "terms"),
    [
        (None, {}),
        ("11.00", {"display_size": 100}),
        ("11.00", {"peg": Peg.PRIMARY}),
        ("11.00", {"discretion_offset": "0.01"}),
        ("11.00", {"min_quantity": 100}),
        ("11.00", {"route": Route.SCAN}),
    ],
)
def test_po1_the_attributes_that_it_cannot_have(market, limit, terms):
    assert market.rejection(market.buy(200, limit, **POST, **terms)) == RejectReason.ORDER_TYPE


@pytest.mark.parametrize(("named", "place"), [(False, ("11.00", "shown at 10.99")), (True, ("10.99", "shown"))])
def test_po2_against_another_market_it_is_priced_to_comply_or_to_display(named, place):
    market = offered("11.00")
    market.buy(100, "11.01", attributable=named, **POST)
    assert places(market) == [place]


@pytest.mark.parametrize(("offer", "sell", "limit"), [("11.04", "11.02", "11.03"), ("11.00", "11.00", "11.01")])
def test_po3_it_takes_a_price_that_beats_its_limit_by_a_cent(offer, sell, limit):
    market = offered(offer)
    market.sell(100, sell, hidden=True)
    token = market.buy(100, limit, **POST)
    assert (market.fills(token), market.flags(token)) == ([(token, 100, sell)], ["removed"])


@pytest.mark.parametrize(("sell", "trades"), [("0.4985", True), ("0.4986", False)])
def test_po3_below_a_dollar_the_improvement_must_cover_the_fee(market, sell, trades):
    market.sell(100, sell)
    assert bool(market.fills(market.buy(100, "0.50", **POST))) == trades


def test_po4_po7_it_rests_a_tick_from_a_displayed_order_until_that_goes(market):
    offer, token = market.sell(100, "10.15"), market.buy(100, "10.15", **POST)
    assert market.bids() == [(token, 100, "10.14", "shown")]
    market.cancel(offer)
    assert market.bids() == [(token, 100, "10.15", "shown")]
    market.sell(100, "10.15")
    assert market.flags(token) == ["added_post_only"]


@pytest.mark.parametrize("side", [Side.BUY, Side.SELL])
def test_po5_it_locks_a_hidden_order_and_later_orders_trade_with_either(market, side):
    hidden, token = market.sell(100, "10.15", hidden=True), market.buy(100, "10.15", **POST)
    assert market.bids() + market.asks() == [(token, 100, "10.15", "shown"), (hidden, 100, "10.15", "hidden")]
    market.enter(side, 100, "10.15")
    assert market.fills(hidden, token) == [(hidden if side is Side.BUY else token, 100, "10.15")]


def test_po5_it_crosses_a_hidden_order_by_half_a_cent():
    market = quoted("10.13", "10.16")
    hidden = market.sell(100, "10.13", peg=Peg.MIDPOINT, port="OUCH")
    token = market.buy(50, "10.15", **POST)
    assert market.bids() + market.asks() == [(token, 50, "10.15", "shown"), (hidden, 100, "10.145", "hidden")]


@pytest.mark.parametrize(("setting", "limit"), [("away", "10.20"), ("book", "10.15")])
def test_po6_a_port_may_have_it_cancelled_instead(setting, limit):
    market = offered("10.20", ports=[port("fix", post_only_cancels=[setting])])
    market.sell(100, "10.15" if setting == "book" else "10.25")
    token, clear = market.buy(100, limit, port="OWN", **POST), market.buy(100, "10.14", port="OWN", **POST)
    assert market.cancels(token) == [(100, f"post_only_{setting}")]
    assert market.bids() == [(clear, 100, "10.14", "shown")]


def test_po7_outside_market_hours_it_still_keeps_clear_of_the_book():
    market = Market(**BEFORE_THE_OPEN)
    market.sell(100, "10.15")
    market.buy(100, "10.15", **POST)
    assert places(market) == [("10.14", "shown")]


@pytest.mark.parametrize("on_request", [False, True])
def test_po8_trade_now_takes_the_order_that_locks_it_and_keeps_its_place(market, on_request):
    hidden, behind = (
        market.sell(300, "10.15", hidden=True, trade_now=not on_request),
        market.sell(100, "10.15", hidden=True),
    )
    token = market.buy(100, "10.15", **POST)
    if on_request:
        market.apply(commands.TradeNow("fix:RETL", hidden))
    assert market.fills(hidden) == [(hidden, 100, "10.15")]
    assert market.flags(hidden) + market.flags(token) == ["removed", "added_post_only"]
    assert market.asks() == [(hidden, 200, "10.15", "hidden"), (behind, 100, "10.15", "hidden")]


def test_mppo1_it_is_refused_at_a_dollar_or_less_and_outside_market_hours():
    for market, reason in [
        (quoted("0.99", "1.01"), RejectReason.MIDPOINT_POST_ONLY_PRICE),
        (quoted(**BEFORE_THE_OPEN), RejectReason.PEGGING_NOT_ALLOWED),
    ]:
        assert market.rejection(market.buy(100, **MIDPOINT_POST)) == reason


def test_mppo2_it_rests_against_an_order_at_the_same_price():
    market = quoted("1.10", "1.11")
    bid, token = market.buy(100, peg=Peg.MIDPOINT), market.sell(100, **MIDPOINT_POST)
    assert market.bids() + market.asks() == [(bid, 100, "1.105", "hidden"), (token, 100, "1.105", "hidden")]


def test_mppo2_it_takes_one_that_is_better_by_half_a_cent():
    market = quoted("1.10", "1.13")
    market.buy(100, "1.12", hidden=True)
    token = market.sell(100, **MIDPOINT_POST)
    assert market.fills(token) == [(token, 100, "1.12")]


def test_mppo3_while_it_locks_an_older_order_it_trades_only_with_better_priced_ones():
    market = quoted()
    market.sell(100, "11.03", hidden=True)
    token = market.buy(100, **MIDPOINT_POST)
    same, better = market.sell(100, "11.03", ioc=True), market.sell(100, "11.02", ioc=True)
    assert market.fills(token, same, better) == [(token, 100, "11.03"), (better, 100, "11.03")]


def test_tif2_an_ioc_is_handled_as_non_displayed():
    market = offered("10.99")
    market.sell(100, "10.99", hidden=True)
    token = market.buy(200, "11.00", ioc=True, **DISPLAY)
    assert (market.fills(token), market.cancels(token)) == ([(token, 100, "10.99")], [(100, "ioc")])


def test_tif2_post_only_may_be_ioc_only_on_ouch42(market):
    market.sell(100, "11.00")
    assert market.rejection(market.buy(100, "11.00", ioc=True, **POST)) == RejectReason.TIME_IN_FORCE
    assert market.cancels(market.buy(100, "11.00", ioc=True, port="OUCH", **POST)) == [(100, "ioc")]


def test_po8_trade_now_takes_as_soon_as_those_that_lock_it_add_up_to_its_minimum(market):
    waiting = market.buy(300, "10.15", hidden=True, trade_now=True, min_quantity=300)
    for _ in range(2):
        market.sell(100, "10.15")
        assert market.fills(waiting) == []
    market.sell(100, "10.15")
    assert market.fills(waiting) == [(waiting, 100, "10.15")] * 3
