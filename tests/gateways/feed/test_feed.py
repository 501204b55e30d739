"""ITCH over MoldUDP64, and re-requests."""

import socket
from contextlib import suppress

import pytest

from elox.client import FeedClient
from elox.protocols import ouch42
from tests.support.spec import packets, u
from tests.support.venue import HOST, TEN_O_CLOCK, settle

TIME = u(TEN_O_CLOCK, 6)
AAPL = b"\x00\x01\x00\x00" + TIME


@pytest.fixture
def line():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as bound:
        bound.bind((HOST, 0))
        bound.setblocking(False)
        yield bound


@pytest.fixture
async def venue(venues, line):
    return await venues.start(feed={"destinations": [f"{HOST}:{line.getsockname()[1]}"]}, symbols=[{"name": "AAPL"}])


async def datagrams(line):
    await settle()
    found = []
    with suppress(BlockingIOError):
        while True:
            found.append(line.recv(2000))
    return found


async def messages(line):
    return [message for datagram in await datagrams(line) for message in packets(datagram[20:])]


async def test_the_session_opens_with_the_directory(venue, line):
    assert await messages(line) == [
        b"S\0\0\0\0" + TIME + b"O",
        b"R" + AAPL + b"AAPL    QN" + u(100, 4) + b"NCZ PNN1N" + u(0, 4) + b"N",
        b"H" + AAPL + b"AAPL    T     ",
        b"S\0\0\0\0" + TIME + b"S",
        b"S\0\0\0\0" + TIME + b"Q",
    ]


async def test_each_change_to_the_book_has_its_message(venue, line):
    client = await venue.ouch("FIRM")
    await messages(line)
    plain = client.enter("buy", 500, "AAPL", "11.00")
    client.enter("buy", 100, "AAPL", "11.00", elo=True, display="A")
    client.enter("short", 100, "AAPL", "11.05", display="A")
    client.enter("buy", 50, "AAPL", "11.01", display="N")
    client.enter("sell", 150, "AAPL", "11.00")
    client.cancel(plain, 400)
    client.cancel(client.replace(plain, 300, "10.99"))
    assert await messages(line) == [
        b"A" + AAPL + u(1, 8) + b"B" + u(500, 4) + b"AAPL    " + u(110000, 4),
        b"F" + AAPL + u(2, 8) + b"B" + u(100, 4) + b"AAPL    " + u(110000, 4) + b"RELO",
        b"F" + AAPL + u(3, 8) + b"S" + u(100, 4) + b"AAPL    " + u(110500, 4) + b"FIRM",
        b"P" + AAPL + u(0, 8) + b"B" + u(50, 4) + b"AAPL    " + u(110100, 4) + u(1, 8),
        b"E" + AAPL + u(2, 8) + u(100, 4) + u(2, 8),
        b"X" + AAPL + u(1, 8) + u(100, 4),
        b"U" + AAPL + u(1, 8) + u(6, 8) + u(300, 4) + u(109900, 4),
        b"D" + AAPL + u(6, 8),
    ]


async def test_an_idle_feed_beats_and_a_reset_ends_the_session(venue, line):
    session = (await datagrams(line))[0][:10]
    await venue.pass_real_time(1)
    assert await datagrams(line) == [session + u(6, 8) + u(0, 2)]
    await venue.post("/v1/reset")
    found = await datagrams(line)
    assert session + u(6, 8) + b"\xff\xff" in found
    assert [datagram[10:20] for datagram in found if datagram[:10] != session] == [u(1, 8) + u(5, 2)]


async def test_a_re_request_gets_one_packet_and_a_bad_one_gets_none(venue, line):
    client = await venue.ouch()
    for _ in range(100):
        client.enter("buy", 100, "AAPL", "11.00")
    sent = await datagrams(line)
    session, blocks = sent[0][:10], [message for datagram in sent for message in packets(datagram[20:])]

    async def ask(request):
        line.sendto(request, (HOST, venue.ports["rerequest"]))
        return [(datagram[10:20], packets(datagram[20:])) for datagram in await datagrams(line)]

    assert await ask(session + u(10, 8) + u(2, 2)) == [(u(10, 8) + u(2, 2), blocks[9:11])]
    assert await ask(session + u(6, 8) + u(65535, 2)) == [(u(6, 8) + u(38, 2), blocks[5:43])]
    for bad in (b"junk", b"OTHER     " + u(1, 8) + u(1, 2), session + u(0, 8) + u(1, 2), session + u(999, 8) + u(1, 2)):
        assert await ask(bad) == []
    assert len(venue.complaints) == 4


async def test_a_late_subscriber_repairs_the_gap_and_has_the_true_queue(venue, line):
    client = await venue.ouch()
    for number in range(1500):
        last = client.enter("buy", 100, "AAPL", f"10.9{number % 3}", elo=number % 7 == 0)
    await client.expect(ouch42.Accepted, last)
    address = line.getsockname()
    line.close()
    feed = await venue.join(FeedClient(address, rerequest=(HOST, venue.ports["rerequest"])))
    await venue.pass_real_time(1)
    await feed.read_to(1505)
    book = (await venue.get("/v1/books/AAPL"))["bids"]
    assert [(order.order_ref, order.elo) for order in feed.book.ranked("AAPL", "buy")] == [
        (entry["order_ref"], entry["elo"]) for entry in book
    ]
