"""GLIMPSE and the calls that walk a whole book or market give way to it, and still tell of one moment."""

import asyncio
import os

import pytest

from elox.control import api
from elox.gateways.aside import FEW_ORDERS
from tests.support import spec

ORDERS = FEW_ORDERS + 200
ELO = b"YAN\0\0\0\0NE"


@pytest.fixture
async def deep(venue):
    """A venue with a deep book, and the connection that owns it."""
    owner = venue.raw("ouch42")
    await owner.ask(spec.login() + b"".join(spec.enter(b"T%d" % n, tail=ELO) for n in range(ORDERS)))
    await venue.post("/v1/clock", {"advance_ms": 2000})
    return venue, owner


@pytest.fixture
def held(monkeypatch):
    """`made` is set once a child has been made. The child is not seen to end until `free` is set."""
    made, free, wait = asyncio.Event(), asyncio.Event(), os.waitpid

    def waitpid(child, options):
        made.set()
        return wait(child, options) if free.is_set() or not options else (0, 0)

    monkeypatch.setattr(os, "waitpid", waitpid)
    return made, free


async def test_a_long_answer_is_the_same_as_a_short_one_and_of_the_moment_that_it_began(deep, held, monkeypatch):
    (venue, owner), (made, free) = deep, held
    paths = ["/v1/books/AAPL", "/v1/queues/AAPL", "/v1/members", "/v1/members/RAW/elo", "/v1/compliance"]
    for number, path in enumerate(paths):
        with monkeypatch.context() as patch:
            patch.setattr(api, "FEW_ORDERS", 10 * ORDERS)
            before = await venue.get(path)
        made.clear()
        free.clear()
        asking = asyncio.create_task(venue.get(path))
        await made.wait()
        answer = await owner.ask(spec.cancel(b"T%d" % number))
        assert [packet[1:2] for packet in spec.packets(answer) if packet != b"H"] == [b"C"]
        assert not asking.done()
        free.set()
        assert await asking == before


async def snapshot(raw, start=b""):
    data = start
    while data[-21:-20] != b"G":
        data += await raw.ask()
    return [packet[1:] for packet in spec.packets(data) if packet[:1] == b"S"]


async def test_glimpse_ends_with_the_feed_number_of_the_book_that_it_gave(deep, held):
    (venue, owner), (made, free) = deep, held
    number = (await venue.get("/v1/venue"))["feed_sequence"]
    raw = venue.raw("glimpse")
    start = await raw.ask(spec.login())
    await made.wait()
    await owner.ask(spec.cancel(b"T0") + spec.enter(b"NEW"))
    assert (await venue.get("/v1/venue"))["feed_sequence"] == number + 2
    free.set()

    messages = await snapshot(raw, start)

    assert [int.from_bytes(each[11:19]) for each in messages if each[:1] == b"F"] == list(range(1, ORDERS + 1))
    assert int(messages[-1][1:]) == number + 1


async def test_where_no_process_can_be_made_the_answer_still_comes(deep, monkeypatch):
    def refuse():
        raise OSError(12, "Cannot allocate memory")

    venue, _ = deep
    monkeypatch.setattr(os, "fork", refuse)
    raw = venue.raw("glimpse")
    assert len(await venue.book()) == ORDERS
    assert sum(each[:1] == b"F" for each in await snapshot(raw, await raw.ask(spec.login()))) == ORDERS
