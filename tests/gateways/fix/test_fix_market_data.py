"""Market data over FIX, as the bytes that a subscriber sees."""

import re
import socket

import pytest

from elox.client import FixBook
from elox.protocols import ouch42
from tests.support.fix_raw import listing, logged_on
from tests.support.spec import fix_order, pick
from tests.support.venue import settle

ALL = "267=3|269=0|269=1|269=2|"
AAPL = "146=1|55=AAPL|"


def request(terms="263=1|264=0|", name="M", types=ALL, symbols=AAPL):
    return f"262={name}|{terms}{types}{symbols}"


async def bodies(client, *message):
    """Each message that comes, as its type and its body."""
    data = await client.raw.ask(client.make(*message) if message else b"")
    return [" ".join(found) for found in re.findall(r"\|35=(\w+)\|.*?\|56=\w+\|(.*?)10=\d+\|", as_text(data))]


def as_text(data):
    return data.decode().replace("\x01", "|")


async def order(venue, side, shares, price, **terms):
    return await venue.post("/v1/orders", {"side": side, "shares": shares, "symbol": "AAPL", "price": price} | terms)


@pytest.fixture
async def ouch(venue):
    """Bids of 100 and then 200 ELO at 11.00, with 300 hidden; 400 at 10.99; and an offer of 500 at 11.05."""
    client = await venue.ouch()
    await client.expect(ouch42.Accepted, client.enter("buy", 100, "AAPL", "11.00"))
    await client.expect(ouch42.Accepted, client.enter("buy", 200, "AAPL", "11.00", elo=True))
    await client.expect(ouch42.Accepted, client.enter("buy", 300, "AAPL", "11.00", display="N"))
    await client.expect(ouch42.Accepted, client.enter("buy", 400, "AAPL", "10.99"))
    await client.expect(ouch42.Accepted, client.enter("sell", 500, "AAPL", "11.05", display="A"))
    return client


@pytest.mark.parametrize(
    ("version", "terms", "entries"),
    [
        ("FIX.4.2", "264=1|", "268=2|269=0|270=11.00|271=300|346=2|290=1|269=1|270=11.05|271=500|346=1|290=1|"),
        (
            "FIX.4.4",
            "264=0|266=N|",
            "268=4|269=0|270=11.00|271=200|282=RELO|37=2|290=1|269=0|270=11.00|271=100|37=1|290=2|"
            "269=0|270=10.99|271=400|37=4|290=3|269=1|270=11.05|271=500|282=OUCH|37=5|290=1|",
        ),
        (
            "FIXT.1.1",
            "264=2|266=Y|",
            "779=20170801-14:00:00.000|268=3|269=0|278=AAPL:B:11.00|270=11.00|271=300|346=2|290=1|1023=1|"
            "269=0|278=AAPL:B:10.99|270=10.99|271=400|346=1|290=2|1023=2|"
            "269=1|278=AAPL:S:11.05|270=11.05|271=500|346=1|290=1|1023=1|",
        ),
    ],
)
async def test_a_snapshot_shows_what_itch_shows_and_nothing_follows_it(venue, ouch, version, terms, entries):
    client = await logged_on(venue, version)

    assert await bodies(client, "V", request(f"263=0|{terms}")) == [f"W 55=AAPL|262=M|{entries}"]
    await order(venue, "sell", 100, "11.00")
    assert await bodies(client) == []


async def test_updates_by_order_with_hidden_and_broken_trades(venue, ouch):
    client = await logged_on(venue, "FIX.4.4")
    await client.ask("V", request("263=1|264=0|265=1|266=N|"))
    when = "272=20170801|273=14:00:00.000|"

    await order(venue, "sell", 250, "11.00")
    assert await bodies(client) == [
        f"X 262=M|268=4|279=0|269=2|278=T1|55=AAPL|270=11.00|271=200|{when}"
        f"279=0|269=2|278=T2|55=AAPL|270=11.00|271=50|{when}"
        "279=2|269=0|278=2|55=AAPL|270=11.00|271=0|282=RELO|37=2|279=1|269=0|278=1|55=AAPL|270=11.00|271=50|37=1|"
    ]
    await order(venue, "sell", 50, "11.00")
    await client.read()
    await order(venue, "sell", 70, "11.00")
    assert await bodies(client) == [f"X 262=M|268=1|279=0|269=2|278=T4|55=AAPL|270=11.00|271=70|{when}"]
    assert (await bodies(client, "V", request("263=0|264=0|", "LAST", "267=1|269=2|"))) == [
        f"W 55=AAPL|262=LAST|268=1|269=2|270=11.00|271=70|{when}"
    ]
    await venue.post("/v1/trades/4/break")
    assert await bodies(client) == ["X 262=M|268=1|279=2|285=1|269=2|278=T4|55=AAPL|"]


