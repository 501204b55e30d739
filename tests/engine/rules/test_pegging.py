"""Primary, market and midpoint pegs (Rule 4703(d)), and the Market Maker Peg."""

import pytest

from elox.engine.model import events
from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import OrderType, Peg, Route, Side, Sweep
from tests.support.market import Market, port, quoted

MAKER = {"order_type": OrderType.MARKET_MAKER_PEG}


@pytest.mark.parametrize(
    ("side", "peg", "place"),
    [
        (Side.BUY, Peg.PRIMARY, ("11.00", "shown")),
        (Side.BUY, Peg.MARKET, ("11.06", "shown at 11.05")),
        (Side.BUY, Peg.MIDPOINT, ("11.03", "hidden")),
        (Side.SELL, Peg.PRIMARY, ("11.06", "shown")),
        (Side.SELL, Peg.MARKET, ("11.00", "shown at 11.01")),
        (Side.SELL, Peg.MIDPOINT, ("11.03", "hidden")),
    ],
)
def test_peg1_each_kind_follows_its_part_of_the_nbbo(side, peg, place):
    market = quoted()
    token = market.enter(side, 100, None, peg=peg)
    assert market.bids() + market.asks() == [(token, 100, *place)]


def test_peg1_a_midpoint_peg_trades_in_sub_pennies():
    market = quoted("11.00", "11.01")
    peg, sell = market.buy(100, peg=Peg.MIDPOINT), market.sell(100, "11.00")
    assert market.fills(peg) == [(peg, 100, "11.005")]
    assert market.flags(peg) + market.flags(sell) == ["added_midpoint", "removed_midpoint"]


def test_peg1_a_midpoint_with_a_fifth_decimal_is_rounded_away_from_the_other_side():
    market = quoted("0.5000", "0.5001")
    market.buy(100, peg=Peg.MIDPOINT)
    market.sell(100, peg=Peg.MIDPOINT)
    assert [price for _, _, price, _ in market.bids() + market.asks()] == ["0.50", "0.5001"]


def test_peg2_a_displayed_primary_peg_does_not_follow_this_book_alone():
    market = quoted()
    best = market.buy(100, "11.02")
    shown, hidden = market.buy(100, peg=Peg.PRIMARY), market.buy(100, peg=Peg.PRIMARY, hidden=True)
    assert market.bids() == [
        (best, 100, "11.02", "shown"),
        (hidden, 100, "11.02", "hidden"),
        (shown, 100, "11.00", "shown"),
    ]
    market.cancel(best)
    market.away("10.98", "11.06")
    assert market.bids() == [(shown, 100, "10.98", "shown"), (hidden, 100, "10.98", "hidden")]


@pytest.mark.parametrize("time", ["09:00:00", "16:30:00"])
@pytest.mark.parametrize("peg", list(Peg))
def test_peg3_pegging_is_for_market_hours(time, peg):
    market = quoted(start=f"2017-08-01T{time}", hours="nasdaq")
    assert market.rejection(market.buy(100, peg=peg)) == RejectReason.PEGGING_NOT_ALLOWED


def test_peg3_a_limit_caps_the_price_and_the_order_still_moves_back():
    market = quoted()
    market.buy(100, "11.01", peg=Peg.PRIMARY)
    for bid, price in [("11.03", "11.01"), ("11.02", "11.01"), ("10.99", "10.99"), ("11.00", "11.00")]:
        market.away(bid, "11.06")
        assert market.bids()[0][2] == price
    assert len(market.of(events.Repriced)) == 3


def test_peg3_discretion_may_trade_beyond_the_limit():
    market = quoted()
    token = market.buy(100, "11.00", peg=Peg.PRIMARY, discretion_offset="0.03")
    market.sell(100, "11.03")
    assert market.fills(token) == [(token, 100, "11.03")]


