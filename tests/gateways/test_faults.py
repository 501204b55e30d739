"""Each fault, as its client sees it. Afterwards the exchange restarts from its journal, with the same book and feed."""

import socket
import struct

import pytest

from elox.client import FeedClient, Ouch50Client
from elox.protocols import ouch42, ouch50
from tests.support.spec import enter, login, packets
from tests.support.venue import HOST, settle

OUCH, FIX = "ouch42:OUCH", "fix:FIXC"


@pytest.fixture
def lines():
    """Two feed lines, read with none of our codecs."""
    with socket.socket(type=socket.SOCK_DGRAM) as a, socket.socket(type=socket.SOCK_DGRAM) as b:
        for line in (a, b):
            line.bind((HOST, 0))
            line.setblocking(False)
        yield a, b


@pytest.fixture
async def venue(venues, tmp_path, lines):
    feed = {"destinations": [f"{HOST}:{line.getsockname()[1]}" for line in lines]}
    first = await venues.start(tmp_path, feed=feed)
    await settle()
    for line in lines:
        heard(line)
    yield first
    before = await state(first)
    await first.stop()
    assert await state(await venues.start(tmp_path, feed=feed)) == before


async def state(venue):
    return await venue.get("/v1/books/AAPL"), (await venue.get("/v1/venue"))["feed_sequence"]


def heard(line):
    """Each waiting packet's sequence number and message count."""
    found = []
    while True:
        try:
            found.append(struct.unpack_from(">QH", line.recv(2000), 10))
        except BlockingIOError:
            return found


def numbers(line):
    """Of the packets that carry messages, counted from the lowest."""
    found = [number for number, count in heard(line) if count]
    return [number - min(found) for number in found]


async def arm(venue, kind, **terms):
    return await venue.post("/v1/faults", {"kind": kind} | terms)


async def trade(venue, side="buy", shares=100, times=1):
    for _ in range(times):
        await venue.post("/v1/orders", {"symbol": "AAPL", "side": side, "shares": shares, "price": "11.00"})


async def logged_in(venue):
    raw = venue.raw("ouch42")
    await raw.ask(login(b"OUCH"))
    return raw


async def conversation(venue, way):
    await settle()
    return [line["text"] for line in await venue.get("/v1/conversation") if line["way"] == way]


async def test_drop_cuts_one_port_without_a_word(venue):
    raw, bystander = await logged_in(venue), await venue.fix()
    await raw.ask(enter(b"A"))
    assert (await arm(venue, "drop", port="ouch"))["strikes"] == 1
    assert (await raw.ask(), raw.closed) == (b"", True)
    assert await venue.book() == [(100, "11.00", "shown")]
    assert [each["port"] for each in await venue.get("/v1/connections")] == [FIX]
    assert bystander.logins == 1


async def test_drop_after_accept_leaves_a_live_order_whose_answer_comes_at_the_next_login(venue):
    raw = await logged_in(venue)
    await arm(venue, "drop_after_accept", port=OUCH, after=1)
    assert packets(await raw.ask(enter(b"A")))[0][:2] == b"SA"
    assert (await raw.ask(enter(b"B") + enter(b"C")), raw.closed) == (b"", True)
    assert len(await venue.book()) == 2

    replayed = packets(await venue.raw("ouch42").ask(login(b"OUCH") + enter(b"B")))
    assert [packet[10:11] for packet in replayed if packet[:2] == b"SA"] == [b"A", b"B"]
    assert len(await venue.book()) == 2


async def test_drop_after_accept_on_fix_is_mended_by_a_resend(venue):
    client = await venue.fix()
    await arm(venue, "drop_after_accept", port=FIX)
    order = client.enter("buy", 100, "AAPL", "11.00")
    assert (await client.expect({11: order, 39: 0}))[43] == "Y"
    assert (client.logins, await venue.book()) == (2, [(100, "11.00", "shown")])


