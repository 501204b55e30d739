"""Halts and how they end, Limit Up-Limit Down, and the short-sale price test."""

import pytest

from elox.engine.model import events
from elox.engine.model.eastern import to_eastern
from elox.engine.model.reasons import CommandError
from elox.engine.model.terms import Cross, Peg, Side
from elox.engine.model.units import FAR
from tests.support.day import MDAY, ON_CLOSE, ON_OPEN, crosses, halt, indicators, resume, state, trade
from tests.support.market import Market


def actions(market):
    found = [event for event in market.of(events.TradingAction) if event.symbol == "AAPL"]
    return [(f"{to_eastern(event.time):%H:%M:%S}", event.state, event.reason) for event in found[1:]]


def test_hlt_1_orders_are_shown_and_do_not_trade_unless_the_symbol_is_listed_elsewhere():
    for listed_here in (True, False):
        market = Market(symbols=[{"name": "AAPL", "nasdaq_listed": listed_here}])
        halt(market)
        buy, _ = market.buy(100, "11.05"), market.sell(100, "11.00")
        assert market.of(events.Executed) == []
        assert market.rejection(buy) == (None if listed_here else "halted")
        assert len(market.of(events.Shown)) == 2 * listed_here


@pytest.mark.parametrize(("last", "price"), [("20.03", "20.03"), ("20.25", "20.10"), (None, "20.00")])
def test_hlt_2_xp_5_the_halt_cross_comes_after_five_minutes_nearest_the_last_sale(last, price):
    market = Market(previous_close="20.00")
    if last:
        trade(market, last)
    halt(market)
    market.buy(500, "20.10"), market.sell(500, "19.90")
    market.advance(60_000)
    resume(market)
    market.go_to("10:30:00")
    assert crosses(market) == [("halt", 500, price)]
    assert actions(market) == [("10:00:00", "halted", "T1"), ("10:01:00", "quoting", "T3"), ("10:06:00", "trading", "")]
    first, *others = indicators(market)
    assert (f"{to_eastern(first.time):%H:%M:%S}", len(others)) == ("10:01:05", 58)
    assert first.far_price == first.near_price == first.reference_price == market.of(events.CrossTrade)[0].price


@pytest.mark.parametrize("cause", ["market order", "price move"])
def test_hlt_2_the_quoting_period_is_extended_once(market, cause):
    halt(market)
    market.buy(100, "11.00"), market.sell(100, "11.00")
    resume(market)
    market.go_to("10:04:50")
    market.buy(500, cross=Cross.HALT) if cause == "market order" else market.buy(500, "11.56")
    market.go_to("10:30:00")
    assert actions(market)[-1] == ("10:06:00", "trading", "")


def test_hlt_3_cross_orders_of_a_halted_symbol_are_cancelled_and_the_halt_lasts_overnight():
    market = Market("2017-08-01T09:00:00")
    orders = market.buy(100, **ON_OPEN), market.sell(100, **ON_CLOSE)
    halt(market)
    market.go_to("19:59:00")
    resume(market)
    market.go_to("2017-08-02T10:00:00")
    assert [market.cancels(order) for order in orders] == [[(100, "halted")]] * 2
    assert (crosses(market), actions(market)[-1]) == ([], ("00:00:00", "halted", "T1"))


def test_a_halt_cross_before_the_open_leaves_market_hours_orders_alone():
    market = Market("2017-08-01T08:00:00")
    orders = market.buy(100, peg=Peg.MARKET, **MDAY), market.buy(100, "11.00", **MDAY)
    halt(market)
    market.sell(100, "11.00")
    resume(market)
    market.go_to("08:05:00")
    assert (state(market), market.fills(*orders)) == ("trading", [])


