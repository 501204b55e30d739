"""The Midpoint Extended Life Order (Rule 4702(b)(14))."""

import pytest

from elox.engine.model import commands, events
from elox.engine.model.busy_events import fields
from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import Cross, MinimumBy, OrderType, Peg, SelfMatch, Side
from tests.support.market import quoted

MELO = {"order_type": OrderType.MIDPOINT_ELO}


@pytest.fixture
def market():
    return quoted()


def pair(market, shares=100, limit=None):
    """A buy of this size and limit, and a sell of 100."""
    return market.buy(shares, limit, **MELO), market.sell(100, **MELO)


def trades_after(market, token, ms):
    """Whether the order's first fill comes at exactly that time from now."""
    market.advance(ms, ns=-1)
    early = market.fills(token)
    market.advance(ns=1)
    return not early and bool(market.fills(token))


def test_melo1_any_member_may_use_it_in_any_symbol_and_it_trades_at_the_midpoint(market):
    market.away("11.00", "11.01", symbol="NOEL")
    buy = market.buy(100, port="PROP", symbol="NOEL", **MELO)
    sell = market.sell(100, port="OUCH", symbol="NOEL", **MELO)
    market.advance(500)
    assert market.fills(buy, sell) == [(buy, 100, "11.005"), (sell, 100, "11.005")]
    assert market.flags(buy) == market.flags(sell) == ["midpoint_elo"]
    assert market.of(events.Shown) == []


def test_melo2_the_trade_happens_when_the_later_hold_ends(market):
    buy = market.buy(100, **MELO)
    market.advance(300)
    market.sell(100, **MELO)
    due = market.now + 500_000_000
    assert market.engine.next_deadline == due - 300_000_000
    market.advance(5_000)
    assert [fill.time for fill in market.of(events.Executed, buy)] == [due]


def test_melo2_it_trades_with_no_other_kind_of_order(market):
    buy = market.buy(100, **MELO)
    market.advance(500)
    market.sell(100, peg=Peg.MIDPOINT)
    market.sell(100, "11.00", ioc=True)
    market.advance(500)
    assert market.fills(buy) == []


def test_melo2_a_moving_midpoint_does_not_restart_the_hold(market):
    buy, _ = pair(market)
    market.advance(400)
    market.away("11.02", "11.08")
    assert trades_after(market, buy, 100)
    assert market.fills(buy) == [(buy, 100, "11.05")]


def test_melo3_they_rank_by_the_start_of_the_hold_and_then_by_arrival(market):
    waited, first, second = market.buy(100, "11.02", **MELO), market.buy(100, **MELO), market.buy(100, "11.09", **MELO)
    market.advance(1)
    market.away("11.00", "11.04")
    market.sell(300, **MELO)
    market.advance(500)
    assert [token for token, *_ in market.fills(waited, first, second)] == [first, second, waited]


@pytest.mark.parametrize("after_ms", [100, 600])
def test_melo4_it_can_be_cancelled_at_any_time(market, after_ms):
    buy = market.buy(100, **MELO)
    market.advance(after_ms)
    market.cancel(buy)
    sell = market.sell(100, **MELO)
    market.advance(1_000)
    assert (market.cancels(buy), market.fills(sell)) == ([(100, "user")], [])


@pytest.mark.parametrize(
    "change",
    [
        lambda market, token: market.cancel(token, to=100),
        lambda market, token: market.modify(token, Side.BUY, 300),
        lambda market, token: market.replace(token, 100, None, fix=True),
        lambda market, token: market.replace(token, 200, "11.05"),
    ],
)
def test_melo4_any_modification_restarts_the_hold(market, change):
    buy, sell = pair(market, 200)
    market.advance(400)
    change(market, buy)
    assert trades_after(market, sell, 500)


def test_melo5_the_hold_starts_when_the_midpoint_reaches_the_limit(market):
    buy, _ = pair(market, limit="11.02")
    market.advance(1_000)
    market.away("11.00", "11.04")
    assert trades_after(market, buy, 500)
    assert market.fills(buy) == [(buy, 100, "11.02")]


def test_melo5_the_hold_starts_afresh_if_the_midpoint_leaves_and_returns(market):
    buy, _ = pair(market, limit="11.03")
    market.advance(499)
    market.away("11.00", "11.07")
    market.away("11.00", "11.06")
    assert trades_after(market, buy, 500)


def test_melo5_a_served_order_keeps_its_rank_while_the_midpoint_is_outside(market):
    limited, free = market.buy(100, "11.03", **MELO), market.buy(200, **MELO)
    market.advance(500)
    for ask in ("11.08", "11.06"):
        market.away("11.00", ask)
        market.sell(100, **MELO)
        market.advance(500)
    assert market.fills(limited, free) == [(free, 100, "11.04"), (limited, 100, "11.03")]


@pytest.mark.parametrize(
    ("shares", "limit", "terms", "reason"),
    [
        (100, None, {"ioc": True}, RejectReason.TIME_IN_FORCE),
        (99, None, {}, RejectReason.QUANTITY),
        (100, "11.025", {}, RejectReason.PRICE),
        (100, "1.00", {}, RejectReason.PRICE),
        (100, "1.01", {}, None),
        (100, "12.17", {}, RejectReason.LIMIT_ORDER_PROTECTION),
    ],
)
def test_melo6_what_is_rejected(market, shares, limit, terms, reason):
    assert market.rejection(market.buy(shares, limit, **MELO, **terms)) == reason


