"""A real process, killed under mixed OUCH and FIX load. KILLS=100 kills it more often."""

import asyncio
import os
import socket
from collections import Counter
from contextlib import ExitStack
from random import Random

import pytest

from elox.client import Control, FixClient, OuchClient
from elox.protocols import ouch42
from tests.support.process import QUIET, serving
from tests.support.venue import HOST

KILLS = int(os.environ.get("KILLS", "4"))


def fixed_ports():
    """The clients come back to the same ports. These are below the range that the kernel hands out."""
    free = []
    for port in Random().sample(range(20_000, 30_000), 50):
        with socket.socket() as probe:
            free += [port] * bool(probe.connect_ex((HOST, port)))
    config = QUIET.replace("ouch42 = 0", f"ouch42 = {free[0]}").replace("fix = 0", f"fix = {free[1]}")
    return config + "[journal]\nsnapshot_bytes = 100_000\n"


@pytest.mark.timeout(60 + 20 * KILLS)
async def test_nothing_is_lost_or_doubled(tmp_path):
    random, config = Random(1), fixed_ports()
    tokens, names, ouch_told, fix_told = [], [], [], []

    async def start():
        return await asyncio.to_thread(servers.enter_context, serving(tmp_path, config, "--data-dir", "data"))

    def order():
        side = random.choice(["buy", "sell"])
        return side, 100 * random.randint(1, 3), "AAPL", f"150.0{random.randint(0, 4) + 3 * (side == 'sell')}"

    async def answered():
        tokens.append(ouch.enter(*order(), tif=0))
        names.append(fix.enter(*order(), tags={59: 3}))
        while not (ouch_told and isinstance(ouch_told[-1], ouch42.Accepted) and ouch_told[-1].token == tokens[-1]):
            ouch_told.append(await ouch.receive(60))
        while not fix_told or fix_told[-1][11] != names[-1]:
            fix_told.append(await fix.receive(60))

    with ExitStack() as servers:
        server = await start()
        async with (
            OuchClient(HOST, server.ports["ouch42"], "OUCH", sequence=1, reconnect_seconds=60) as ouch,
            FixClient(HOST, server.ports["fix"], "FIX", reconnect_seconds=60) as fix,
        ):
            for _ in range(KILLS):
                await answered()
                for _ in range(random.randint(50, 300)):
                    tokens.append(ouch.enter(*order(), elo=random.random() < 0.2))
                    names.append(fix.enter(*order()))
                    if random.random() < 0.5:
                        ouch.cancel(random.choice(tokens[-20:]))
                        fix.cancel(random.choice(names[-20:]))
                    if random.random() < 0.2:
                        await asyncio.sleep(0)
                server.kill()
                server.wait()
                server = await start()
            await answered()
            book = await asyncio.to_thread(Control(server.url).get, "/v1/books/AAPL")
        ouch_told += ouch.received()
        fix_told += fix.received()
        async with OuchClient(HOST, server.ports["ouch42"], "OUCH", sequence=1) as again:
            assert [await again.receive() for _ in ouch_told] == ouch_told

    accepted = [message for message in ouch_told if isinstance(message, ouch42.Accepted)]
    reports = [message for message in fix_told if message[35] == "8"]
    assert [message.token for message in accepted] == tokens
    assert [report[11] for report in reports if report[150] == "0"] == names
    assert len({report[17] for report in reports}) == len(reports)

    refs = {message.token: message.order_ref for message in accepted}
    open_shares = Counter({message.order_ref: message.shares for message in accepted})
    sides = Counter(int(report[17].split("-")[0]) for report in reports if report[32] != "0")
    for message in ouch_told:
        if isinstance(message, ouch42.Executed):
            open_shares[refs[message.token]] -= message.shares
            sides[message.match] += 1
        elif isinstance(message, ouch42.Canceled):
            open_shares[refs[message.token]] -= message.decrement
    open_shares.update({int(report[37]): int(report[151]) for report in reports})
    assert +open_shares == {entry["order_ref"]: entry["shares"] for entry in book["bids"] + book["asks"]}
    assert sides == dict.fromkeys(range(1, len(sides) + 1), 2)
