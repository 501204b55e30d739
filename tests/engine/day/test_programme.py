"""The ELO programme: lives, the verdict and the ladder."""

import gc
import tracemalloc

import pytest
from msgspec.structs import replace

from elox.engine.book.programme import lives
from elox.engine.day import review
from elox.engine.model import commands, events
from elox.engine.model.settings import Rules, SymbolSpec
from elox.engine.model.terms import Cross, Peg, Route, TimeInForce
from tests.support.day import MDAY
from tests.support.market import Market


def record(market, mpid="RETL"):
    """Lives and short lives, this period."""
    member = market.engine.market.members[mpid]
    return lives.count(market.engine.market, member, market.now), member.standing.short_lives


def short_lives(market):
    return [(event.duration_ns / 1e6, event.cause) for event in market.of(events.ShortLife)]


def verdicts(market):
    return [(e.period, e.lives, e.short_lives, e.complied, e.eligible) for e in market.of(events.Reviewed)]


def live(market, good=0, short=0, port="RETL"):
    lasting = [market.buy(100, "11.00", elo=True, port=port) for _ in range(good)]
    for _ in range(short):
        market.cancel(market.buy(100, "11.00", elo=True, port=port))
    market.advance(1000)
    for order in lasting:
        market.cancel(order)


def is_eligible(market):
    order = market.buy(100, "11.00", elo=True)
    market.advance(1000)
    return market.rejection(order) != "elo_not_eligible"


def test_cmp_1_an_order_that_never_rests_with_priority_has_no_life(market):
    market.away("10.90", "11.10")
    market.sell(100, "11.00")
    market.buy(100, "11.00", elo=True), market.buy(100, "11.00", elo=True, ioc=True)
    for terms in ({"hidden": True}, {"symbol": "NOEL"}, {}):
        market.cancel(market.buy(100, "11.10", elo=True, **terms))
    assert record(market) == (0, 0)


def test_cmp_1_a_routed_order_lives_from_its_return(market):
    market.away("10.90", "11.00")
    order = market.buy(300, "11.00", elo=True, route=Route.SCAN)
    market.advance(400)
    market.cancel(order)
    assert (market.fills(order), short_lives(market)) == ([(order, 100, "11.00")], [(400, "cancelled")])


@pytest.mark.parametrize("terms", [{"cross": Cross.OPENING}, MDAY])
def test_cmp_1_a_held_order_lives_from_joining_the_book(terms):
    market = Market("2017-08-01T08:00:00")
    order = market.buy(100, "11.00", elo=True, **terms)
    market.go_to("09:30:00.250")
    market.cancel(order)
    assert short_lives(market) == [(250, "cancelled")]


def test_cmp_2_a_replace_a_reprice_and_a_system_cancel_each_end_a_life(market):
    market.away("11.00", "11.10")
    order = market.buy(100, "10.95", elo=True)
    market.buy(100, elo=True, peg=Peg.PRIMARY)
    market.buy(100, "10.90", elo=True, tif=TimeInForce.SHEX, life_ns=300_000_000)
    market.advance(100)
    market.replace(order, 100, "10.96")
    market.advance(100)
    market.away("11.01", "11.10")
    market.advance(1000)
    assert short_lives(market) == [(100, "replaced"), (200, "repriced"), (300, "system_cancel")]
    assert record(market) == (5, 3)


def test_cmp_2_a_reduction_or_a_partial_fill_neither_ends_nor_restarts_it(market):
    order = market.buy(500, "11.00", elo=True)
    market.advance(600)
    market.cancel(order, to=400), market.sell(100, "11.00")
    order = market.replace(order, 300, "11.00", fix=True)
    market.advance(400)
    market.cancel(order)
    assert record(market) == (1, 0)


@pytest.mark.parametrize(("ns", "short"), [(999_999_999, 1), (1_000_000_000, 0)])
def test_cmp_3_exactly_one_second_is_enough(market, ns, short):
    order = market.buy(100, "11.00", elo=True)
    market.advance(ns=ns)
    market.cancel(order)
    assert record(market) == (1, short)


def test_cmp_3_a_refreshed_slice_cancelled_after_500_ms_is_short_and_the_filled_one_is_not(market):
    order = market.buy(3200, "11.05", elo=True, display_size=200)
    market.advance(700)
    market.sell(200, "11.05")
    market.advance(500)
    market.cancel(order)
    assert (record(market), short_lives(market)) == ((2, 1), [(500, "cancelled")])


def test_cmp_3_a_partial_fill_does_not_excuse_an_early_cancel(market):
    order = market.buy(200, "11.00", elo=True)
    market.advance(200)
    market.sell(100, "11.00")
    market.advance(300)
    market.cancel(order)
    assert short_lives(market) == [(500, "cancelled")]


@pytest.mark.parametrize(("short", "complied"), [(0, True), (1, True), (2, False), (11, False)])
def test_cmp_4_99_of_100_over_all_its_ports(market, short, complied):
    live(market, good=100 - short)
    live(market, short=short, port="OUCH")
    market.go_to("2017-09-01T00:00:00")
    assert verdicts(market) == [("2017-08", 100, short, complied, complied)]


def test_cmp_4_no_lives_complies(market):
    market.go_to("2017-10-02T10:00:00")
    assert is_eligible(market)


