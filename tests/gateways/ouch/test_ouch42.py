"""OUCH 4.2 and SoupBinTCP, byte for byte."""

import pytest

from tests.support.spec import cancel, enter, login, packets, replace, soup, u
from tests.support.venue import TEN_O_CLOCK

TIME = u(TEN_O_CLOCK, 8)
LISTED = {
    "members": [{"mpid": "PROP"}],
    "ports": [{"protocol": "ouch42", "user": "RAW", "password": "Secret", "member": "PROP"}],
}


def token(name):
    return name.ljust(14)


@pytest.fixture
async def client(venue):
    raw = venue.raw("ouch42")
    await raw.ask(login())
    return raw


async def test_login_is_accepted_and_the_day_starts(venue):
    session = (await venue.get("/v1/venue"))["session"].encode()
    answer = await venue.raw("ouch42").ask(login())
    assert answer == b"\x00\x1fA" + session + b"1".rjust(20) + b"\x00\x0bSS" + TIME + b"S"


async def test_accepted_executed_replaced_modified_and_canceled(client):
    terms = b"AAPL    " + u(110000, 4) + u(99999, 4) + b"RAW Y"
    accepted = b"SA" + TIME + token(b"A") + b"B" + u(500, 4) + terms + u(1, 8) + b"AN" + u(0, 4) + b"NL "
    assert packets(await client.ask(enter(b"A", shares=500))) == [accepted]

    assert packets(await client.ask(enter(b"B", b"T", price=109000)))[1:] == [
        b"SE" + TIME + token(b"A") + u(100, 4) + u(110000, 4) + b"A" + u(1, 8),
        b"SE" + TIME + token(b"B") + u(100, 4) + u(110000, 4) + b"R" + u(1, 8),
    ]
    replaced = b"SU" + TIME + token(b"C") + b"B" + u(500, 4) + terms + u(3, 8) + b"AN" + u(0, 4) + b"NL"
    assert packets(await client.ask(replace(b"A", b"C", 600, 110000))) == [replaced + token(b"A") + b" "]

    modify = soup(b"U", b"M" + token(b"C") + b"B" + u(400, 4))
    assert packets(await client.ask(modify)) == [b"SM" + TIME + token(b"C") + b"B" + u(300, 4)]
    assert packets(await client.ask(cancel(b"C", 300) + cancel(b"C"))) == [
        b"SC" + TIME + token(b"C") + u(100, 4) + b"U",
        b"SC" + TIME + token(b"C") + u(200, 4) + b"U",
    ]


async def test_an_enter_may_leave_out_the_customer_type_and_arrive_a_byte_at_a_time(client):
    answers = [await client.ask(bytes([byte])) for byte in enter(b"A", tail=b"YAN\0\0\0\0N")]
    assert [answer[2:4] for answer in answers] == [b""] * 50 + [b"SA"]


@pytest.mark.parametrize(
    ("fields", "letter", "logged"),
    [
        ({"stock": b"NOPE"}, b"S", "'NOPE' is not listed"),
        ({"price": 110050}, b"X", "price is 11.005; expected whole cents"),
        ({"price": 0x7FFFFFFF}, b"X", "market price"),
        ({"shares": 1_000_000}, b"Z", "size is 1000000; expected 1 to 999999"),
        ({"shares": 0}, b"O", "size is 0"),
        ({"side": b"\xff"}, b"O", "side is '\\xff'; expected one of B S T E"),
        ({"tail": b"?AN\0\0\0\0N "}, b"D", "display is '?'"),
        ({"tail": b"YAN\0\0\0\0S "}, b"R", "cross type is 'S'"),
        ({"firm": b"RELO"}, b"L", "firm is 'RELO'"),
    ],
)
async def test_a_bad_order_is_rejected_and_its_token_spent(venue, client, fields, letter, logged):
    assert packets(await client.ask(enter(b"A", **fields))) == [b"SJ" + TIME + token(b"A") + letter]
    assert logged in venue.complaints[-1]
    assert await client.ask(enter(b"A")) == b""


async def test_every_message_is_harmless_when_sent_twice(venue, client):
    for message in (enter(b"A", shares=500), replace(b"A", b"B", 400, 110000), cancel(b"B", 300)):
        assert len(packets(await client.ask(message + message))) == 1
    assert await venue.book() == [(300, "11.00", "shown")]


