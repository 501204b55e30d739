"""The opening and closing crosses: who may come, the price, who is filled, and the indicator."""

import pytest

from elox.engine.model import commands, events
from elox.engine.model.eastern import to_eastern
from elox.engine.model.terms import Cross, Peg, Side, TimeInForce
from tests.support.day import MDAY, ON_CLOSE, ON_OPEN, crosses, indicators, quote, trade
from tests.support.market import Market

IMBALANCE_ONLY = {"imbalance_only": True}


@pytest.fixture
def early():
    return Market("2017-08-01T09:00:00")


def close_with(buys, sells, book=("9.90", "10.10"), **rules):
    market = Market(previous_close="10.00", **rules)
    market.quote = quote(market, *book)
    market.buys = [market.buy(shares, at, **ON_CLOSE) for shares, at in buys]
    market.sells = [market.sell(shares, at, **ON_CLOSE) for shares, at in sells]
    return market


def filled(market, *tokens):
    return [sum(shares for _, shares, _ in market.fills(token)) for token in tokens]


CASE_A = [(500, None), (300, "10.02")], [(400, "10.00"), (300, "10.02"), (400, "10.03")]


@pytest.mark.parametrize(
    ("buys", "sells", "shares", "price", "each"),
    [
        pytest.param(*CASE_A, 700, "10.02", [500, 200, 400, 300, 0], id="a"),
        pytest.param(
            [(500, "10.03"), (200, "10.01")], [(500, "10.01"), (100, "10.03")], 500, "10.02", [500, 0, 500, 0], id="b"
        ),
        pytest.param([(800, "10.04")], [(500, "10.01")], 500, "10.04", [500, 500], id="c"),
        pytest.param([(500, "10.04")], [(500, "9.97")], 500, "10.00", [500, 500], id="d"),
        pytest.param([(500, "10.04")], [(500, "10.02")], 500, "10.02", [500, 500], id="e"),
    ],
)
def test_xp_2_xp_5_each_step_decides_a_close(buys, sells, shares, price, each):
    market = close_with(buys, sells)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", shares, price)]
    assert filled(market, *market.buys, *market.sells) == each


def test_xo_3_xp_5_f_an_imbalance_only_sell_works_at_the_offer():
    market = close_with([(1000, None)], [(300, "10.00")])
    offsetting = market.sell(1000, "9.95", **ON_CLOSE, **IMBALANCE_ONLY)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", 1000, "10.10")]
    assert filled(market, *market.sells, market.quote[1], offsetting) == [300, 100, 600]
    assert market.of(events.Executed, offsetting)[0].liquidity == "closing_imbalance"


def test_xp_3_xp_5_g_the_price_keeps_near_the_quote():
    market = close_with([(1000, None)], [(300, "12.05"), (600, "13.00")], ("10.00", "11.00"))
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", 400, "12.05")]
    assert market.cancels(market.buys[0]) == [(600, "cross_unfilled")]


def test_xo_3_imbalance_only_orders_pair_with_neither_the_book_nor_each_other(market):
    market.sell(100, "11.00", hidden=True)
    market.buy(100, "11.05", **ON_CLOSE, **IMBALANCE_ONLY), market.sell(100, "10.95", **ON_CLOSE, **IMBALANCE_ONLY)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", 0, "0.00")]


@pytest.mark.parametrize(("close", "expected"), [("11.00", (100, "11.00")), (None, (0, "0.00"))])
def test_xp_2_market_orders_alone_cross_at_the_reference_if_there_is_one(close, expected):
    market = Market(symbols=[{"name": "AAPL"} | ({"previous_close": close} if close else {})])
    market.buy(100, **ON_CLOSE), market.sell(100, **ON_CLOSE)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", *expected)]


def test_xp_1_hidden_and_reserve_shares_count_and_a_minimum_quantity_does_not(market):
    market.sell(100, "11.00", hidden=True), market.sell(500, "11.00", display_size=100)
    market.sell(300, "11.00", hidden=True, min_quantity=200)
    market.buy(2000, **ON_CLOSE)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", 600, "11.00")]


@pytest.mark.parametrize(
    ("bid", "sale", "passes"), [("11.00", None, True), ("10.20", None, False), ("10.20", "09:15:00", True)]
)
def test_xp_4_the_open_must_be_near_one_benchmark(bid, sale, passes):
    market = Market("2017-08-01T09:14:59", previous_close="10.00")
    market.go_to(sale or "09:14:59")
    trade(market, "11.40")
    resting = market.buy(100, bid)
    orders = [market.buy(100, "11.50", **ON_OPEN), market.sell(100, "11.50", **MDAY)]
    others = [resting, market.sell(100, "12.50", **MDAY), market.buy(100, **ON_CLOSE)]
    market.go_to("09:30:00")
    assert crosses(market) == [("opening", 100, "11.50") if passes else ("opening", 0, "0.00")]
    assert [market.cancels(order) for order in orders] == [[] if passes else [(100, "opening_protection")]] * 2
    assert [market.cancels(order) for order in others] == [[]] * 3


