"""The 2026 edition's crosses and halts, and what both editions have: circuit breakers, IPOs and operational halts."""

import pytest

from elox.engine.model import commands, events
from elox.engine.model.eastern import to_eastern
from elox.engine.model.reasons import CommandError
from elox.engine.model.terms import Cross
from elox.engine.model.units import HOUR
from elox.protocols.prices import format_price
from tests.support.day import MDAY, ON_CLOSE, ON_OPEN, crosses, halt, indicators, quote, resume, state, trade
from tests.support.market import Market, port

both_editions = pytest.mark.parametrize("edition", ["2017", "2026"])


def today(at="10:00:00", **options):
    return Market(f"2026-12-01T{at}", **{"edition": "2026"} | options)


def clock(event):
    return f"{to_eastern(event.time):%H:%M:%S}"


def price(market, token):
    return format_price(market.of(events.Accepted, token)[0].price)


def actions(market, symbol="AAPL"):
    found = [event for event in market.of(events.TradingAction) if event.symbol == symbol]
    return [(clock(event), event.state, event.reason) for event in found]


def collars(market):
    found = [event for event in market.of(events.ReopeningCollar) if event.symbol == "AAPL"]
    return [(clock(event), event.lower / 10_000, event.upper / 10_000, event.extensions) for event in found]


@pytest.mark.parametrize(
    ("terms", "limit", "cut_off"),
    [
        (ON_OPEN, None, "09:28:00"),
        (ON_OPEN, "11.00", "09:29:30"),
        (ON_OPEN | {"imbalance_only": True}, "11.00", "09:30:00"),
        (ON_CLOSE, None, "15:55:00"),
        (ON_CLOSE, "11.00", "15:58:00"),
        (ON_CLOSE | {"imbalance_only": True}, "11.00", "16:00:00"),
    ],
)
def test_now_1_now_3_entry_ends(terms, limit, cut_off):
    """NOW-1, NOW-3."""
    market = today("09:20:00" if terms["cross"] is Cross.OPENING else "15:45:00")
    market.buy(100, "11.00", **terms | {"imbalance_only": False})
    ends = today(cut_off).now
    market.advance(ns=ends - market.now - 1)
    in_time = market.buy(100, limit, **terms)
    market.advance(ns=1)
    assert (market.rejection(in_time), market.rejection(market.buy(100, limit, **terms))) == (None, "cross")


@pytest.mark.parametrize(("terms", "before"), [(ON_OPEN, "09:24:59"), (MDAY, "09:24:59"), (ON_CLOSE, "15:49:59")])
def test_now_1_now_4_cancels_end_five_minutes_before_entry_or_sooner(terms, before):
    """NOW-1, NOW-4."""
    market = today(before)
    first, second = market.buy(100, "11.00", **terms), market.buy(100, "11.00", **terms)
    assert [type(event) for event in market.cancel(first)] == [events.Canceled]
    market.advance(1_000)
    assert [type(event) for event in market.cancel(second)] == [events.CancelPending]


def test_now_1_a_later_limit_on_open_that_is_not_ioc_counts_as_imbalance_only():
    """NOW-1."""
    market = today("09:27:00")
    market.sell(100, **ON_OPEN)
    market.go_to("09:29:30")
    late = market.buy(300, "11.00", cross=Cross.OPENING)
    market.go_to("09:30:00")
    assert (market.flags(late), market.bids()) == (["opening_imbalance"], [(late, 200, "11.00", "shown")])


def test_now_2_a_late_limit_on_open_is_capped():
    """NOW-2: a 09:28 Reference Price of 20.10 and a close of 20.00."""
    market = today("09:27:00", previous_close="20.00")
    market.buy(100, "20.10", **ON_OPEN), market.sell(100, "20.10", **ON_OPEN)
    market.go_to("09:28:00")
    late = market.buy(100, "20.50", **ON_OPEN), market.sell(100, "19.50", **ON_OPEN), market.buy(1, "20.05", **ON_OPEN)
    assert [price(market, token) for token in late] == ["20.10", "20.00", "20.05"]


def test_now_4_a_late_limit_on_close_is_capped_or_rejected():
    """NOW-4: Reference Prices of 10.00 at 15:50 and 10.04 at 15:55."""
    market = today("15:49:00", previous_close="10.00", ports=[port("fix", rejects_late_repricing=True)])
    market.buy(100, "10.00", **ON_CLOSE), market.sell(100, "10.00", **ON_CLOSE)
    market.go_to("15:52:00")
    market.buy(500, "10.04", **ON_CLOSE), market.sell(500, "10.04", **ON_CLOSE)
    market.go_to("15:55:00")
    late = market.buy(100, "10.10", **ON_CLOSE), market.sell(100, "9.90", **ON_CLOSE)
    assert [price(market, token) for token in late] == ["10.04", "10.00"]
    choosy = [market.buy(100, limit, port="OWN", **ON_CLOSE) for limit in ("10.05", "10.04")]
    assert [market.rejection(token) for token in choosy] == ["late_limit", None]
    assert market.rejection(market.buy(100, "10.00", symbol="NOEL", **ON_CLOSE)) == "no_closing_reference"


