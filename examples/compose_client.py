"""The client test of docker-compose.yml: it trades over OUCH and sees the trade on the multicast feed."""

import asyncio
import os

from elox.client import Exchange, FeedClient, OuchClient
from elox.protocols import itch, ouch42


async def main(exchange):
    async with (
        FeedClient(*exchange.feeds, rerequest=exchange.address("rerequest"), interface="0.0.0.0") as feed,
        OuchClient(*exchange.address("ouch42"), "CLIENT") as client,
    ):
        token = client.enter("buy", 100, "ZVZZT", "10.00", elo=True)
        accepted = await client.expect(ouch42.Accepted, token)
        exchange.sell(100, "ZVZZT", "10.00")
        fill = await client.expect(ouch42.Executed, token)

        while not (isinstance(message := await feed.receive(), itch.OrderExecuted) and message.match == fill.match):
            pass
        assert (message.order_ref, message.shares) == (accepted.order_ref, 100)
        print("The fill came over OUCH and on the feed:", message)


with Exchange.attach(os.environ["ELOX_URL"]) as exchange:
    asyncio.run(main(exchange))
