"""Users' orders in a recorded queue."""

from datetime import datetime

import pytest

from tests.support import recorded as r

TWO_BIDS = r.add("09:59", 1, b"B", 100, 10_0000) + r.add("09:59", 2, b"B", 100, 10_0000)


async def order(venue, side, shares, price, **terms):
    await venue.call("PUT", "/v1/watch")
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": side, "shares": shares, "price": price} | terms)


async def fills(venue):
    reports = (await venue.get("/v1/reports"))["reports"]
    return [(each["shares"], each["price"]) for each in reports if each["event"] == "executed"]


async def executions(venue):
    """Each one's order, with 0 for the user's, and its shares."""
    found = [each for each in r.split(await r.feed(venue)) if each[2:3] in b"EC"]
    return [(ref if (ref := int.from_bytes(each[13:21])) < 100 else 0, int.from_bytes(each[21:25])) for each in found]


@pytest.mark.parametrize(
    ("terms", "wanted"),
    [
        ({}, [(1, 100), (2, 100), (0, 60), (3, 40)]),
        ({"elo": True}, [(0, 60), (1, 40), (1, 60), (2, 40), (2, 60), (3, 40)]),
        ({"price": "10.01"}, [(0, 60), (1, 40), (1, 60), (2, 40), (2, 60), (3, 40)]),
        ({"price": "9.99"}, [(1, 100), (2, 100), (3, 100)]),
        ({"order_type": "non_displayed"}, [(1, 100), (2, 100), (3, 100)]),
    ],
)
async def test_an_execution_takes_whoever_is_first(venue, terms, wanted):
    later = [r.add("10:01", 3, b"B", 100, 10_0000), *(r.executed("10:02", ref, 100) for ref in (1, 2, 3))]
    await r.upload(venue, TWO_BIDS + b"".join(later))
    await order(venue, "buy", 60, terms.get("price", "10.00"), **{k: v for k, v in terms.items() if k != "price"})
    await r.finish(venue)
    assert await executions(venue) == wanted


@pytest.mark.parametrize(
    ("later", "wanted", "book"),
    [
        (r.executed("10:01", 1, 100), [(2, 100)], []),
        (r.executed("10:01", 1, 100) + r.executed("10:02", 2, 100), [(2, 100)], []),
        (r.delete("10:01", 1), [], [100]),
        (r.replace("10:01", 1, 3, 100, 10_0000) + r.replace("10:02", 3, 4, 130, 10_0000), [], [100, 30]),
    ],
)
async def test_an_order_that_a_user_has_taken_is_not_taken_twice(venue, later, wanted, book):
    await r.upload(venue, TWO_BIDS + later)
    await order(venue, "sell", 100, "10.00")
    await r.finish(venue)
    assert await executions(venue) == [(1, 100), *wanted]
    assert [shares for shares, _, _ in await venue.book()] == book


async def test_a_new_recorded_order_takes_a_users_that_it_meets_and_any_that_it_passed_over(venue):
    later = r.executed("10:01", 1, 100) + r.delete("10:01", 2) + r.add("10:02", 3, b"S", 500, 10_0000)
    await r.upload(venue, TWO_BIDS + later)
    await order(venue, "buy", 130, "10.01")
    await r.finish(venue)
    assert await executions(venue) == [(0, 100), (0, 30), (1, 100)]
    assert (await venue.book(), await venue.book("asks")) == ([], [(370, "10.00", "shown")])


@pytest.mark.parametrize(
    ("price", "terms", "filled"),
    [("10.02", {}, 60), ("10.01", {}, 0), ("10.02", {"order_type": "non_displayed"}, 0), ("10.03", {}, 60)],
)
async def test_a_hidden_trade_goes_first_to_an_order_that_outranks_it(venue, price, terms, filled):
    await r.upload(venue, TWO_BIDS + r.hidden("10:01", 100, 10_0200))
    await order(venue, "buy", 60, price, **terms)
    await r.finish(venue)
    assert await fills(venue) == [(60, price)] * bool(filled)
    assert r.facts(await r.feed(venue))[-1] == r.facts(r.hidden("10:01", 100 - filled, 10_0200))[0]


async def test_orders_for_a_cross_fill_at_the_recorded_print(venues):
    venue = await venues.start(clock={"mode": "manual", "start": datetime(2017, 8, 1, 9)}, symbols=[])
    prints = r.cross("09:30:00.5", 900, 10_0700, b"O") + r.cross("16:00:00.5", 900, 10_0900, b"C")
    await r.upload(venue, prints)
    await order(venue, "buy", 100, None, cross="opening", tif="ioc")
    await order(venue, "buy", 200, "10.07", cross="opening", tif="ioc")
    await order(venue, "sell", 300, "10.00", cross="closing", tif="ioc")
    await r.finish(venue)
    assert await fills(venue) == [(100, "10.07"), (300, "10.09")]
    assert r.facts(await r.feed(venue))[-2:] == r.facts(prints)
    assert not venue.exchange.core.sequencer.engine.market.ports["control:CTRL"].orders