async def test_stop_heartbeats_silences_a_soup_port_until_it_is_cleared(venue):
    raw = await logged_in(venue)
    fault = await arm(venue, "stop_heartbeats", port=OUCH)
    for _ in range(3):
        await venue.pass_real_time(1.1)
    assert (await raw.ask(), raw.closed) == (b"", False)
    await venue.call("DELETE", f"/v1/faults?id={fault['id']}")
    await venue.pass_real_time(1.1)
    assert await raw.ask() == b"\x00\x01H"


async def test_stop_heartbeats_silences_a_fix_port_and_leaves_no_gap(venue):
    client, other = await venue.fix(), await venue.fix("OTHER")
    await arm(venue, "stop_heartbeats", port=FIX)
    await venue.pass_real_time(31)
    assert (client.next_in, other.next_in) == (2, 3)
    client.enter("buy", 100, "AAPL", "11.00")
    assert (await client.expect({39: 0}))[34] == "2"


async def test_stop_heartbeats_silences_one_feed_line(venue, lines):
    await arm(venue, "stop_heartbeats", line=0)
    heard(lines[0])
    await venue.pass_real_time(1.1)
    assert heard(lines[0]) == []
    assert {count for _, count in heard(lines[1])} == {0}


async def test_delay_holds_answers_back_in_order_while_the_orders_are_live(venue):
    raw = await logged_in(venue)
    await arm(venue, "delay", port=OUCH, delay_ms=20_000, count=1)
    assert await raw.ask(enter(b"A")) + await raw.ask(enter(b"B")) == b""
    assert len(await venue.book()) == 2
    await venue.pass_real_time(10)
    assert await raw.ask() == b""
    await venue.pass_real_time(10)
    assert [packet[10:11] for packet in packets(await raw.ask()) if packet != b"H"] == [b"A", b"B"]


async def test_refuse_order_refuses_one_order_on_each_protocol(venue):
    old, fix = await venue.ouch(), await venue.fix()
    new = await venue.join(Ouch50Client(HOST, venue.ports["ouch50"], "NEW"))
    for port, client in {OUCH: old, FIX: fix, "ouch50:NEW": new}.items():
        await arm(venue, "refuse_order", port=port)
        client.enter("buy", 100, "AAPL", "11.00")
        client.enter("buy", 200, "AAPL", "11.00")
    assert [type(await old.receive()) for _ in range(2)] == [ouch42.Rejected, ouch42.Accepted]
    assert [type(await new.receive()) for _ in range(2)] == [ouch50.Rejected, ouch50.Accepted]
    refused, accepted = await fix.receive(), await fix.receive()
    assert (refused[39], refused[58], accepted[39]) == ("8", "refused by the fault refuse_order", "0")
    assert await venue.book() == [(200, "11.00", "shown")] * 3


async def test_skip_sequence_makes_a_gap_that_is_filled_when_asked(venue):
    await venue.call("PUT", "/v1/watch")
    client = await venue.fix()
    await arm(venue, "skip_sequence", port=FIX)
    client.enter("buy", 100, "AAPL", "11.00")
    assert (await client.expect({39: 0}))[34] == "3"
    assert "ResendRequest MsgSeqNum(34)=3 BeginSeqNo(7)=2 EndSeqNo(16)=0" in await conversation(venue, "in")
    (gap_fill,) = [line for line in await conversation(venue, "out") if line.startswith("SequenceReset")]
    assert "NewSeqNo(36)=3" in gap_fill


async def test_duplicate_fill_repeats_the_report_and_not_the_trade(venue):
    await venue.call("PUT", "/v1/watch")
    client = await venue.fix()
    await arm(venue, "duplicate_fill", port=FIX)
    client.enter("buy", 300, "AAPL", "11.00")
    await client.expect({39: 0})
    await trade(venue, "sell")
    first, again = [set(line.split()) for line in await conversation(venue, "out") if "(32)=100" in line]
    assert first < again
    assert {word.partition("=")[0] for word in again - first} == {"PossDupFlag(43)", "OrigSendingTime(122)"}
    assert ([report[14] for report in client.received()], await venue.book()) == (["100"], [(200, "11.00", "shown")])


