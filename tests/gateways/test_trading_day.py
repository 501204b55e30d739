"""The day and the ELO programme as clients see them, over sockets."""

from datetime import datetime

import pytest
from msgspec.structs import astuple

from elox.client.errors import ConnectionEndedError
from elox.protocols import itch, ouch42
from tests.support.venue import settle

MARKET = None


async def with_inet_fix(venues, hour):
    """Nasdaq's own dialect, which gives each fill its liquidity flag."""
    ports = [
        {"protocol": "ouch42", "user": "OUCH", "member": "FIRM", "password": ""},
        {"protocol": "fix", "user": "FIXC", "member": "FIRM", "dialect": "inet"},
    ]
    clock = {"mode": "manual", "start": datetime(2017, 8, 1, hour)}
    venue = await venues.start(clock=clock, members=[{"mpid": "FIRM"}], ports=ports)
    return venue, await venue.ouch(), await venue.fix()


async def go_to(venue, moment):
    await settle()
    await venue.post("/v1/clock", {"to": moment if "T" in moment else f"2017-08-01T{moment}"})
    await settle()


def told(messages, locate=1):
    """Each of one stock's messages: its type letter, and its fields after the common start."""
    return [(each.TYPE.decode(), *astuple(each)[3:]) for each in messages if each.locate in (0, locate)]


def heard(client):
    """Each OUCH message but Accepted: its type letter, and its fields after the time."""
    return [(each.TYPE.decode(), *astuple(each)[1:]) for each in client.received() if each.TYPE != b"A"]


def reports(client, *tags):
    return [tuple(message.get(tag) for tag in tags) for message in client.received()]


async def test_the_opening_cross_on_ouch_fix_and_itch(venues):
    venue, ouch, fix = await with_inet_fix(venues, hour=9)
    ouch.enter("sell", 100, "AAPL", "11.02", token="BOOK")
    ouch.enter("sell", 200, "AAPL", "11.00", token="LOO", cross_type="O", tif=0)
    ouch.enter("sell", 500, "AAPL", "11.00", token="OIO", cross_type="O", tif=0, display="I")
    await settle()
    fix.enter("buy", 400, "AAPL", MARKET, cl_ord_id="MOO", tags={59: 2})
    fix.enter("buy", 100, "AAPL", "10.90", cl_ord_id="DAY")
    await go_to(venue, "09:29:55")
    assert told(await venue.published())[-1] == ("I", 400, 0, "N", "AAPL", 110_200, 110_200, 110_200, "O", "L")
    ouch.enter("buy", 100, "AAPL", MARKET, token="LATE", cross_type="O", tif=0)
    fix.received()
    await go_to(venue, "09:30:00")

    assert heard(ouch) == [
        ("J", "LATE", "R"),
        ("E", "LOO", 200, 110_200, "O", 1),
        ("E", "BOOK", 100, 110_200, "O", 1),
        ("E", "OIO", 100, 110_200, "M", 1),
        ("C", "OIO", 400, "C"),
    ]
    assert reports(fix, 11, 39, 32, 31, 9882) == [("MOO", "2", "400", "11.02", "O")]
    feed = await venue.published()
    assert told(feed) == [
        ("S", "Q"),
        ("C", 1, 100, 1, "N", 110_200),
        ("Q", 400, "AAPL", 110_200, 1, "O"),
        ("A", 5, "B", 100, "AAPL", 109_000),
    ]
    assert told(feed, locate=2)[1:] == [("Q", 0, "NOEL", 0, 2, "O")]
    assert {message.timestamp for message in feed} == {34_200 * 10**9}


async def test_on_fix_a_change_from_9_28_is_answered_after_the_opening_cross(venues):
    venue, ouch, fix = await with_inet_fix(venues, hour=9)
    gone, moved = fix.enter("buy", 300, "AAPL", "11.00"), fix.enter("buy", 100, "AAPL", "10.90")
    ouch.enter("sell", 100, "AAPL", MARKET, cross_type="O", tif=0)
    await go_to(venue, "09:28:00")
    fix.received()
    cancel, replace = fix.cancel(gone), fix.replace(moved, 100, "10.91")
    await settle()
    assert reports(fix, 11, 150) == [(cancel, "6")]
    await go_to(venue, "09:30:00")
    assert reports(fix, 11, 150, 151) == [(gone, "1", "200"), (cancel, "4", "0"), (replace, "5", "100")]
    assert await venue.book() == [(100, "10.91", "shown")]


