"""However a subscriber comes by the feed, it ends with the engine's displayed book in queue order."""

import socket
import subprocess
from random import Random

import pytest

from elox.client import FeedClient, Ouch50Client, TcpFeedClient
from elox.protocols import itch
from elox.protocols.formats import binaryfile
from elox.protocols.ouch50 import Tag
from elox.protocols.prices import format_price
from tests.support import needs
from tests.support.process import ELOX, elox, serving
from tests.support.spec import enter, login, packets, u
from tests.support.venue import HOST, TEN_O_CLOCK, settle

ATTRIBUTES = [{}, {}, {}, {Tag.MAX_FLOOR: 100}, {Tag.POST_ONLY: "P"}, {Tag.PRICE_TYPE: "R"}]


async def trade(venue, user, rounds=60):
    """A few commands to a packet, with ELO, reserves, pegs and hidden orders among them."""
    random, refs = Random(user), []
    await venue.away("10.90", "11.10")
    client = await venue.join(Ouch50Client(HOST, venue.ports["ouch50"], user))
    for _ in range(rounds):
        side, shares = random.choice(["buy", "sell"]), random.choice([100, 200, 500])
        price = format_price(110_000 + random.randint(-1, 4) * (-100 if side == "buy" else 100))
        options = {"elo": random.random() < 0.3, "tags": random.choice(ATTRIBUTES), "display": random.choice("YYYAN")}
        refs.append(client.enter(side, shares, "AAPL", price, **options))
        if random.random() < 0.3:
            client.cancel(random.choice(refs), random.choice([0, 100]))
        if random.random() < 0.3:
            refs.append(client.replace(random.choice(refs), shares, price))
        await settle()


async def assert_has_the_book(venue, reader):
    await venue.pass_real_time(1)  # A heartbeat shows that the last packet was lost.
    await reader.read_to((await venue.get("/v1/venue"))["feed_sequence"])
    book = await venue.get("/v1/books/AAPL")
    for name, side in [("bids", "buy"), ("asks", "sell")]:
        shown = [(e["order_ref"], e["price"], e["shares"], e["elo"]) for e in book[name] if e["displayed"]]
        assert {entry[3] for entry in shown} == {True, False}
        assert [
            (o.order_ref, format_price(o.price), o.shares, o.elo) for o in reader.book.ranked("AAPL", side)
        ] == shown


async def two_lines(venues):
    reader = await venues.enter_async_context(FeedClient((HOST, 0), (HOST, 0)))
    return await venues.start(feed={"destinations": [f"{host}:{port}" for host, port in reader.lines]}), reader


@pytest.mark.parametrize("by", ["datagram", "tcp"])
async def test_a_late_subscriber_joins_through_glimpse(venue, by):
    await trade(venue, "EARLY")
    await venue.feed.close()
    glimpse = (HOST, venue.ports["glimpse"])
    if by == "tcp":
        reader = await venue.join(TcpFeedClient(HOST, venue.ports["itch"], glimpse=glimpse))
    else:
        reader = await venue.join(FeedClient(*venue.feed.lines, glimpse=glimpse))
    assert reader.sequence == (await venue.get("/v1/venue"))["feed_sequence"]
    await assert_has_the_book(venue, reader)
    await trade(venue, "LATE")
    await assert_has_the_book(venue, reader)


async def test_a_snapshot_is_in_queue_order_with_the_elo_mark(venue):
    await venue.raw("ouch42").ask(
        login() + enter(b"A") + enter(b"B", tail=b"YAN\0\0\0\0NE") + enter(b"C", tail=b"NAN\0\0\0\0N ")
    )
    await venue.post("/v1/symbols/NOEL/halt")
    snapshot = [packet[1:] for packet in packets(await venue.raw("glimpse").ask(login()))[1:]]
    head, terms = b"\0\1\0\0" + u(TEN_O_CLOCK, 6), b"B" + u(100, 4) + b"AAPL    " + u(110000, 4)
    assert b"".join(message[:1] for message in snapshot) == b"SSSRRHHFAG"
    assert snapshot[6][11:] == b"NOEL    H T1  "
    assert snapshot[7:] == [b"F" + head + u(2, 8) + terms + b"RELO", b"A" + head + u(1, 8) + terms, b"G%20d" % 11]