async def test_the_top_of_the_book_is_told_only_of_the_top(venue, ouch):
    client = await logged_on(venue)
    for name, update in (("FULL", 0), ("STEPS", 1)):
        await client.ask("V", request(f"263=1|264=1|265={update}|", name, "267=1|269=0|"))

    await order(venue, "buy", 100, "10.99")
    await order(venue, "sell", 100, "11.04")
    assert await bodies(client) == []
    await order(venue, "buy", 10, "11.01")
    assert await bodies(client) == [
        "X 262=STEPS|268=2|279=2|269=0|278=AAPL:B:11.00|55=AAPL|270=11.00|271=0|346=0|"
        "279=0|269=0|278=AAPL:B:11.01|55=AAPL|270=11.01|271=10|346=1|",
        "W 55=AAPL|262=FULL|268=1|269=0|270=11.01|271=10|346=1|290=1|",
    ]
    assert await client.ask("V", request("263=2|264=1|", "FULL")) == []
    await order(venue, "buy", 10, "11.01")
    assert [message[262] for message in await client.read()] == ["STEPS"]


@pytest.mark.parametrize(
    ("body", "old", "new", "words"),
    [
        (request(symbols="146=2|55=AAPL|55=NOPE|"), "0", "0", "'NOPE' is not listed"),
        (request(symbols="146=1|55=AAPL|65=B|"), "0", "0", "is not listed"),
        (request(symbols="146=1|55=AAPL|167=OPT|"), "0", "0", "do not describe a stock"),
        (request(symbols="146=0|"), "0", "0", "at least one symbol"),
        (request(name="LIVE"), "1", "1", "already names a live subscription"),
        (request("263=2|264=0|"), None, None, "names no live subscription"),
        (request("263=1|264=-1|"), "5", "5", "MarketDepth (264) is -1"),
        (request(types="267=2|269=0|269=7|"), "8", "8", "MDEntryType (269) is 0 7"),
        (request(name="M" * 129), None, None, "over 128 characters"),
        (request("263=1|264=0|546=2|"), "", "A", "Scope (546) is 2"),
        (request("263=1|264=0|547=Y|"), "", "C", "every delete is sent"),
        (request("263=1|264=0|386=1|336=NIGHT|"), "", "9", "TradingSessionID (336) is 'NIGHT'"),
    ],
)
async def test_a_request_that_cannot_be_met_is_refused_whole(venue, body, old, new, words):
    for version, code in [("FIX.4.4", new)] + [("FIX.4.2", old)] * (old != ""):
        client = await logged_on(venue, version, version)
        await client.ask("V", request(name="LIVE", symbols="146=1|55=NOEL|"))

        (answer,) = await client.ask("V", body)
        assert pick(answer, 35, 281) == ("Y", code)
        assert words in answer[58]
        await order(venue, "buy", 100, "11.00")
        assert await client.read() == []


async def test_there_is_a_limit_to_the_subscriptions_to_one_symbol(venue):
    client = await logged_on(venue)
    answers = await client.read(b"".join(client.make("V", request(name=number)) for number in range(17)))
    assert [pick(answer, 35, 281) for answer in answers] == [("W", None)] * 16 + [("Y", "2")]

    await client.ask("V", request("263=2|264=0|", name=0))
    assert (await client.ask("V", request()))[0][35] == "W"


async def test_inet_ports_have_none_and_drop_copies_do(venues):
    venue = await venues.start(**listing({"dialect": "inet"}, {"user": "COPY", "drop_copy": True}))
    inet, copy = await logged_on(venue), await logged_on(venue, user="COPY")

    assert pick((await inet.ask("V", request()))[0], 35, 380) == ("j", "3")
    assert await bodies(copy, "V", request()) == ["W 55=AAPL|262=M|268=0|"]


async def test_a_resend_leaves_market_data_out_and_a_new_snapshot_follows(venue):
    client = await logged_on(venue)
    await client.ask("V", request())
    assert [message[35] for message in await client.ask("D", fix_order("A"))] == ["8", "X"]

    assert [pick(message, 35, 34, 36, 43, 271) for message in await client.ask("2", "7=2|16=0|")] == [
        ("4", "2", "3", "Y", None),
        ("8", "3", None, "Y", None),
        ("4", "4", "5", "Y", None),
        ("W", "5", None, None, "100"),
    ]


