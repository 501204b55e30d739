"""FIX orders and their reports."""

from datetime import datetime

import pytest

from elox.engine.model.terms import Cross, MinimumBy, OrderType, Peg, Route, Sweep, TimeInForce
from elox.protocols import ouch42
from tests.support.fix_raw import listing, logged_on
from tests.support.spec import fix_messages, fix_order, pick, utc


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
async def client(request, venue):
    return await logged_on(venue, request.param)


async def test_an_order_is_accepted_filled_replaced_and_cancelled(venue, client):
    (new,) = await client.ask("D", fix_order("A", shares=500, more="1=ACCT|"))
    assert pick(new, 35, 1, 11, 150, 39, 38, 40, 44, 14, 151, 6) == (
        "8",
        "ACCT",
        "A",
        *"00",
        "500",
        "2",
        "11.00",
        "0",
        "500",
        "0",
    )
    assert pick(new, 20, 60) == ("0" if client.old else None, "20170801-14:00:00.000")

    other = await venue.ouch()
    other.enter("sell", 100, "AAPL", "11.00")
    assert (await other.expect(ouch42.Executed)).shares == 100
    (fill,) = fix_messages(await client.raw.ask())
    assert pick(fill, 150, 39, 31, 32, 14, 151) == ("1" if client.old else "F", "1", "11.00", "100", "100", "400")

    other.enter("sell", 200, "AAPL", "11.01")
    await other.expect(ouch42.Accepted)
    replaced, fill = await client.ask("G", fix_order("B", shares=600, price="11.01", more="41=A|"))
    assert pick(replaced, 150, 39, 11, 41, 38, 151, 1) == ("5", "1", "B", "A", "600", "500", "ACCT")
    assert pick(fill, 11, 14, 6) == ("B", "300", "11.006667")

    (cancelled,) = await client.cancel("C", "B")
    assert pick(cancelled, 150, 39, 11, 41, 14, 151) == ("4", "4", "C", "B", "300", "0")
    assert new[37] == replaced[37] == cancelled[37]
    assert len({report[17] for report in (new, replaced, fill, cancelled)}) == 4


async def test_replaced_has_its_own_status_only_in_42(client):
    await client.ask("D", fix_order("A"))
    (replaced,) = await client.ask("G", fix_order("B", price="10.99", more="41=A|"))
    assert pick(replaced, 150, 39) == ("5", "5" if client.old else "0")


async def test_elo_is_asked_for_in_20006_and_carries_over_a_replace(venue, client):
    await client.ask("D", fix_order("A", shares=200))
    await client.ask("D", fix_order("B", price="10.99", more="20006=E|"))
    await client.ask("G", fix_order("C", more="41=B|"))
    assert await venue.book() == [(100, "11.00", "elo"), (200, "11.00", "shown")]


async def test_a_cancel_that_is_late_or_unknown_is_rejected(client):
    await client.ask("D", fix_order("A"))
    await client.ask("D", fix_order("B", side=2))
    (late,) = await client.cancel("C", "A")
    (unknown,) = await client.ask("G", fix_order("D", more="41=NOPE|"))
    assert pick(late, 35, 37, 39, 102, 434, 11, 41) == ("9", "1", "2", "0", "1", "C", "A")
    assert pick(unknown, 35, 37, 39, 102, 434) == ("9", "NONE", "8", "1", "2")


@pytest.mark.parametrize("change", [{"price": "11.005"}, {"side": 2}, {"shares": "1.5"}])
async def test_a_refused_replace_leaves_the_order(venue, client, change):
    await client.ask("D", fix_order("A"))
    (refused,) = await client.ask("G", fix_order("B", more="41=A|", **change))
    assert pick(refused, 35, 39, 102, 434) == ("9", "0", "2", "2")
    assert await venue.book() == [(100, "11.00", "shown")]


@pytest.mark.parametrize(
    ("order", "reason", "text"),
    [
        (fix_order("A").replace("AAPL", "NOPE"), "1", "not listed"),
        (fix_order("A", shares=1_000_000), "3", "expected 1 to 999999"),
        (fix_order("A", shares="9" * 29), "0", "whole number of shares"),
        (fix_order("A", shares="-5"), "0", "whole number of shares"),
        (fix_order("A", price="11.005"), "0", "Rule 4701(k)"),
        (fix_order("A", price="11.00001"), "0", "at most 4 decimals"),
        (fix_order("A", price="-1"), "0", "expected 0.0001"),
        (fix_order("A", side=8), "0", "tag 54 is '8'"),
        (fix_order("A").replace("40=2", "40=3"), "0", "tag 40 is '3'"),
        (fix_order("A" * 65), "0", "64 at most"),
    ],
)
async def test_a_bad_order_is_rejected_with_its_cause(client, order, reason, text):
    (report,) = await client.ask("D", order)
    assert pick(report, 35, 150, 39, 151, 103) == ("8", "8", "8", "0", reason)
    assert text in report[58]