@pytest.mark.parametrize(
    ("terms", "times", "counts"),
    [
        (ON_OPEN, ("09:25:00", "09:28:00", "09:30:00"), (18, 120)),
        (ON_CLOSE, ("15:50:00", "15:55:00", "16:00:00"), (30, 300)),
    ],
)
def test_now_5_early_and_full_imbalance_messages(terms, times, counts):
    """NOW-5."""
    market = today("09:20:00" if terms is ON_OPEN else "15:45:00")
    market.buy(300, "11.00", **terms), market.sell(100, "11.00", **terms)
    market.go_to(times[2])
    early, full = indicators(market)[: counts[0]], indicators(market)[counts[0] :]
    assert (clock(early[0]), clock(full[0]), len(full)) == (*times[:2], counts[1])
    for part, clearing in ((early, 0), (full, 110_000)):
        figures = {
            (each.paired, each.imbalance, each.reference_price, each.near_price, each.far_price) for each in part
        }
        assert figures == {(100, 200, 110_000, clearing, clearing)}
    idle = [(each.paired, each.reference_price) for each in market.of(events.Imbalance) if each.symbol == "NOEL"]
    assert idle == [(0, 0)] * sum(counts)


def test_now_5_a_plain_order_shows_in_the_next_message_of_a_quoting_period():
    """NOW-5."""
    market = today()
    halt(market), resume(market)
    market.buy(100, "11.00")
    market.advance(2_000)
    market.sell(100, "11.00")
    market.advance(1_000)
    told = [(clock(each), each.paired) for each in indicators(market)]
    assert told == [("10:00:01", 0), ("10:00:02", 0), ("10:00:03", 100)]


def test_now_6_an_on_close_order_may_outlast_the_cross_or_come_after_it():
    """NOW-6."""
    market = today("15:54:00")
    early = market.buy(300, "11.00", cross=Cross.CLOSING)
    market.sell(100, **ON_CLOSE)
    market.go_to("16:01:00")
    late = market.buy(100, "10.99", cross=Cross.CLOSING)
    assert market.bids() == [(early, 200, "11.00", "shown"), (late, 100, "10.99", "shown")]
    assert market.rejection(market.buy(100, "10.99", **ON_CLOSE)) == "cross"


def test_now_8_collars_widen_and_from_the_third_period_it_reopens_once_clear():
    """NOW-8."""
    market = today(previous_close="100.00")
    halt(market), resume(market)
    market.buy(100, "150.00"), market.sell(100, "150.00")
    market.go_to("10:11:00.5")
    assert collars(market) == [("10:00:00", 90, 110, 0), ("10:05:00", 80, 120, 1), ("10:10:00", 60, 140, 2)]
    market.sell(200, "140.00")
    market.go_to("10:20:00")
    assert (crosses(market), actions(market)[-1]) == ([("halt", 100, "140.00")], ("10:11:01", "trading", ""))


@pytest.mark.parametrize(("close", "lower", "upper"), [("5.00", 4, 6), ("1.00", 0.5, 1.5), ("0.30", 0.0001, 0.8)])
def test_now_8_a_collar_has_a_least_width_and_an_unfilled_market_order_extends_it(close, lower, upper):
    """NOW-8."""
    market = today(previous_close=close)
    halt(market), resume(market)
    market.buy(100)
    market.go_to("10:06:00")
    assert (collars(market)[0], len(collars(market)), state(market)) == (("10:00:00", lower, upper, 0), 2, "quoting")


@pytest.mark.parametrize("at", ["15:46:00", "15:57:00"])
def test_now_8_a_quoting_period_that_reaches_15_50_ends_in_the_closing_cross(at):
    """NOW-8."""
    market = today(at)
    halt(market), resume(market)
    market.buy(100, "11.00"), market.sell(100, "11.00")
    market.go_to("16:10:00")
    assert (crosses(market), actions(market)[-1]) == ([("closing", 100, "11.00")], ("16:00:00", "trading", ""))


@pytest.mark.parametrize(
    ("tier", "close", "morning", "evening"),
    [(1, 100, (95, 105), (90, 110)), (2, 100, (90, 110), (90, 110)), (2, 2, (1.6, 2.4), (1.2, 2.8))],
)
def test_now_17_bands_double_only_before_the_close_and_not_for_most_of_tier_2(tier, close, morning, evening):
    """NOW-17."""
    market = today("09:35:00", luld=True, symbols=[{"name": "AAPL", "previous_close": close, "tier": tier}])
    symbol = market.engine.market.symbols["AAPL"]
    assert (-symbol.asks.band / 10_000, symbol.bids.band / 10_000) == morning
    market.go_to("15:40:00")
    assert (-symbol.asks.band / 10_000, symbol.bids.band / 10_000) == evening


