"""An order's story, as the control API and `elox explain` tell it."""

import asyncio
import json
import re
from random import Random
from urllib.parse import urlencode

import pytest
from msgspec.structs import replace

from elox.client.ouch50 import Ouch50Client
from elox.control.explain.story import FIRST_STEPS, LAST_STEPS
from elox.engine.model.commands import OpenPort
from elox.engine.model.settings import MemberSpec, PortSpec
from elox.protocols import ouch42, ouch50
from tests.support import random_flow
from tests.support.process import elox
from tests.support.venue import HOST, settle


async def enter(venue, side, shares, price, **terms):
    order = {"symbol": "AAPL", "side": side, "shares": shares, "price": price} | terms
    return (await venue.post("/v1/orders", order))["token"]


async def named(venue, token, **query):
    await settle()
    return await venue.get(f"/v1/explanations?{urlencode({'token': token} | query)}")


async def steps(venue, token, *kinds):
    (story,) = await named(venue, token)
    return [(step["text"], step["rule"]) for step in story["steps"] if step["kind"] in kinds or not kinds]


async def kinds(venue, token):
    (story,) = await named(venue, token)
    return [step["kind"] for step in story["steps"]]


async def test_a_rejection_gives_the_threshold_and_the_offer(venue):
    await venue.away("10.98", "11.00")
    client = await venue.ouch()
    client.enter("buy", 100, "AAPL", "12.11", token="TOOHIGH")
    (story,) = await named(venue, "TOOHIGH")
    assert (story["status"], story["order_ref"], story["port"]) == ("rejected", None, "ouch42:OUCH")
    assert story["steps"][-1] == {
        "time": "2017-08-01T10:00:00",
        "kind": "rejected",
        "text": "Rejected: Limit Order Protection: 12.11 is above the threshold of 12.10, "
        "from the national best offer of 11.00.",
        "rule": "4757(c)",
    }


async def test_no_elo_for_an_order_ranked_away_from_its_shown_price(venue):
    await venue.away("10.90", "11.00")
    token = await enter(venue, "buy", 100, "11.00", elo=True)
    assert await steps(venue, token, "no_elo") == [
        ("No ELO priority: it is ranked at 11.00, away from its shown price of 10.99.", "4703(m)")
    ]
    await venue.away("10.90", "11.05")
    assert (await steps(venue, token))[-1] == (
        "100 rested at 11.00 with ELO priority: ahead of other displayed orders at that price.",
        "4703(m)",
    )


async def test_no_elo_when_hidden_or_in_a_symbol_without_it(venue):
    hidden = await enter(venue, "buy", 100, "11.00", elo=True, order_type="non_displayed")
    elsewhere = await enter(venue, "buy", 100, "11.00", elo=True, symbol="NOEL")
    assert await steps(venue, hidden, "no_elo") == [("No ELO priority: it is not displayed.", "4703(m)")]
    assert await steps(venue, elsewhere, "no_elo") == [("No ELO priority: it was not enabled in NOEL.", "4703(m)")]


async def test_passed_over_only_for_an_elo_order_that_came_later(venue):
    await enter(venue, "buy", 100, "11.00", elo=True)
    await enter(venue, "buy", 100, "11.00")
    ours = await enter(venue, "buy", 100, "11.00")
    await enter(venue, "buy", 200, "11.00", elo=True)
    await enter(venue, "buy", 100, "11.01", elo=True)
    await enter(venue, "buy", 100, "11.00", elo=True, symbol="NOEL")
    await enter(venue, "sell", 600, "11.00")
    await enter(venue, "buy", 100, "11.00", elo=True)  # These two meet after ours has gone.
    await enter(venue, "sell", 100, "11.00")
    assert (await steps(venue, ours))[2:] == [
        ("Passed over: ELO order 4 came to 11.00 later and traded 200 first (match 3).", "4757(a)(1)"),
        ("Traded 100 at 11.00 as the resting order (match 5); nothing left.", None),
    ]


async def test_passed_over_for_an_elo_order_that_was_replaced_to_its_price(venue):
    elo = await enter(venue, "buy", 100, "10.99", elo=True)
    ours = await enter(venue, "buy", 100, "11.00")
    await venue.call("PUT", f"/v1/members/CTRL/orders/{elo}", {"shares": 100, "price": "11.00"})
    await enter(venue, "sell", 100, "11.00")
    assert await steps(venue, ours, "passed_over") == [
        ("Passed over: ELO order 3 came to 11.00 later and traded 100 first (match 1).", "4757(a)(1)")
    ]


async def test_a_hidden_order_is_passed_over_for_a_displayed_one(venue):
    ours = await enter(venue, "sell", 100, "11.00", order_type="non_displayed")
    await enter(venue, "sell", 100, "11.00")
    await enter(venue, "buy", 100, "11.00")
    ((text, _),) = await steps(venue, ours, "passed_over")
    assert text.endswith("traded 100 first (match 1); displayed shares rank ahead of non-displayed.")