def test_the_operator_cannot_halt_twice_or_resume_what_is_trading(market):
    with pytest.raises(CommandError, match="not halted"):
        resume(market)
    halt(market)
    with pytest.raises(CommandError, match="already halted"):
        halt(market)
    resume(market)
    halt(market)
    market.go_to("11:00:00")
    assert state(market) == "halted"


def test_crs_2_the_halt_cross_fills_by_price_elo_and_time(market):
    halt(market)
    hidden, shown = market.buy(100, "11.00", hidden=True), market.buy(100, "11.00")
    elo, better = market.buy(100, "11.00", elo=True), market.buy(100, "11.01")
    market.sell(350, "11.00")
    resume(market)
    market.go_to("10:05:00")
    fills = market.fills(hidden, shown, elo, better)
    assert [fill[:2] for fill in fills] == [(better, 100), (elo, 100), (hidden, 100), (shown, 50)]


def test_crs_3_with_no_cross_orders_join_the_book_by_elo_and_then_time(market):
    before = market.sell(100, "11.00")
    halt(market)
    plain, elo, unpriced = market.buy(100, "11.02"), market.buy(200, "11.01", elo=True), market.buy(1, cross=Cross.HALT)
    resume(market, cross=False)
    assert (crosses(market), market.fills(before, plain, elo)) == ([], [(before, 100, "11.00"), (elo, 100, "11.00")])
    assert market.bids() == [(plain, 100, "11.02", "shown"), (elo, 100, "11.01", "elo")]
    assert market.cancels(unpriced) == [(1, "cross_unfilled")]


def restricted():
    market = Market(previous_close="20.00", short_sale_restriction=True)
    trade(market, "18.00")
    return market


def test_sho_1_a_fall_of_ten_percent_trips_it_for_that_day_and_the_next_trading_day():
    market = Market("2017-08-04T09:00:00", previous_close="20.00", short_sale_restriction=True)
    trade(market, "17.00")
    market.go_to("10:00:00")
    trade(market, "18.01")
    market.go_to("11:00:00")
    trade(market, "18.00")
    market.go_to("2017-08-08T10:00:00")
    told = [event for event in market.of(events.ShortSaleState) if event.symbol == "AAPL"]
    assert [(f"{to_eastern(event.time):%d %H}", event.state) for event in told] == [
        ("04 09", 0),
        ("04 11", 1),
        ("07 00", 2),
        ("08 00", 0),
    ]


def test_sho_2_a_short_sale_stays_above_the_bid_and_follows_it_down():
    market = restricted()
    market.away("17.95", "18.05")
    short = market.enter(Side.SHORT, 100, "17.90")
    assert market.asks() == [(short, 100, "17.96", "shown")]
    market.away("17.80", "18.05")
    assert market.asks() == [(short, 100, "17.90", "shown")]
    buy = market.buy(100, "17.90")
    assert market.fills(buy) == [(buy, 100, "17.90")]


def test_sho_2_only_an_exempt_short_sale_may_hit_the_bid():
    market = restricted()
    market.buy(100, "17.95")
    short, exempt = (market.enter(side, 100, "17.95", ioc=True) for side in (Side.SHORT, Side.SHORT_EXEMPT))
    assert market.fills(short, exempt) == [(exempt, 100, "17.95")]


@pytest.mark.parametrize(("bid", "shares"), [("17.95", 0), (None, 100)])
def test_sho_2_holds_in_a_cross(bid, shares):
    market = restricted()
    market.away(bid, "18.05")
    market.enter(Side.SHORT, 100, None, **ON_CLOSE), market.buy(100, "17.95", **ON_CLOSE)
    market.go_to("16:00:00")
    assert crosses(market)[0][1] == shares


def test_both_restrictions_are_off_by_default(market):
    trade(market, "5.00")
    market.buy(100, "5.00")
    short = market.enter(Side.SHORT, 100, "5.00")
    assert market.fills(short) == [(short, 100, "5.00")]