@pytest.mark.parametrize(("offset", "price"), [("-0.05", "10.95"), ("0.02", "11.02")])
@pytest.mark.parametrize(("attributable", "how"), [(False, "hidden"), (True, "shown")])
def test_peg4_a_primary_peg_with_an_offset_is_displayed_only_if_attributable(offset, price, attributable, how):
    market = quoted()
    token = market.buy(100, peg=Peg.PRIMARY, peg_offset=offset, attributable=attributable)
    assert market.bids() == [(token, 100, price, how)]


def test_peg4_a_midpoint_peg_takes_no_offset():
    market = quoted()
    assert market.rejection(market.buy(100, peg=Peg.MIDPOINT, peg_offset="0.01")) == RejectReason.PEG


WITHOUT_A_REFERENCE = pytest.mark.parametrize(
    ("peg", "hidden", "limit", "stays"),
    [
        (Peg.PRIMARY, False, "11.10", False),
        (Peg.PRIMARY, True, "11.10", True),
        (Peg.MARKET, False, "11.10", True),
        (Peg.MARKET, True, "11.10", True),
        (Peg.MIDPOINT, True, "11.10", False),
        (Peg.PRIMARY, True, None, False),
        (Peg.MARKET, False, None, False),
    ],
)


@WITHOUT_A_REFERENCE
def test_peg5_with_nothing_to_peg_to_it_is_rejected_or_accepted_at_its_limit(market, peg, hidden, limit, stays):
    token = market.buy(100, limit, peg=peg, hidden=hidden)
    assert market.rejection(token) == (None if stays else RejectReason.NO_QUOTE)
    assert [price for _, _, price, _ in market.bids()] == [limit] * stays


@WITHOUT_A_REFERENCE
def test_peg5_so_it_is_when_a_resting_pegs_reference_goes(peg, hidden, limit, stays):
    market = quoted()
    token = market.buy(100, limit, peg=peg, hidden=hidden)
    market.away(None, None)
    assert market.cancels(token) == ([] if stays else [(100, "no_peg_reference")])
    assert [price for _, _, price, _ in market.bids()] == [limit] * stays


@pytest.mark.parametrize(("bid", "ask", "price"), [("11.02", "11.02", "11.02"), ("11.04", "11.02", "11.03")])
def test_peg6_a_midpoint_peg_is_priced_and_trades_in_a_locked_or_crossed_market(bid, ask, price):
    market = quoted(bid, ask)
    buy, sell = market.buy(100, peg=Peg.MIDPOINT), market.sell(100, peg=Peg.MIDPOINT)
    assert market.fills(buy, sell) == [(buy, 100, price), (sell, 100, price)]


@pytest.mark.parametrize(("bid", "ask"), [("11.00", None), (None, "11.06")])
def test_peg6_a_midpoint_peg_is_rejected_when_a_side_is_missing(bid, ask):
    market = quoted(bid, ask)
    assert market.rejection(market.buy(100, "11.03", peg=Peg.MIDPOINT)) == RejectReason.NO_QUOTE


@pytest.mark.parametrize("protocol", ["fix", "ouch50"])
def test_peg7_a_repriced_peg_is_restamped_and_may_trade(protocol):
    market = quoted(ports=[port(protocol)])
    peg, there = market.buy(200, peg=Peg.MIDPOINT, port="OWN"), market.buy(100, "11.02", hidden=True)
    market.sell(100, "11.04", hidden=True)
    market.away("11.00", "11.04")
    assert [token for token, *_ in market.bids()] == [there, peg]
    market.away("11.02", "11.08")
    assert market.fills(peg) == [(peg, 100, "11.04")]
    assert market.bids()[0] == (peg, 100, "11.05", "hidden")


def test_peg7_a_repriced_peg_may_route():
    market = quoted()
    token = market.buy(100, peg=Peg.PRIMARY, route=Route.SCAN)
    market.away("11.06", "11.06")
    assert (market.fills(token), market.flags(token)) == ([(token, 100, "11.06")], ["routed"])


