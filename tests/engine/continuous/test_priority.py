"""Price, display, ELO, time."""

import pytest

from elox.engine.model import commands, events
from elox.engine.model.reasons import Liquidity, RejectReason
from elox.engine.model.terms import Customer, OrderType, Peg, Side
from tests.support.market import Market, quoted


def test_bk1_displayed_shares_trade_before_earlier_hidden_ones(market):
    hidden, first, second = market.sell(100, "10.00", hidden=True), market.sell(100, "10.00"), market.sell(100, "10.00")
    market.buy(250, "10.00")
    assert market.fills(hidden, first, second) == [(first, 100, "10.00"), (second, 100, "10.00"), (hidden, 50, "10.00")]
    assert market.asks() == [(hidden, 50, "10.00", "hidden")]


def test_bk2_the_incoming_order_keeps_the_price_improvement(market):
    resting, incoming = market.buy(100, "10.00"), market.sell(100, "9.00")
    assert market.fills(resting, incoming) == [(resting, 100, "10.00"), (incoming, 100, "10.00")]


@pytest.mark.parametrize("side", [Side.BUY, Side.SELL])
def test_elo1_five_elo_orders_trade_in_arrival_order_ahead_of_an_older_one(market, side):
    hidden = market.enter(side, 100, "11.00", hidden=True)
    ordinary = market.enter(side, 100, "11.00")
    five = [market.enter(side, 100, "11.00", elo=True) for _ in range(5)]
    market.enter(Side.SELL if side is Side.BUY else Side.BUY, 700, "11.00")
    assert market.fills(hidden, ordinary, *five) == [(token, 100, "11.00") for token in [*five, ordinary, hidden]]


def test_elo1_a_better_price_beats_elo(market):
    elo, better = market.buy(100, "11.00", elo=True), market.buy(100, "11.01", hidden=True)
    assert market.bids() == [(better, 100, "11.01", "hidden"), (elo, 100, "11.00", "elo")]


def test_elo1_the_tiers_hold_as_orders_leave(market):
    tokens = [market.buy(100, "11.00", **how) for how in ({"hidden": True}, {}, {"elo": True}) for _ in range(2)]
    for token in (tokens[1], tokens[2], tokens[3], tokens[5]):
        market.cancel(token)
    hidden, shown, elo = market.buy(1, "11.00", hidden=True), market.buy(1, "11.00"), market.buy(1, "11.00", elo=True)
    assert [token for token, *_ in market.bids()] == [tokens[4], elo, shown, tokens[0], hidden]


def test_elo2_priority_is_immediate_and_an_early_cancel_is_carried_out(market):
    ordinary, elo = market.buy(100, "11.00"), market.buy(200, "11.00", elo=True)
    market.sell(100, "11.00")
    market.cancel(elo)
    assert market.fills(ordinary, elo) == [(elo, 100, "11.00")]
    assert market.cancels(elo) == [(100, "user")]


@pytest.mark.parametrize(
    ("port", "customer", "how"),
    [
        ("RETL", None, "shown"),
        ("RETL", Customer.RETAIL, "shown"),
        ("RETL", Customer.ELO, "elo"),
        ("ALLELO", None, "elo"),
        ("ALLELO", Customer.RETAIL, "elo"),
        ("ALLELO", Customer.NOT_RETAIL, "shown"),
    ],
)
def test_elo3_it_is_asked_for_by_order_or_by_port(market, port, customer, how):
    token = market.buy(100, "11.00", port=port, customer=customer)
    assert market.bids() == [(token, 100, "11.00", how)]


def test_elo4_a_member_that_is_not_eligible_is_rejected_until_it_attests(market):
    flagged, by_port = market.buy(100, "11.00", port="PROP", elo=True), market.buy(100, "11.00", port="PROPELO")
    assert market.rejection(flagged) == market.rejection(by_port) == RejectReason.ELO_NOT_ELIGIBLE
    market.apply(commands.Attest("PROP"))
    token = market.buy(100, "11.00", port="PROPELO")
    assert market.bids() == [(token, 100, "11.00", "elo")]


@pytest.mark.parametrize("port", ["RETL", "PROP"])
def test_elo5_in_another_symbol_the_order_is_accepted_without_it(market, port):
    token = market.buy(100, "11.00", symbol="NOEL", port=port, elo=True)
    assert market.bids("NOEL") == [(token, 100, "11.00", "shown")]
    assert market.bids() == []


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"order_type": OrderType.PRICE_TO_DISPLAY},
        {"order_type": OrderType.POST_ONLY},
        {"peg": Peg.PRIMARY},
        {"peg": Peg.MARKET, "peg_offset": "-0.06"},
    ],
)
def test_elo6_the_order_types_that_can_have_it(terms):
    market = quoted()
    ordinary, token = market.buy(100, "11.00"), market.buy(100, "11.00", elo=True, **terms)
    assert market.bids() == [(token, 100, "11.00", "elo"), (ordinary, 100, "11.00", "shown")]


