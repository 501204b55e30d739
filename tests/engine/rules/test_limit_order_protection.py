"""Limit Order Protection (Rule 4757(c))."""

import pytest

from elox.engine.model import commands, events
from elox.engine.model.reasons import RejectReason
from elox.engine.model.terms import Cross, OrderType, Peg, Side, Sweep
from tests.support.market import port, quoted

LOP = RejectReason.LIMIT_ORDER_PROTECTION


@pytest.mark.parametrize(
    ("bid", "ask", "side", "threshold", "beyond"),
    [
        ("9.90", "10.00", Side.BUY, "11.00", "11.01"),
        ("10.00", "10.10", Side.SELL, "9.00", "8.99"),
        ("1.90", "2.00", Side.BUY, "2.50", "2.51"),
        ("2.00", "2.10", Side.SELL, "1.50", "1.49"),
        ("11.00", "11.06", Side.BUY, "12.16", "12.17"),
        ("0.5002", "0.60", Side.SELL, "0.0002", "0.0001"),
    ],
)
def test_lop1_the_threshold_is_the_greater_of_10_percent_and_50_cents(bid, ask, side, threshold, beyond):
    market = quoted(bid, ask)
    assert [market.rejection(market.enter(side, 100, price, ioc=True)) for price in (threshold, beyond)] == [None, LOP]


def test_lop1_this_books_protected_quote_is_part_of_the_nbbo():
    market = quoted("9.00", "12.00")
    market.sell(100, "10.00")
    market.sell(99, "9.50")
    market.sell(100, "9.50", hidden=True)
    (rejected,) = market.of(events.Rejected, market.buy(100, "11.01"))
    assert rejected.refusal.text.endswith(
        "11.01 is above the threshold of 11.00, from the national best offer of 10.00"
    )


def test_lop1_the_numbers_are_settings():
    market = quoted("9.90", "10.00", lop_percent="1", lop_minimum="0.05")
    assert [market.rejection(market.buy(100, price)) for price in ("10.10", "10.11")] == [None, LOP]


@pytest.mark.parametrize("time", ["04:00:00", "12:00:00", "19:00:00"])
@pytest.mark.parametrize("protocol", ["fix", "ouch42", "ouch50"])
def test_lop2_it_binds_every_protocol_in_every_session(time, protocol):
    market = quoted(start=f"2017-08-01T{time}", hours="nasdaq", ports=[port(protocol)])
    assert market.rejection(market.buy(100, "12.17", port="OWN")) == LOP


@pytest.mark.parametrize(
    "change",
    [
        lambda market, token: market.replace(token, 200, "11.01", fix=True),
        lambda market, token: market.replace(token, 200, "11.00"),
        lambda market, token: market.modify(token, Side.BUY, 300),
    ],
)
def test_lop3_a_change_that_restamps_is_checked_and_takes_the_order_with_it(change):
    market = quoted()
    token = market.buy(200, "11.00")
    market.away("8.90", "9.00")
    change(market, token)
    assert [refused.refusal.reason for refused in market.of(events.ChangeRefused)] == [LOP]
    assert (market.cancels(token), market.bids()) == ([(200, "user")], [])


def test_lop3_a_size_reduction_is_not_checked():
    market = quoted()
    token = market.buy(400, "11.00")
    market.away("8.90", "9.00")
    market.cancel(token, to=300)
    market.modify(token, Side.BUY, 200)
    renamed = market.replace(token, 100, "11.00", fix=True)
    assert market.bids() == [(renamed, 100, "11.00", "shown")]


@pytest.mark.parametrize(
    ("limit", "terms", "reason"),
    [
        ("20.00", {"peg": Peg.PRIMARY}, None),
        ("20.00", {"peg": Peg.MARKET}, None),
        ("20.00", {"order_type": OrderType.MARKET_MAKER_PEG}, None),
        ("20.00", {"sweep": Sweep.ISO}, None),
        ("20.00", {"cross": Cross.CLOSING, "ioc": True}, None),
        (None, {"peg": Peg.MIDPOINT}, None),
        ("20.00", {"peg": Peg.MIDPOINT, "discretion_offset": "0.01"}, None),
        ("20.00", {"peg": Peg.MIDPOINT}, LOP),
        ("20.00", {"order_type": OrderType.POST_ONLY}, LOP),
        ("20.00", {"hidden": True}, LOP),
    ],
)
def test_lop4_exemptions(limit, terms, reason):
    market = quoted(hours="nasdaq")
    assert market.rejection(market.buy(100, limit, **terms)) == reason


def test_lop4_an_order_for_the_opening_cross_is_exempt():
    market = quoted(start="2017-08-01T09:00:00", hours="nasdaq")
    assert market.rejection(market.buy(100, "20.00", cross=Cross.OPENING, ioc=True)) is None


def test_lop5_it_is_off_in_a_halt():
    market = quoted()
    market.apply(commands.Halt("AAPL"))
    assert market.rejection(market.buy(100, "20.00")) is None


@pytest.mark.parametrize(
    ("bid", "ask", "side", "price", "reason"),
    [
        ("11.00", None, Side.BUY, "99.00", None),
        (None, "11.06", Side.SELL, "0.01", None),
        (None, "11.06", Side.BUY, "99.00", LOP),
        ("0.50", "0.60", Side.SELL, "0.0001", None),
    ],
)
def test_lop5_it_needs_a_reference_and_for_a_sell_a_bid_over_50_cents(bid, ask, side, price, reason):
    market = quoted(bid, ask)
    assert market.rejection(market.enter(side, 100, price)) == reason
