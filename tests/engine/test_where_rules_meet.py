"""Cases in which two rules apply at once. The previous close is 20.00."""

import pytest

from elox.engine.model import events
from elox.engine.model.terms import Capacity, Cross, MinimumBy, OrderType, Peg, SelfMatch, Side, Sweep, TimeInForce
from tests.support.day import MDAY, ON_CLOSE, ON_OPEN, crosses, halt, indicators, resume, trade
from tests.support.market import Market, port

MELO = {"order_type": OrderType.MIDPOINT_ELO}
POST_ONLY = {"order_type": OrderType.POST_ONLY}
FILL_OR_KILL = {"ioc": True, "min_quantity": 300}
PORTS = ["PROP", "OUCH", "OWN"]


def at(time="10:00:00", bid=None, ask=None, **rules):
    ports = [port("ouch42", when_price_frees="cancel")]
    market = Market(f"2017-08-01T{time}", previous_close="20.00", ports=ports, **rules)
    market.away(bid, ask)
    return market


def short_lives(market):
    return [life.cause for life in market.of(events.ShortLife)]


@pytest.mark.parametrize(
    ("away", "sale", "price"),
    [
        (("22.00", "22.02"), "21.00", "22.01"),
        (("19.00", None), "21.00", "21.00"),
        (("21.50", None), None, "21.50"),
        ((None, "18.50"), None, "18.50"),
        (("19.00", None), None, "20.00"),
    ],
)
@pytest.mark.parametrize(("terms", "until"), [(ON_OPEN, "09:30:00"), (ON_CLOSE, "16:00:00")])
def test_xp2_with_no_quote_of_our_own_the_reference_is_the_freshest_price(away, sale, price, terms, until):
    market = at("09:20:00")
    if sale:
        trade(market, sale)
    market.away(*away)
    market.buy(100, **terms), market.sell(100, **terms)
    market.go_to(until)
    assert crosses(market)[-1] == (terms["cross"], 100, price)


def test_xp2_a_lone_bid_is_not_filled_at_the_previous_close():
    market = at(bid="22.00", ask="22.02")
    market.buy(100, "22.00"), market.sell(100, **ON_CLOSE)
    market.go_to("16:00:00")
    assert crosses(market) == [("closing", 100, "22.00")]
    assert {(each.near_price, each.reference_price) for each in indicators(market)} == {(220_000, 220_100)}


def kept_apart(**terms):
    market = at(bid="20.00", ask="20.10")
    bid = market.buy(50, "20.05")
    market.away("20.00", "20.02")
    sell = market.sell(100, "20.03", **terms)
    assert market.fills(sell) == []
    return market, bid, sell


@pytest.mark.parametrize("name", PORTS)
@pytest.mark.parametrize("terms", [{}, {"hidden": True}, {"attributable": True}, POST_ONLY])
@pytest.mark.parametrize("away", [("20.00", "20.10"), ("20.05", "20.10"), ("20.00", None), ("20.03", "20.02")])
def test_nms1_orders_trade_once_the_quote_that_kept_them_apart_has_gone(name, terms, away):
    market, bid, _ = kept_apart(port=name, **terms)
    market.away(*away)
    # An away bid of 20.05 puts an attributed sell a tick above it (PTD-2), and cancels a hidden one on OUCH (ND-2).
    takes = away[0] != "20.05" or not ("attributable" in terms or ("hidden" in terms and name != "PROP"))
    assert market.fills(bid) == [(bid, 50, "20.05")] * takes


@pytest.mark.parametrize("name", PORTS)
def test_nms1_an_order_that_stood_short_of_another_goes_to_its_limit_when_that_one_leaves(name):
    market, bid, sell = kept_apart(port=name)
    assert market.asks() == [(sell, 100, "20.06", "shown")]
    market.cancel(bid)
    assert market.asks() == [(sell, 100, "20.03", "shown")]