async def test_the_closing_cross_its_late_cancels_and_its_break(venues):
    venue, ouch, fix = await with_inet_fix(venues, hour=10)
    ouch.enter("buy", 500, "AAPL", MARKET, token="MOC", cross_type="C", tif=0)
    ouch.enter("buy", 100, "AAPL", "10.00", token="DAY", tif=ouch42.TIF_MARKET_HOURS)
    fix.enter("sell", 300, "AAPL", "11.00", cl_ord_id="LOC", tags={59: 7})
    await go_to(venue, "15:56:00")
    fix.received()
    ouch.cancel("MOC", 400), ouch.cancel("MOC", 400), ouch.replace("MOC", 400, MARKET, new_token="NEW", tif=0)
    ouch.cancel("MOC"), ouch.cancel("MOC"), fix.cancel("LOC")
    await settle()
    assert heard(ouch) == [("I", "MOC"), ("J", "NEW", "R"), ("P", "MOC")]
    assert reports(fix, 35, 102) == [("9", "0")]
    await go_to(venue, "16:00:00")

    assert heard(ouch) == [("E", "MOC", 300, 110_000, "C", 1), ("C", "DAY", 100, "T"), ("C", "MOC", 200, "U")]
    assert reports(fix, 11, 39, 32, 31, 9882) == [("LOC", "2", "300", "11.00", "C")]
    assert told(await venue.published())[-3:] == [("Q", 300, "AAPL", 110_000, 1, "C"), ("S", "M"), ("D", 2)]

    await venue.post("/v1/trades/1/break", {"reason": "consent"})
    await venue.post("/v1/trades/1/break", status=409)
    assert told(await venue.published()) == [("B", 1)]
    assert heard(ouch) == [("B", "MOC", 1, "C")]
    assert reports(fix, 11, 20) == [("LOC", "1")]


@pytest.mark.parametrize("cross", [True, False])
async def test_a_halt_ends_with_or_without_a_cross(venue, cross):
    ouch, fix = await venue.ouch(), await venue.fix()
    await venue.published()
    assert (await venue.post("/v1/symbols/aapl/halt", {"reason": "T12"}))["state"] == "halted"
    ouch.enter("buy", 100, "AAPL", "11.05", token="B")
    await settle()
    fix.enter("sell", 100, "AAPL", "10.95")
    await settle()
    await venue.post("/v1/symbols/AAPL/resume", {"cross": cross})
    await go_to(venue, "10:05:00")

    feed = [message for message in told(await venue.published()) if message[0] != "I"]
    assert feed[:3] == [
        ("H", "AAPL", "H", " ", "T12"),
        ("A", 1, "B", 100, "AAPL", 110_500),
        ("A", 2, "S", 100, "AAPL", 109_500),
    ]
    if cross:
        assert feed[3:] == [
            ("H", "AAPL", "Q", " ", "T3"),
            ("C", 1, 100, 1, "N", 110_000),
            ("C", 2, 100, 1, "N", 110_000),
            ("Q", 100, "AAPL", 110_000, 1, "H"),
            ("H", "AAPL", "T", " ", ""),
        ]
        assert heard(ouch) == [("E", "B", 100, 110_000, "K", 1)]
    else:
        assert [message[0] for message in feed[3:]] == list("HDDAE")
        assert heard(ouch)[-1] == ("E", "B", 100, 110_500, "A", 1)
    assert reports(fix, 39, 31)[-1] == ("2", "11.00" if cross else "11.05")


async def test_each_day_is_a_new_soup_and_mold_session_and_good_till_cancelled_goes_on(venue):
    ouch, fix = await venue.ouch(), await venue.fix()
    ouch.enter("buy", 100, "AAPL", "10.00", token="SAME")
    fix.enter("buy", 100, "AAPL", "11.00", cl_ord_id="GTC", tags={59: 1})
    await go_to(venue, "20:00:00")
    assert [message[0] for message in told(await venue.published())[-4:]] == list("SDDS")
    assert heard(ouch) == [("S", "E"), ("C", "SAME", 100, "T")]
    yesterday = venue.feed.session

    await go_to(venue, "2017-08-02T04:00:00")
    with pytest.raises(ConnectionEndedError, match="has ended"):
        await ouch.receive()
    first = await venue.feed.receive()
    assert (first, venue.feed.sequence) == (itch.SystemEvent(0, 0, 0, "O"), 1)
    assert [message[0] for message in told(await venue.published())] == list("RHSA")

    ouch = await venue.ouch(sequence=1)
    assert ouch.session == venue.feed.session != yesterday
    ouch.enter("sell", 100, "AAPL", "11.00", token="SAME")
    await settle()
    assert [message[:2] for message in heard(ouch)] == [("S", "S"), ("E", "SAME")]
    assert (await fix.expect({39: 2}))[11] == "GTC"