async def test_an_invalid_replace_cancels_the_order_and_leaves_the_new_token_free(client):
    answers = packets(await client.ask(enter(b"A") + replace(b"A", b"B", 100, 110050) + enter(b"B")))
    assert answers[1] == b"SC" + TIME + token(b"A") + u(100, 4) + b"U"
    assert answers[2].startswith(b"SA" + TIME + token(b"B"))


async def test_a_returning_client_gets_the_same_bytes_from_the_number_it_asks_for(venue, client):
    orders = b"".join(enter(b"T%d" % number) for number in range(3000))
    sent = packets(await client.ask(orders + soup(b"O")))
    assert (len(sent), client.closed) == (3000, True)
    for asked, first in [(b"2", 2), (b"1500", 1500), (b"0", 3002), (b"9999", 3002)]:
        again = venue.raw("ouch42")
        accepted, *replayed = packets(await again.ask(login(sequence=asked)))
        assert (int(accepted[11:]), replayed) == (first, sent[first - 2 :])
        assert await again.ask(enter(b"T7") + soup(b"O")) == b""


@pytest.mark.parametrize(
    ("request_", "answer"),
    [
        (login(b"raw", b"SECRET"), b"A"),
        (login(b"   RAW", b"    secret"), b"A"),
        (soup(b"L", login(b"RAW", b"secret")[3:] + b"15000"), b"A"),
        (login(b"RAW", b"wrong"), b"JA"),
        (login(b"OTHER", b"secret"), b"JA"),
        (login(b"RAW", b"secret", b"ELSEWHERE"), b"JS"),
    ],
)
async def test_listed_ports_are_the_only_logins(venues, request_, answer):
    raw = (await venues.start(**LISTED)).raw("ouch42")
    assert packets(await raw.ask(request_))[0].startswith(answer)
    assert raw.closed == answer.startswith(b"J")


async def test_elo4_is_rejected_with_v(venues):
    raw = (await venues.start(**LISTED)).raw("ouch42")
    answers = packets(await raw.ask(login(password=b"secret") + enter(b"A", tail=b"YAN\0\0\0\0NE")))
    assert answers[-1] == b"SJ" + TIME + token(b"A") + b"V"


async def test_a_second_login_is_refused_and_the_first_goes_on(venue, client):
    assert await venue.raw("ouch42").ask(login()) == b"\x00\x02JS"
    assert (await client.ask(enter(b"A")))[2:4] == b"SA"


async def test_heartbeats_and_time_outs_follow_the_real_clock(venue, client):
    silent = venue.raw("ouch42")
    await venue.pass_real_time(1)
    assert await client.ask(soup(b"R")) == b"\x00\x01H"
    await venue.pass_real_time(29)
    assert (await silent.ask(), silent.closed) == (b"", True)
    assert (await client.ask(), client.closed) == (b"\x00\x01H", False)
    await venue.pass_real_time(1)
    await client.ask()
    assert client.closed


@pytest.mark.parametrize(
    ("data", "logged"),
    [
        (soup(b"U", b"?"), "type '?' came; expected O U X M N"),
        (soup(b"U"), "type '' came"),
        (soup(b"U", b"O" + b"x" * 10), "EnterOrder came with 11 bytes; expected 49"),
        (soup(b"Q"), "packet type 'Q' came"),
        (b"\x00\x00", "length of 0 came"),
        (b"GET / HTTP/1.1\r\n", "length of 18245 came"),
        (login(), "packet type 'L' came"),
    ],
)
async def test_malformed_input_closes_that_connection_after_answering_what_came_before(venue, client, data, logged):
    other = await venue.ouch()
    assert [packet[:2] for packet in packets(await client.ask(enter(b"A") + data + enter(b"B")))] == [b"SA"]
    assert client.closed
    assert logged in venue.complaints[-1]
    other.enter("sell", 200, "AAPL", "11.00")
    await other.receive()
    assert (await other.receive()).shares == 100


async def test_data_before_login_closes(venue):
    raw = venue.raw("ouch42")
    assert (await raw.ask(enter(b"A")), raw.closed) == (b"", True)