def test_nms1_the_close_ends_what_kept_orders_apart_and_self_match_prevention_then_acts():
    market, bid, sell = kept_apart(port="OUCH", self_match=SelfMatch.CANCEL_OLDEST)
    market.go_to("16:00:00")
    assert (market.cancels(bid), market.asks()) == ([(50, "self_match")], [(sell, 100, "20.03", "shown")])


def test_bk1_of_orders_that_come_free_together_the_best_priced_trades():
    market, _, worse = kept_apart(hidden=True)
    market.away("20.00", "20.01")
    better = market.sell(100, "20.02", hidden=True)
    market.away("20.00", "20.10")
    assert market.fills(worse, better) == [(better, 50, "20.05")]


@pytest.mark.parametrize("name", PORTS)
@pytest.mark.parametrize("by", ["a fill", "a reduction"])
def test_mq2_a_minimum_that_falls_is_met_by_an_order_that_rests(name, by):
    market = at()
    buy = market.buy(1_000, "20.05", hidden=True, min_quantity=500, port=name)
    small = market.sell(300, "20.03", hidden=True)
    market.sell(700, "20.05", ioc=True) if by == "a fill" else market.cancel(buy, to=300)
    assert market.fills(small) == [(small, 300, "20.05")]


@pytest.mark.parametrize("name", PORTS)
def test_mq4_it_goes_on_when_the_small_order_has_gone(name):
    market = at()
    small, _ = market.sell(200, "20.00"), market.sell(500, "20.00")
    buy = market.buy(500, "20.01", hidden=True, min_quantity=500, minimum_by=MinimumBy.ONE, port=name)
    assert market.bids() == [(buy, 500, "19.99", "hidden")]
    market.cancel(small)
    assert market.fills(buy) == [(buy, 500, "20.00")]


def test_mppo3_a_refused_order_trades_when_the_older_one_has_gone():
    market = at(bid="20.00", ask="20.06")
    older = market.sell(100, "20.03", hidden=True)
    buy = market.buy(100, order_type=OrderType.MIDPOINT_PEG_POST_ONLY)
    later = market.sell(100, "20.03", hidden=True)
    assert market.fills(buy) == []
    market.cancel(older)
    assert market.fills(later) == [(later, 100, "20.03")]


@pytest.mark.parametrize("tif", [TimeInForce.MDAY, TimeInForce.MGTC, TimeInForce.SDAY])
def test_cmp1_a_reserve_is_shown_after_the_close_only_if_its_order_trades_on(tif):
    market = at()
    buy = market.buy(1_000, "20.00", display_size=200, elo=True, tif=tif)
    market.sell(200, **ON_CLOSE)
    market.go_to("16:00:00")
    assert market.bids()[:1] == [(buy, 200, "20.00", "elo")] * (tif == "sday")
    assert (len(market.of(events.Refreshed)), short_lives(market)) == (tif == "sday", [])


@pytest.mark.parametrize("how", ["cancel", "replace", "modify", "self-match"])
def test_cmp2_a_reduction_that_takes_a_whole_slice_cuts_no_life_short(how):
    market = at()
    buy = market.buy(1_000, "20.00", display_size=200, elo=True)
    market.sell(150, "20.00", port="PROP")
    market.advance(200)
    {
        "cancel": lambda: market.cancel(buy, to=200),
        "replace": lambda: market.replace(buy, 200, "20.00", fix=True),
        "modify": lambda: market.modify(buy, Side.BUY, 200),
        "self-match": lambda: market.sell(800, "20.00", self_match=SelfMatch.DECREMENT_BOTH),
    }[how]()
    assert ([part[1:] for part in market.bids()], short_lives(market)) == ([(50, "20.00", "elo")], [])


def test_cmp2_the_end_of_a_halt_or_of_market_hours_cuts_short_no_order_that_lives_on():
    market = at("15:59:59.5")
    market.buy(100, "19.00", elo=True, tif=TimeInForce.MGTC)
    halt(market)
    market.buy(200, "20.00", elo=True), market.sell(100, "20.00", port="PROP")
    resume(market, cross=False)
    market.go_to("16:00:00")
    assert (len(market.of(events.Executed)), short_lives(market)) == (2, [])


