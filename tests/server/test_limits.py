"""Limits, slow and flooding clients, and who is let in."""

import asyncio
import socket

import pytest

from elox.protocols import ouch42
from elox.server.config.loading import make_config
from elox.server.errors import ServerError
from tests.support import spec
from tests.support.spec import fix, fix_messages, packets
from tests.support.venue import HOST, settle


def logon():
    return fix("A", 1, "98=0|108=30|")


def orders(count, first=0):
    return b"".join(spec.enter(b"T%07d" % number, tif=0) for number in range(first, first + count))


async def test_a_connection_too_many_is_closed_and_the_rest_go_on(venues):
    venue = await venues.start(limits={"connections": 2})
    first, _, third = venue.raw("ouch42"), venue.raw("fix"), venue.raw("ouch42")
    assert (await third.ask(), third.closed) == (b"", True)
    assert "limits.connections" in venue.complaints[-1]
    assert (await first.ask(spec.login()))[2:3] == b"A"


async def test_unlisted_logins_cannot_open_ports_without_end(venues):
    venue = await venues.start(limits={"ports": 1})
    await venue.raw("ouch42").ask(spec.login(b"ONE"))
    assert await venue.raw("ouch42").ask(spec.login(b"TWO")) == b"\0\2JA"
    assert "limits.ports" in venue.complaints[-1]


@pytest.mark.parametrize("data", [b"8=FIX.4.2\x019=999999999\x01", b"8=FIX.4.2\x019=5\x01" + b"x" * 20_000])
async def test_an_overlong_fix_frame_closes_at_once(venue, data):
    raw = venue.raw("fix")
    await raw.ask(logon() + data)
    assert raw.closed
    assert "limit of 16384 bytes" in venue.complaints[-1]


async def test_a_fix_connection_must_log_on_in_time(venue):
    raw = venue.raw("fix")
    await venue.pass_real_time(10)
    assert (await raw.ask(), raw.closed) == (b"", True)
    assert "no login came in 10 s" in venue.complaints[-1]


async def test_only_so_many_messages_wait_in_a_gap(venues):
    raw = (await venues.start(limits={"held_messages": 5})).raw("fix")
    answers = fix_messages(await raw.ask(logon() + b"".join(fix("0", number) for number in range(10, 16))))
    assert [message[35] for message in answers] == ["A", "2", "5"]
    assert "the limit is 5" in answers[-1][58]


async def test_a_port_may_have_only_so_many_open_orders(venues):
    venue = await venues.start(rules={"max_open_orders": 2})
    data = spec.login() + b"".join(map(spec.enter, (b"A", b"B", b"C"))) + spec.cancel(b"A") + spec.enter(b"D")
    assert [packet[1:2] for packet in packets(await venue.raw("ouch42").ask(data))[2:]] == [
        b"A",
        b"A",
        b"J",
        b"C",
        b"A",
    ]
    assert "rules.max_open_orders" in venue.complaints[-1]


async def test_an_overlong_control_request_is_refused(venue):
    assert "65536" in (await venue.post("/v1/clock", {"to": "x" * 70_000}, status=413))["error"]


async def test_a_client_that_never_reads_is_dropped_and_loses_nothing(venues):
    venue = await venues.start(limits={"unsent_bytes": 65_536})
    other, deaf = await venue.ouch(), venue.raw("ouch42")
    await deaf.ask(spec.login())
    (connection,) = [each for each in venue.exchange.core.hub.connections if each.port == "ouch42:RAW"]
    connection._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    for turn in range(400):
        await asyncio.get_running_loop().sock_sendall(deaf.socket, orders(200, 200 * turn))
        await other.expect(ouch42.Accepted, other.enter("sell", 100, "NOEL", "11.00"))
        if venue.complaints:
            break
    assert "it is not reading" in venue.complaints[0]
    answers = packets(await venue.raw("ouch42").ask(spec.login(sequence=b"2")))[1:]
    assert [answer[10:18] for answer in answers[::2]] == [b"T%07d" % number for number in range(200 * turn + 200)]


async def test_a_flood_does_not_keep_another_client_waiting_for_its_end(venue):
    flood, other = venue.raw("ouch42"), await venue.ouch()
    await flood.ask(spec.login())
    flood.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 21)
    sent = flood.socket.send(orders(20_000)) // 52
    accepted = await other.expect(ouch42.Accepted, other.enter("buy", 100, "NOEL", "11.00"))
    assert accepted.order_ref < 1_500 < sent


async def test_a_long_replay_does_not_hold_up_matching(venue):
    first, other = venue.raw("ouch42"), await venue.ouch()
    sent = await first.ask(spec.login() + orders(20_000) + spec.soup(b"O"))
    again = venue.raw("ouch42")
    await settle()
    again.socket.send(spec.login())
    await other.expect(ouch42.Accepted, other.enter("buy", 100, "NOEL", "11.00"))
    (replaying,) = [each for each in venue.exchange.core.hub.connections if each.port == "ouch42:RAW"]
    assert 1 < replaying.next_number < 20_000
    assert await again.ask() == sent


