"""Sizes, prices, and changes to a resting order."""

import pytest

from elox.engine.model import events
from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import Peg, Side
from tests.support.market import Market, quoted


@pytest.mark.parametrize(
    ("shares", "price", "reason"),
    [
        (1, "0.0001", None),
        (999_999, "199999.99", None),
        (100, "0.9999", None),
        (0, "10.00", RejectReason.QUANTITY),
        (1_000_000, "10.00", RejectReason.TOO_LARGE),
        (100, "200000.00", RejectReason.PRICE),
        (100, "0", RejectReason.PRICE),
        (100, "10.005", RejectReason.PRICE),
        (100, "1.0001", RejectReason.PRICE),
    ],
)
def test_siz1_siz2_size_price_and_tick(market, shares, price, reason):
    token = market.buy(shares, price)
    assert market.rejection(token) == reason
    assert len(market.bids()) == (reason is None)


def test_mod1_a_reduction_keeps_priority(market):
    first, second = market.buy(500, "11.00"), market.buy(100, "11.00")
    market.cancel(first, to=400)
    market.modify(first, Side.BUY, 300)
    renamed = market.replace(first, 200, "11.00", fix=True)
    assert market.bids() == [(renamed, 200, "11.00", "shown"), (second, 100, "11.00", "shown")]
    assert [event.decrement for event in market.of(events.ShownReduced)] == [100, 100, 100]


def test_a_cancels_size_counts_earlier_fills_and_cannot_enlarge(market):
    token = market.buy(500, "11.00")
    market.sell(100, "11.00")
    assert market.cancel(token, to=600) == []
    market.cancel(token, to=300)
    assert market.cancels(token) == [(200, "user")]
    assert market.bids() == [(token, 200, "11.00", "shown")]


def test_mod4_a_reduction_keeps_a_pegs_priority_too():
    market = quoted()
    peg, behind = market.buy(200, peg=Peg.PRIMARY), market.buy(100, "11.00")
    renamed = market.replace(peg, 100, None, fix=True)
    assert market.bids() == [(renamed, 100, "11.00", "shown"), (behind, 100, "11.00", "shown")]


def test_mod2_remarking_a_sell_keeps_priority_and_a_buy_cannot_become_one(market):
    first, second, buy = market.sell(100, "11.00"), market.sell(100, "11.00"), market.buy(100, "10.00")
    assert [type(event) for event in market.modify(first, Side.SHORT, 100)] == [events.Modified]
    assert [type(event) for event in market.modify(buy, Side.SELL, 100)] == [events.ChangeRefused]
    assert [token for token, *_ in market.asks()] == [first, second]


@pytest.mark.parametrize(
    "change",
    [
        lambda market, token: market.replace(token, 100, "11.00"),
        lambda market, token: market.replace(token, 200, "11.00", fix=True),
        lambda market, token: market.modify(token, Side.BUY, 200),
    ],
)
def test_mod3_any_other_change_restamps(market, change):
    first, second = market.buy(100, "11.00"), market.buy(100, "11.00")
    change(market, first)
    assert [type(event) for event in market.feed()] == [events.ShownReplaced]
    assert market.bids()[0][0] == second


@pytest.mark.parametrize(("total", "left"), [(500, 400), (600, 500), (100, 0), (50, 0)])
def test_mod5_a_replace_counts_the_whole_chain(market, total, left):
    token = market.buy(500, "11.00")
    market.sell(100, "11.00")
    new = market.replace(token, total, "11.00")
    assert market.of(events.Replaced)[0].open_shares == left
    assert market.bids() == [(new, left, "11.00", "shown")][:left]


def test_a_modify_that_enlarges_says_where_the_order_now_stands():
    market = quoted()
    modified = market.modify(market.buy(100, "11.10"), Side.BUY, 200)[0]
    assert (modified.price, modified.shown_price) == (110_600, 110_500)


def test_a_replace_that_crosses_trades(market):
    market.sell(100, "11.01")
    new = market.replace(market.buy(300, "11.00"), 300, "11.01")
    assert market.fills(new) == [(new, 100, "11.01")]
    assert [type(event) for event in market.feed()] == [events.ShownDeleted, events.ShownExecuted, events.Shown]


def test_a_replace_that_loses_elo_is_published_as_a_delete_and_an_add(market):
    market.replace(market.buy(100, "11.00", elo=True), 100, "11.00", elo=False)
    assert [(type(event), getattr(event, "elo", None)) for event in market.feed()] == [
        (events.ShownDeleted, None),
        (events.Shown, False),
    ]


@pytest.mark.parametrize("fix", [False, True])
def test_an_invalid_replace_cancels_the_order_on_ouch_and_leaves_it_on_fix(market, fix):
    token = market.buy(100, "11.00")
    market.replace(token, 100, "11.005", fix=fix)
    assert market.of(events.ChangeRefused)[0].refusal.reason == RejectReason.PRICE
    assert market.bids() == ([(token, 100, "11.00", "shown")] if fix else [])


def test_a_replace_into_a_peg_is_not_priced_from_the_order_it_replaces():
    market = quoted("11.00", "11.10")
    market.sell(100, "11.06", hidden=True)
    new = market.replace(market.buy(100, "11.04", port="OUCH"), 100, "11.10", peg=Peg.MIDPOINT)
    assert market.bids() == [(new, 100, "11.05", "hidden")]


def test_a_replace_into_a_peg_is_cancelled_if_the_order_was_its_only_reference():
    market = quoted(None, "11.10")
    new = market.replace(market.buy(100, "11.04", port="OUCH"), 100, "11.10", peg=Peg.MIDPOINT)
    assert market.cancels(new) == [(100, "no_peg_reference")]
    assert market.bids() == []


def test_mod2_a_restricted_short_sale_that_is_remarked_long_goes_to_its_limit():
    market = quoted("9.80", "9.95", short_sale_restriction=True)
    market.buy(100, "9.90")
    market.sell(100, "9.90")
    token = market.enter(Side.SHORT, 100, "9.80", hidden=True)
    assert market.asks() == [(token, 100, "9.81", "hidden")]
    market.modify(token, Side.SELL, 100)
    assert market.asks() == [(token, 100, "9.80", "hidden")]


@pytest.mark.parametrize(("peg", "cap"), [(Peg.PRIMARY, 1_000), (Peg.MIDPOINT, 10_000)])
def test_hrs3_an_order_is_cancelled_when_it_has_been_repriced_too_often(peg, cap):
    market = quoted()
    token = market.buy(100, peg=peg)
    for move in range(cap):
        market.away("11.00" if move % 2 else "11.02", "11.06")
    assert market.cancels(token) == []
    market.away("11.04", "11.06")
    assert market.cancels(token) == [(100, "too_many_updates")]


@pytest.mark.parametrize(
    "update",
    [
        lambda market, token: market.replace(token, 900, "11.00"),
        lambda market, token: market.modify(token, Side.BUY, 900),
        lambda market, token: market.sell(100, "11.00"),
    ],
)
def test_hrs3_replaces_and_refreshes_count_too(update):
    market = Market(max_updates=1)
    token = market.replace(market.buy(400, "11.00", display_size=100), 500, "11.00")
    update(market, token)
    assert [reason for _, reason in market.cancels(token)] == ["too_many_updates"]
    assert market.bids() == []
