"""The hours of the day, the calendar, and each time in force."""

from datetime import datetime

import pytest
from msgspec.structs import replace

from elox.engine.model import commands, events
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.reasons import CommandError
from elox.engine.model.settings import SymbolSpec
from elox.engine.model.terms import OrderType, Peg, TimeInForce
from elox.engine.model.units import SECOND
from tests.support.day import MDAY, ON_CLOSE, ON_OPEN, crosses, halt, quote, resume, trade
from tests.support.market import Market

MELO = {"order_type": OrderType.MIDPOINT_ELO}


def clock(event):
    return f"{to_eastern(event.time):%m-%d %H:%M}"


def system_events(market):
    return [(clock(event), event.code) for event in market.of(events.SystemEvent)]


def times_of(market, code):
    return [when for when, each in system_events(market) if each == code]


def reconfigure(market, **rules):
    venue = market.config.venue
    market.apply(commands.Configure(replace(venue, rules=replace(venue.rules, **rules))))


def test_hrs_1_the_steps_of_a_day():
    market = Market("2017-08-01T03:00:00")
    early = market.buy(100, "11.00")
    market.go_to("2017-08-02T00:00:00")
    assert market.rejection(early) == "closed"
    assert system_events(market) == [
        ("08-01 03:00", "start_of_messages"),
        ("08-01 04:00", "start_of_system_hours"),
        ("08-01 09:30", "start_of_market_hours"),
        ("08-01 16:00", "end_of_market_hours"),
        ("08-01 20:00", "end_of_system_hours"),
        ("08-01 20:00", "end_of_messages"),
        ("08-02 00:00", "start_of_messages"),
    ]
    assert [event.session for event in market.of(events.SessionStarted)] == ["170801TEST", "170802TEST"]