@pytest.mark.parametrize("shares", range(100, 1101, 100))
@pytest.mark.parametrize(("terms", "at"), [(ON_OPEN, "09:30:00"), (ON_CLOSE, "16:00:00")])
def test_crs_1_the_order_of_filling(early, terms, at, shares):
    """They are entered worst first, so that time alone would give the reverse."""
    hidden = early.buy(100, "11.00", hidden=True)
    limit = early.buy(100, "11.00", **terms)
    shown = early.buy(100, "11.00")
    elo = early.buy(100, "11.00", elo=True)
    better_hidden = early.buy(100, "11.01", hidden=True)
    better_shown = early.buy(100, "11.01")
    better_elo = early.buy(100, "11.01", elo=True)
    best = early.buy(100, "11.02", **terms)
    markets = [early.buy(100, **terms), early.buy(100, **terms)]
    ranked = [*markets, best, better_elo, better_hidden, better_shown, elo, limit, shown, hidden]
    early.sell(shares, "11.00", **terms)
    early.go_to(at)
    price = next(price for _, size, price in crosses(early) if size)
    if price == "11.01":  # Now it is here that the hidden order waits for the displayed one.
        ranked[4:6] = better_shown, better_hidden
    assert filled(early, *ranked) == [100 if place < shares // 100 else 0 for place in range(10)]


def test_crs_1_reserve_waits_at_the_cross_price_and_not_above_it(market):
    above, at_price = market.buy(300, "11.01", display_size=100), market.buy(300, "11.00", display_size=100, elo=True)
    later = market.buy(100, "11.00")
    market.sell(600, "11.00", **ON_CLOSE)
    market.go_to("16:00:00")
    assert market.fills(above, at_price, later) == [
        (above, 300, "11.00"),
        (at_price, 200, "11.00"),
        (later, 100, "11.00"),
    ]
    assert market.bids() == [(at_price, 100, "11.00", "elo")]
    assert len({event.match for event in market.of(events.Executed)}) == 1


def test_crs_1_an_early_market_peg_ranks_with_market_on_open_by_time(early):
    limit = early.buy(100, "11.05", **ON_OPEN)
    peg, on_open = early.buy(100, peg=Peg.MARKET, **MDAY), early.buy(100, **ON_OPEN)
    early.sell(150, "11.00", **ON_OPEN)
    early.go_to("09:30:00")
    assert filled(early, peg, on_open, limit) == [100, 50, 0]


def test_crs_4_a_held_order_has_no_elo_in_the_cross_and_gains_it_on_the_book(early):
    held = early.buy(300, "11.00", elo=True, cross=Cross.OPENING)
    plain, resting = early.buy(100, "11.00"), early.buy(200, "11.00", elo=True)
    early.sell(100, "11.00", **ON_OPEN)
    early.go_to("09:30:00")
    assert filled(early, resting, held, plain) == [100, 0, 0]
    assert early.bids() == [(resting, 100, "11.00", "elo"), (held, 300, "11.00", "elo"), (plain, 100, "11.00", "shown")]


def test_elo_7_a_hidden_order_that_asks_for_elo_joins_the_book_by_time(early):
    first, second = early.buy(100, "11.00", hidden=True, **MDAY), early.buy(100, "11.00", hidden=True, elo=True, **MDAY)
    early.go_to("09:30:00")
    assert [token for token, *_ in early.bids()] == [first, second]


@pytest.mark.parametrize(
    ("terms", "limit", "cut_off"),
    [
        (ON_OPEN, None, "09:27:59.999"),
        (ON_OPEN, "11.00", "09:27:59.999"),
        (ON_OPEN | IMBALANCE_ONLY, "11.00", "09:29:59.999"),
        (ON_CLOSE, None, "15:49:59.999"),
        (ON_CLOSE, "11.00", "15:49:59.999"),
        (ON_CLOSE | IMBALANCE_ONLY, "11.00", "15:59:59.999"),
    ],
)
def test_xo_1_a_cut_off_is_exclusive(terms, limit, cut_off):
    market = Market(f"2017-08-01T{cut_off}")
    assert market.rejection(market.buy(100, limit, **terms)) is None
    assert market.bids() == []
    market.advance(1)
    assert market.rejection(market.buy(100, limit, **terms)) == "cross"


def test_xo_2_a_late_limit_on_close_is_held_to_the_reference_price():
    market = close_with(*CASE_A, late_limit_on_close=True)
    market.go_to("15:54:59")
    market.buy(100, "10.05", **ON_CLOSE), market.buy(100, "10.01", **ON_CLOSE)
    assert [event.price for event in market.of(events.Accepted)[-2:]] == [100_200, 100_100]
    assert market.rejection(market.buy(100, **ON_CLOSE)) == "cross"
    assert market.rejection(market.buy(100, "5.00", symbol="NOEL", **ON_CLOSE)) == "no_closing_reference"
    market.advance(1000)
    assert market.rejection(market.buy(100, "10.01", **ON_CLOSE)) == "cross"


def test_xo_4_a_late_market_hours_order_only_offsets_and_a_late_market_order_waits(early):
    resting = early.sell(300, "11.00")
    early.go_to("09:28:00")
    late, unpriced = early.buy(100, "11.00", **MDAY), early.buy(100, **MDAY)
    early.go_to("09:30:00")
    assert crosses(early) == [("opening", 0, "0.00")]
    assert early.fills(late, unpriced) == [(late, 100, "11.00"), (unpriced, 100, "11.00")]
    assert early.asks() == [(resting, 100, "11.00", "shown")]


def test_xo_4_changes_from_9_28_wait_and_only_a_reduction_keeps_its_place(early):
    cancelled, moved, reduced, still = (early.buy(300, "11.00", **MDAY) for _ in range(4))
    early.sell(100, "11.00", **ON_OPEN)
    early.go_to("09:28:00")
    assert [type(event) for event in early.cancel(cancelled)] == [events.CancelPending]
    moved, reduced = early.replace(moved, 400, "11.00", fix=True), early.replace(reduced, 200, "11.00", fix=True)
    early.cancel(still, to=100), early.cancel(still, to=200)
    assert early.of(events.Replaced) == []
    early.go_to("09:30:00")
    assert (filled(early, cancelled), early.cancels(cancelled)) == ([100], [(200, "user")])
    assert [entry[:2] for entry in early.bids()] == [(reduced, 200), (still, 100), (moved, 400)]


def test_xo_4_a_modify_from_9_28_waits_too(early):
    raised, reduced, still = (early.buy(300, "11.00", **MDAY) for _ in range(3))
    early.sell(100, "11.00", **ON_OPEN)
    early.go_to("09:28:00")
    for order, shares in [(raised, 500), (raised, 500), (reduced, 200)]:
        assert early.modify(order, Side.BUY, shares) == []
    assert [event.refusal.reason for event in early.modify(raised, Side.BUY, 600)] == ["cut_off"]
    early.go_to("09:30:00")
    assert filled(early, raised) == [100]
    assert [entry[:2] for entry in early.bids()] == [(reduced, 200), (still, 300), (raised, 400)]


def test_xo_4_a_waiting_replace_is_harmless_when_sent_twice_and_a_different_one_is_refused(early):
    order = early.buy(300, "11.00", **MDAY)
    early.go_to("09:28:00")
    again = commands.ReplaceOrder("fix:RETL", order, "NEW", 300, 110_100, early.entered[order].instructions)
    assert early.apply(again) + early.apply(again) == []
    early.replace(order, 300, "11.02", fix=True)
    assert [event.refusal.reason for event in early.last] == ["cut_off"]
    early.go_to("09:30:00")
    assert early.bids() == [("NEW", 300, "11.01", "shown")]


def test_xo_5_a_late_cancel_acts_on_what_the_cross_leaves_and_other_changes_are_refused(market):
    order = market.buy(300, "11.00", port="OUCH", **ON_CLOSE)
    market.sell(100, **ON_CLOSE)
    market.go_to("15:50:00")
    market.cancel(order, to=200), market.replace(order, 300, "11.01"), market.cancel(order)
    assert [event.refusal.reason for event in market.of(events.ChangeRefused)] == ["cut_off", "cut_off"]
    assert len(market.of(events.CancelPending)) == 1
    market.go_to("16:00:00")
    assert (market.fills(order), market.cancels(order)) == ([(order, 100, "11.00")], [(200, "user")])


def test_noii_1_every_five_seconds_before_each_cross_for_symbols_with_orders(early):
    early.buy(100, "11.00", tif=TimeInForce.SDAY)
    early.go_to("17:00:00")
    times = [f"{to_eastern(event.time):%H:%M:%S}" for event in early.of(events.Imbalance)]
    assert len(times) == 24 + 120
    assert times[:2] + times[23:25] + times[-1:] == ["09:28:00", "09:28:05", "09:29:55", "15:50:00", "15:59:55"]


@pytest.mark.parametrize(
    ("buys", "sells", "expected"),
    [
        (*CASE_A, (700, 100, 100_200, 100_200, 100_200)),
        # The cross orders alone clear at 10.30, the offer brings that down to 10.20, and at the quote 200 pair.
        ([(400, None)], [(200, "10.00"), (100, "10.20"), (100, "10.30")], (200, 200, 103_000, 102_000, 100_000)),
        ([], [(300, None)], (0, -300, 0, 99_000, 100_000)),
    ],
)
def test_noii_2_noii_3_paired_imbalance_far_near_and_reference(buys, sells, expected):
    market = close_with(buys, sells)
    market.go_to("15:50:00")
    (told,) = indicators(market)
    assert (told.paired, told.imbalance, told.far_price, told.near_price, told.reference_price) == expected