async def test_a_reused_cl_ord_id_is_refused_unless_it_is_marked_as_a_resend(venue, client):
    await client.ask("D", fix_order("A"))
    (refused,) = await client.ask("D", fix_order("A", shares=200))
    assert pick(refused, 150, 103) == ("8", "6")
    assert await client.ask("D", fix_order("A"), header="97=Y|") == []
    assert pick((await client.cancel("B", "A"))[0], 150, 38) == ("4", "100")


async def test_a_limit_order_without_a_price_gets_a_business_reject(client):
    (reject,) = await client.ask("D", fix_order("A").replace("44=11.00|", ""))
    assert pick(reject, 35, 45, 372, 379, 380) == ("j", "2", "D", "A", "5")


async def test_a_report_is_resent_as_it_was(client):
    (first,) = await client.ask("D", fix_order("A"))
    gap_fill, again = await client.ask("2", "7=1|16=0|")
    assert pick(gap_fill, 35, 34, 36, 123) == ("4", "1", "2", "Y")
    assert pick(again, 43, 122) == ("Y", first[52])
    changed = (9, 10, 43, 52, 122)
    assert {t: v for t, v in again.items() if t not in changed} == {t: v for t, v in first.items() if t not in changed}


def terms_of(venue, token):
    return venue.exchange.core.sequencer.engine.market.ports["fix:RAW"].orders[token].profile.given


@pytest.mark.parametrize(
    ("tags", "terms"),
    [
        ("9140=A|", {"order_type": OrderType.PRICE_TO_DISPLAY}),
        ("111=0|", {"order_type": OrderType.NON_DISPLAYED}),
        ("18=6|", {"order_type": OrderType.POST_ONLY, "attributable": False}),
        ("18=6|9140=A|", {"order_type": OrderType.POST_ONLY, "attributable": True}),
        ("18=6 M|", {"order_type": OrderType.MIDPOINT_PEG_POST_ONLY}),
        ("18=M|", {"order_type": OrderType.NON_DISPLAYED, "peg": Peg.MIDPOINT}),
        ("18=N|9140=m|", {"peg": Peg.MIDPOINT, "trade_now": True}),
        ("18=N|9140=M|9355=E|", {"order_type": OrderType.MIDPOINT_ELO}),
        ("18=Q|9140=A|", {"order_type": OrderType.MARKET_MAKER_PEG}),
        ("18=R|211=-0.02|", {"peg": Peg.PRIMARY, "peg_offset": -200}),
        ("18=f|", {"sweep": Sweep.ISO}),
        ("18=G|", {"min_quantity": 500, "minimum_by": MinimumBy.SEVERAL}),
        ("111=200|8020=100|", {"display_size": 200, "display_range": 100}),
        ("388=0|389=0.03|", {"discretion_offset": 300, "discretion_peg": None}),
        ("9392=10.98|", {"discretion_price": 110000, "peg": None}),
        ("18=M|9391=R|", {"order_type": OrderType.PRICE_TO_COMPLY, "peg": Peg.PRIMARY, "discretion_peg": Peg.MIDPOINT}),
        ("18=M|9392=10.98|", {"order_type": OrderType.PRICE_TO_COMPLY, "peg": None, "discretion_peg": Peg.MIDPOINT}),
        ("59=1|", {"tif": TimeInForce.SGTC}),
        ("59=C|", {"tif": TimeInForce.MGTC, "cross": None}),
        ("59=7|", {"cross": Cross.CLOSING}),
        ("76=STGY|", {"route": Route.STGY}),
    ],
)
async def test_tags_mean_what_the_manual_says(venues, tags, terms):
    venue = await venues.start(rules={"hours": "nasdaq"})
    await venue.away("11.00", "11.06")
    await (await logged_on(venue)).ask("D", fix_order("A", shares=500, more=tags))
    assert {name: getattr(terms_of(venue, "A"), name) for name in terms} == terms


@pytest.mark.parametrize("tags", ["18=6|9140=N|", "18=R|9140=M|", "18=Q|9140=N|", "59=7|9355=O|", "18=R M|", "9355=E|"])
async def test_tags_that_contradict_each_other_are_refused(venue, tags):
    await venue.away("11.00", "11.06")
    assert [report[39] for report in await (await logged_on(venue)).ask("D", fix_order("A", more=tags))] == ["8"]


async def test_fill_or_kill_trades_whole_or_not_at_all(client):
    await client.ask("D", fix_order("REST", side=2, shares=150))
    assert [report[39] for report in await client.ask("D", fix_order("A", shares=160, more="59=4|"))] == ["0", "4"]
    assert [report[39] for report in await client.ask("D", fix_order("B", shares=150, more="59=4|"))] == [*"022"]


async def test_a_replace_changes_the_time_in_force_and_keeps_the_shown_price(venue, client):
    await client.ask("D", fix_order("A", shares=200, more="9392=10.98|"))
    (report,) = await client.ask("G", fix_order("B", shares=300, more="41=A|59=5|"))
    assert (report[59], terms_of(venue, "B").tif) == ("5", TimeInForce.SDAY)
    assert await venue.book() == [(300, "10.98", "shown")]
    assert (await client.ask("G", fix_order("C", more="41=B|59=7|")))[0][35] == "9"