async def test_each_unlisted_login_is_a_member_of_its_own(venue):
    firms = []
    for user in (b"TRADE1", b"TRADE2", b"RELO", b"..."):
        firms.append(packets(await venue.raw("ouch42").ask(login(user) + enter(b"A")))[-1][45:49])
    assert firms == [b"TRAD", b"TRA2", b"REL2", b"2   "]


async def test_self_match_prevention_is_reported_as_aiq_canceled(venues):
    raw = (await venues.start(**LISTED | {"ports": [LISTED["ports"][0] | {"self_match": "decrement_both"}]})).raw(
        "ouch42"
    )
    await raw.ask(login(password=b"secret") + enter(b"A", shares=300))
    assert packets(await raw.ask(enter(b"B", b"S")))[1:] == [
        b"SD" + TIME + token(name) + u(100, 4) + b"Q" + u(100, 4) + u(110000, 4) + liquidity
        for name, liquidity in [(b"A", b"A"), (b"B", b"R")]
    ]


async def test_a_broken_trade_reaches_both_sides(venue, client):
    await client.ask(enter(b"A") + enter(b"B", b"S"))
    await venue.post("/v1/trades/1/break", {"reason": "consent"})
    assert packets(await client.ask()) == [b"SB" + TIME + token(name) + u(1, 8) + b"C" for name in (b"A", b"B")]


async def test_trade_now_takes_the_order_that_locks_it(client):
    await client.ask(enter(b"A", tail=b"NAN\0\0\0\0N ") + enter(b"B", b"S", tail=b"PAN\0\0\0\0N "))
    answers = packets(await client.ask(soup(b"U", b"N" + token(b"A"))))
    assert answers[0] == b"SN" + TIME + token(b"A")
    assert b"SE" + TIME + token(b"A") + u(100, 4) + u(110000, 4) + b"R" + u(1, 8) in answers


async def test_an_order_that_slid_is_marked_z_and_gets_a_priority_update_when_its_price_is_free(venues):
    venue = await venues.start(**LISTED | {"ports": [LISTED["ports"][0] | {"when_price_frees": "reenter"}]})
    await venue.away("10.95", "11.00")
    raw = venue.raw("ouch42")
    accepted = packets(await raw.ask(login(password=b"secret") + enter(b"A")))[-1]
    assert accepted[1 + 48 : 1 + 49] == b"Z"
    await venue.away("10.95", "11.05")
    assert packets(await raw.ask()) == [b"ST" + TIME + token(b"A") + u(110000, 4) + b"Y" + u(2, 8)]


async def test_late_changes_to_a_cross_order_are_answered_once_and_the_day_ends(venues):
    venue = await venues.start(rules={"hours": "nasdaq"})
    raw = venue.raw("ouch42")
    await raw.ask(login() + enter(b"A", shares=300, price=0x7FFFFFFF, tif=0, tail=b"YAN\0\0\0\0C "))
    await venue.post("/v1/clock", {"to": "2017-08-01T15:58:00"})
    answers = await raw.ask(replace(b"A", b"BAD", 100, 110000, b"?N\0\0\0\0"))
    answers += await raw.ask(2 * (replace(b"A", b"B", 100, 110000) + cancel(b"A", 100)) + 2 * cancel(b"A"))
    await venue.post("/v1/clock", {"to": "2017-08-01T20:01:00"})
    assert [answer[1:2] + answer[10:] for answer in packets(answers + await raw.ask())] == [
        b"J" + token(b"BAD") + b"R",
        b"J" + token(b"B") + b"R",
        b"I" + token(b"A"),
        b"P" + token(b"A"),
        b"C" + token(b"A") + u(300, 4) + b"U",
        b"SE",
    ]


async def test_cancel_on_disconnect_is_seen_on_return(venues):
    venue = await venues.start(**LISTED | {"ports": [LISTED["ports"][0] | {"cancel_on_disconnect": True}]})
    await venue.raw("ouch42").ask(login(password=b"secret") + enter(b"A") + soup(b"O"))
    answers = packets(await venue.raw("ouch42").ask(login(password=b"secret", sequence=b"3")))
    assert answers[1:] == [b"SC" + TIME + token(b"A") + u(100, 4) + b"Z"]
