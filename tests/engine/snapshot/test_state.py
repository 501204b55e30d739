"""A market that is saved and loaded goes on exactly as one that was not."""

from random import Random

import pytest
from msgspec import msgpack

from elox.engine.engine import Engine
from elox.engine.model import commands
from elox.engine.model.reasons import CommandError
from elox.engine.snapshot import capture
from elox.engine.snapshot.format import SavedMarket
from elox.engine.snapshot.rebuild import retell
from tests.support.market import Market
from tests.support.offline import whole_state
from tests.support.random_days import now_and_then
from tests.support.random_flow import PORTS, RULES, flow

STARTS = ["2017-08-01T10:00:00", "2017-08-01T09:27:50", "2017-08-31T15:49:50"]


def stored(market):
    return msgpack.decode(msgpack.encode(capture.save(market)), type=SavedMarket)


def with_the_day(random, steps):
    """The flow, with halts and long waits among it."""
    skipped = 0
    for now, command in steps:
        draw = random.random()
        skipped += random.choice([20, 130, 600, 40_000]) * 10**9 * (draw < 0.01)
        if draw > 0.985:
            yield now + skipped, commands.PassTime()
            yield now + skipped, commands.Halt("AAPL") if draw > 0.996 else commands.Resume("AAPL", draw < 0.99)
        yield now + skipped, commands.PassTime()
        yield now + skipped, now_and_then(random, command)


def carry_out(engine, command, now):
    try:
        return engine.apply(command, now)
    except CommandError:
        return []


def begin(seed):
    restricted = seed % 2 == 1
    rules = RULES | {"edition": "2026" if seed % 5 < 2 else "2017"}
    market = Market(STARTS[seed % 3], ports=PORTS, luld=restricted, short_sale_restriction=restricted, **rules)
    random = Random(seed)
    return market.engine, with_the_day(random, flow(random, 400, market.now))


@pytest.mark.parametrize("seed", range(30))
def test_a_loaded_market_says_the_same_as_the_original(seed):
    original, steps = begin(seed)
    twin = Engine()
    for index, (now, command) in enumerate(steps):
        if index % 13 == 0:
            twin.market = capture.load(stored(original.market))
        assert carry_out(twin, command, now) == carry_out(original, command, now)
    assert whole_state(twin.market) == whole_state(original.market)


@pytest.mark.parametrize("seed", range(30))
def test_the_events_alone_give_the_same_orders_and_queues(seed):
    def orders(market):
        live = [order for port in market.ports.values() for order in port.orders.values()]
        return {
            (o.port.name, o.token): (o.ref, o.open, o.spent, o.ranked, o.shown, o.held, 0 if o.slices else o.hold_ends)
            for o in live
        }

    def queues(market):
        sides = [side for symbol in market.symbols.values() for side in (symbol.bids, symbol.asks)]
        return [[(part.order.token, part.shares, part.tier) for part in side.ranked()] for side in sides]

    engine, steps = begin(seed)
    before, told = stored(engine.market), []
    for index, (now, command) in enumerate(steps):
        told += carry_out(engine, command, now)
        if index % 40 == 39:
            rerun = stored(engine.market)
            rerun.orders = []
            retold = capture.load(retell(before, told, rerun))
            assert (orders(retold), queues(retold)) == (orders(engine.market), queues(engine.market))
            before, told = stored(engine.market), []
