"""A Midpoint Extended Life Order's Holding Period of 500 ms, stepped by the clock."""

import asyncio

from elox.client import Exchange, OuchClient
from elox.protocols import ouch42


async def main(exchange):
    exchange.away("AAPL", "150.00", "150.06")
    exchange.sell(100, "AAPL", order_type="midpoint_elo")
    async with OuchClient(*exchange.address("ouch42"), "CLIENT") as client:
        token = client.enter("buy", 100, "AAPL", "150.05", cross_type="E", display="M")
        await client.expect(ouch42.Accepted, token)

        exchange.advance(ms=499)
        assert exchange.reports("executed") == []
        print("After 499 ms there is no trade.")

        exchange.advance(ms=1)
        fill = await client.expect(ouch42.Executed, token)
        assert (fill.shares, fill.price) == (100, 150_0300)
        print("After 500 ms:", exchange.wait_for_fill())


with Exchange() as exchange:
    asyncio.run(main(exchange))
