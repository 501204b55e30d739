"""Turns. The stopwatch here counts its own readings, one a millisecond, so a turn is ten steps on any machine."""

import asyncio
import time
from datetime import datetime
from itertools import count

import pytest

from elox.engine.model import events
from elox.engine.model.commands import PassTime
from elox.engine.model.eastern import to_eastern, to_time
from tests.support import spec
from tests.support.offline import REAL_TIME, Offline, configured, whole_state
from tests.support.venue import settle

LATER = to_time(datetime(2017, 8, 15, 10))
NASDAQ_HOURS = {"rules": {"hours": "nasdaq"}}


def stepped(sequencer):
    readings = count()
    sequencer.stopwatch = lambda: next(readings) / 1000 * 1.001


@pytest.fixture
async def server():
    server = Offline(configured(**NASDAQ_HOURS))
    stepped(server.sequencer)
    yield server
    server.core.close()
    assert not server.failures


def fix(kind, number, body):
    return spec.fix(kind, number, body, now=REAL_TIME)


def heard(server, kind):
    found = []
    server.sequencer.subscribe(kind, found.append)
    return found


LOGON = fix("A", 1, "98=0|108=30|")
FIX_ORDERS = [fix("D", number, spec.fix_order(number)) for number in range(2, 52)]
FLOODS = {
    "ouch42": ("ouch42", spec.login(), b"".join(spec.enter(b"T%d" % number) for number in range(50))),
    "ouch50": ("ouch50", spec.login(), b"".join(spec.enter50(number) for number in range(1, 51))),
    "fix": ("fix", LOGON, b"".join(FIX_ORDERS)),
    "fix, held for a gap": ("fix", LOGON + b"".join(FIX_ORDERS[1:]), FIX_ORDERS[0]),
}


@pytest.mark.parametrize(("listener", "before", "flood"), FLOODS.values(), ids=FLOODS)
async def test_another_client_is_served_after_one_turn_and_the_flood_keeps_its_order(server, listener, before, flood):
    flooding, other = server.connect(listener), server.connect("ouch42")
    flooding.feed(before)
    other.feed(spec.login(b"OTHER"))
    await settle()
    accepted = heard(server, events.Accepted)

    flooding.feed(flood)
    other.feed(spec.enter(b"MINE"))
    await settle()

    ports = [event.port for event in accepted]
    assert (ports.index("ouch42:OTHER"), len(ports)) == (10, 51)
    numbers = [int(event.token.lstrip("T")) for event in accepted if event.token != "MINE"]
    assert numbers == sorted(set(numbers))


@pytest.mark.parametrize(("listener", "before", "flood"), FLOODS.values(), ids=FLOODS)
async def test_what_was_read_before_the_connection_broke_is_carried_out(server, listener, before, flood):
    wire = server.connect(listener)
    wire.feed(before)
    await settle()
    accepted = heard(server, events.Accepted)

    wire.feed(flood)
    wire.abort()
    await settle()

    assert (len(accepted), server.core.hub.connections) == (50, {})


async def test_a_long_move_commits_as_it_goes_and_ends_where_one_step_would(server):
    at_once = Offline(configured(**NASDAQ_HOURS))
    for each in (server, at_once):
        each.connect("ouch42").feed(spec.login() + spec.enter(b"A"))
        each.sequencer.commit()
    at_once.sequencer.set_clock(LATER)
    at_once.sequencer.submit(PassTime())
    at_once.core.close()

    server.core.move_clock(LATER)
    assert to_eastern(server.core.clock.now()).day == 1
    await server.core.caught_up()
    await settle()

    batches = server.sequencer.stats.batch_commands
    assert batches.largest <= 11 < batches.total / 50
    unlike = dict.fromkeys(["run", "session"])
    assert whole_state(server.market) | unlike == whole_state(at_once.market) | unlike
    assert server.core.clock.now() == LATER


async def test_an_order_that_comes_during_a_move_is_entered_at_the_time_reached(server):
    wire, accepted = server.connect("ouch42"), heard(server, events.Accepted)
    wire.feed(spec.login())
    server.core.move_clock(LATER)
    reached = server.core.clock.now()

    wire.feed(spec.enter(b"A"))

    assert [event.time for event in accepted] == [reached]
    assert reached < LATER


async def test_a_reset_ends_a_move(server):
    server.core.move_clock(LATER)
    waiting = asyncio.create_task(server.core.caught_up())
    await settle()
    server.core.reset()
    await waiting
    await settle()
    assert to_eastern(server.market.now).isoformat().startswith("2017-08-01T10:00:00")


async def test_moves_that_are_asked_for_together_add_up(venues):
    venue = await venues.start(**NASDAQ_HOURS)
    stepped(venue.exchange.core.sequencer)
    answers = await asyncio.gather(*[venue.post("/v1/clock", {"advance_ms": 86_400_000}) for _ in range(3)])
    assert sorted(answer["now"] for answer in answers) == [f"2017-08-0{day}T10:00:00" for day in (2, 3, 4)]


async def test_a_running_clock_that_is_too_fast_shows_how_far_the_market_has_come():
    clock = {"mode": "running", "start": datetime(2017, 8, 1, 10)}
    server = Offline(configured(clock=clock, **NASDAQ_HOURS))
    stepped(server.sequencer)
    server.core.clock.set(LATER)
    server.sequencer.submit(PassTime())
    assert server.core.clock.now() == server.market.now < LATER
    await server.core.caught_up()
    assert server.market.now >= LATER
    server.core.close()


async def test_on_the_wall_clock_the_lost_time_is_committed_in_parts_and_orders_wait_for_it(tmp_path, monkeypatch):
    config, now = configured(clock={"mode": "wall"}, **NASDAQ_HOURS), [to_time(datetime(2017, 8, 1, 10))]
    monkeypatch.setattr(time, "time_ns", lambda: now[0])
    Offline(config, tmp_path).core.close()

    now[0] = LATER
    server = Offline(config, tmp_path, stepped)
    batches = server.sequencer.stats.batch_commands
    assert server.market.now == LATER
    assert batches.largest <= 11 < batches.total / 50

    wire, accepted = server.connect("ouch42"), heard(server, events.Accepted)
    wire.feed(spec.login())
    server.sequencer.commit()
    now[0] = to_time(datetime(2017, 8, 15, 17))  # The machine slept through the close.
    wire.feed(spec.enter(b"A"))
    assert server.market.now < now[0]
    await server.core.caught_up()
    await settle()
    assert [event.time for event in accepted] == [now[0]]
    assert batches.largest <= 12
    server.core.close()