def test_iso1_a_larger_size_by_modify_is_no_sweep():
    market = at(bid="20.00", ask="20.10")
    buy = market.buy(100, "20.05", sweep=Sweep.ISO, port="OUCH")
    market.away("20.00", "20.02")
    market.modify(buy, Side.BUY, 200)
    assert market.bids() == [(buy, 200, "20.02", "shown at 20.01")]


@pytest.mark.parametrize("waits_for", ["the open", "a halt"])
def test_iso1_an_order_that_has_to_wait_is_no_sweep(waits_for):
    market = at("09:00:00" if waits_for == "the open" else "10:00:00", "20.00", "20.02")
    halt(market)
    buy = market.buy(100, "20.05", sweep=Sweep.ISO, **MDAY)
    resume(market, cross=False)
    market.go_to("10:00:00")
    assert market.bids() == [(buy, 100, "20.02", "shown at 20.01")]


def test_iso1_a_hidden_sweep_follows_the_away_quote_once_that_has_cleared_it():
    market = at(bid="20.00", ask="20.02")
    buy = market.buy(100, "20.05", sweep=Sweep.ISO, hidden=True)
    assert market.bids() == [(buy, 100, "20.05", "hidden")]
    market.away("20.00", "20.10"), market.away("20.00", "20.03")
    assert market.bids() == [(buy, 100, "20.03", "hidden")]


def test_mod1_a_reduction_keeps_priority_without_the_sweep_and_with_a_smaller_all_or_none():
    market = at()
    swept, whole = market.buy(300, "20.00", sweep=Sweep.ISO), market.buy(300, "20.00", hidden=True, min_quantity=300)
    market.replace(swept, 200, "20.00", fix=True, sweep=None)
    market.replace(whole, 200, "20.00", fix=True, hidden=True, min_quantity=200)
    assert [event.order_ref for event in market.of(events.Replaced)] == [1, 2]


def test_tif1_a_modify_does_not_restart_the_time_to_live():
    market = at()
    buy = market.buy(100, "20.00", tif=TimeInForce.SHEX, life_ns=2_000_000_000, port="OUCH")
    market.advance(1_500), market.modify(buy, Side.BUY, 200), market.advance(500)
    assert market.cancels(buy) == [(200, "expired")]


@pytest.mark.parametrize("keeps_priority", [True, False])
@pytest.mark.parametrize(("cross", "until"), [(Cross.OPENING, "09:31:00"), (Cross.CLOSING, "16:01:00")])
def test_crs4_an_order_that_outlasts_its_cross_joins_the_book_with_elo_and_can_be_replaced(
    cross, until, keeps_priority
):
    market = at("09:00:00")
    buy = market.buy(300, "19.90", cross=cross, elo=True)
    market.go_to(until)
    smaller = market.replace(buy, 200, "19.90", fix=keeps_priority)
    assert market.bids() == [(smaller, 200, "19.90", "elo")]


def test_xo1_an_on_close_order_is_cancelled_unless_its_time_in_force_outlasts_the_close():
    market = at()
    ending = [market.buy(100, "19.90", cross=Cross.CLOSING, tif=tif) for tif in (TimeInForce.MDAY, TimeInForce.GTMC)]
    ending += [market.buy(100, "19.90", cross=Cross.CLOSING, imbalance_only=True), market.buy(100, cross=Cross.CLOSING)]
    tomorrow = market.buy(100, "19.90", cross=Cross.CLOSING, tif=TimeInForce.MGTC)
    market.go_to("16:00:00")
    assert ([market.cancels(order) for order in ending], market.bids()) == ([[(100, "cross_unfilled")]] * 4, [])
    market.go_to("2017-08-02T09:30:00")
    assert market.bids() == [(tomorrow, 100, "19.90", "shown")]


