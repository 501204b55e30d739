"""The control API and the clock."""

from datetime import datetime

import pytest

from elox.client import ConnectionEndedError
from elox.protocols import ouch42
from elox.server import clock
from tests.support.venue import TEN_O_CLOCK


async def test_the_book_is_in_rank_order(venue):
    client = await venue.ouch()
    client.enter("buy", 100, "AAPL", "11.00", display="N")
    client.enter("buy", 200, "AAPL", "11.00")
    await client.expect(ouch42.Accepted, client.enter("buy", 300, "AAPL", "11.00", elo=True))
    assert await venue.get("/v1/books/aapl") == {
        "bids": [
            {"order_ref": 3, "price": "11.00", "shares": 300, "displayed": True, "elo": True},
            {"order_ref": 2, "price": "11.00", "shares": 200, "displayed": True, "elo": False},
            {"order_ref": 1, "price": "11.00", "shares": 100, "displayed": False, "elo": False},
        ],
        "asks": [],
    }


async def test_the_manual_clock_moves_only_when_told(venue):
    client = await venue.ouch()
    assert await venue.post("/v1/clock", {"advance_ms": 500}) == {
        "mode": "manual",
        "now": "2017-08-01T10:00:00.500000",
        "phase": "market hours",
    }
    client.enter("buy", 100, "AAPL", "11.00")
    assert (await client.receive()).timestamp == TEN_O_CLOCK + 500_000_000
    assert (await venue.post("/v1/clock", {"to": "2017-08-01T15:00:00Z"}))["now"] == "2017-08-01T11:00:00"


def test_the_running_and_wall_clocks_follow_real_time(monkeypatch):
    real = [1000]
    monkeypatch.setattr(clock.time, "monotonic_ns", lambda: real[0])
    monkeypatch.setattr(clock.time, "time_ns", lambda: real[0] + 7)
    running, wall = clock.MarketClock("running", 5_000, speed=60), clock.MarketClock("wall", 0)
    real[0] += 10
    assert (running.now(), wall.now()) == (5_600, 1_017)
    assert running.seconds_until(5_600 + 60 * 10**9) == 1


async def test_timestamps_are_eastern_in_winter_too(venues):
    client = await (await venues.start(clock={"mode": "manual", "start": datetime(2017, 12, 1, 10)})).ouch()
    client.enter("buy", 100, "AAPL", "11.00")
    assert (await client.receive()).timestamp == TEN_O_CLOCK


async def test_the_wall_clock_is_always_open_and_cannot_be_moved(venues):
    venue = await venues.start(clock={})
    client = await venue.ouch()
    client.enter("buy", 100, "AAPL", "11.00", tif=ouch42.TIF_MARKET_HOURS)
    assert (await client.expect(ouch42.Accepted)).state == "L"
    assert "clock.mode" in (await venue.post("/v1/clock", {"advance_ms": 1}, status=409))["error"]


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "text"),
    [
        ("GET", "/v1/books/NOPE", None, 404, "'NOPE' is not listed"),
        ("GET", "/v1/nothing", None, 404, "/v1/nothing"),
        ("GET", "/v1/reset", None, 405, "Method Not Allowed"),
        ("GET", "/v1/clock?x=1", None, 400, "unknown query parameter 'x'"),
        ("POST", "/v1/members/NOPE/attest", None, 404, "no member 'NOPE'"),
        ("POST", "/v1/clock", {}, 400, "advance_ms or to"),
        ("POST", "/v1/clock", {"advance": 1}, 400, "unknown field `advance`"),
        ("POST", "/v1/clock", {"advance_ms": -1}, 400, "advance_ms"),
        ("POST", "/v1/clock", {"to": "2017-08-01T09:00:00"}, 400, "the clock is at 2017-08-01T10:00:00"),
        ("POST", "/v1/clock", {"to": "9999-12-31T23:59:59"}, 400, "end of 2099"),
        ("POST", "/v1/clock", [], 400, "bad body"),
        ("PUT", "/v1/symbols/WAYTOOLONG", {}, 409, "1 to 8"),
        ("PUT", "/v1/symbols/NEW", {"previous_close": "NaN"}, 400, "previous_close is NaN"),
    ],
)
async def test_an_error_is_a_4xx_with_its_cause(venue, method, path, body, status, text):
    assert text in (await venue.call(method, path, body, status))["error"]
    assert await venue.get("/health") == {"status": "ok"}


async def test_a_reset_goes_back_to_the_configured_start(venue):
    ouch, fix = await venue.ouch(), await venue.fix(reconnect_seconds=0)
    await ouch.expect(ouch42.Accepted, ouch.enter("buy", 100, "AAPL", "11.00", token="SAME"))
    await fix.expect({11: fix.enter("buy", 100, "AAPL", "11.00", cl_ord_id="SAME")})
    await venue.post("/v1/clock", {"advance_ms": 5000})
    await venue.post("/v1/reset")
    for client in (ouch, fix):
        with pytest.raises(ConnectionEndedError):
            await client.receive()
    assert await venue.book() == []

    ouch, fix = await venue.ouch(), await venue.fix(resume=(1, 1))
    accepted = await ouch.expect(ouch42.Accepted, ouch.enter("buy", 100, "AAPL", "11.00", token="SAME"))
    assert (accepted.order_ref, accepted.timestamp) == (1, TEN_O_CLOCK)
    fix.enter("sell", 100, "AAPL", "11.00", cl_ord_id="SAME")
    assert (await fix.expect({39: 2}))[34] == "3"
