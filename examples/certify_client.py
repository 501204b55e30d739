"""A client that passes `elox certify`. With `elox serve` running, start both of these, in either order:

    elox certify --client fix:ME
    python certify_client.py fix:ME

It also takes ouch42:ME, ouch50:ME, itch:ME and mold, and then the control API's URL. It stands in for the operator
too: each prompt is also a note in the exchange's conversation, and begins with what to do.
"""

import asyncio
import sys
import time

from elox.client import Exchange, FeedClient, FixClient, Ouch50Client, OuchClient, TcpFeedClient

SYMBOL, PRICE = "ZVZZT", "10.00"


def prompts(exchange, port):
    """Each prompt's first word and its second, such as "Cancel" and an order's name, until the run is done."""
    cursor = exchange.control.get("/v1/messages")["cursor"]

    def follow(cursor):
        while True:
            page = exchange.control.get(f"/v1/messages?port={port}&after={cursor}")
            cursor = page["cursor"]
            for line in page["lines"]:
                if line["way"] == "note" and line["text"].startswith("certify: "):
                    verb, *rest = [word.rstrip(".,:") for word in line["text"].split()[1:3]]
                    if verb == "Done":
                        return
                    yield verb, *rest
            time.sleep(0.02)

    return follow(cursor)


def make_client(exchange, port):
    protocol, _, user = port.partition(":")
    if protocol == "mold":
        return FeedClient(*exchange.feeds, rerequest=exchange.address("rerequest"))
    if protocol == "itch":
        return TcpFeedClient(*exchange.address("itch"), user)
    if protocol == "fix":
        client = FixClient(*exchange.address("fix"), user, heartbeat_seconds=1)
    else:
        client = {"ouch42": OuchClient, "ouch50": Ouch50Client}[protocol](*exchange.address(protocol), user)
    if f"{protocol}_backup" in exchange.ports:
        client.backup = exchange.address(f"{protocol}_backup")
    return client


def obey(client, verb, name):
    """The client logs on again, fills gaps and answers the exchange's requests by itself."""
    order = int(name) if isinstance(client, Ouch50Client) and name.isdecimal() else name
    if verb == "Send":
        client.enter("buy", 200, SYMBOL, PRICE)
    elif verb == "Cancel":
        client.cancel(order)
    elif verb == "Replace":
        client.replace(order, 300, PRICE)


async def main(port, url="http://127.0.0.1:31080"):
    with Exchange.attach(url) as exchange:
        told = prompts(exchange, port)
        async with make_client(exchange, port) as client:
            while prompt := await asyncio.to_thread(next, told, None):
                obey(client, *prompt)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
