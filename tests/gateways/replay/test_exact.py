"""Left alone, the feed says what the file said."""

import csv
import gzip
import io
from datetime import date, datetime
from decimal import Decimal

import pytest

from tests.support import needs
from tests.support import recorded as r

EARLY = {"mode": "manual", "start": datetime(2020, 1, 30, 3)}

# An opening cross, an execution out of turn and one at another price, and a halt in which the book crosses.
DAY = [
    r.state("03:10", b"T"),
    r.add("09:00", 11, b"B", 300, 10_0000),
    r.add("09:00", 5, b"B", 200, 10_0000, b"GSCO"),
    r.add("09:01", 12, b"S", 2_000_000, 10_0500),
    r.imbalance("09:28"),
    r.executed_at("09:30:00.4", 11, 100, 9_9900, b"N"),
    r.cross("09:30:00.4", 5000, 9_9900, b"O"),
    r.executed("09:31", 5, 50),
    r.executed_at("09:31:01", 11, 20, 10_0050, b"Y"),
    r.hidden("09:32:00.000000001", 7, 10_0251),
    r.cancel("09:33", 11, 30),
    r.replace("09:34", 5, 13, 400, 10_0100),
    r.state("11:00", b"P", b"LUDP"),
    r.add("11:01", 14, b"S", 100, 9_0000),
    r.state("11:02", b"Q", b"T7"),
    r.executed_at("11:05", 14, 100, 10_0100, b"N"),
    r.executed_at("11:05", 13, 100, 10_0100, b"N"),
    r.cross("11:05", 100, 10_0100, b"H"),
    r.state("11:05", b"T"),
    r.cross("16:00:00.2", 0, 0, b"C"),
    r.delete("16:01", 12),
]


async def replayed(venues, data, **tables):
    venue = await venues.start(clock=EARLY, **tables)
    first = (await venue.get("/v1/venue"))["feed_sequence"] + 1
    await r.upload(venue, data)
    return venue, await r.finish(venue), await r.feed(venue, first)


@pytest.mark.parametrize("rules", [{}, {"hours": "always"}, {"luld": True}])
async def test_every_kind_of_message_comes_out_as_it_went_in(venues, rules):
    _, _, feed = await replayed(venues, b"".join(DAY), rules=rules, symbols=[{"name": "AAPL", "previous_close": "50"}])
    assert r.facts(feed) == r.facts(b"".join(DAY))


@pytest.mark.parametrize("given", [3_000_000_000, 1 << 40, (1 << 61) - 1, (1 << 64) - 2])
async def test_a_reference_beyond_a_real_days_is_given_one_that_fits_32_bits(venues, given):
    def day(first, second):
        adds = r.add("09:00", 2_999_999_999, b"B", 100, 10_0000) + r.add("09:00", first, b"S", 300, 11_0000)
        changes = r.replace("09:01", first, second, 200, 11_0100) + r.executed("09:02", second, 50)
        return adds + changes + r.cancel("09:03", second, 20) + r.delete("09:04", second)

    _, _, feed = await replayed(venues, day(given, given + 1))
    assert r.facts(feed) == r.facts(day(3_000_000_001, 3_000_000_002))


async def test_a_real_morning_comes_out_as_it_went_in(venues):
    data = needs.data("order-level/AAPL*.itch")[0].read_bytes()
    _, state, feed = await replayed(venues, gzip.compress(data))
    assert r.facts(feed) == r.facts(data)
    assert (state["state"], state["summary"]["executions"], state["summary"]["unknown_orders"]) == ("finished", 365, 0)


async def test_a_start_time_gives_the_queue_as_it_then_stood(venues):
    venue = await venues.start(symbols=[])
    state = await r.upload(venue, b"".join(DAY), start="11:01:30")
    assert (await venue.get("/v1/clock"))["now"] == "2017-08-01T11:01:30" == state["starts"]
    assert await venue.book() == [(400, "10.01", "shown"), (150, "10.00", "shown")]
    assert await venue.book("asks") == [(100, "9.00", "shown"), (2_000_000, "10.05", "shown")]
    first = (await venue.get("/v1/venue"))["feed_sequence"] + 1
    await r.finish(venue)
    assert r.facts(await r.feed(venue, first)) == r.facts(b"".join(DAY[14:]))


@pytest.mark.parametrize("as_dbn", [False, True])
async def test_databentos_orders_give_its_own_ten_levels(venues, as_dbn):
    needs.module("itch")
    from itch.parser import MessageParser

    data = needs.data("order-level/ARL*mbo*")[0].read_bytes()
    if as_dbn:
        needs.module("databento_dbn")
        from backports import zstd

        rows = csv.DictReader(io.StringIO(gzip.decompress(data).decode()))
        data = zstd.compress(r.dbn(rows, date(2025, 7, 17), "ARL", 1108))
    _, _, feed = await replayed(venues, data)

    orders, books, prints = {}, {}, []
    for message in MessageParser().parse_file(io.BytesIO(feed)):
        kind, ref = message.message_type, getattr(message, "order_reference_number", None)
        if kind == b"A":
            orders[ref] = [message.buy_sell_indicator, message.price, message.shares]
        elif kind == b"U":
            orders[message.new_order_reference_number] = [orders.pop(ref)[0], message.price, message.shares]
        elif kind == b"D":
            del orders[ref]
        elif kind in b"EX":
            orders[ref][2] -= message.executed_shares if kind == b"E" else message.cancelled_shares
        elif kind == b"P":
            prints.append((message.price, message.shares))
        levels = {b"B": {}, b"S": {}}
        for side, price, shares in orders.values():
            levels[side][price] = levels[side].get(price, 0) + shares
        books[message.timestamp] = sorted(levels[b"B"].items(), reverse=True)[:10], sorted(levels[b"S"].items())[:10]

    wanted, trades = {}, []
    with gzip.open(needs.data("order-level/ARL*mbp10*")[0], "rt") as file:
        for row in list(csv.DictReader(file))[1:]:
            wanted[r.nanoseconds(row["ts_event"][11:-1]) - 4 * 3600 * 10**9] = tuple(
                [
                    (Decimal(row[f"{side}_px_0{n}"]) * 10_000, int(row[f"{side}_sz_0{n}"]))
                    for n in range(10)
                    if row[f"{side}_px_0{n}"]
                ]
                for side in ("bid", "ask")
            )
            if (row["action"], row["side"]) == ("T", "N"):
                trades.append((Decimal(row["price"]) * 10_000, int(row["size"])))
    assert len(wanted) > 1000
    assert {time: books.get(time) for time in wanted} == wanted
    assert prints == trades