async def test_a_subscriber_that_loses_a_fifth_of_its_packets(venue):
    await venue.post("/v1/faults", {"kind": "lose_packet", "line": 0, "probability": 0.2})
    await trade(venue, "LOSSY", 200)
    assert (await venue.get("/v1/faults"))[0]["strikes"] > 10
    await assert_has_the_book(venue, venue.feed)


async def test_line_b_makes_up_for_line_a_with_no_re_request(venues):
    venue, reader = await two_lines(venues)
    await venue.post("/v1/faults", {"kind": "lose_packet", "line": 0, "probability": 0.5})
    await venue.post("/v1/faults", {"kind": "repeat_packet", "line": 1, "probability": 0.5})
    await trade(venue, "LINES")
    await assert_has_the_book(venue, reader)
    assert (reader.received(), reader.requests_sent) == ([], 0)


async def test_the_end_of_one_session_is_repaired_before_the_next_begins(venue):
    await venue.published()
    await venue.post("/v1/faults", {"kind": "lose_packet", "line": 0})
    await venue.raw("ouch42").ask(login() + enter(b"A"))
    await venue.post("/v1/reset")
    messages = await venue.feed.read_to(1, session=(await venue.get("/v1/venue"))["session"])
    assert [type(message) for message in messages] == [itch.AddOrder, itch.SystemEvent]


async def test_after_the_last_message_of_the_day_heartbeats_say_end_of_session(venues):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as line:
        line.bind((HOST, 0))
        line.setblocking(False)
        venue = await venues.start(
            rules={"hours": "nasdaq"}, feed={"destinations": [f"{HOST}:{line.getsockname()[1]}"]}
        )
        await venue.post("/v1/clock", {"to": "2017-08-01T21:00:00"})
        await venue.pass_real_time(1)
        while len(packet := line.recv(2000)) > 20 or packet[18:] == b"\0\0":
            pass
    assert packet[10:] == u((await venue.get("/v1/venue"))["feed_sequence"] + 1, 8) + b"\xff\xff"


async def test_a_directory_gets_a_recording_for_each_session(venues, tmp_path):
    venue = await venues.start(feed={"destinations": [], "record": str(tmp_path)})
    sessions = {}
    for user in ("ONE", "TWO"):
        await trade(venue, user, 10)
        stream = packets(await venue.raw("itch").ask(login()))[1:]
        sessions[f"{(await venue.get('/v1/venue'))['session']}.itch"] = [packet[1:] for packet in stream]
        await venue.post("/v1/reset")
    assert {name: list(binaryfile.messages((tmp_path / name).read_bytes())) for name in sessions} == sessions


def test_serve_records_a_file_that_itchfeed_reads_and_elox_feed_needs_no_datagram(tmp_path):
    needs.module("itch")
    from itch.parser import MessageParser

    config = '[listen]\nouch42 = 0\nitch = 0\ncontrol = 0\n[feed]\ndestinations = []\nrecord = "day.itch"\n'
    with serving(tmp_path, config) as exchange:
        elox("order", "buy", 100, "AAPL", "150.00", "--elo", "--url", exchange.url)
        assert "[100 ELO]" in elox("feed", "AAPL", "--once", "--url", exchange.url).stdout
    last = list(MessageParser().parse_stream((tmp_path / "day.itch").read_bytes()))[-1].decode()
    assert (last.message_type, last.shares, last.price, last.attribution) == ("F", 100, 150.0, "RELO")


def test_with_no_multicast_route_serve_says_so_and_names_the_alternatives(tmp_path):
    command, config = [*needs.namespace(), *ELOX], '[listen]\ncontrol = 0\n[feed]\ninterface = "{}"\n'
    with serving(tmp_path, config.format("0.0.0.0"), command=command):
        warning = (tmp_path / "log").read_text()
    (tmp_path / "venue.toml").write_text(config.format("192.0.2.1"))
    refused = subprocess.run(
        [*command, "serve", "--config", tmp_path / "venue.toml"], capture_output=True, text=True, timeout=60
    )

    assert refused.returncode == 1
    for text in (warning, refused.stderr):
        assert all(words in text for words in ("no multicast route", "feed.destinations", "listen.itch")), text
