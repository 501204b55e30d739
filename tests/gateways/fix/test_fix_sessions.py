"""The FIX session rules that the scripts do not reach, and the settings of a port."""

import pytest

from elox.client import ConnectionEndedError
from elox.protocols import ouch42
from tests.support.fix_raw import RawFix, listing, logged_on
from tests.support.spec import fix_order, pick, utc


def again():
    return f"43=Y|122={utc(0)}|"


@pytest.fixture
async def client(venue):
    return await logged_on(venue, "FIX.4.4")


async def test_each_gap_is_asked_for_once(client):
    assert [pick(each, 35, 7, 16) for each in await client.ask("1", "112=five|", number=5)] == [("2", "2", "0")]
    assert await client.ask("1", "112=eight|", number=8) == []
    assert [each[112] for each in await client.ask("4", "36=5|123=Y|", again(), number=2)] == ["five"]
    assert [pick(each, 35, 7) for each in await client.ask("0", number=9)] == [("2", "6")]
    assert [each[112] for each in await client.ask("4", "36=8|123=Y|", again(), number=6)] == ["eight"]


async def test_a_resend_request_beyond_a_gap_is_served_once_and_then_the_gap_is_asked_for(client):
    assert [each[35] for each in await client.ask("2", "7=1|16=999999|", number=4)] == ["4", "2"]
    assert await client.ask("4", "36=4|123=Y|", again(), number=2) == []
    assert await client.ask("2", "7=1|16=0|", again(), number=4) == []
    assert (await client.ask("1", "112=x|", number=5))[0][112] == "x"


async def test_a_duplicate_without_its_first_time_is_rejected_and_the_session_goes_on(client):
    assert pick((await client.ask("0", "", "43=Y|", number=1))[0], 35, 371, 373) == ("3", "122", "1")
    assert (await client.ask("1", "112=x|"))[0][112] == "x"


@pytest.mark.parametrize(
    ("more", "tag", "reason"),
    [
        ("112=x|", "112", "2"),
        ("111=+200|", "111", "6"),
        ("111=1e3|", "111", "6"),
        ("126=20170801|", "126", "6"),
        ("59=Z|", "59", "5"),
        ("55=AAPL|", "55", "13"),
        ("453=2|448=A|447=D|452=1|", "453", "16"),
        ("453=1|447=D|448=A|", "447", "15"),
    ],
)
async def test_each_fault_has_its_reason(client, more, tag, reason):
    assert [pick(each, 35, 45, 371, 372, 373) for each in await client.ask("D", fix_order("A", more=more))] == [
        ("3", "2", tag, "D", reason)
    ]


async def test_groups_and_data_fields_are_read(client):
    more = "453=2|448=A|447=D|452=1|802=1|523=x|803=1|448=B|354=9|355=a|10=000||"
    assert (await client.ask("D", fix_order("A", shares="00200.00", more=more)))[0][151] == "200"


async def test_a_reset_in_mid_session_leaves_the_orders(venue, client):
    await client.ask("D", fix_order("A"))
    client.number = 0
    assert pick((await client.ask("A", "98=0|108=30|141=Y|"))[0], 34, 141) == ("1", "Y")
    assert pick((await client.cancel("B", "A"))[0], 34, 39) == ("2", "4")
    assert (await client.ask("A", "98=0|108=30|141=Y|"))[0][35] == "5"


async def test_next_expected_number_starts_a_resend_or_ends_the_logon(client):
    await client.ask("D", fix_order("A"))
    await client.drop()
    assert [pick(each, 35, 34, 43) for each in await client.log_on("789=2|")] == [
        ("A", "3", None),
        ("8", "2", "Y"),
        ("4", "3", "Y"),
    ]
    await client.drop()
    assert "too high" in (await client.log_on("789=9|"))[0][58]


async def test_no_heartbeat_interval_means_no_timers_but_a_logon_must_come(venue):
    client, silent = RawFix(venue), venue.raw("fix")
    client.raw = venue.raw("fix")
    await client.ask("A", "98=0|108=0|")
    await venue.pass_real_time(1000)
    assert (await client.read(), client.raw.closed) == ([], False)
    assert (await silent.ask(), silent.closed) == (b"", True)