async def test_a_hold_restarts_because_the_midpoint_left_the_limit(venue):
    await venue.away("11.00", "11.06")
    token = await enter(venue, "buy", 100, "11.04", order_type="midpoint_elo")
    await venue.post("/v1/clock", {"advance_ms": 300})
    await venue.away("11.04", "11.06")
    await venue.away("11.00", "11.06")
    await venue.post("/v1/clock", {"advance_ms": 100})
    assert (await venue.get("/v1/orders/1"))["summary"] == "Open for 100, with 400 ms of its Holding Period to go."
    await venue.post("/v1/clock", {"advance_ms": 400})
    assert [text for text, _ in await steps(venue, token)][1:] == [
        "Holding Period of 500 ms started: the midpoint, 11.03, is within the limit of 11.04.",
        "Holding Period stopped: the midpoint, 11.05, left the limit of 11.04.",
        "Holding Period of 500 ms restarted from zero: the midpoint, 11.03, is within the limit of 11.04.",
        "Holding Period served: it may trade with another M-ELO that has served its own.",
    ]


async def test_place_in_the_queue_and_shares_ahead(venue):
    await enter(venue, "buy", 700, "11.00", order_type="non_displayed")
    await enter(venue, "buy", 300, "11.00")
    await enter(venue, "buy", 100, "11.00")
    await enter(venue, "buy", 200, "11.00", elo=True)
    story = await venue.get("/v1/orders/3")
    assert story["queue"] == {
        "price": "11.00",
        "place": 3,
        "shares_ahead": 500,
        "elo_shares_ahead": 200,
        "displayed": True,
        "elo": False,
        "exact": True,
    }
    assert story["summary"] == (
        "Open for 100: number 3 in the queue at 11.00, as displayed interest, with 500 shares ahead (200 ELO)."
    )


async def test_any_name_or_reference_of_a_fix_chain_finds_the_whole_story(venue):
    client = await venue.fix()
    first = client.enter("buy", 300, "AAPL", "10.00")
    smaller = client.replace(first, 200, "10.00")
    moved = client.replace(smaller, 200, "10.01")
    request = client.cancel(moved)
    await client.expect({39: 4})
    story = await venue.get("/v1/orders/1")
    assert [step["kind"] for step in story["steps"]] == [
        *("accepted", "rested", "replaced", "replaced", "rested", "cancelled")
    ]
    assert "keeps its place" in story["steps"][2]["text"]
    assert "new time priority" in story["steps"][3]["text"]
    assert await venue.get("/v1/orders/2") == story
    for name in (first, smaller, moved, request):
        assert await named(venue, name) == [story]


async def test_a_cancel_by_a_name_that_was_replaced_is_found_by_its_own(venue):
    client = await venue.fix()
    first = client.enter("buy", 300, "AAPL", "10.00", cl_ord_id="FIRST")
    client.replace(first, 200, "10.00")
    request = client.cancel(first)
    await client.expect({35: 9})
    assert await steps(venue, request) == [
        (f"Change '{request}' refused: OrigClOrdID 'FIRST' names no live order.", None)
    ]


async def test_an_on_close_order_waits_and_trades_in_the_cross(venues):
    venue = await venues.start(rules={"hours": "nasdaq"})
    token = await enter(venue, "buy", 300, "11.00", cross="closing", tif="ioc")
    await enter(venue, "sell", 100, "11.00")
    assert (await venue.get("/v1/orders/1"))["summary"] == "Open for 300, off the book."
    await venue.post("/v1/clock", {"to": "2017-08-01T16:00:01"})
    assert await kinds(venue, token) == ["accepted", "held", "executed", "cancelled"]
    assert (await steps(venue, token, "executed"))[0][1] == "4754"


@pytest.mark.parametrize("seed", range(2))
async def test_stories_agree_with_the_book_under_random_flow(venue, seed):
    sequencer = venue.exchange.core.sequencer
    market, has_elo = sequencer.engine.market, {}
    for now, command in random_flow.flow(Random(seed), 300, market.now):
        user = getattr(command, "port", "").partition(":")[2]
        if user:  # Not on the wire's ports, whose gateways expect only orders that came through them.
            port = PortSpec(protocol="test", user=user, member=user[:4], elo=user == "ALLELO")
            sequencer.submit(OpenPort(port, MemberSpec(mpid=port.member, elo_attested=True)))
            command = replace(command, port=port.name)
        sequencer.set_clock(now)
        sequencer.submit(command)
        has_elo |= {part.ref: part.order.elo for order in market.symbols["AAPL"].orders() for part in order.slices}
        sequencer.commit()
    went_first = []
    live = {order.ref: order for port in market.ports.values() for order in port.orders.values()}
    for ref in range(1, market.last_ref + 1):
        story = await venue.get(f"/v1/orders/{ref}")
        order = live.get(story["order_ref"])
        assert (story["status"] == "open", story["open_shares"]) == (order is not None, order.open if order else 0)
        if story["queue"]:
            rested = [step["text"] for step in story["steps"] if step["kind"] == "rested"][-1]
            assert re.search(r"rested at ([\d.]+\d)", rested)[1] == story["queue"]["price"], story
            assert ("with ELO priority" in rested) == story["queue"]["elo"], story
            assert ("non-displayed" not in rested) == story["queue"]["displayed"], story
        went_first += map(int, re.findall(r"Passed over: ELO order (\d+)", str(story)))
    assert [ref for ref in went_first if has_elo.get(ref) is False] == []