async def test_the_elo_list_is_published_and_changes_while_running(venue):
    ouch = await venue.ouch()
    ouch.enter("buy", 100, "AAPL", "11.00", elo=True)
    await venue.published()
    await venue.call("PUT", "/v1/symbols/AAPL", {"elo": False})
    await venue.call("PUT", "/v1/symbols/NOEL", {"elo": True})
    ouch.enter("buy", 100, "NOEL", "5.00", elo=True)
    assert [message.TYPE for message in await venue.published()] == [b"D", b"A", b"F"]
    listed = [(each["symbol"], each["elo"], each["previous_close"]) for each in await venue.get("/v1/symbols")]
    assert listed == [("AAPL", False, "11.00"), ("NOEL", True, None)]


async def standing(venue):
    found = await venue.get("/v1/members/RETL/elo")
    return found["standing"], found["failures"], found["lives"], found["short_lives"]


async def trade_a_month(venue, short):
    """100 lives, of which the short ones come by FIX and the rest by OUCH."""
    ouch, fix = await venue.ouch("RETL"), await venue.fix("RETL")
    for _ in range(100 - short):
        token = ouch.enter("buy", 100, "AAPL", "11.00", elo=True)
    await ouch.expect(ouch42.Accepted, token)
    for _ in range(short):
        fix.cancel(fix.enter("buy", 100, "AAPL", "11.00", elo=True))
        await fix.expect({39: 4})
    await ouch.close(), await fix.close()
    await venue.post("/v1/clock", {"advance_ms": 1000})
    assert (await standing(venue))[2:] == (100, short)


async def is_refused_on(venue, day):
    await go_to(venue, f"{day}T10:00:00")
    ouch, fix = await venue.ouch("RETL"), await venue.fix("RETL")
    ouch.enter("buy", 100, "AAPL", "11.00", elo=True, token="ELO", tif=0)
    ouch.enter("buy", 100, "AAPL", "11.00", token="PLAIN", tif=0)
    fix.enter("buy", 100, "AAPL", "11.00", elo=True, tags={59: 3})
    answer = await fix.receive()
    await settle()
    refused = answer[39] == "8"
    assert not refused or "4703(m)" in answer[58]
    assert heard(ouch) == [("J", "ELO", "V") if refused else ("C", "ELO", 100, "I"), ("C", "PLAIN", 100, "I")]
    await ouch.close(), await fix.close()
    return refused


async def test_a_member_complies_fails_three_times_and_attests_again_twice(venue):
    await trade_a_month(venue, short=1)
    assert not await is_refused_on(venue, "2017-09-01")

    await trade_a_month(venue, short=2)
    assert await is_refused_on(venue, "2017-10-31")
    assert await is_refused_on(venue, "2017-11-01")
    assert await standing(venue) == ("not attested", 1, 0, 0)
    await venue.post("/v1/members/RETL/attest")
    assert not await is_refused_on(venue, "2017-11-02")

    await trade_a_month(venue, short=11)
    await go_to(venue, "2017-12-01T10:00:00")
    assert (await venue.post("/v1/members/RETL/attest"))["standing"] == "suspended, attested"
    assert await is_refused_on(venue, "2018-01-31")
    assert not await is_refused_on(venue, "2018-02-01")

    await trade_a_month(venue, short=2)
    await go_to(venue, "2018-03-01T10:00:00")
    await venue.post("/v1/members/RETL/attest")
    assert await is_refused_on(venue, "2018-07-02")
    assert await standing(venue) == ("barred", 3, 0, 0)
    verdicts = [(row["period"], row["verdict"]) for row in await venue.get("/v1/compliance") if row["lives"]]
    assert verdicts == [
        ("2017-08", "complied"),
        ("2017-09", "failure 1"),
        ("2017-11", "failure 2"),
        ("2018-02", "failure 3"),
    ]


async def test_the_programme_survives_a_restart(venues, tmp_path):
    async def everything(venue):
        paths = ["/v1/members", "/v1/compliance", "/v1/alerts", "/v1/members/RETL/short-lives?period=2017-08"]
        return [await venue.get(path) for path in [*paths, "/v1/members/RETL/short-lives"]]

    rules = {"alert_lives_a_second": 50}
    before = await venues.start(tmp_path, rules=rules)
    await trade_a_month(before, short=2)
    await go_to(before, "2017-10-02T10:00:00")
    await before.post("/v1/members/RETL/attest")
    await trade_a_month(before, short=3)
    expected = await everything(before)
    assert [len(part) for part in expected] == [1, 3, 2, 2, 3]
    await before.stop()

    after = await venues.start(tmp_path, rules=rules)
    assert await everything(after) == expected
    assert await is_refused_on(after, "2017-11-01")
    assert await standing(after) == ("suspended", 2, 0, 0)