def test_melo6_it_is_rejected_after_market_hours():
    market = quoted(start="2017-08-01T16:00:00", hours="nasdaq")
    assert market.rejection(market.buy(100, **MELO)) == RejectReason.CLOSED


@pytest.mark.parametrize(("bid", "ask"), [("0.99", "1.01"), ("11.04", "11.02"), ("11.00", None), (None, None)])
def test_melo6_none_trades_at_a_dollar_or_in_a_crossed_or_one_sided_market(bid, ask):
    market = quoted(bid, ask)
    buy, _ = pair(market)
    market.advance(1_000)
    assert market.fills(buy) == []
    market.away("11.02", "11.02")
    assert market.fills(buy) == [(buy, 100, "11.02")]


def test_melo7_a_remainder_below_a_round_lot_is_cancelled(market):
    buy, _ = pair(market, 199)
    market.advance(500)
    assert (market.fills(buy), market.cancels(buy)) == ([(buy, 100, "11.03")], [(99, "odd_lot")])


@pytest.mark.parametrize(("minimum_by", "fills"), [(None, []), (MinimumBy.ONE, []), (MinimumBy.SEVERAL, [300, 200])])
def test_melo8_a_minimum_is_met_by_one_order_or_if_asked_by_several(market, minimum_by, fills):
    market.sell(300, **MELO)
    market.sell(300, **MELO)
    buy = market.buy(500, min_quantity=500, minimum_by=minimum_by, **MELO)
    market.advance(500)
    assert [shares for _, shares, _ in market.fills(buy)] == fills


def test_melo8_when_the_minimum_is_not_met_the_next_order_trades(market):
    choosy = market.buy(500, min_quantity=500, **MELO)
    behind, _ = pair(market)
    market.advance(500)
    market.sell(500, **MELO)
    market.advance(500)
    assert market.fills(choosy, behind) == [(behind, 100, "11.03"), (choosy, 500, "11.03")]


def test_melo9_before_the_open_it_is_held_in_order_and_takes_no_part_in_the_cross():
    market = quoted(start="2017-08-01T09:00:00", hours="nasdaq")
    first, second = market.buy(100, **MELO), market.buy(100, **MELO)
    market.sell(100, **MELO)
    on_open = market.sell(100, cross=Cross.OPENING, ioc=True)
    market.go_to("09:30:00")
    assert trades_after(market, first, 500)
    assert market.fills(on_open, second) == []
    market.go_to("16:00:00")
    assert market.cancels(second) == [(100, "expired")]


def test_melo9_in_a_halt_it_is_held_until_trading_has_resumed_and_a_quote_has_come(market):
    buy, _ = pair(market)
    market.advance(400)
    market.apply(commands.Halt("AAPL"))
    market.advance(1_000)
    market.apply(commands.Resume("AAPL", cross=False))
    market.advance(1_000)
    market.away("11.00", "11.06")
    assert trades_after(market, buy, 500)


def test_melo10_the_feed_reports_it_as_any_other_midpoint_trade():
    feeds = []
    for terms in (MELO, {"peg": Peg.MIDPOINT}):
        market = quoted()
        market.buy(100, **terms)
        market.sell(100, **terms)
        market.advance(500)
        public = [event for event in market.events if not isinstance(event, events.Report)]
        feeds.append([(type(event), fields(event) | {"time": 0}) for event in public])
    assert feeds[0] == feeds[1]
    assert feeds[0][-1] == (
        events.HiddenTrade,
        {"time": 0, "symbol": "AAPL", "shares": 100, "price": 110_300, "match": 1},
    )


def test_melo11_the_hold_is_a_setting():
    market = quoted(melo_hold_ms=10)
    assert trades_after(market, pair(market)[0], 10)


def test_melo11_odd_lots_are_a_setting():
    market = quoted(melo_odd_lots=True)
    buy, sell = pair(market, 30)
    market.advance(500)
    assert (market.fills(buy), market.cancels(sell)) == ([(buy, 30, "11.03")], [])


def test_melo11_mh2_a_reduction_may_keep_the_hold():
    market = quoted(melo_reduction_keeps_hold=True)
    buy, _ = pair(market, 200)
    market.advance(400)
    market.cancel(buy, to=100)
    assert trades_after(market, buy, 100)


@pytest.mark.parametrize(
    ("setting", "price", "blocked"), [(True, "11.04", True), (True, "11.03", False), (False, "11.04", False)]
)
def test_melo11_mh3_it_may_yield_to_a_better_priced_hidden_order(setting, price, blocked):
    market = quoted(melo_yields_to_hidden=setting)
    hidden = market.buy(100, price, hidden=True)
    buy, _ = pair(market)
    market.advance(500)
    assert (market.fills(buy) == []) == blocked
    market.cancel(hidden)
    assert market.fills(buy) == [(buy, 100, "11.03")]


def test_aiq1_self_match_prevention_applies_to_melos(market):
    own, other = market.buy(100, **MELO), market.buy(100, port="PROP", **MELO)
    market.sell(100, self_match=SelfMatch.CANCEL_OLDEST, **MELO)
    market.advance(500)
    assert (market.cancels(own), market.fills(own, other)) == ([(100, "self_match")], [(other, 100, "11.03")])
