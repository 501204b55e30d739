"""A batch reads back as it was written, whatever is in it."""

from contextlib import suppress
from random import Random

import pytest
from msgspec import DecodeError, msgpack

from elox.engine.model import commands, events
from elox.engine.model.reasons import CancelReason, CommandError, Liquidity, Prevented
from elox.engine.model.terms import Instructions, SelfMatch, Side
from elox.server.journal.batch_reader import read_batch
from elox.server.journal.batch_writer import BatchWriter
from elox.server.journal.stored import Batch, Sent
from tests.support import random_days, random_flow
from tests.support.market import Market

EDGES = [0, 127, 128, 255, 256, 2**16 - 1, 2**16, 2**32 - 1, 2**32, 2**61, 2**64 - 1, -1]
TEXTS = ["", "A", "x" * 31, "x" * 32, "é" * 16, "x" * 300]


def written(entries):
    writer = BatchWriter()
    for entry in entries:
        writer.entry(*entry)
    return writer.finish()


@pytest.mark.parametrize("seed", range(3))
def test_random_days(seed):
    market = Market("2017-08-30T00:00:00", ports=random_flow.PORTS, **random_flow.RULES)
    entries = []
    for time, command in random_days.flow(Random(seed), "2017-08-30", 1, 25):
        for each in (commands.PassTime(), command):
            with suppress(CommandError):
                entries.append((time, each, market.engine.apply(each, time)))
    assert {events.Accepted, events.Replaced, events.Executed} < {type(e) for _, _, said in entries for e in said}
    assert read_batch(2, written(entries)).entries == entries


@pytest.mark.parametrize(("number", "text"), list(zip(EDGES, TEXTS * 2, strict=True)))
def test_every_field_at_every_width_is_kept_and_can_be_searched_for(number, text):
    terms, memo = Instructions(firm=text), text.encode()
    prevented = Prevented(1, 2, Liquidity.ADDED, SelfMatch.CANCEL_OLDEST)
    rest = (number, "S", Side.SHORT, 2, 3, None, terms, "F", True, memo, 4, Liquidity.JOINED_NBBO)
    said = [
        events.Accepted(5, "p", text, *rest),
        events.Replaced(6, "q", "new", text, *rest),
        events.Executed(number, "p", text, 1, 2, 3, Liquidity.REMOVED, 4, 5),
        events.Canceled(7, text, "t", 1, 2, 3, CancelReason.IOC, "request", prevented, text),
        events.Shown(7, text, 1, False, 2, number, True, "MPID"),
        events.ShownExecuted(7, "S", 1, 2, 3, 4, True, False),
        events.ShownReplaced(8, "S", 1, 2, 3, 4),
        events.ShownDeleted(8, "T", number),
    ]
    entries = [
        (5, commands.EnterOrder("p", text, "S", Side.SHORT, 2, 3, terms, memo), said),
        (5, commands.EnterOrder("p", text, "S", Side.SHORT, 2, 3, Instructions(min_quantity=2), memo), said),
        (9, commands.CancelOrder("p", "t", number, text, False), []),
    ]
    payload = written(entries)
    assert read_batch(2, payload).entries == entries
    assert msgpack.encode(number) in payload
    assert msgpack.encode(text) in payload


def test_what_was_sent_and_counted_is_kept():
    writer = BatchWriter()
    writer.sent("itch/1", 2, bytes(70_000))
    writer.counter("in", 300)
    writer.dropped("itch/0")
    assert read_batch(2, writer.finish()) == Batch([], [Sent("itch/1", 2, bytes(70_000))], {"in": 300}, ["itch/0"])


@pytest.mark.parametrize("items", [[[99, 1, "p", "t"]], [[]], [[5, 1, "p"]], [msgpack.encode(["Unheard", 1])], 7])
def test_an_item_from_a_later_release_is_refused(items):
    with pytest.raises(DecodeError):
        read_batch(2, msgpack.encode(items))