def bands(market):
    symbol = market.engine.market.symbols["AAPL"]
    return None if symbol.bids.band == FAR else (-symbol.asks.band / 10_000, symbol.bids.band / 10_000)


@pytest.mark.parametrize(
    ("close", "tier", "time", "expected"),
    [
        ("100.00", 1, "12:00:00", (95, 105)),
        ("100.00", 2, "12:00:00", (90, 110)),
        ("100.00", 1, "09:44:59", (90, 110)),
        ("100.00", 1, "09:45:00", (95, 105)),
        ("100.00", 1, "15:35:00", (90, 110)),
        ("3.00", 1, "12:00:00", (2.4, 3.6)),
        ("0.50", 1, "12:00:00", (0.35, 0.65)),
        ("0.10", 1, "12:00:00", (0.025, 0.175)),
        ("100.00", 1, "09:29:59", None),
        ("100.00", 1, "16:00:00", None),
    ],
)
def test_luld_1_the_width_of_the_bands(close, tier, time, expected):
    market = Market("2017-08-01T09:00:00", [{"name": "AAPL", "previous_close": close, "tier": tier}], luld=True)
    market.go_to(time)
    assert bands(market) == expected


@pytest.fixture
def banded():
    return Market("2017-08-01T12:00:00", previous_close="100.00", luld=True)


def test_luld_1_the_bands_follow_the_mean_price_of_five_minutes(banded):
    trade(banded, "101.00"), trade(banded, "103.00", 900)
    banded.advance(120_000)
    assert bands(banded) == (96.9, 107.1)
    trade(banded, "104.00")
    banded.advance(600_000)
    assert bands(banded) == (98.8, 109.2)


def test_luld_2_a_buy_works_at_the_band_and_pauses_trading_after_15_seconds(banded):
    trade(banded, "102.00")
    banded.advance(20_000)
    buy = banded.buy(100, "106.00")
    assert banded.bids() == [(buy, 100, "105.00", "shown")]
    banded.advance(15_000)
    banded.sell(100, "105.00")
    banded.go_to("12:30:00")
    assert actions(banded) == [("12:00:35", "paused", "LUDP"), ("12:05:35", "trading", "")]
    assert crosses(banded) == [("halt", 100, "105.00")]


def test_luld_2_a_limit_state_that_ends_in_time_brings_no_pause(banded):
    buy = banded.buy(100, "106.00")
    banded.advance(14_999)
    banded.cancel(buy)
    banded.go_to("12:30:00")
    assert actions(banded) == []


def test_luld_2_a_pause_from_15_50_ends_in_the_closing_cross(banded):
    banded.go_to("15:47:00")
    banded.buy(100, "115.00")
    banded.advance(15_000)
    banded.sell(200, "110.00"), banded.buy(100, **MDAY)
    banded.go_to("16:30:00")
    assert crosses(banded) == [("closing", 200, "110.00")]
    assert actions(banded)[-1] == ("16:00:00", "trading", "")


def test_luld_3_a_price_beyond_the_collar_widens_it_and_adds_five_minutes(banded):
    banded.buy(100, "106.00")
    banded.advance(15_000)
    banded.buy(100, "112.00"), banded.sell(100, "112.00")
    banded.go_to("12:10:15")
    collars = [(event.lower, event.upper, event.extensions) for event in banded.of(events.ReopeningCollar)]
    assert collars == [(950_000, 1_102_500, 0), (950_000, 1_155_000, 1)]
    assert crosses(banded) == [("halt", 100, "112.00")]


def test_a_stuck_quote_or_an_unfillable_market_order_does_not_pause_for_ever():
    market = Market(previous_close="100.00", luld=True, hours="always")
    market.away("112.00", "112.10")
    market.advance(15_000)
    market.buy(500, cross=Cross.HALT), market.sell(100, "106.00")
    market.go_to("2017-08-02T10:00:00")
    assert state(market) == "trading"
    assert actions(market)[-1][0] < "12:00:00"
