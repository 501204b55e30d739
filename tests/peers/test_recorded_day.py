"""A whole day's recording, 04:00 to 20:00 with a halt in it, as three other people's ITCH readers find it."""

from collections import Counter
from contextlib import suppress
from datetime import date, datetime
from random import Random

import pytest

from elox.engine.model import commands
from elox.engine.model.eastern import to_time
from elox.engine.model.reasons import CommandError
from tests.support import market, needs, random_days, random_flow

DAY = "2017-08-01"


async def record(venues, path, *, elo):
    venue = await venues.start(
        feed={"destinations": [], "record": str(path)},
        clock={"mode": "manual", "start": datetime(2017, 8, 1, 3)},
        rules=random_flow.RULES | {"luld": True, "short_sale_restriction": True},
        symbols=[{"name": "AAPL", "previous_close": "11.00", "elo": elo}, {"name": "IDLE"}],
        members=market.MEMBERS,
        ports=[*market.PORTS, *random_flow.PORTS],
    )
    sequencer = venue.exchange.core.sequencer
    halt = [
        (to_time(datetime.fromisoformat(f"{DAY}T{time}")), command)
        for time, command in (("11:00:05", commands.Halt("AAPL")), ("11:00:06", commands.Resume("AAPL")))
    ]
    flow = random_days.flow(Random(1), DAY, 1, 200, halts=False, everything=False)
    for now, command in sorted([*flow, *halt], key=lambda step: step[0]):
        sequencer.set_clock(now)
        with suppress(CommandError):
            sequencer.submit(command)
    await venue.post("/v1/clock", {"to": f"{DAY}T21:00:00"})
    await venue.stop()
    return path


@pytest.fixture
async def with_elo(venues, tmp_path):
    return await record(venues, tmp_path / "day.itch", elo=True)


def build_with_meatpy(path):
    """It returns how many executions it checked for price and time priority."""
    needs.module("meatpy")
    from meatpy.itch50 import ITCH50MarketProcessor, ITCH50MessageReader

    processor, checked = ITCH50MarketProcessor("AAPL", datetime(2017, 8, 1)), 0
    with ITCH50MessageReader(path) as reader:
        for message in reader:
            processor.process_message(message)
            checked += message.type == b"E"
    processor.processing_done()
    assert (processor.current_lob.bid_levels, processor.current_lob.ask_levels) == ([], [])
    return checked


def test_itchfeed_reads_all_of_it(with_elo):
    needs.module("itch")
    from itch.parser import MessageParser

    with with_elo.open("rb") as file:
        messages = [message.decode() for message in MessageParser().parse_file(file)]
    kinds = Counter(message.message_type for message in messages)
    assert set("SRHYAFECXDUPQI") <= set(kinds)
    hours = [(each.event_code, each.timestamp / 3600e9) for each in messages if each.message_type == "S"]
    assert hours == [("O", 3), ("S", 4), ("Q", 9.5), ("M", 16), ("E", 20), ("C", 20)]
    assert [each.cross_type for each in messages if each.message_type == "Q" and each.shares] == list("OHC")
    states = [each.trading_state for each in messages if each.message_type == "H" and each.stock == "AAPL"]
    assert states == list("THQT")
    times = [message.timestamp for message in messages]
    assert times == sorted(times)


def test_itch_book_finds_no_fault(with_elo):
    needs.module("itch_book")
    import itch_book

    reader = itch_book.open(str(with_elo), date=date(2017, 8, 1))
    assert list(reader.batches(tables=("bbo", "trades")))
    assert [reader.stats[fault] for fault in ("missing_ref", "dup_ref", "malformed", "unknown")] == [0, 0, 0, 0]


async def test_meatpy_finds_strict_time_priority_when_elo_is_off(venues, tmp_path):
    assert build_with_meatpy(await record(venues, tmp_path / "day.itch", elo=False)) > 100


def test_meatpy_notices_the_jumps_when_elo_is_on(with_elo):
    with pytest.raises(Exception, match=r"execute_trade|index out of range"):
        build_with_meatpy(with_elo)