async def test_re_requests_are_answered_at_a_bounded_rate(venues):
    venue = await venues.start(limits={"rerequests_per_second": 3})
    request = (await venue.get("/v1/venue"))["session"].encode() + spec.u(1, 8) + spec.u(1, 2)
    with socket.socket(type=socket.SOCK_DGRAM) as asker:
        for _ in range(5):
            asker.sendto(request, (HOST, venue.ports["rerequest"]))
        await settle()
        assert ["limits.rerequests_per_second" in text for text in venue.complaints] == [True, True]
        assert [len(asker.recv(2000, socket.MSG_DONTWAIT)) for _ in range(3)] == [34] * 3


async def test_a_member_cannot_see_or_touch_anothers_order(venue):
    owner = await venue.fix("OWNER")
    await owner.expect({11: owner.enter("buy", 100, "AAPL", "11.00", cl_ord_id="MINE")})
    assert packets(await venue.raw("ouch42").ask(spec.login(b"OWNER2") + spec.cancel(b"MINE")))[2:] == []
    requests = fix("F", 2, f"11=X|37=1|41=MINE|54=1|55=AAPL|60={spec.utc()}|") + fix(
        "H", 3, "11=MINE|37=1|54=1|55=AAPL|"
    )
    _, refused, status = fix_messages(await venue.raw("fix").ask(logon() + requests))
    assert (refused[102], refused[37], status[39], status[37]) == ("1", "NONE", "8", "NONE")
    assert await venue.book() == [(100, "11.00", "shown")]


async def test_no_password_reaches_the_log(venues, capsys):
    ports = [{"protocol": kind, "user": "RAW", "password": "hunter2", "member": "PROP"} for kind in ("ouch42", "fix")]
    venue = await venues.start(members=[{"mpid": "PROP"}], ports=ports)
    good = fix("A", 1, "98=0|108=30|554=hunter2|", "FIX.4.4")
    for listener in ("ouch42", "fix"):
        for data in (
            spec.login(password=b"hunter3"),
            spec.login(password=b"hunter2"),
            good.replace(b"r2", b"r3"),
            good,
        ):
            await venue.raw(listener).ask(data)
    await venue.raw("fix").ask(fix("A", 1, "98=0|108=30|554=hunter3|", "FIX.4.4"))
    log = capsys.readouterr().err
    assert log.count("wrong password") == 2
    assert "hun" not in log.lower()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 401),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Authorization": "Bearer open-sesame"}, 200),
        ({"Authorization": "Bearer open-sesame", "Host": "venue:80", "Origin": "http://venue:80"}, 200),
        ({"Authorization": "Bearer open-sesame", "Host": "elsewhere.example"}, 403),
        ({"Authorization": "Bearer open-sesame", "Host": "elox.elsewhere.example"}, 403),
        ({"Authorization": "Bearer open-sesame", "Host": "elox:31080", "Origin": "http://elox:31080"}, 200),
        ({"Authorization": "Bearer open-sesame", "Host": "elox:31080", "Origin": "http://elsewhere.example"}, 403),
        ({"Authorization": "Bearer open-sesame", "Host": "docker:32768"}, 200),
        ({"Authorization": "Bearer open-sesame", "Host": "host.docker.internal:31080"}, 200),
        ({"Authorization": "Bearer open-sesame", "Host": "ci_service_1"}, 200),
        ({"Authorization": "Bearer open-sesame", "Host": "neighbour", "Origin": "http://neighbour"}, 403),
        ({"Authorization": "Bearer open-sesame", "Host": "neighbour", "User-Agent": "Mozilla/5.0"}, 403),
        ({"Authorization": "Bearer open-sesame", "Origin": "http://elsewhere.example"}, 403),
        ({"Authorization": "Bearer open-sesame", "Origin": "http://127.0.0.1:1"}, 403),
        ({"Authorization": "Bearer open-sesame", "Origin": "null"}, 403),
    ],
)
async def test_the_control_api_checks_token_host_and_origin(venues, headers, status):
    venue = await venues.start(control={"token": "open-sesame", "hosts": ["venue"]})
    await venue.post("/v1/clock", {"advance_ms": 1000}, headers=headers, status=status)
    now = (await venue.get("/v1/clock", headers={"Authorization": "Bearer open-sesame"}))["now"]
    assert now.endswith(":01" if status == 200 else ":00")
    assert await venue.get("/health") == {"status": "ok"}


PORT = {"members": [{"mpid": "PROP"}], "ports": [{"protocol": "fix", "user": "A", "member": "PROP"}]}


@pytest.mark.parametrize(
    ("listen", "tables", "problem"),
    [({"fix": 0}, {}, "any login is let in"), ({"fix": 0}, PORT, "no password"), ({"control": 0}, {}, "no token")],
)
def test_listening_openly_beyond_loopback_needs_a_setting(listen, tables, problem):
    """Only the configuration is checked. Nothing listens."""
    with pytest.raises(ServerError, match=problem):
        make_config(tables | {"listen": listen | {"host": "0.0.0.0"}})
    assert make_config(tables | {"listen": listen | {"host": "0.0.0.0", "allow_open": True}}).listen.allow_open