@pytest.mark.parametrize("filled_by", ["an order", "the open", "a halt cross"])
def test_res2_the_next_slice_is_priced_as_a_new_order(filled_by):
    market = at("09:00:00" if filled_by == "the open" else "10:00:00", "20.00", "20.10")
    buy = market.buy(300, "20.05", display_size=100)
    market.away("20.00", "20.02")
    if filled_by == "a halt cross":
        halt(market), resume(market)
    market.sell(100, "20.05", **ON_OPEN if filled_by == "the open" else {})
    market.go_to("10:05:00")
    assert market.bids() == [(buy, 100, "20.02", "shown at 20.01"), (buy, 100, "20.02", "hidden")]
    assert [event.price for event in market.of(events.Shown) if event.is_buy] == [200_500, 200_100]


def test_sho2_the_next_slice_of_a_short_sale_is_above_the_bid():
    market = at(short_sale_restriction=True)
    trade(market, "18.00")
    short = market.enter(Side.SHORT, 300, "18.00", display_size=100)
    market.away("18.00", "18.10")
    market.buy(100, "18.00")
    assert market.asks() == [(short, 100, "18.01", "shown"), (short, 100, "18.01", "hidden")]


@pytest.mark.parametrize("cross", ["closing", "halt"])
def test_peg8_the_collar_binds_in_a_cross_and_the_next_order_trades(cross):
    market = at(bid="20.00", ask="20.02")
    peg = market.buy(100, peg=Peg.PRIMARY)
    market.away("22.00", "22.02")
    behind = market.buy(100, "22.00")
    if cross == "halt":
        halt(market), resume(market)
    market.sell(100, "22.00", **ON_CLOSE if cross == "closing" else {})
    market.go_to("16:00:00")
    assert (market.cancels(peg), market.fills(peg, behind)) == ([(100, "collar")], [(behind, 100, "22.00")])


def test_melo8_an_order_whose_minimum_several_meet_keeps_its_rank():
    market = at(bid="20.00", ask="20.02")
    market.sell(100, **MELO)
    earlier = market.buy(200, min_quantity=200, minimum_by=MinimumBy.SEVERAL, **MELO)
    market.sell(100, **MELO)
    later = market.buy(200, **MELO)
    market.advance(500)
    assert market.fills(earlier, later) == [(earlier, 100, "20.01")] * 2


@pytest.mark.parametrize(
    ("last", "away", "fills"), [("20.05", None, 3), ("21.00", None, 3), ("21.01", None, 0), ("20.05", "20.04", 0)]
)
def test_tif3_a_market_fill_or_kill_counts_every_price_up_to_its_collar_and_the_away_quote(last, away, fills):
    market = at(ask=away)
    for price in ("20.00", "20.01", last):
        market.sell(100, price)
    assert len(market.fills(market.buy(300, **FILL_OR_KILL))) == fills


@pytest.mark.parametrize("terms", [{}, {"ioc": True}])
def test_peg8_a_market_order_takes_odd_lots_within_a_collar_from_the_best_of_them(terms):
    market = at()
    for price in ("20.00", "21.00", "21.01"):
        market.sell(10, price)
    buy = market.buy(30, **terms)
    assert (market.fills(buy), market.cancels(buy)) == ([(buy, 10, "20.00"), (buy, 10, "21.00")], [(10, "collar")])


@pytest.mark.parametrize("capacity", Capacity)
@pytest.mark.parametrize("terms", [{"elo": True}, {"port": "ALLELO", "ioc": True}])
def test_cmp8_elo_on_a_principal_order_is_accepted_with_an_alert(capacity, terms):
    market = at()
    market.buy(100, "20.00", capacity=Capacity.PRINCIPAL)
    assert market.rejection(market.buy(100, "20.00", capacity=capacity, **terms)) is None
    alerts = [(alert.pattern, alert.order_refs) for alert in market.of(events.Alert)]
    assert alerts == [("principal_capacity", [2])] * (capacity == "principal")


def test_cmp8_a_replace_that_asks_for_elo_on_a_principal_order_raises_the_alert_too():
    market = at()
    market.replace(market.buy(100, "20.00"), 100, "20.00", elo=True, capacity=Capacity.PRINCIPAL)
    assert [alert.pattern for alert in market.of(events.Alert)] == ["principal_capacity"]
