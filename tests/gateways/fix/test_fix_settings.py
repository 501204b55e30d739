"""The `[fix]` defaults, `validation`, `daily_reset`, and the call that sets a port's numbers."""

import pytest

from tests.support.fix_raw import RawFix, listing, logged_on
from tests.support.spec import fix_order, pick


@pytest.mark.parametrize(("validation", "answers"), [("standard", "A8833"), ("strict", "-3333"), ("lenient", "A8880")])
async def test_validation_says_which_stray_tags_are_ignored(venues, validation, answers):
    venue = await venues.start(fix={"validation": validation})
    logon = await RawFix(venue, user="OTHER").log_on("8013=Y|")
    client = await logged_on(venue, "FIX.4.4")
    got = [
        await client.ask("D", fix_order("A", more="5001=ALGO|5001=|"), "5002=x|50=DESK|"),
        await client.ask("D", fix_order("B", more="453=2|448=A|6000=x|448=B|")),
        await client.ask("D", fix_order("C", more="1138=1|270=x|")),
        await client.ask("1", "112=T|5001=x|"),
    ]
    assert "".join(each[0][35] if each else "-" for each in [logon, *got]) == answers
    assert {part[0] for part in await venue.book()} <= {100}


async def test_fix_defaults_reach_unlisted_logins(venues):
    venue = await venues.start(fix={"dialect": "inet", "cancel_on_disconnect": True, "reset_on_logon": True})
    client = await logged_on(venue)
    assert (await client.ask("D", fix_order("A")))[0][76] == "INET"
    await client.drop()
    assert await venue.book() == []
    await logged_on(venue)


async def test_a_listed_port_overrides_the_defaults_that_it_gives(venues):
    ports = listing({"dialect": "standard"}, {"user": "TWO", "cancel_on_disconnect": False})
    venue = await venues.start(fix={"dialect": "inet", "cancel_on_disconnect": True}, **ports)
    for user, shares, broker in [("RAW", 100, None), ("TWO", 200, "INET")]:
        client = await logged_on(venue, user=user)
        assert (await client.ask("D", fix_order("A", shares=shares)))[0].get(76) == broker
        await client.drop()
    assert await venue.book() == [(200, "11.00", "shown")]


@pytest.mark.parametrize("dialect", ["standard", "inet"])
@pytest.mark.parametrize(
    ("moves", "daily_reset", "answer"),
    [("real", True, "A"), ("market", True, "A"), ("", True, "5"), ("real", False, "5")],
)
async def test_a_logon_numbered_1_starts_a_later_days_session(venues, tmp_path, dialect, moves, daily_reset, answer):
    tables = {"fix": {"dialect": dialect, "daily_reset": daily_reset}}
    venue = await venues.start(tmp_path, **tables)
    await (await logged_on(venue)).ask("D", fix_order("A", more="59=M|"))
    await venue.stop()
    venue = await venues.start(tmp_path, **tables)
    if moves == "market":
        await venue.post("/v1/clock", {"to": "2017-08-02T10:00"})
    venue.skew += 86_400 * (moves == "real")

    client = RawFix(venue)
    assert [pick(each, 35, 34) for each in await client.log_on()] == [(answer, "1" if answer == "A" else "3")]
    if answer == "A":
        assert pick((await client.cancel("B", "A"))[0], 34, 39) == ("2", "4")
        await client.drop()
        assert (await RawFix(venue).log_on())[0][35] == "5"  # Once a day.


async def test_numbers_go_on_into_a_new_day_for_a_client_that_keeps_them(venue):
    client = await logged_on(venue)
    await client.drop()
    venue.skew += 86_400
    assert pick((await client.log_on())[0], 35, 34) == ("A", "2")


async def test_numbers_can_be_set_before_the_first_logon(venue):
    numbers = {"next_in": 50, "next_out": 70}
    assert await venue.call("PUT", "/v1/ports/fix:RAW/sequence", numbers) == {"port": "fix:RAW"} | numbers
    client = RawFix(venue, "FIX.4.4")
    client.number = 49
    assert [pick(each, 35, 34) for each in await client.log_on()] == [("A", "70")]
    await client.drop()
    await venue.call("PUT", "/v1/ports/RAW/sequence", {"next_in": 1, "next_out": 1})
    assert [pick(each, 35, 34) for each in await RawFix(venue, "FIX.4.4").log_on()] == [("A", "1")]


async def test_a_jump_is_gap_filled_and_keeps_the_earlier_reports(venues, tmp_path):
    venue = await venues.start(tmp_path)
    client = await logged_on(venue)
    for name, next_out in [("A", None), ("B", None), ("C", 3), ("D", 2_000_000_000)]:
        await venue.call("PUT", "/v1/ports/fix:RAW/sequence", {"next_out": next_out})
        await client.ask("D", fix_order(name))
    await venue.stop()
    client.venue = await venues.start(tmp_path)
    await client.log_on()
    assert [pick(each, 34, 11, 36) for each in await client.ask("2", "7=2|16=0|")] == [
        ("2", "A", None),
        ("3", "C", None),
        ("4", None, "2000000000"),
        ("2000000000", "D", None),
        ("2000000001", None, "2000000002"),
    ]


@pytest.mark.parametrize(
    ("port", "body", "status"),
    [("fix:NOPE", {}, 404), ("ouch42:RAW", {}, 400), ("fix:RAW", {"next_in": 0}, 400), ("fix:RAW", {"next": 1}, 400)],
)
async def test_bad_numbers_and_ports_are_refused(venues, port, body, status):
    venue = await venues.start(**listing({}))
    assert "error" in await venue.call("PUT", f"/v1/ports/{port}/sequence", body, status)
