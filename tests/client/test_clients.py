"""The bundled clients come back by themselves, and lose and repeat nothing."""

import pytest

from elox.client import FeedClient, LoginError, Ouch50Client, TcpFeedClient
from elox.protocols import itch, ouch50
from tests.support.venue import HOST, settle


async def ouch5(venue, user="FIVE", **options):
    return await venue.join(Ouch50Client(HOST, venue.ports["ouch50"], user, **options))


async def test_ouch50_client_counts_on_from_the_account(venue):
    first = await ouch5(venue)
    await first.expect(ouch50.Accepted, first.enter("buy", 100, "AAPL", "10.00"))
    await first.close()

    second = await ouch5(venue, sequence=1)

    assert (await second.receive()).event == "S"
    assert second.enter("buy", 200, "AAPL", "10.00", elo=True) == 2
    await second.expect(ouch50.Accepted, 2)
    assert await venue.book() == [(200, "10.00", "elo"), (100, "10.00", "shown")]


async def test_ouch50_client_sends_again_what_a_drop_swallowed(venue):
    client = await ouch5(venue)
    kept = client.enter("buy", 100, "AAPL", "10.00")
    client.drop()
    replaced = client.replace(kept, 300, "10.01")

    assert [(type(message), message.ref) for message in [await client.receive(), await client.receive()]] == [
        (ouch50.Accepted, kept),
        (ouch50.Replaced, replaced),
    ]
    assert await venue.book() == [(300, "10.01", "shown")]


async def test_tcp_feed_has_the_numbers_of_the_datagram_feed_across_a_drop(venue):
    tcp = await venue.join(TcpFeedClient(HOST, venue.ports["itch"]))
    orders = await venue.ouch()
    orders.enter("buy", 100, "AAPL", "10.00")
    await settle()
    tcp.drop()
    orders.enter("sell", 40, "AAPL", "10.00")

    expected = await venue.published()

    assert isinstance(expected[-1], itch.OrderExecuted)
    assert await tcp.read_to(venue.feed.sequence) == expected
    assert (tcp.session, tcp.received()) == (venue.feed.session, [])


async def test_tcp_feed_follows_a_reset(venue):
    tcp = await venue.join(TcpFeedClient(HOST, venue.ports["itch"]))
    (await venue.ouch()).enter("buy", 100, "AAPL", "10.00")
    await venue.published()
    await venue.post("/v1/reset")
    (await venue.ouch()).enter("buy", 700, "AAPL", "9.00")
    await settle()

    state = await venue.get("/v1/venue")
    await tcp.read_to(state["feed_sequence"], session=state["session"])

    assert tcp.book.levels("AAPL", "buy") == [(90_000, 700)]


async def test_both_feed_clients_join_through_glimpse(venue):
    orders, glimpse = await venue.ouch(), (HOST, venue.ports["glimpse"])
    orders.enter("buy", 100, "AAPL", "10.00")
    await venue.published()
    await venue.feed.close()
    readers = [
        await venue.join(TcpFeedClient(HOST, venue.ports["itch"], glimpse=glimpse)),
        await venue.join(FeedClient(*venue.feed.lines, glimpse=glimpse)),
    ]
    orders.enter("buy", 200, "AAPL", "10.00", elo=True)

    for reader in readers:
        assert (await reader.receive()).shares == 200
        assert [(order.shares, order.elo) for order in reader.book.ranked("AAPL", "buy")] == [(200, True), (100, False)]


async def test_feed_ports_check_the_password(venues):
    venue = await venues.start(ports=[{"protocol": "itch", "user": "FEED", "password": "secret"}])

    with pytest.raises(LoginError):
        await TcpFeedClient(HOST, venue.ports["itch"], "FEED", "wrong").connect()
    with pytest.raises(LoginError):
        await FeedClient((HOST, 0), glimpse=(HOST, venue.ports["glimpse"])).connect()
    reader = await venue.join(TcpFeedClient(HOST, venue.ports["itch"], "FEED", "secret"))
    assert (await reader.receive()).event == "O"
