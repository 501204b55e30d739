"""What the server does for the dashboard, with no browser."""

import asyncio
import re
import sys

import pytest

from elox.control import pacing
from elox.control.context import ApiError
from elox.control.dashboard import view
from elox.control.tape import Tape
from elox.engine.model.commands import EnterOrder
from elox.engine.model.terms import Customer, Instructions, Side


async def test_the_files_need_no_token_and_name_no_other_host(venues):
    venue = await venues.start(control={"token": "secret"})
    waiting, seen = ["/"], set()
    while waiting:
        seen.add(path := waiting.pop())
        async with venue.http.get(venue.url(path)) as response:
            assert response.status == 200, path
            assert "default-src 'none'" in response.headers["Content-Security-Policy"]
            text = await response.text()
        assert set(re.findall(r"https?://[^\"]*", text)) <= {"http://www.w3.org/2000/svg"}
        waiting += {f"/dashboard/{name}" for name in re.findall(r'"(?:dashboard|\.)/([\w.]+)"', text)} - seen
    assert "/dashboard/dom.js" in seen
    await venue.get("/dashboard-view", status=401)
    await venue.get("/dashboard/..%2Faccess.py", status=404)


async def test_a_deeper_book_costs_no_more(venue):
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": "buy", "shares": 1, "price": "1.00"})
    context, elo = venue.exchange._control_context(), Instructions(customer=Customer.ELO)
    context.kept["tape"] = Tape(context.hub.sequencer)

    def lines_run_after(orders):
        for number in orders:
            price = 110_000 - 100 * (number % 2 and number % (24 if number < 6_000 else 700))
            context.hub.sequencer.submit(EnterOrder("control:CTRL", str(number), "AAPL", Side.BUY, 100, price, elo))
        lines = []

        def trace(frame, event, argument):
            lines.append(event)
            return trace

        earlier = sys.gettrace()
        sys.settrace(trace)
        try:
            view.view(context, "AAPL")
        finally:
            sys.settrace(earlier)
        return len(lines)

    shallow = lines_run_after(range(6_000))
    assert lines_run_after(range(6_000, 12_000)) < 1.1 * shallow
    shown = await venue.get("/dashboard-view?symbol=aapl")
    best = shown["symbol"]["bids"][0]
    assert (best["shown"], best["more"], len(best["queue"])) == (600_000, True, view.DRAWN)
    assert [(each["lives"], each["exact"]) for each in shown["members"]] == [(12_000, False)]


async def test_a_reset_empties_the_tape(venue):
    for side in ("buy", "sell"):
        await venue.post("/v1/orders", {"symbol": "AAPL", "side": side, "shares": 100, "price": "11.00"})
    await venue.post("/v1/trades/1/break")
    assert (await venue.get("/dashboard-view"))["symbol"]["tape"] == [["2017-08-01T10:00:00", "11.00", 100, "broken"]]
    await venue.post("/v1/reset")
    assert (await venue.get("/dashboard-view"))["symbol"]["tape"] == []


async def test_a_turn_is_followed_by_a_rest_in_proportion(monkeypatch):
    readings, rests = iter([0, 0, 0.01, 0.01, 0.2, 0.2]), []

    async def rest(seconds):
        rests.append(seconds)

    monkeypatch.setattr(pacing, "perf_counter", lambda: next(readings))
    monkeypatch.setattr(pacing, "sleep", rest)
    turns = pacing.Turns(rest=19)
    for _ in range(2):
        async with turns.take():
            pass
    assert rests == [0, pytest.approx(0.19)]


async def test_too_many_waiting_are_turned_away():
    turns = pacing.Turns()

    async def look():
        async with turns.take():
            pass

    answers = await asyncio.gather(*(look() for _ in range(70)), return_exceptions=True)
    assert [answer.status for answer in answers if isinstance(answer, ApiError)] == [429] * 6
    await look()
