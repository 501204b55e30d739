"""How a subscriber learns that a session is over: MoldUDP64's End of Session, and SoupBinTCP's Z."""

import asyncio
import socket
from contextlib import suppress

import pytest

from elox.client import FeedClient, TcpFeedClient
from elox.protocols import itch
from tests.support.spec import enter, login, packets, u
from tests.support.venue import HOST, settle

END = b"\xff\xff"
CHANGES = [("/v1/reset", None), *(("/v1/clock", {"to": f"2017-08-0{day}T10:00:00"}) for day in (2, 8))]


@pytest.fixture
def line():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind((HOST, 0))
        receiver.setblocking(False)
        yield receiver


def heard(line):
    found = []
    with suppress(BlockingIOError):
        while True:
            found.append(line.recv(2000))
    return found


async def start(venues, line, **tables):
    feed = {"destinations": [f"{HOST}:{line.getsockname()[1]}"]}
    venue = await venues.start(rules={"hours": "nasdaq"}, feed=feed, **tables)
    return venue, heard(line)[0][:10]


@pytest.mark.parametrize(("path", "body"), CHANGES)
async def test_end_of_session_is_repeated_for_three_seconds_and_the_session_still_answers(venues, line, path, body):
    venue, session = await start(venues, line)
    await venue.post(path, body)
    await settle()
    [end] = [packet for packet in heard(line) if packet[:10] == session and packet[18:] == END]
    repeats = []
    for _ in range(5):
        await venue.pass_real_time(1)
        repeats.append(end in heard(line))
    assert repeats == [True, True, True, False, False]

    last = u(int.from_bytes(end[10:18]) - 1, 8)
    line.sendto(session + last + u(1, 2), (HOST, venue.ports["rerequest"]))
    await settle()
    assert session + last + u(1, 2) in [packet[:20] for packet in heard(line)]


async def test_a_reset_that_forgets_leaves_nothing_for_the_next_subscriber(venues, line):
    venue, session = await start(venues, line)
    await venue.post("/v1/reset?forget=true")
    await settle()
    heard(line)
    await venue.pass_real_time(1)
    assert session not in [packet[:10] for packet in heard(line)]


async def test_a_subscriber_that_joins_during_the_repeats_follows_the_live_session(venues, line):
    venue, _ = await start(venues, line)
    await venue.raw("ouch42").ask(login() + enter(b"OLD"))
    await venue.post("/v1/reset")
    await settle()
    address = line.getsockname()
    line.close()
    reader = await venue.join(FeedClient(address, rerequest=(HOST, venue.ports["rerequest"])))
    await venue.pass_real_time(1)
    await venue.raw("ouch42").ask(login() + enter(b"NEW", shares=200))
    await venue.pass_real_time(1)
    messages = await reader.read_to((await venue.get("/v1/venue"))["feed_sequence"]) + reader.received()
    assert [message.shares for message in messages if isinstance(message, itch.AddOrder)] == [200]


async def test_a_stop_repeats_it_and_answers_re_requests_meanwhile(venues, line):
    venue, session = await start(venues, line)
    venue.exchange.lingers = True
    stopping = asyncio.create_task(venue.exchange.__aexit__())
    counts = []
    while not stopping.done():
        packet = await asyncio.wait_for(asyncio.get_running_loop().sock_recv(line, 2000), 5)
        counts.append(packet[18:20])
        if counts.count(END) == 4:
            await stopping
        elif packet[18:] == END:
            line.sendto(session + u(1, 8) + u(1, 2), (HOST, venue.ports["rerequest"]))
            venue.skew += 1
    assert counts == [END, u(1, 2)] * 3 + [END]


async def test_the_days_last_message_is_followed_by_z_then_and_at_a_later_login(venues):
    venue = await venues.start(rules={"hours": "nasdaq"})
    early = venue.raw("itch")
    first = await early.ask(login())
    await venue.post("/v1/clock", {"to": "2017-08-01T21:00:00"})
    day = packets(first + await early.ask())
    assert (day[-2][1:2], day[-2][-1:], day[-1], early.closed) == (b"S", b"C", b"Z", True)
    assert packets(await venue.raw("itch").ask(login())) == day


async def test_our_tcp_subscriber_reads_each_message_once_through_the_night(venues):
    venue = await venues.start(rules={"hours": "nasdaq"})
    reader = await venue.join(TcpFeedClient(HOST, venue.ports["itch"]))
    codes = ""
    for time in ("2017-08-01T21:00:00", "2017-08-02T10:00:00"):
        await venue.post("/v1/clock", {"to": time})
        now = await venue.get("/v1/venue")
        messages = await reader.read_to(now["feed_sequence"], session=now["session"])
        codes += "".join(itch.CODEC.encode(each)[-1:].decode() for each in messages if type(each) is itch.SystemEvent)
    assert (codes, venue.complaints) == ("OSQMECOSQ", [])


@pytest.mark.parametrize("durable", [False, True])
async def test_a_stop_says_z_unless_the_session_will_go_on(venues, tmp_path, durable):
    ports = [
        {"protocol": protocol, "user": "RAW", "password": "", "member": "RAW", "cancel_on_disconnect": True}
        for protocol in ("ouch42", "ouch50", "itch")
    ]
    venue = await venues.start(tmp_path if durable else None, members=[{"mpid": "RAW"}], ports=ports)
    feed, *others = [venue.raw(listener) for listener in ("itch", "ouch50", "glimpse", "ouch42")]
    for raw in (feed, *others):
        await raw.ask(login())
    await others[-1].ask(enter(b"A"))
    await feed.ask()
    await venue.exchange.__aexit__()
    last = [] if durable else [b"Z"]
    assert [packet[:2] for packet in packets(await feed.ask())] == [b"SD", *last]
    assert [packets(await raw.ask()) for raw in others] == [last] * 3