@pytest.mark.parametrize("shares", [0, 40])
async def test_a_replace_to_no_more_than_has_traded_ends_the_order_filled(venue, client, shares):
    await client.read(client.make("D", fix_order("A")) + client.make("D", fix_order("S", side=2, shares=40)))
    (report,) = await client.ask("G", fix_order("B", shares=shares, more="41=A|"))
    assert (pick(report, 150, 39, 38, 14, 151), await venue.book()) == (("5", "2", "40", "40", "0"), [])


async def test_changes_that_wait_for_the_open_are_pending(venues):
    venue = await venues.start(rules={"hours": "nasdaq"}, clock={"mode": "manual", "start": datetime(2017, 8, 1, 9)})
    client = await logged_on(venue, "FIX.4.4")
    await client.read(client.make("D", fix_order("A")) + client.make("D", fix_order("B")))
    await venue.post("/v1/clock", {"to": "2017-08-01T09:29:00"})
    reports = await client.ask("G", fix_order("A2", price="11.01", more="41=A|")) + await client.cancel("B2", "B")
    assert [pick(report, 150, 39, 11, 41) for report in reports] == [("E", "E", "A2", "A"), ("6", "6", "B2", "B")]
    await venue.post("/v1/clock", {"to": "2017-08-01T09:30:00"})
    assert {pick(report, 150, 11, 41) for report in await client.read()} == {("5", "A2", "A"), ("4", "B2", "B")}


async def test_mass_cancel_by_symbol_and_side(venue):
    client = await logged_on(venue, "FIX.4.4")
    await client.read(client.make("D", fix_order("A")) + client.make("D", fix_order("B", side=2, price="12.00")))
    for body, outcome in [("55=NOPE|530=1|", ("0", "1", None)), ("530=3|", ("0", "0", None))]:
        assert [pick(each, 531, 532, 533) for each in await client.ask("q", f"11=X|60={utc()}|{body}")] == [outcome]
    canceled, report = await client.ask("q", f"11=Y|54=2|55=AAPL|60={utc()}|530=1|")
    assert (pick(canceled, 11, 39), pick(report, 35, 531, 533)) == (("B", "4"), ("r", "1", "1"))
    assert await venue.book() == [(100, "11.00", "shown")]


async def test_a_mass_cancel_is_not_carried_out_twice_even_after_a_restart(venues, tmp_path):
    first = await venues.start(tmp_path)
    client = await logged_on(first, "FIX.4.4")
    body = f"11=ALL|60={utc()}|530=7|"
    assert [pick(each, 531, 533) for each in await client.ask("q", body)] == [("7", "0")]
    await client.ask("D", fix_order("A"))
    await first.stop()
    client.venue = venue = await venues.start(tmp_path)
    await client.log_on()

    assert await client.ask("q", body, "97=Y|") == []
    assert [pick(each, 531, 532) for each in await client.ask("q", body)] == [("0", "99")]
    assert [pick(each, 531, 532) for each in await client.ask("q", body.replace("ALL", "L" * 65))] == [("0", "99")]
    assert await venue.book() == [(100, "11.00", "shown")]


@pytest.mark.parametrize(
    ("order", "letter"),
    [
        ({"side": 5}, "Y"),
        ({"side": 3}, "I"),
        ({"shares": 0}, "Q"),
        ({"shares": 10**7}, "Z"),
        ({"price": "11.001"}, "X"),
        ({"more": "18=I|"}, "E"),
        ({"more": "18=M|"}, "B"),
        ({"more": "110=50|"}, "K"),
        ({"more": "109=ELSE|"}, "L"),
        ({"more": "76=MOON|"}, "W"),
        ({"more": f"1={'A' * 33}|"}, "O"),
        ({"more": "59=6|126=20170803-14:00:00|"}, "O"),
    ],
)
async def test_inet_refuses_with_nasdaq_letters(venues, order, letter):
    client = await logged_on(await venues.start(**listing({"dialect": "inet"})))
    assert [pick(report, 39, 58, 76) for report in await client.ask("D", fix_order("A", **order))] == [
        ("8", letter, "INET")
    ]


async def test_inet_ignores_what_nasdaq_ignores(venues):
    venue = await venues.start(**listing({"dialect": "inet"}))
    client = await logged_on(venue)
    order = "11=A|21=1|38=100|40=2|44=11|54=1|55=AAPL|59=1|5555=x|"
    assert (await client.ask("D", order, "4444=x|50=DESK|"))[0][39] == "0"
    assert terms_of(venue, "A").tif is TimeInForce.SDAY
    assert await client.ask("D", order) == []
    assert pick((await client.ask("F", "11=X|41=NEVER|"))[0], 37, 102, 58) == ("Unknown", "1", "O")
    assert pick((await client.ask("F", "11=Y|41=A|"))[0], 39, 58, 41) == ("4", "U", "A")
    await client.drop()
    assert pick((await client.log_on("141=Y|789=junk|"))[0], 35, 34, 141) == ("A", "5", None)
    assert (await client.ask("D", f"{order}58={'x' * 129}|"), client.raw.closed) == ([], True)
