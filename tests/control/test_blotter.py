"""The blotter and the message log, by the control API and in a terminal."""

import asyncio
import signal
import subprocess

from elox.protocols import ouch42
from tests.support.process import ELOX, elox


async def rows(venue, query=""):
    fields = ("token", "limit", "open_shares", "filled_shares", "average_price", "status")
    return [tuple(row[name] for name in fields) for row in await venue.get(f"/v1/blotter{query}")]


async def sell(venue, shares, price):
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": "sell", "shares": shares, "price": price})


async def test_the_blotter_follows_each_order_under_its_latest_name(venue):
    client = await venue.ouch("ME")
    await client.expect(ouch42.Accepted, client.enter("buy", 100, "AAPL", "10.00", token="EARLY"))
    await venue.call("PUT", "/v1/watch")
    await sell(venue, 100, "11.00")
    await sell(venue, 100, "11.01")
    client.enter("buy", 300, "AAPL", "11.01", token="A")
    client.replace("A", 400, "10.50", new_token="B")
    client.enter("buy", 100, "NONE", "10.00", token="BAD")
    client.cancel("EARLY")
    await client.expect(ouch42.Canceled, "EARLY")
    assert await rows(venue, "?port=me") == [
        ("EARLY", "10.00", 0, 0, None, "cancelled"),
        ("BAD", None, 0, 0, None, "rejected"),
        ("B", "10.50", 200, 200, "11.005", "partly filled"),
    ]
    await sell(venue, 200, "10.50")
    await venue.post("/v1/trades/1/break")
    assert await rows(venue, "?limit=1") == [("B", "10.50", 0, 300, "10.67", "filled")]
    assert await rows(venue, "?port=fix:ME") == []


async def test_messages_come_once_each_and_a_reset_is_told(venue):
    await venue.call("PUT", "/v1/watch")
    await venue.ouch("OTHER")
    client = await venue.ouch("ME")
    first = await venue.get("/v1/messages?port=ouch42:ME")
    await client.expect(ouch42.Accepted, client.enter("buy", 100, "AAPL", "10.00"))
    second = await venue.get(f"/v1/messages?port=ouch42:ME&after={first['cursor']}")
    kinds = [[line["text"].split()[0] for line in page["lines"]] for page in (first, second)]
    assert kinds == [["LoginRequest", "LoginAccepted"], ["EnterOrder", "Accepted"]]
    await venue.post("/v1/reset")
    assert (await venue.get(f"/v1/messages?after={second['cursor']}"))["restarted"]


async def test_a_lease_that_is_not_renewed_ends_the_watch(venue):
    await venue.call("PUT", "/v1/watch?name=page&seconds=0.000001")
    await venue.get("/health")
    await venue.get("/v1/blotter", status=409)


async def test_the_terminal_shows_messages_and_orders(venue):
    client = await venue.ouch("ME")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    await venue.call("PUT", "/v1/watch")
    watcher = await asyncio.create_subprocess_exec(*ELOX, "watch", "ME", "--url", venue.url(""), **pipes)
    client.enter("buy", 100, "AAPL", "10.00", token="[red]A")
    assert b"ouch42:ME      -> EnterOrder token=[red]A side=B shares=100" in await watcher.stdout.readline()
    watcher.send_signal(signal.SIGINT)
    assert await watcher.wait() == 0
    table = await asyncio.to_thread(elox, "blotter", "--url", venue.url(""))
    assert " ".join(table.stdout.splitlines()[1].split()) == "10:00:00 ouch42:ME [red]A buy AAPL 10.00 100 0 open"