@pytest.mark.parametrize(("counted", "expected"), [(True, (1, 0)), (False, (0, 0))])
def test_cmp_4_a_setting_leaves_out_executed_lives(counted, expected):
    market = Market(elo_counts_executed_lives=counted)
    market.buy(100, "11.00", elo=True), market.sell(100, "11.00")
    assert record(market) == expected


@pytest.mark.parametrize(("total", "short"), [(0, 0), (98, 0), (99, 0), (100, 1), (1000, 3), (100, 11)])
def test_the_allowance_is_the_most_short_lives_that_still_comply(total, short):
    more = review.allowance(Rules(), total, short)
    assert 100 * (short + more + 1) > total + more + 1
    assert not more or 100 * (short + more) <= total + more


def test_cmp_5_a_life_belongs_to_the_month_in_which_its_outcome_became_known():
    market = Market("2017-08-31T23:59:58", hours="always")
    august = market.buy(100, "11.00", elo=True)
    market.advance(1500)
    short, _ = market.buy(100, "11.00", elo=True), market.buy(100, "11.00", elo=True)
    market.advance(ns=499_999_999)
    assert verdicts(market) == []
    market.advance(ns=1)
    assert verdicts(market) == [("2017-08", 1, 0, True, True)]
    market.cancel(short), market.cancel(august)
    market.advance(500)
    assert record(market) == (2, 1)


def fail_and_wait(market, months):
    """Whether it is eligible on a trading day of each of these months, having attested in the first."""
    live(market, short=1)
    eligible = []
    for month in months:
        market.go_to(f"{month}T10:00:00")
        if not eligible:
            market.apply(commands.Attest("RETL"))
        eligible.append(is_eligible(market))
    return eligible


def test_cmp_6_one_month_then_two_then_for_good(market):
    assert fail_and_wait(market, ["2017-09-05", "2017-10-02"]) == [False, True]
    assert fail_and_wait(market, ["2017-11-01", "2017-12-29", "2018-01-02"]) == [False, False, True]
    assert fail_and_wait(market, ["2018-02-01", "2019-02-01"]) == [False, False]


def test_cmp_6_an_attestation_from_before_the_verdict_does_not_serve(market):
    live(market, short=1)
    market.apply(commands.Attest("RETL"))
    market.go_to("2017-10-02T10:00:00")
    assert not is_eligible(market)
    market.apply(commands.Attest("RETL"))
    assert is_eligible(market)


@pytest.mark.parametrize("hours", ["always", "nasdaq"])
def test_cmp_6_a_suspended_members_orders_become_ordinary(hours):
    market = Market("2017-08-31T10:00:00", hours=hours)
    live(market, short=1)
    plain = market.buy(100, "11.00", port="PROP", tif=TimeInForce.SGTC)
    elo = market.buy(100, "11.00", elo=True, tif=TimeInForce.SGTC)
    market.go_to("2017-09-01T10:00:00")
    assert market.bids() == [(plain, 100, "11.00", "shown"), (elo, 100, "11.00", "shown")]


def test_cmp_7_by_quarter():
    market = Market(elo_review="quarter")
    assert fail_and_wait(market, ["2017-10-02", "2017-12-29", "2018-01-02"]) == [False, False, True]
    assert [period for period, *_ in verdicts(market)] == ["2017-Q3", "2017-Q4"]


def test_a_change_of_review_period_brings_no_early_verdict(market):
    live(market, short=1)
    venue = market.config.venue
    market.apply(commands.Configure(replace(venue, rules=replace(venue.rules, elo_review="quarter"))))
    market.go_to("2017-09-30T00:00:00")
    assert verdicts(market) == []


def test_a_symbol_taken_off_the_elo_list_restamps_its_orders_and_counts_no_short_life(market):
    elo, plain = market.buy(100, "11.00", elo=True), market.buy(100, "11.00")
    market.apply(commands.ListSymbol(SymbolSpec(name="AAPL", elo=False)))
    assert [type(event) for event in market.feed()] == [events.ShownDeleted, events.Shown]
    off = market.buy(100, "11.00", elo=True)
    market.apply(commands.ListSymbol(SymbolSpec(name="AAPL", elo=True)))
    on = market.buy(100, "11.00", elo=True)
    assert [(token, how) for token, _, _, how in market.bids()] == [
        (on, "elo"),
        *[(token, "shown") for token in (plain, elo, off)],
    ]
    assert record(market) == (0, 0)


def test_a_port_given_to_another_member_counts_for_that_member(market):
    venue = market.config.venue
    moved = [replace(port, member="RETL") for port in venue.ports if port.user == "PROP"]
    market.apply(commands.Configure(replace(venue, ports=tuple(moved))))
    live(market, short=1, port="PROP")
    assert (record(market), record(market, "PROP")) == ((1, 1), (0, 0))


def test_memory_does_not_grow_with_the_number_of_lives(market):
    def held_after(rounds):
        for _ in range(rounds):
            live(market, good=50, short=50)
            market.events.clear(), market.entered.clear()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    market.away("10.99", "11.05")
    tracemalloc.start()
    try:
        before, after = held_after(10), held_after(50)
    finally:
        tracemalloc.stop()
    assert record(market) == (6000, 3000)
    assert after - before < 5000  # Under a byte a life.
