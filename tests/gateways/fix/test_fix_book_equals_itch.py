"""Under random flow over whole days, every kind of FIX subscription gives the book and the trades that ITCH gives."""

import os
from contextlib import suppress
from datetime import datetime
from itertools import product
from random import Random

import pytest

from elox.client import FeedBook, FixBook
from elox.client.fix_message import Fields
from elox.engine.model.reasons import CommandError
from elox.gateways.stream import split
from elox.protocols import itch
from elox.protocols.fix.framing import Framer
from tests.support import random_days, random_flow, spec
from tests.support.offline import REAL_TIME, Offline, configured

SEEDS = range(int(os.environ.get("ELOX_SEEDS", "3")))
# MarketDepth, AggregatedBook and MDUpdateType.
KINDS = list(product((0, 1, 3), "YN", (0, 1)))
PORTS = [{"protocol": "fix", "user": user, "member": "RETL"} for user in ("RAW", "RETL", "PROP", "INST")]
OUCH = {"protocol": "ouch42", "user": "OUCH", "password": "", "member": "PROP"}
VENUE = {
    "clock": {"mode": "manual", "start": datetime(2017, 8, 30)},
    "members": [{"mpid": mpid, "elo_attested": True} for mpid in ("RETL", "PROP", "INST")],
    "ports": [*PORTS, {"protocol": "fix", "user": "ALLELO", "member": "RETL", "elo": True}, OUCH, *random_flow.PORTS],
    "rules": random_flow.RULES | {"halt_quoting_seconds": 3},
}


class Itch:
    def __init__(self, encoder):
        self.book, self.trades = FeedBook(), []

        def follow():
            encoder.stream.listeners.append(lambda _, __, frames: [self.apply(frame) for frame in split(frames)])

        encoder.on_new_session.append(follow)
        follow()

    def apply(self, frame):
        message = itch.CODEC.decode(frame[2:])
        if hasattr(message, "match") and getattr(message, "shares", 0) and getattr(message, "printable", "Y") == "Y":
            price = getattr(message, "price", 0) or self.book.orders[message.order_ref].price
            self.trades.append(("AAPL", price, message.shares))
        self.book.apply(message)


def view(book, depth, aggregated):
    if aggregated == "Y":
        return [book.levels("AAPL", side, depth) for side in ("buy", "sell")]
    return [book.queue("AAPL", side, price) for side in ("buy", "sell") for price in book.prices("AAPL", side, depth)]


@pytest.mark.parametrize("seed", SEEDS)
async def test_the_books_agree(seed):
    random, version = Random(seed), ("FIX.4.2", "FIX.4.4", "FIXT.1.1")[seed % 3]
    server = Offline(configured(**VENUE))
    feed, wire, framer = Itch(server.core.itch), server.connect("fix"), Framer(1 << 20)
    wire.feed(spec.fix("A", 1, "98=0|108=0|" + "1137=9|" * (version == "FIXT.1.1"), version, now=REAL_TIME))
    books, seen_elo, waiting = {}, False, random.sample(KINDS, len(KINDS))

    for count, (now, command) in enumerate(random_days.flow(random, "2017-08-30", 2, 15)):
        server.core.move_clock(now)
        with suppress(CommandError):
            server.sequencer.submit(command)
        if waiting and count % 9 == 0:  # In the middle of a batch.
            depth, aggregated, update = kind = waiting.pop()
            terms = f"262={len(books)}|263=1|264={depth}|265={update}|266={aggregated}|267=3|269=0|269=1|269=2|"
            wire.feed(spec.fix("V", len(books) + 2, f"{terms}146=1|55=AAPL|", version, now=REAL_TIME))
            books[kind] = FixBook(str(len(books)))
        if random.randrange(3):
            continue
        server.core.hub.clock = lambda count=count: REAL_TIME + count / 10
        server.sequencer.commit()
        assert not server.failures
        for message in map(Fields, framer.feed(wire.take())):
            for book in books.values():
                book.apply(message)
        for (depth, aggregated, update), book in books.items():
            assert view(book, None, aggregated) == view(feed.book, depth or None, aggregated), (depth, update, count)
            assert book.trades == feed.trades[len(feed.trades) - len(book.trades) :]
        seen_elo |= any(order.elo for order in feed.book.orders.values())

    server.core.close()
    assert seen_elo
    assert next(iter(books.values())).trades == feed.trades != []