async def test_garble_spoils_a_fix_checksum_and_the_resend_is_sound(venue):
    client = await venue.fix()
    await arm(venue, "garble", port=FIX)
    lost = client.enter("buy", 100, "AAPL", "11.00")
    await settle()
    assert client.received() == []
    client.enter("buy", 200, "AAPL", "11.00")
    resent = await client.receive()
    assert (resent[11], resent[43]) == (lost, "Y")


async def test_garble_spoils_an_ouch_message_type_and_the_replay_is_sound(venue):
    raw = await logged_in(venue)
    await arm(venue, "garble", port=OUCH)
    (spoilt,) = packets(await raw.ask(enter(b"A")))
    raw.close()
    await settle()
    replayed = packets(await venue.raw("ouch42").ask(login(b"OUCH")))[-1]
    assert (spoilt[:2], replayed[:2], spoilt[2:]) == (b"S?", b"SA", replayed[2:])


@pytest.mark.parametrize(
    ("kind", "seen"),
    [("lose_packet", [0, 2, 3]), ("repeat_packet", [0, 1, 1, 2, 3]), ("reorder_packet", [0, 2, 1, 3])],
)
async def test_a_packet_fault_strikes_one_line(venue, lines, kind, seen):
    await arm(venue, kind, line=1, after=1)
    await trade(venue, times=4)
    assert (numbers(lines[0]), numbers(lines[1])) == ([0, 1, 2, 3], seen)
    assert await venue.get("/v1/faults") == []


async def test_the_last_packet_when_reordered_follows_the_next_heartbeat(venue, lines):
    await arm(venue, "reorder_packet", line=0)
    await trade(venue)
    assert numbers(lines[0]) == []
    await venue.pass_real_time(1.1)
    (beat, _), (late, count) = heard(lines[0])
    assert (beat - late, count) == (1, 1)


async def test_a_seed_repeats_its_losses(venue, lines):
    async def losses(seed):
        await venue.post("/v1/reset")
        await settle()
        heard(lines[0])
        await arm(venue, "lose_packet", line=0, probability=0.4, seed=seed)
        await trade(venue, times=20)
        return [number for number, count in heard(lines[0]) if count]

    first, other, again = await losses(7), await losses(8), await losses(7)
    assert first == again != other
    assert 5 < len(first) < 20


async def test_a_subscriber_gets_the_true_book_through_all_three(venue, lines):
    address = lines[0].getsockname()
    lines[0].close()
    feed = await venue.join(FeedClient(address, rerequest=(HOST, venue.ports["rerequest"])))
    for seed, kind in enumerate(["lose_packet", "repeat_packet", "reorder_packet"]):
        await arm(venue, kind, line=0, probability=0.3, seed=seed)
    for shares in range(100, 130):
        await trade(venue, "sell" if shares % 3 == 0 else "buy", shares)
    assert all(fault["strikes"] for fault in await venue.get("/v1/faults"))
    await venue.pass_real_time(1.1)
    await feed.read_to((await state(venue))[1])
    assert [order.shares for order in feed.book.queue("AAPL", "buy", 110_000)] == [e[0] for e in await venue.book()]


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        ({"kind": "delay"}, 400, "either port or line"),
        ({"kind": "explode", "line": 0}, 400, "explode"),
        ({"kind": "delay", "line": 0}, 400, "aimed at a port"),
        ({"kind": "lose_packet", "port": FIX}, 400, "aimed at a feed line"),
        ({"kind": "lose_packet", "line": 2}, 404, "the feed has 2"),
        ({"kind": "skip_sequence", "port": OUCH}, 400, "for FIX ports"),
        ({"kind": "refuse_order", "port": "itch:A"}, 400, "for order entry"),
        ({"kind": "delay", "port": "NOBODY"}, 404, "expected protocol:user"),
        ({"kind": "drop", "port": OUCH}, 409, "not connected"),
        ({"kind": "drop", "port": OUCH, "after": 2}, 400, "fires at once"),
    ],
)
async def test_a_fault_that_could_never_strike_is_refused(venue, fault, status, words):
    assert words in (await venue.post("/v1/faults", fault, status=status))["error"]
    assert await venue.get("/v1/faults") == []