async def test_an_ouch_50_order_is_found_by_its_clordid(venue):
    client = await venue.join(Ouch50Client(HOST, venue.ports["ouch50"], "FIVE", ""))
    await client.expect(ouch50.Accepted, client.enter("buy", 100, "AAPL", "10.00", cl_ord_id="MY-ORDER"))
    assert [story["order_ref"] for story in await named(venue, "MY-ORDER")] == [1]
    assert await named(venue, "MY-") == []


async def test_one_token_at_two_ports_is_two_stories(venue):
    for user in ("ONE", "TWO"):
        client = await venue.ouch(user)
        await client.expect(ouch42.Accepted, client.enter("buy", 100, "AAPL", "10.00", token="SAME"))
    client.cancel("SAME")
    assert [story["status"] for story in await named(venue, "SAME")] == ["open", "cancelled"]
    assert [story["order_ref"] for story in await named(venue, "SAME", port="two")] == [2]


async def test_a_token_used_again_is_a_new_story(venue):
    await enter(venue, "buy", 100, "10.00", token="T", tif="ioc")
    await enter(venue, "buy", 200, "10.00", token="T")
    await enter(venue, "buy", 300, "10.00", token="T")
    found = await named(venue, "T")
    assert [(story["status"], len(story["steps"])) for story in found] == [
        *(("cancelled", 2), ("open", 2), ("rejected", 2))
    ]


async def test_an_order_rests_only_after_it_has_taken_what_it_can(venue):
    await enter(venue, "sell", 100, "11.00")
    token = await enter(venue, "buy", 1000, "11.00", display_size=200)
    await enter(venue, "sell", 200, "11.00")
    await venue.post("/v1/trades/2/break")
    assert await kinds(venue, token) == ["accepted", "executed", "rested", "executed", "refreshed", "broken"]
    refreshed = await venue.get("/v1/orders/4")
    assert (refreshed["token"], refreshed["filled_shares"], refreshed["open_shares"]) == (token, 100, 700)


async def test_a_long_story_keeps_its_two_ends(venue):
    token = await enter(venue, "buy", 300, "11.00")
    client = await venue.ouch()
    for _ in range(300):
        last = client.enter("sell", 1, "AAPL", "11.00")
    await client.expect(ouch42.Executed, last)
    (story,) = await named(venue, token)
    assert (len(story["steps"]), story["steps_left_out"]) == (FIRST_STEPS + LAST_STEPS, 302 - FIRST_STEPS - LAST_STEPS)
    assert (story["steps"][0]["kind"], story["summary"]) == ("accepted", "Filled: 300 shares traded.")
    assert story["steps"][-1]["text"].endswith("nothing left.")


async def test_references_begin_again_after_a_reset(venue):
    await enter(venue, "buy", 100, "10.00", token="OLD")
    assert (await venue.get("/v1/orders/1"))["token"] == "OLD"
    await venue.post("/v1/reset")
    await venue.get("/v1/orders/1", status=404)
    await enter(venue, "sell", 100, "12.00", token="NEW")
    assert (await venue.get("/v1/orders/1"))["token"] == "NEW"
    assert await named(venue, "OLD") == []


async def test_a_story_survives_a_restart(venues, tmp_path):
    venue = await venues.start(tmp_path)
    await enter(venue, "buy", 100, "10.00")
    before = await venue.get("/v1/orders/1")
    await venue.stop()
    assert await (await venues.start(tmp_path)).get("/v1/orders/1") == before


async def test_bad_questions_are_refused(venue):
    for path in ("/v1/orders/0", "/v1/orders/x", f"/v1/orders/{10**30}", "/v1/explanations", "/v1/explanations?token="):
        await venue.get(path, status=400)
    assert await venue.get("/v1/explanations?token=%FF%ED%A0%80") == []


async def test_the_command(venue):
    async def explain(*arguments):
        return await asyncio.to_thread(elox, "explain", *arguments, "--url", venue.url())

    await enter(venue, "buy", 100, "11.00", elo=True, token="A")
    (await venue.fix()).enter("buy", 100, "\x1b[2J", "11.00", cl_ord_id="1")
    told, data, missing = await asyncio.gather(explain("1"), explain("A", "--json"), explain("NOSUCH"))
    assert told.stdout.splitlines()[:3] == [
        "Order 1, token A at control:CTRL",
        "  2017-08-01",
        "  10:00:00.000000  Accepted as order 1: buy 100 AAPL at 11.00 (Price to Comply, ELO).",
    ]
    assert "[Rule 4703(m)]" in told.stdout
    assert "Order, token 1 at fix:FIXC" in told.stdout
    assert "\x1b" not in told.stdout
    assert json.loads(data.stdout) == [await venue.get("/v1/orders/1")]
    assert (missing.returncode, missing.stderr.split(";")[0]) == (1, "elox: no order is named 'NOSUCH'")