@pytest.mark.parametrize(("limit", "price", "last_bid"), [("11.05", "11.03", "11.00"), ("11.02", "11.02", "10.98")])
def test_peg7_on_ouch42_a_midpoint_peg_is_priced_once(limit, price, last_bid):
    market = quoted()
    token = market.buy(100, limit, peg=Peg.MIDPOINT, port="OUCH")
    for bid in ("11.04", last_bid):
        market.away(bid, "11.06")
        assert market.bids() == [(token, 100, price, "hidden")]
    market.away(last_bid, "11.05")
    assert market.cancels(token) == [(100, "midpoint_moved")]
    assert market.rejection(market.buy(100, peg=Peg.PRIMARY, port="OUCH")) == RejectReason.UNSUPPORTED


def test_peg7_pegs_that_move_together_do_not_trade_at_a_stale_price():
    market = quoted()
    buy, sell = market.buy(100, peg=Peg.PRIMARY), market.sell(100, peg=Peg.PRIMARY)
    market.away("11.10", "11.16")
    assert market.bids() + market.asks() == [(buy, 100, "11.10", "shown"), (sell, 100, "11.16", "shown")]


def test_peg8_the_collar():
    market = quoted("6.00", "6.05")
    for shares, price in [(100, "6.05"), (100, "6.32"), (400, "6.40")]:
        market.sell(shares, price)
    token = market.buy(500, peg=Peg.MARKET, route=Route.SCAN)
    assert market.fills(token) == [(token, 100, "6.05"), (token, 100, "6.05"), (token, 100, "6.32")]
    assert market.flags(token) == ["removed", "routed", "removed"]
    assert [(sent.shares, sent.price, sent.returned) for sent in market.of(events.Routed)] == [(400, 60_500, 300)]
    assert market.cancels(token) == [(200, "collar")]


@pytest.mark.parametrize(("best", "last", "beyond"), [("2.00", "2.25", "2.26"), ("20.00", "21.00", "21.01")])
def test_peg8_a_market_order_stops_at_the_greater_of_25_cents_and_5_percent(market, best, last, beyond):
    for price in (best, last, beyond):
        market.sell(100, price)
    token = market.buy(300)
    assert market.fills(token) == [(token, 100, best), (token, 100, last)]
    assert market.cancels(token) == [(100, "collar")]


def test_peg8_a_resting_peg_keeps_the_collar_of_its_arrival():
    market = quoted()
    token = market.buy(100, peg=Peg.PRIMARY)
    market.away("11.62", "11.70")
    assert market.cancels(token) == []
    market.sell(100, "11.62")
    assert (market.fills(token), market.cancels(token)) == ([], [(100, "collar")])


def test_a_market_peg_that_follows_the_quote_to_its_limit_reports_that_price(market):
    market.sell(100, "11.00")
    market.sell(100, "11.10")
    token = market.buy(200, "11.05", peg=Peg.MARKET)
    assert market.of(events.Accepted, token)[0].price == 110_500


def test_mmp1_it_is_attributed_restamped_and_not_renewed():
    market = quoted("10.00", "10.20")
    token, there = market.buy(100, "10.00", **MAKER), market.buy(100, "9.36")
    market.away("10.17", "10.20")
    assert market.bids() == [(there, 100, "9.36", "shown"), (token, 100, "9.36", "shown")]
    assert market.of(events.Shown)[0].attribution == "RETL"
    market.sell(200, "9.36", sweep=Sweep.ISO)
    assert market.bids() == []


@pytest.mark.parametrize(
    ("limit", "terms", "reason"),
    [
        (None, {}, RejectReason.ORDER_TYPE),
        ("11.00", {"route": Route.SCAN}, RejectReason.ORDER_TYPE),
        ("11.00", {"port": "OUCH"}, RejectReason.UNSUPPORTED),
    ],
)
def test_mmp1_it_needs_a_limit_and_a_managed_port_and_is_never_routed(market, limit, terms, reason):
    assert market.rejection(market.buy(100, limit, **MAKER, **terms)) == reason