@pytest.mark.parametrize(
    ("start", "end", "utc_hours"),
    [("2017-03-10", "2017-03-14", [14.5, 13.5]), ("2017-11-03", "2017-11-07", [13.5, 14.5])],
)
def test_hrs_1_the_open_follows_daylight_saving(start, end, utc_hours):
    market = Market(f"{start}T00:00:00")
    market.go_to(f"{end}T00:00:00")
    opens = [event.time for event in market.of(events.SystemEvent) if event.code == "start_of_market_hours"]
    assert [time // SECOND % 86_400 / 3600 for time in opens] == utc_hours


def test_hrs_1_the_holidays_and_early_closes_of_2017():
    market = Market("2017-01-01T00:00:00")
    market.go_to("2018-01-01T00:00:00")
    closes = times_of(market, "end_of_market_hours")
    days = {when[:5] for when in closes}
    assert len(days) == 251
    assert not days & {"01-02", "01-16", "02-20", "04-14", "05-29", "07-04", "09-04", "11-23", "12-25"}
    assert [when for when in closes if not when.endswith("16:00")] == ["07-03 13:00", "11-24 13:00"]
    assert {"07-03 17:00", "11-24 17:00"} < set(times_of(market, "end_of_system_hours"))


def test_an_early_close_moves_the_cut_off_and_the_cross():
    market = Market("2017-11-24T12:49:59")
    market.buy(100, **ON_CLOSE), market.sell(100, "11.00", **ON_CLOSE)
    market.advance(1000)
    assert market.rejection(market.buy(100, **ON_CLOSE)) == "cross"
    market.go_to("13:00:00")
    assert crosses(market) == [("closing", 100, "11.00")]


def test_a_venue_that_never_closes_keeps_its_orders_and_has_no_cross():
    market = Market("2017-08-05T23:00:00", hours="always")
    order = market.buy(100, "11.00", **MDAY)
    assert market.rejection(market.buy(100, **ON_CLOSE)) == "cross"
    market.go_to("2017-08-09T03:00:00")
    assert market.bids() == [(order, 100, "11.00", "shown")]
    assert len(market.of(events.SessionStarted)) == 1


def test_a_change_of_hours_takes_effect_at_midnight():
    market = Market(hours="always")
    day, lasting = market.buy(100, "11.00"), market.buy(100, "10.99", tif=TimeInForce.MGTC)
    reconfigure(market, hours="nasdaq")
    market.go_to("2017-08-02T01:00:00")
    assert (market.cancels(day), market.rejection(market.buy(100, "11.00"))) == ([(100, "expired")], "closed")
    reconfigure(market, hours="always")
    market.go_to("2017-08-03T01:00:00")
    night = market.buy(100, "11.00", **MDAY)
    assert [token for token, *_ in market.bids()] == [night, lasting]


@pytest.mark.parametrize(
    ("terms", "shown", "ends"),
    [
        ({"tif": TimeInForce.IOC}, None, "08-01 08:00"),
        (MDAY, "08-01 09:30", "08-01 16:00"),
        ({"tif": TimeInForce.GTMC}, "08-01 08:00", "08-01 16:00"),
        ({"tif": TimeInForce.SDAY}, "08-01 08:00", "08-01 20:00"),
        ({"tif": TimeInForce.SHEX, "life_ns": 3600 * SECOND}, "08-01 08:00", "08-01 09:00"),
        ({"tif": TimeInForce.SHEX, "life_ns": 86_000 * SECOND}, "08-01 08:00", "08-01 20:00"),
        ({"tif": TimeInForce.SHEX, "expire_time": to_time(datetime(2017, 8, 1, 17))}, "08-01 08:00", "08-01 17:00"),
        (ON_OPEN, None, "08-01 09:30"),
        (ON_CLOSE, None, "08-01 16:00"),
    ],
)
def test_tif_1_when_each_kind_shows_and_ends(terms, shown, ends):
    market = Market("2017-08-01T08:00:00")
    market.buy(100, "11.00", **terms)
    market.go_to("2017-08-02T12:00:00")
    assert [clock(event) for event in market.of(events.Shown)] == ([shown] if shown else [])
    assert [clock(event) for event in market.of(events.Canceled)] == [ends]


@pytest.mark.parametrize("day", [1, 2])
def test_tif_1_an_expiry_that_is_past_or_after_today_is_refused(market, day):
    order = market.buy(100, "11.00", tif=TimeInForce.SHEX, expire_time=to_time(datetime(2017, 8, day, 9)))
    assert market.rejection(order) == "time_in_force"


@pytest.mark.parametrize(
    ("tif", "leaves", "returns"), [(TimeInForce.MGTC, "16:00", "09:30"), (TimeInForce.SGTC, "20:00", "04:00")]
)
def test_tif_1_good_till_cancelled_is_carried_over_a_weekend_in_its_order(tif, leaves, returns):
    market = Market("2017-08-04T10:00:00")
    first, second = market.buy(300, "11.00", tif=tif), market.buy(100, "11.00", tif=tif)
    market.sell(100, "11.00")
    market.go_to("2017-08-07T10:00:00")
    assert [clock(event) for event in market.of(events.ShownDeleted)] == [f"08-04 {leaves}"] * 2
    assert [clock(event) for event in market.of(events.Shown)[2:]] == [f"08-07 {returns}"] * 2
    assert market.bids() == [(first, 200, "11.00", "shown"), (second, 100, "11.00", "shown")]


def test_tif_1_good_till_cancelled_can_be_cancelled_at_night_and_ends_after_a_year(market):
    kept, dropped = (market.buy(100, "11.00", tif=TimeInForce.SGTC) for _ in range(2))
    market.go_to("22:00:00")
    assert [type(event) for event in market.cancel(dropped)] == [events.Canceled]
    market.go_to("2018-08-01T09:59:59")
    assert market.bids() == [(kept, 100, "11.00", "shown")]
    market.advance(1000)
    assert market.cancels(kept) == [(100, "expired")]


def test_hrs_2_a_day_order_after_the_close_is_cancelled_on_ouch_and_refused_on_fix():
    market = Market("2017-08-01T16:00:00")
    assert market.cancels(market.buy(100, "11.00", port="OUCH", tif=TimeInForce.GTMC)) == [(100, "after_close")]
    assert market.rejection(market.buy(100, "11.00", **MDAY)) == "closed"
    assert market.rejection(market.buy(100, "11.00")) is None


def test_hrs_3_an_order_is_cancelled_at_its_limit_of_updates():
    market = Market(max_peg_updates=2)
    market.away("11.00", "11.10")
    peg = market.buy(100, peg=Peg.PRIMARY)
    for bid in ("11.01", "11.02", "11.03"):
        assert not market.cancels(peg)
        market.away(bid, "11.10")
    assert market.cancels(peg) == [(100, "too_many_updates")]


def test_melo_9_it_waits_for_the_open_in_order_of_receipt_and_joins_no_cross():
    market = Market("2017-08-01T09:00:00")
    market.away("11.00", "11.06")
    first, second, sell = market.buy(100, **MELO), market.buy(100, **MELO), market.sell(100, **MELO)
    market.sell(100, **ON_OPEN)
    market.go_to("09:30:00.499")
    assert (market.of(events.Executed), crosses(market)) == ([], [("opening", 0, "0.00")])
    market.advance(1)
    assert market.fills(first, second, sell) == [(first, 100, "11.03"), (sell, 100, "11.03")]
    market.sell(100, **ON_CLOSE)
    market.go_to("16:00:00")
    assert (market.fills(second), market.cancels(second)) == ([], [(100, "expired")])


def test_melo_9_after_a_halt_it_waits_for_a_fresh_quote(market):
    market.away("11.00", "11.06")
    halt(market)
    buy, _ = market.buy(100, **MELO), market.sell(100, **MELO)
    market.away("11.00", "11.04")
    resume(market, cross=False)
    market.advance(5000)
    assert market.fills(buy) == []
    market.away("11.00", "11.04")
    market.advance(500)
    assert market.fills(buy) == [(buy, 100, "11.02")]


def test_melo_9_with_no_other_market_the_books_own_quote_serves_after_a_halt(market):
    quote(market, "11.00", "11.06")
    halt(market)
    buy, _ = market.buy(100, **MELO), market.sell(100, **MELO)
    resume(market, cross=False)
    market.advance(500)
    assert market.fills(buy) == [(buy, 100, "11.03")]


def test_the_official_close_is_the_next_days_previous_close_until_the_operator_sets_one(market):
    symbol = market.engine.market.symbols["AAPL"]
    trade(market, "11.50")
    market.go_to("17:00:00")
    trade(market, "11.70")
    market.go_to("2017-08-02T10:00:00")
    venue = market.config.venue
    market.apply(commands.Configure(replace(venue, symbols=(replace(venue.symbols[0], elo=False),))))
    assert symbol.previous_close == 115_000
    market.apply(commands.ListSymbol(SymbolSpec(name="AAPL", previous_close=110_000)))
    assert symbol.previous_close == 110_000


def test_a_new_round_lot_counts_toward_the_quote_at_once(market):
    market.buy(40, "11.00")
    assert market.rejection(market.buy(10, peg=Peg.PRIMARY, hidden=True)) == "no_quote"
    market.apply(commands.ListSymbol(SymbolSpec(name="AAPL", round_lot=40)))
    sell = market.sell(10, peg=Peg.MARKET, ioc=True)
    assert market.fills(sell) == [(sell, 10, "11.00")]


def test_a_trade_is_broken_once_and_only_within_its_session(market):
    order = commands.BreakTrade(1, "AAPL", "erroneous", [commands.Fill(1, "fix:PROP", "T1", 100, 110_000)])
    trade(market, "11.00")
    assert [type(event) for event in market.apply(order)] == [events.TradeBroken, events.BrokenTrade]
    with pytest.raises(CommandError, match="already broken"):
        market.apply(order)
    market.go_to("20:00:00")
    with pytest.raises(CommandError, match="session has ended"):
        market.apply(replace(order, match=2))


def test_a_jump_of_the_clock_gives_the_same_events_as_creeping():
    def run(step_ms):
        market = Market("2017-08-31T09:20:00", luld=True, short_sale_restriction=True)
        market.away("10.90", "11.10")
        market.buy(500, **ON_OPEN), market.sell(300, "11.00", **MDAY), market.sell(200, "11.05", **ON_CLOSE)
        market.buy(100, "10.95", elo=True, tif=TimeInForce.SGTC), market.buy(100, **ON_CLOSE)
        market.buy(100, "10.96", tif=TimeInForce.SHEX, life_ns=4000 * SECOND)
        market.sell(50, "10.99", tif=TimeInForce.SHEX, life_ns=541 * SECOND)  # It goes between two indicators.
        market.buy(100, **MELO), market.sell(100, **MELO)
        market.apply(commands.Halt("NOEL"))
        market.buy(100, "5.00", symbol="NOEL"), market.sell(100, "5.00", symbol="NOEL")
        market.apply(commands.Resume("NOEL"))
        for _ in range(90_000_000 // step_ms):
            market.advance(step_ms)
        return market.events

    jumped = run(90_000_000)
    assert {events.Reviewed, events.CrossTrade, events.Imbalance, events.HiddenTrade} < set(map(type, jumped))
    assert run(3_125) == jumped