@pytest.mark.parametrize("time", ["04:00:00", "19:59:59"])
def test_elo6_it_is_available_throughout_system_hours(time):
    market = Market(start=f"2017-08-01T{time}", hours="nasdaq")
    ordinary, token = market.buy(100, "11.00"), market.buy(100, "11.00", elo=True)
    market.sell(100, "11.00")
    assert market.fills(ordinary, token) == [(token, 100, "11.00")]


def test_elo6_a_market_maker_peg_that_asks_for_it_is_rejected(market):
    token = market.buy(100, "11.00", order_type=OrderType.MARKET_MAKER_PEG, elo=True)
    assert market.rejection(token) == RejectReason.ORDER_TYPE


def test_elo7_a_non_displayed_order_ranks_without_it(market):
    first, second = market.buy(100, "11.00", hidden=True), market.buy(100, "11.00", hidden=True, elo=True)
    assert market.bids() == [(first, 100, "11.00", "hidden"), (second, 100, "11.00", "hidden")]
    assert market.feed() == []


def test_elo8_it_applies_only_while_the_ranked_price_is_the_shown_price():
    market = quoted("10.95", "11.00")
    hidden, token = market.buy(100, "11.00", hidden=True), market.buy(100, "11.00", elo=True)
    assert market.bids() == [(hidden, 100, "11.00", "hidden"), (token, 100, "11.00", "shown at 10.99")]
    assert [(shown.price, shown.elo) for shown in market.feed()] == [(109_900, False)]
    market.away("10.95", "11.01")
    assert market.bids() == [(token, 100, "11.00", "elo"), (hidden, 100, "11.00", "hidden")]


def test_elo8_it_then_ranks_behind_the_elo_orders_already_there():
    market = quoted("10.95", "11.01")
    there, ordinary = market.buy(100, "11.00", elo=True), market.buy(100, "11.00")
    market.away("10.95", "11.00")
    token = market.buy(100, "11.00", elo=True)
    market.away("10.95", "11.01")
    assert [order for order, *_ in market.bids()] == [there, token, ordinary]


def test_elo9_of_a_reserve_order_only_the_shown_part_has_it(market):
    token = market.buy(3_200, "11.05", elo=True, display_size=200)
    later, ordinary = market.buy(100, "11.05", elo=True), market.buy(100, "11.05")
    market.sell(200, "11.05")
    assert market.bids() == [
        (later, 100, "11.05", "elo"),
        (token, 200, "11.05", "elo"),
        (ordinary, 100, "11.05", "shown"),
        (token, 2_800, "11.05", "hidden"),
    ]


def test_elo10_a_repriced_peg_is_restamped_and_keeps_it():
    market = quoted()
    token = market.sell(100, peg=Peg.PRIMARY, elo=True)
    ordinary, there = market.sell(100, "11.07"), market.sell(100, "11.07", elo=True)
    assert market.asks()[0] == (token, 100, "11.06", "elo")
    market.away("11.00", "11.07")
    assert market.asks() == [
        (there, 100, "11.07", "elo"),
        (token, 100, "11.07", "elo"),
        (ordinary, 100, "11.07", "shown"),
    ]


def test_elo11_the_feed_marks_exactly_the_orders_with_priority(market):
    market.buy(100, "11.00", elo=True)
    market.buy(100, "11.00", customer=Customer.RETAIL)
    market.buy(100, "11.00", elo=True, symbol="NOEL")
    market.buy(100, "11.00", order_type=OrderType.PRICE_TO_DISPLAY)
    marks = [(shown.elo, shown.attribution) for shown in market.of(events.Shown)]
    assert marks == [(True, ""), (False, ""), (False, ""), (False, "RETL")]


def test_each_fill_says_how_it_gave_or_took_liquidity(market):
    market.buy(100, "11.00", elo=True)
    market.buy(100, "11.00")
    market.buy(100, "11.00", hidden=True)
    market.sell(300, "11.00")
    added = [Liquidity.ADDED_RETAIL, Liquidity.ADDED, Liquidity.ADDED_HIDDEN]
    assert [fill.liquidity for fill in market.of(events.Executed)] == [x for a in added for x in (a, Liquidity.REMOVED)]


def test_an_ioc_remainder_never_rests(market):
    market.sell(100, "11.00")
    token = market.buy(300, "11.00", ioc=True)
    assert market.fills(token) == [(token, 100, "11.00")]
    assert market.cancels(token) == [(200, "ioc")]
    assert market.bids() == []
