"""A replay follows the market clock, through a reset and a restart."""

import asyncio
import shutil
from datetime import datetime, time

import pytest

from elox.server.errors import ServerError
from elox.tools.demo import Demo
from tests.support import recorded as r
from tests.support.process import elox

FLOW = [r.add(f"10:0{ref}", ref, b"B", 100 * ref, 10_0000) for ref in (1, 2, 3)]
FLOW += [r.executed("10:04", 1, 100), r.executed("10:05", 2, 200)]
DAY = b"".join(FLOW)


async def sizes(venue):
    return [shares for shares, _, _ in await venue.book()]


async def test_it_plays_as_the_clock_moves_or_a_message_at_a_time(venue):
    assert (await r.upload(venue, DAY))["next"] == "2017-08-01T10:01:00"
    await venue.post("/v1/clock", {"advance_ms": 119_999})
    assert await sizes(venue) == [100]
    assert (await venue.post("/v1/replays/1/step", {"messages": 2}))["played"] == 3
    assert (await sizes(venue), (await venue.get("/v1/clock"))["now"]) == ([100, 200, 300], "2017-08-01T10:03:00")
    assert "belongs to replay 1" in (await r.upload(venue, DAY, 409))["error"]
    assert (await venue.call("DELETE", "/v1/replays/1"))["state"] == "stopped"
    await venue.post("/v1/clock", {"to": "11:00"})
    assert await sizes(venue) == []

    # Its start has passed, so it starts now. Its references have been used, so it gets others.
    assert (await r.upload(venue, DAY, start="10:02"))["ends"] == "2017-08-01T11:03:00"
    added = [each[13:21] for each in r.split(await r.feed(venue)) if each[2:3] == b"A"]
    assert len(set(added)) == len(added) == 5


async def test_what_comes_after_the_close_is_counted(venue):
    await venue.post("/v1/clock", {"to": "19:58:30"})
    await r.upload(venue, DAY, start="beginning")
    assert (await r.finish(venue))["missed"] == 3


async def test_the_demo_leaves_a_replayed_symbol_alone(venue):
    core = venue.exchange.core
    demo = Demo(core.sequencer.engine, core.sequencer.submit)
    core.replays.before_start.append(demo.leave)
    demo.act(core.clock.now())
    assert await sizes(venue)
    await r.upload(venue, DAY)
    await r.finish(venue)
    demo.act(core.clock.now())
    assert (await sizes(venue), (await venue.get("/v1/away/AAPL"))["bid"]) == ([300], None)


async def test_a_bad_upload_changes_nothing_and_no_name_is_opened(venues, tmp_path):
    (tmp_path / "day").write_bytes(DAY)
    venue = await venues.start(tmp_path / "data", limits={"replay_bytes": 1000})
    assert "offset 0: it is empty" in (await r.upload(venue, b"", 400, name=str(tmp_path / "day")))["error"]
    assert "unknown query parameter" in (await r.upload(venue, b"", 400, file=str(tmp_path / "day")))["error"]
    assert "offset 147" in (await r.upload(venue, DAY[:-1], 400))["error"]
    assert "limits.replay_bytes" in (await r.upload(venue, DAY * 10, 413))["error"]
    assert (await venue.get("/v1/replays"), list((tmp_path / "data").glob("replay*"))) == ([], [])


async def test_the_configuration_plays_it_again_after_a_reset(venues, tmp_path):
    (tmp_path / "day").write_bytes(DAY)
    venue = await venues.start(replay=[{"file": str(tmp_path / "day"), "symbol": "aapl", "start": time(10, 2)}])
    for _ in range(2):
        assert await sizes(venue) == []
        await venue.post("/v1/clock", {"to": "10:04"})
        assert await sizes(venue) == [200, 300]
        await venue.post("/v1/reset")
    with pytest.raises(ServerError, match=r"replay\[0\]: .*none of its 5 messages is of MSFT"):
        await venues.start(replay=[{"file": str(tmp_path / "day"), "symbols": ["MSFT"]}])


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize("configured", [False, True])
async def test_a_restart_goes_on_where_it_was(venues, tmp_path, killed, configured):
    (tmp_path / "day").write_bytes(DAY)
    tables = {"replay": [{"file": str(tmp_path / "day")}]} if configured else {}
    venue = await venues.start(tmp_path / "data", **tables)
    if not configured:
        await r.upload(venue, DAY)
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": "buy", "shares": 30, "price": "10.00"})
    await venue.post("/v1/clock", {"to": "10:04"})
    if not killed:
        await venue.stop()
    shutil.copytree(tmp_path / "data", tmp_path / "copy")
    (tmp_path / "day").unlink()

    after = await venues.start(tmp_path / "copy", **tables)
    assert await sizes(after) == [30, 200, 300]  # The first was passed over, so it is still first.
    await r.finish(after)
    assert await sizes(after) == [30, 300]
    assert [each["played"] for each in await after.get("/v1/replays")] == [5]


async def test_the_command_plays_to_a_handler_that_holds_the_feeds_port(venues, tmp_path):
    (tmp_path / "day").write_bytes(DAY)
    venue = await venues.start(clock={"mode": "manual", "start": datetime(2017, 8, 1, 9)})
    done = await asyncio.to_thread(elox, "replay", "day", "--url", venue.url(), "--itch-out", "out", cwd=tmp_path)
    assert "Executed 300 displayed" in done.stdout, done.stderr
    assert r.facts((tmp_path / "out").read_bytes())[-5:] == r.facts(DAY)
    assert [each.timestamp for each in (await venue.published())[-5:]] == [r.nanoseconds(f"10:0{n}") for n in "12345"]


def test_the_fixture_steps_through_it(elox_exchange, tmp_path):
    (tmp_path / "day").write_bytes(DAY)
    elox_exchange.replay(tmp_path / "day", "AAPL", start="10:01")
    own = elox_exchange.buy(50, "AAPL", "10.00")
    assert elox_exchange.step_replay(3)["played"] == 4
    assert elox_exchange.reports("executed", port=own.port) == []
    assert elox_exchange.finish_replay()["state"] == "finished"
    assert [fill.shares for fill in elox_exchange.reports("executed", port=own.port)] == [50]
    elox_exchange.stop_replay()
    assert elox_exchange.book("AAPL")["bids"] == []