@both_editions
def test_now_19_now_20_a_level_halts_everything_for_15_minutes_and_the_collar_widens_on_one_side(edition):
    """NOW-19, NOW-20."""
    market = today(edition=edition, previous_close="104.00")
    trade(market, "100.00")
    market.apply(commands.TripCircuitBreaker(1))
    market.buy(100, "92.00"), market.sell(100, "92.00")
    for refused in (commands.TripCircuitBreaker(1), commands.Resume("AAPL", False)):
        with pytest.raises(CommandError):
            market.apply(refused)
    market.go_to("10:30:00")
    stop = [("10:00:00", "halted", "MWC1"), ("10:00:00", "quoting", "MWCQ")]
    assert actions(market)[1:] == [*stop, ("10:20:00", "trading", "")]
    assert actions(market, "NOEL")[1:] == [*stop, ("10:15:00", "trading", "")]
    assert collars(market) == [("10:00:00", 95, 105, 0), ("10:15:00", 90, 105, 1)]
    assert crosses(market) == [("halt", 100, "92.00")]
    assert len(indicators(market)) == {"2017": 239, "2026": 1199}[edition]


@pytest.mark.parametrize(
    ("start", "level"), [("12-01T15:25", 1), ("11-27T12:25", 2), ("12-01T09:29", 3), ("12-01T16:00", 3)]
)
def test_now_19_too_late_or_outside_market_hours_nothing_trips(start, level):
    """NOW-19."""
    with pytest.raises(CommandError, match=r"only level 3|only in Market Hours"):
        Market(f"2026-{start}").apply(commands.TripCircuitBreaker(level))


@both_editions
def test_now_19_level_3_ends_the_day_and_is_carried_overnight(edition):
    """NOW-19."""
    market = today("15:30:00", edition=edition)
    on_close = market.buy(100, **ON_CLOSE)
    market.apply(commands.TripCircuitBreaker(3))
    market.apply(commands.ListSymbol(market.config.symbols[0].__class__(name="NEW")))
    market.go_to("2026-12-02T05:00:00")
    assert (crosses(market), market.cancels(on_close)) == ([], [(100, "halted")])
    expected = [("15:30:00", "halted", "MWC3"), ("00:00:00", "halted", "MWC0"), ("04:00:00", "trading", "")]
    assert actions(market)[1:] == actions(market, "NEW")[1:] == expected


@both_editions
def test_now_21_an_ipo_quotes_for_ten_minutes_and_until_every_market_order_would_fill(edition):
    """NOW-21."""
    market = today(edition=edition)
    market.apply(commands.AnnounceIpo("NEW", 170_000, market.now + HOUR))
    buy = market.buy(300, symbol="NEW", cross=Cross.HALT)
    market.sell(100, "18.00", symbol="NEW")
    market.go_to("11:12:04.5")
    market.sell(200, "18.00", symbol="NEW")
    market.go_to("11:30:00")
    assert actions(market, "NEW") == [
        ("10:00:00", "halted", "IPO1"),
        ("11:00:00", "quoting", "IPOQ"),
        ("11:10:00", "quoting", "IPOE"),
        ("11:12:05", "trading", ""),
    ]
    assert (crosses(market, "NEW"), market.flags(buy)) == ([("halt", 300, "18.00")], ["ipo_cross"])


def test_now_21_an_ipo_waits_for_its_underwriter_and_may_be_postponed():
    """NOW-21."""
    market = today(ipo_quoting_seconds=10)
    market.apply(commands.AnnounceIpo("AAPL", 170_000, market.now + HOUR))
    market.apply(commands.PostponeIpo("AAPL"))
    market.go_to("12:00:00")
    assert state(market) == "halted"
    market.apply(commands.AnnounceIpo("AAPL", 170_000, 0, ready=False))
    quote(market, "19.00", "16.00")
    market.go_to("12:01:00")
    assert crosses(market) == []
    resume(market)
    market.advance(1_000)
    assert crosses(market) == [("halt", 100, "17.00")]
    assert [event.price for event in market.of(events.IpoQuoting)] == [170_000, 0, 170_000]


@both_editions
def test_now_22_an_operational_halt_rejects_orders_and_ends_with_no_cross(edition):
    """NOW-22."""
    market = today(edition=edition)
    resting = market.buy(100, "11.00")
    market.apply(commands.Halt("AAPL", operational=True))
    assert market.rejection(market.sell(100, "11.00")) == "halted"
    resume(market)
    market.sell(100, "11.00")
    told = [(event.state, event.operational) for event in market.of(events.TradingAction)[2:]]
    assert (told, market.fills(resting)) == ([("halted", True), ("trading", True)], [(resting, 100, "11.00")])