def test_mmp2_the_reference_is_the_bid_or_the_last_sale_or_the_close():
    market = Market(previous_close="10.00")
    market.buy(100, "30.00", **MAKER)
    prices = [market.bids()[0][2]]
    market.sell(100, "20.00", hidden=True)
    market.buy(100, "20.00")
    prices.append(market.bids()[0][2])
    market.away("15.00", None)
    assert [*prices, market.bids()[0][2]] == ["9.20", "18.40", "13.80"]


def test_mmp2_with_no_reference_it_is_refused_or_cancelled(market):
    assert market.rejection(market.buy(100, "11.00", symbol="NOEL", **MAKER)) == RejectReason.NO_QUOTE
    market.away("10.00", None, symbol="NOEL")
    token = market.buy(100, "11.00", symbol="NOEL", **MAKER)
    market.away(None, None, symbol="NOEL")
    assert market.cancels(token) == [(100, "no_peg_reference")]


@pytest.mark.parametrize(
    ("tier", "time", "close", "bid", "offer"),
    [
        (1, "09:45:00", "10.00", "9.20", "10.80"),
        (1, "09:44:59", "10.00", "8.00", "12.00"),
        (1, "15:35:00", "10.00", "8.00", "12.00"),
        (2, "12:00:00", "10.00", "7.20", "12.80"),
        (2, "12:00:00", "0.50", "0.35", "0.65"),
    ],
)
def test_mmp3_the_designated_percentage(tier, time, close, bid, offer):
    symbols = [{"name": "AAPL", "tier": tier, "previous_close": close}]
    market = Market(start=f"2017-08-01T{time}", symbols=symbols, hours="nasdaq")
    market.buy(100, close, **MAKER)
    market.sell(100, close, **MAKER)
    assert [price for _, _, price, _ in market.bids() + market.asks()] == [bid, offer]


def test_mmp3_it_moves_in_when_the_percentage_narrows():
    market = quoted("10.00", "10.20", start="2017-08-01T09:40:00", hours="nasdaq")
    token = market.buy(100, "10.00", **MAKER)
    market.go_to("09:45:00")
    assert market.bids() == [(token, 100, "9.20", "shown")]


@pytest.mark.parametrize(("bid", "price"), [("10.16", "9.20"), ("10.17", "9.36"), ("9.58", "9.20"), ("9.57", "8.81")])
def test_mmp4_it_returns_to_the_designated_percentage_when_too_far_or_too_near(bid, price):
    market = quoted("10.00", "10.20")
    token = market.buy(100, "10.00", **MAKER)
    market.away(bid, "10.20")
    assert market.bids() == [(token, 100, price, "shown")]


def test_mmp4_in_tier_2_the_defined_limit_narrows_at_a_dollar():
    market = quoted("0.90", "1.02", symbols=[{"name": "AAPL", "tier": 2}])
    market.sell(100, "1.00", **MAKER)
    for offer, price in [("0.9999", "1.30"), ("1.00", "1.28")]:
        market.away("0.90", offer)
        assert market.asks()[0][2] == price


def test_mmp4_it_is_sent_back_if_its_limit_forbids_the_price():
    market = quoted("10.00", "10.20")
    assert market.rejection(market.buy(100, "9.19", **MAKER)) == RejectReason.PRICE
    token = market.buy(100, "9.30", **MAKER)
    market.away("10.17", "10.20")
    assert market.cancels(token) == [(100, "limit_reached")]


def test_mmp5_the_firm_may_give_a_tighter_offset_in_whole_cents():
    market = quoted("10.00", "10.20")
    token = market.buy(100, "11.00", peg_offset="-0.10", **MAKER)
    market.away("10.01", "10.20")
    assert market.bids() == [(token, 100, "9.91", "shown")]
    assert market.rejection(market.buy(100, "11.00", peg_offset="-0.105", **MAKER)) == RejectReason.PEG