async def test_what_happens_during_a_long_resend_comes_after_it(venue):
    client = await logged_on(venue)
    await client.ask("V", request())
    await client.read(b"".join(client.make("1", "112=T|") for _ in range(600)))

    both = client.make("2", "7=3|16=0|") + client.make("D", fix_order("A")) + client.make("D", fix_order("B", 2, 30))
    answers = await client.read(both)
    assert [message[35] for message in answers] == ["4", "8", "8", "8", "8", "X", "W"]
    assert [pick(message, 269, 271) for message in answers[-2:]] == [("2", "30"), ("0", "70")]


async def test_a_heartbeat_that_was_asked_for_comes_after_the_updates(venue):
    client = await logged_on(venue)
    await client.ask("V", request())

    answers = await client.read(client.make("D", fix_order("A")) + client.make("1", "112=T|"))
    assert [message[35] for message in answers] == ["8", "X", "0"]


async def test_a_subscription_ends_with_a_restart_and_its_numbers_are_not_used_again(venues, tmp_path):
    venue = await venues.start(tmp_path)
    client = await logged_on(venue)
    await client.ask("V", request())
    await order(venue, "buy", 100, "11.00")
    assert pick((await client.read())[0], 35, 34) == ("X", "3")
    await client.drop()
    await venue.stop()

    client.venue = venue = await venues.start(tmp_path)
    assert pick((await client.log_on())[0], 35, 34) == ("A", "4")
    await order(venue, "buy", 200, "11.00")
    assert [pick(message, 35, 36) for message in await client.ask("2", "7=2|16=0|")] == [("4", "5")]
    assert pick((await client.ask("V", request()))[0], 35, 271) == ("W", "300")


async def test_a_book_is_right_however_long_nobody_has_watched_it(venue, ouch):
    shown = 500
    for orders in (0, 1, 9):
        for _ in range(orders):
            shown -= 10
            await order(venue, "buy", 10, "11.05")
        client = await logged_on(venue, user=f"AFTER{orders}")
        assert (await client.ask("V", request(types="267=1|269=1|")))[0][271] == str(shown)
        await client.drop()

    client = await logged_on(venue)
    await client.ask("V", request())
    await venue.post("/v1/reset")
    assert await bodies(await logged_on(venue), "V", request()) == ["W 55=AAPL|262=M|268=0|"]


async def test_snapshots_asked_for_without_end_are_spread_over_time_and_then_refused(venues):
    venue = await venues.start(limits={"held_messages": 30})
    venue.real_clock = venue.exchange.core.hub.clock = lambda start=venue.real_clock(): start + venue.skew  # noqa: B008
    ouch, client = await venue.ouch(), await logged_on(venue)
    tokens = [ouch.enter("buy", 100, "AAPL", "10.00") for _ in range(495)]
    await ouch.expect(ouch42.Accepted, tokens[-1])

    asked = [client.make("V", request("263=0|264=0|266=N|", name=number)) for number in range(52)]
    answers = [pick(answer, 35, 281) for answer in await client.read(b"".join(asked))]
    assert 15 <= answers.count(("W", None)) <= 20
    assert set(answers) == {("W", None), ("Y", "2")}
    for _ in range(2):
        await venue.pass_real_time(0.2)
    assert len(answers + await client.read()) == 52


async def test_a_subscriber_that_does_not_read_is_dropped(venues):
    venue = await venues.start(limits={"unsent_bytes": 65_536})
    client, ouch = await logged_on(venue), await venue.ouch()
    (connection,) = venue.exchange.core.fix.connections.values()
    connection._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    for number in range(16):
        await client.ask("V", request("263=1|264=0|266=N|", name=number))

    for _ in range(5):
        await ouch.expect(ouch42.Accepted, [ouch.enter("buy", 100, "AAPL", "10.00") for _ in range(100)][-1])
    assert any("it is not reading" in complaint for complaint in venue.complaints)
    await ouch.expect(ouch42.Accepted, ouch.enter("buy", 100, "AAPL", "10.00"))


@pytest.mark.parametrize("fault", ["skip_sequence", "drop_after_accept"])
async def test_the_bundled_client_keeps_its_book_through_a_fault(venue, ouch, fault):
    client = await venue.fix(version="FIXT.1.1")
    book = FixBook(client.request_market_data("AAPL", "NOEL", by_order=True))
    await settle()
    await venue.post("/v1/faults", {"kind": fault, "port": "fix:FIXC", "count": 1})

    client.enter("sell", 250, "AAPL", "11.00")
    while book.levels("AAPL", "buy") != [(110_000, 50), (109_900, 400)]:
        book.apply(await client.receive())
    client.unsubscribe(book.request)
    await settle()
    client.received()
    await order(venue, "buy", 100, "11.00")
    await settle()
    assert client.received() == []
