"""The same orders give the same feed, whichever protocol brings them."""

from elox.client import Ouch50Client
from elox.protocols import itch
from elox.protocols.ouch50 import Tag
from tests.support.venue import HOST, settle

# How each protocol says it: OUCH 4.2, OUCH 5.0, FIX.
SAID = {
    "plain": ({}, {}, {}),
    "elo": ({"elo": True},) * 3,
    "hidden": ({"display": "N"}, {"display": "N"}, {"tags": {9140: "N"}}),
    "attributed": ({"display": "A"}, {"display": "A"}, {"tags": {9140: "A"}}),
    "post-only": ({"display": "P"}, {"tags": {Tag.POST_ONLY: "P"}}, {"tags": {18: 6}}),
    "ioc": ({"tif": 0}, {"tif": "3"}, {"tags": {59: 3}}),
    "midpoint": ({"display": "M"}, {"tags": {Tag.PRICE_TYPE: "M"}}, {"tags": {18: "M"}}),
    "m-elo": ({"display": "M", "cross_type": "E"}, {"cross_type": "E"}, {"tags": {9140: "M", 9355: "E"}}),
}


async def feed_of(venues, connect, column):
    venue = await venues.start()
    await venue.away("10.94", "11.06")
    client = await connect(venue)

    def enter(side, shares, price, kind="plain"):
        return client.enter(side, shares, "AAPL", price, **SAID[kind][column])

    plain = enter("buy", 500, "10.98")
    enter("buy", 200, "10.98", "hidden")
    enter("buy", 100, "10.98", "elo")
    attributed = enter("sell", 300, "11.02", "attributed")
    enter("short", 200, "10.98", "ioc")
    client.cancel(enter("buy", 100, "11.02", "post-only"))
    client.cancel(attributed)
    client.replace(plain, 600, "10.99")
    enter("sell", 900, "10.98", "ioc")
    enter("buy", 100, "11.05", "midpoint")
    enter("sell", 50, "11.00")
    enter("buy", 100, "11.05", "m-elo")
    enter("sell", 100, "10.95", "m-elo")
    await settle()
    await venue.post("/v1/clock", {"advance_ms": 500})
    return await venue.published()


async def test_four_protocols_give_one_feed(venues):
    ouch42 = await feed_of(venues, lambda venue: venue.ouch("SAME"), 0)

    assert b"".join(message.TYPE for message in ouch42[7:]) == b"AFFEEADDUEPPP"
    assert [message.attribution for message in ouch42 if isinstance(message, itch.AddOrderAttributed)] == [
        "RELO",
        "SAME",
    ]
    assert (
        await feed_of(venues, lambda venue: venue.join(Ouch50Client(HOST, venue.ports["ouch50"], "SAME")), 1) == ouch42
    )
    assert await feed_of(venues, lambda venue: venue.fix("SAME", version="FIX.4.2"), 2) == ouch42
    assert await feed_of(venues, lambda venue: venue.fix("SAME", version="FIX.4.4"), 2) == ouch42