async def test_a_resend_longer_than_the_output_limit_gets_through_before_anything_new(venues):
    client = await logged_on(await venues.start(limits={"unsent_bytes": 65_536}))
    for batch in range(20):
        await client.read(b"".join(client.make("D", fix_order(f"{batch}-{n}")) for n in range(100)))

    data = await client.raw.ask(client.make("2", "7=2|16=0|") + client.make("1", "112=after|"))
    while b"112=after" not in data and not client.raw.closed:
        data += await client.raw.ask()

    assert [int(part.partition(b"\x01")[0]) for part in data.split(b"\x0134=")[1:]] == list(range(2, 2003))
    assert data.count(b"\x0143=Y\x01") == 2000


@pytest.mark.parametrize(("more", "answer"), [("554=Secret|", "A"), ("95=6|96=Secret|", "A"), ("554=secret|", "5")])
async def test_a_password_is_checked_where_one_is_set(venues, more, answer):
    venue = await venues.start(**listing({"password": "Secret"}))
    assert (await RawFix(venue).log_on())[0][35] == "5"
    assert pick((await RawFix(venue).log_on(more))[0], 35, 34) == (answer, "1")


async def test_cancel_on_disconnect_and_its_reports_come_by_resend(venues):
    venue = await venues.start(**listing({"cancel_on_disconnect": True}))
    client = await logged_on(venue)
    await client.ask("D", fix_order("A"))
    await client.drop()
    assert await venue.book() == []
    assert (await client.log_on())[0][34] == "4"
    assert pick((await client.ask("2", "7=3|16=3|"))[0], 11, 39, 58, 43) == ("A", "4", "disconnect", "Y")


async def test_a_drop_copy_hears_of_its_members_orders_and_enters_none(venues):
    ouch_port = {"protocol": "ouch42", "user": "OUCH", "password": "pw"}
    tables = listing({}, {"user": "COPY", "drop_copy": True}, ouch_port, {"user": "ELSE", "member": "ELSE"})
    venue = await venues.start(**tables | {"members": [{"mpid": "FIRM"}, {"mpid": "ELSE"}]})
    own, copy, other = [await logged_on(venue, user=user) for user in ("RAW", "COPY", "ELSE")]
    await own.ask("D", fix_order("A"))
    await other.ask("D", fix_order("B", side=2, shares=30))
    ouch = await venue.ouch("OUCH", "pw")
    await ouch.expect(ouch42.Executed, ouch.enter("sell", 70, "AAPL", "11.00", token="C"))

    assert [pick(report, 115, 11, 39) for report in await copy.read()] == [
        ("RAW", "A", "0"),
        ("RAW", "A", "1"),
        ("OUCH", "C", "0"),
        ("RAW", "A", "2"),
        ("OUCH", "C", "2"),
    ]
    assert pick((await copy.ask("D", fix_order("D")))[0], 35, 380) == ("j", "3")


async def test_the_bundled_client_resumes_and_sees_each_report_once(venue):
    client, ouch = await venue.fix(), await venue.ouch()
    await client.expect({11: client.enter("buy", 100, "AAPL", "11.00")})
    client.drop()
    ouch.enter("sell", 100, "AAPL", "11.00")
    late = client.enter("buy", 100, "AAPL", "10.00")
    assert pick(await client.receive(), 39, 43) == ("2", "Y")
    assert pick(await client.receive(), 39, 11) == ("0", late)
    assert await venue.book() == [(100, "10.00", "shown")]


@pytest.mark.parametrize("away", [False, True])
async def test_the_bundled_client_enters_no_old_order_after_a_reset(venue, away):
    client = await venue.fix()
    await client.expect({11: client.enter("buy", 100, "AAPL", "11.00")})
    if away:
        client.drop()
    venue.exchange.core.reset()
    with pytest.raises(ConnectionEndedError):
        await client.receive()
    assert await venue.book() == []
