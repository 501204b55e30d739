"""A real day of AMZN (LOBSTER's sample of 2012-06-21) as the away market.

The expected prices are read from the files here, with none of elox's code.
"""

import csv
import gzip
from bisect import bisect_right
from datetime import datetime, timedelta
from decimal import Decimal

from elox.protocols import ouch42
from tests.support import needs
from tests.support.venue import settle

MIDNIGHT = datetime(2012, 6, 21)
SECOND = 10**9
HOLD = SECOND // 2
EVERY = 300


class Tape:
    def __init__(self, messages, orderbook):
        with gzip.open(messages, "rt") as times, gzip.open(orderbook, "rt") as book:
            self.times = [int(Decimal(row[0]) * SECOND) for row in csv.reader(times)]
            self.quotes = [(int(bid), int(ask)) for ask, _, bid, _ in csv.reader(book)]

    def at(self, time):
        return self.quotes[bisect_right(self.times, time) - 1]

    def midpoint(self, time):
        return sum(self.at(time)) // 2

    def hold_ends(self, start, end, limit):
        """When a buy with this limit has first seen the midpoint within it for a whole hold."""
        since = start if self.midpoint(start) <= limit else None
        for row in range(bisect_right(self.times, start), bisect_right(self.times, end)):
            if since is not None and since + HOLD <= self.times[row]:
                break
            since = (since or self.times[row]) if sum(self.quotes[row]) // 2 <= limit else None
        return since + HOLD if since is not None and since + HOLD <= end else None


async def test_pegs_and_melos_trade_at_the_prices_that_the_file_implies(venues):
    messages, orderbook = needs.lobster("AMZN")
    tape = Tape(messages, orderbook)
    venue = await venues.start(
        clock={"mode": "manual", "start": MIDNIGHT + timedelta(hours=9, minutes=29)},
        rules={"hours": "nasdaq", "max_updates": 100_000, "max_peg_updates": 100_000},
        symbols=[{"name": "AMZN", "previous_close": "223.00"}],
        away=[{"messages": str(messages), "orderbook": str(orderbook), "symbol": "AMZN"}],
    )
    pegs, takers, melos = await venue.fix(), await venue.ouch("TAKER"), await venue.ouch("MELO")

    async def go_to(seconds):
        await settle()
        await venue.post("/v1/clock", {"to": (MIDNIGHT + timedelta(seconds=seconds)).isoformat()})
        await settle()

    first, last = 34_260, 57_600 - EVERY
    await go_to(first)
    # They rest all day, and are large enough to be hit every five minutes.
    midpoint = pegs.enter("buy", 90_000, "AMZN", None, tags={40: "P", 18: "M", 110: 100})
    primary, offer = (pegs.enter(side, 90_000, "AMZN", None, tags={40: "P", 18: "R"}) for side in ("buy", "sell"))
    await settle()
    pegs.received()
    waits = []
    for seconds in range(first, last, EVERY):
        now = seconds * SECOND
        bid, ask = tape.at(now)
        takers.enter("sell", 100, "AMZN", Decimal(bid) / 10_000, tif=0)
        await settle()
        # The midpoint peg would stand in the way of this, but it is too small for its minimum.
        takers.enter("sell", 10, "AMZN", Decimal(bid) / 10_000, tif=0)
        await settle()
        takers.enter("buy", 10, "AMZN", Decimal(ask) / 10_000, tif=0)
        await settle()
        fills = [(report[11], Decimal(report[31]) * 10_000) for report in pegs.received()]
        assert fills == [(midpoint, (bid + ask) // 2), (primary, bid), (offer, ask)], seconds

        market = pegs.enter("buy", 10, "AMZN", None, tags={40: "P", 18: "P", 59: 3})
        assert Decimal((await pegs.expect({11: market, 150: 2}))[31]) * 10_000 == ask

        # A limit just under the midpoint, so that the hold has to wait for the market.
        limit = ((bid + ask) // 2 - 1) // 100 * 100
        terms = {"display": "M", "cross_type": "E", "tif": EVERY - 1}
        buy = melos.enter("buy", 100, "AMZN", Decimal(limit) / 10_000, **terms)
        melos.enter("sell", 100, "AMZN", None, **terms)
        await go_to(seconds + EVERY)
        due = tape.hold_ends(now, now + (EVERY - 1) * SECOND - 1, limit)
        fills = [(m.timestamp, m.price) for m in melos.received() if isinstance(m, ouch42.Executed) and m.token == buy]
        assert fills == ([] if due is None else [(due, tape.midpoint(due - 1))]), seconds
        waits.append(due)
    assert 40 < sum(due is not None for due in waits) < len(waits)
