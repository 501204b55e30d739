"""The answers that a test asks for, as the client sees them on the wire."""

import asyncio
import socket

import pytest

from elox.client import FixClient
from elox.gateways.faults import Fault, Faults, Kind
from tests.support.spec import cancel, enter, enter50, login, packets, replace, soup, u
from tests.support.venue import HOST, LISTENERS, settle

OUCH, FIX = "ouch42:OUCH", "fix:FIXC"


async def arm(venue, kind, port=None, status=200, **terms):
    return await venue.post("/v1/faults", {"kind": kind, "port": port} | terms, status=status)


async def sell(venue, shares):
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": "sell", "shares": shares, "price": "11.00"})


async def release(venue, port):
    return (await venue.post(f"/v1/ports/{port}/release"))["released"]


async def logged_in(venue, listener="ouch42", sequence=b"0"):
    raw = venue.raw(listener)
    raw.greeting = await raw.ask(login(b"OUCH", sequence=sequence))
    return raw


def said(data):
    """Each OUCH 4.2 message's type and token."""
    return [(p[1:2] + b" " + p[10:24]).decode().strip() for p in packets(data) if p[:1] == b"S"]


async def heard(client, *tags):
    await settle()
    return [tuple(message.get(tag) for tag in tags or (11, 150, 39)) for message in client.received()]


async def resting(venue, **options):
    client = await venue.fix(version="FIX.4.4", **options)
    client.enter("buy", 300, "AAPL", "11.00", cl_ord_id="A")
    await client.expect({150: 0})
    return client


def ask_cancel(client, name, order="A"):
    client.send("F", {11: name, 41: order, 38: 300, 54: 1, 55: "AAPL", 60: None})


async def test_the_exchange_cancels_a_clients_order(venue):
    raw, client = await logged_in(venue), await resting(venue)
    await raw.ask(enter(b"A/1", shares=300))
    await venue.call("DELETE", f"/v1/ports/{OUCH}/orders/A%2F1?shares=200&reason=regulatory")
    await venue.call("DELETE", "/v1/ports/OUCH/orders/A%2F1")
    assert [(p[1:2], p[24:]) for p in packets(await raw.ask())] == [(b"C", u(100, 4) + b"D"), (b"C", u(200, 4) + b"S")]
    await venue.call("DELETE", f"/v1/ports/{FIX}/orders/A?shares=300", status=409)
    await venue.call("DELETE", f"/v1/ports/{FIX}/orders/A", {"text": "by the desk"})
    assert await heard(client, 11, 41, 150, 151, 58) == [("A", None, "4", "0", "supervisory: by the desk")]
    await venue.call("DELETE", f"/v1/ports/{FIX}/orders/A", status=404)
    assert await venue.book() == []


async def test_only_orders_that_match_are_refused_with_the_chosen_reason(venue):
    when = {"symbol": "aapl", "side": "buy", "min_shares": 1000, "max_price": "11.00"}
    for port in (OUCH, FIX, "ouch50:OUCH"):
        await arm(venue, "refuse_order", port, when=when, reason="halted", text="Not today")
    raw, raw50, client = await logged_in(venue), await logged_in(venue, "ouch50"), await venue.fix()
    orders = enter(b"A", shares=999) + enter(b"B", b"S", 1000, price=120000) + enter(b"C", shares=1000, price=110100)
    answer = await raw.ask(orders + enter(b"D", shares=1000) + enter(b"E", shares=1000))
    assert said(answer) == ["A A", "A B", "A C", "J D", "A E"]
    assert packets(answer)[3][-1:] == b"H"
    assert packets(await raw50.ask(enter50(1, qty=1000)))[0][10:16] == u(1, 4) + u(7, 2)
    client.enter("buy", 1000, "AAPL", "11.00")
    assert await heard(client, 39, 103, 58) == [("8", "2", "Not today")]


async def test_a_refused_change_leaves_the_order_as_it_was(venue):
    raw, client = await logged_in(venue), await resting(venue)
    await raw.ask(enter(b"A"))
    await arm(venue, "refuse_change", OUCH, count=2)
    assert said(await raw.ask(cancel(b"A") + replace(b"A", b"B", 200, 110000))) == ["I A", "J B"]
    await arm(venue, "refuse_change", FIX, when={"request": "cancel"}, reason="unknown_order", text="Who?")
    new = client.replace("A", 200, "11.00")
    client.cancel(new)
    assert await heard(client, 35, 39, 102, 434, 58) == [("8", "0", None, None, None), ("9", "0", "1", "1", "Who?")]
    assert [shares for shares, *_ in await venue.book()] == [200, 100]


async def test_a_held_fix_order_is_pending_new_and_others_go_ahead(venue):
    client = await venue.fix(version="FIX.4.4")
    await arm(venue, "hold_request", FIX, when={"token": "A"})
    client.enter("buy", 300, "AAPL", "11.00", cl_ord_id="A")
    client.enter("buy", 100, "AAPL", "10.99", cl_ord_id="B")
    client.send("H", {11: "A", 54: 1, 55: "AAPL"})
    ask_cancel(client, "X")
    client.enter("buy", 300, "AAPL", "11.00", cl_ord_id="A")
    assert await heard(client) == [("A", "A", "A"), ("B", "0", "0"), ("A", "I", "A"), ("X", "6", "6")]
    assert await release(venue, FIX) == 3
    assert await heard(client) == [("A", "0", "0"), ("X", "4", "4"), ("A", "8", "4")]


@pytest.mark.parametrize(
    ("shares", "fill", "answer"), [(100, ("A", "F", "6"), ("8", "4", None)), (300, ("A", "F", "6"), ("9", "2", "0"))]
)
async def test_a_fill_overtakes_a_held_cancel(venue, shares, fill, answer):
    client = await resting(venue)
    await arm(venue, "hold_request", FIX)
    ask_cancel(client, "X")
    ask_cancel(client, "Y")
    assert await heard(client, 11, 39, 102) == [("X", "6", None), ("Y", "6", "3")]
    await sell(venue, shares)
    assert await heard(client) == [fill]
    await release(venue, FIX)
    assert await heard(client, 35, 39, 102) == [answer]


async def test_a_held_replace_is_released_after_its_time_and_can_then_be_refused(venue):
    client = await resting(venue)
    await arm(venue, "hold_request", FIX, delay_ms=5000)
    await arm(venue, "refuse_change", FIX)
    new = client.replace("A", 200, "11.00")
    await venue.pass_real_time(3)
    assert await heard(client) == [(new, "E", "E")]
    await venue.pass_real_time(2)
    assert await heard(client, 35, 39, 102, 434) == [("9", "0", "2", "2")]


async def test_an_ouch_port_keeps_its_order_behind_a_held_request(venue):
    raw = await logged_in(venue)
    await raw.ask(enter(b"A", shares=300))
    await arm(venue, "hold_request", OUCH, count=2)
    assert await raw.ask(cancel(b"A") + enter(b"B", price=109900)) == b""
    await sell(venue, 100)
    assert [each["request"] for each in await venue.get("/v1/held")] == ["cancel", ""]
    await release(venue, OUCH)
    assert said(await raw.ask()) == ["E A", "C A", "A B"]
    assert await venue.get("/v1/faults") == []


async def test_held_requests_outlive_a_drop_and_a_restart(venues, tmp_path):
    venue = await venues.start(tmp_path)
    raw, client = await logged_in(venue), await resting(venue)
    for port in (OUCH, FIX):
        await arm(venue, "hold_request", port)
    await raw.ask(enter(b"B", price=109900))
    ask_cancel(client, "X")
    await client.expect({150: 6})
    await arm(venue, "drop", OUCH)
    await venue.stop()
    venue = await venues.start(tmp_path)
    raw, client = await logged_in(venue), await venue.fix(version="FIX.4.4")
    await sell(venue, 100)
    await venue.call("DELETE", "/v1/faults")
    assert (said(await raw.ask()), await heard(client)) == (["A B"], [("A", "F", "6"), ("X", "4", "4")])
    await venue.stop()
    assert await (await venues.start(tmp_path)).get("/v1/held") == []


async def test_a_hold_does_not_get_round_cancel_on_disconnect(venues):
    port = {"protocol": "ouch42", "user": "OUCH", "member": "MINE", "password": "", "cancel_on_disconnect": True}
    venue = await venues.start(members=[{"mpid": "MINE"}], ports=[port])
    await arm(venue, "hold_request", OUCH)
    await (await logged_in(venue)).ask(enter(b"A") + soup(b"O"))
    assert said((await logged_in(venue, sequence=b"2")).greeting) == ["A A", "C A"]


async def test_at_the_limit_the_oldest_is_carried_out_and_a_new_session_drops_the_rest_aloud(venues):
    venue = await venues.start(limits={"held_messages": 2})
    await arm(venue, "hold_request", OUCH, count=9)
    raw = await logged_in(venue)
    assert said(await raw.ask(enter(b"A") + enter(b"B") + enter(b"C"))) == ["A A", "A B", "A C"]
    assert said(await raw.ask(enter(b"D"))) == []
    assert "limits.held_messages" in venue.complaints[0]
    await venue.post("/v1/clock", {"to": "2017-08-02T10:00"})
    assert "held requests were dropped: their session ended" in venue.complaints[-1]
    assert await venue.get("/v1/held") == []


@pytest.mark.parametrize(("on", "booked"), [("input", 0), ("reports", 2)])
async def test_latency_acts_on_one_direction_and_keeps_order(venue, on, booked):
    raw = await logged_in(venue)
    await arm(venue, "latency", OUCH, on=on, delay_ms=5000, jitter_ms=2000, count=1)
    assert await raw.ask(enter(b"A")) + await raw.ask(enter(b"B")) == b""
    await venue.pass_real_time(3)
    assert (said(await raw.ask()), len(await venue.book())) == ([], booked)
    await venue.pass_real_time(4)
    assert said(await raw.ask()) == ["A A", "A B"]


async def test_latency_on_the_feed_leaves_reports_alone(venues):
    with socket.socket(type=socket.SOCK_DGRAM) as line:
        line.bind((HOST, 0))
        line.setblocking(False)
        venue = await venues.start(feed={"destinations": [f"{HOST}:{line.getsockname()[1]}"]})
        raw = await logged_in(venue)

        def sizes():
            found = []
            with pytest.raises(BlockingIOError):  # noqa: PT012
                while True:
                    packet = line.recv(2000)
                    found += [int.from_bytes(packet[42:46])] * (packet[22:23] == b"A")
            return found

        await arm(venue, "latency", line=0, delay_ms=5000, count=1)
        assert said(await raw.ask(enter(b"A", shares=100)) + await raw.ask(enter(b"B", shares=200))) == ["A A", "A B"]
        assert sizes() == []
        await venue.pass_real_time(5)
        assert sizes() == [100, 200]


def test_a_seed_gives_the_same_jitter_within_its_bounds():
    def delays(seed):
        faults = Faults()
        faults.arm(Fault(kind=Kind.LATENCY, port=FIX, delay_ms=100, jitter_ms=50, seed=seed))
        return [faults.latency(FIX) for _ in range(200)]

    assert delays(1) == delays(1) != delays(2)
    assert 0.100 <= min(delays(1)) < 0.105 < 0.145 < max(delays(1)) <= 0.150


@pytest.mark.parametrize(
    "terms", [{"kind": "latency", "on": "input", "delay_ms": 9000}, {"kind": "throttle", "rate": 1}]
)
@pytest.mark.parametrize("who_leaves", ["client", "exchange"])
async def test_delayed_input_is_carried_out_or_its_loss_is_told(venue, terms, who_leaves):
    raw = await logged_in(venue)
    await arm(venue, port=OUCH, **terms)
    for token in (b"A", b"B", b"C"):
        await raw.ask(enter(token))
    if who_leaves == "client":
        raw.close()
        await settle()
        assert (len(await venue.book()), await venue.get("/v1/connections")) == (3, [])
    else:
        await arm(venue, "drop", OUCH)
        assert venue.complaints == ["the connection was closed while a fault delayed its input"]


async def test_a_throttle_delays_what_is_over_its_rate(venue):
    raw, client = await logged_in(venue), await venue.fix()
    for port in (OUCH, FIX):
        await arm(venue, "throttle", port, rate=2)
    await raw.ask(soup(b"R") * 3)
    for name in "ABCDE":
        client.enter("buy", 100, "AAPL", "11.00", cl_ord_id=name)
    data = b"".join(enter(name.encode()) for name in "ABCDE")
    for names in ("AB", "CD", "E"):
        assert said(await raw.ask(data)) == [f"A {name}" for name in names]
        assert await heard(client, 11) == [(name,) for name in names]
        venue.skew += 1
        venue.exchange.tick()
        data = b""


async def test_a_throttle_refuses_what_is_over_its_rate(venue):
    raw = await logged_in(venue, "ouch50")
    await arm(venue, "throttle", "ouch50:OUCH", rate=2, action="refuse")
    answers = packets(await raw.ask(enter50(1) + enter50(2) + enter50(3)))
    assert ([each[1:2] for each in answers], answers[2][14:16]) == ([b"A", b"A", b"J"], u(41, 2))
    venue.skew += 1
    assert packets(await raw.ask(enter50(4)))[0][1:2] == b"A"


async def test_a_term_that_would_do_nothing_is_refused(venue):
    for kind, terms, words in [
        ("garble", {"when": {"symbol": "AAPL"}}, "garble takes no when"),
        ("refuse_order", {"when": {"sym": "AAPL"}}, "unknown field `sym`"),
        ("refuse_order", {"when": {"request": "cancel"}}, "never meets"),
        ("refuse_order", {"when": {"min_shares": 2, "max_shares": 1}}, "nothing could match"),
        ("refuse_order", {"when": {"price": "NaN"}}, "when.price is NaN"),
        ("refuse_order", {"text": "a\x01b"}, "$.text"),
        ("hold_request", {"reason": "halted"}, "takes no reason"),
        ("latency", {}, "needs delay_ms"),
        ("latency", {"on": "feed", "delay_ms": 1}, "aimed at a line"),
        ("throttle", {}, "needs a rate"),
        ("throttle", {"rate": 1, "count": 1}, "takes no count"),
        ("throttle", {"rate": 1, "text": "Slow"}, "expected action refuse"),
    ]:
        assert words in (await arm(venue, kind, FIX, status=400, **terms))["error"]


async def test_a_client_fails_over_to_the_backup_with_its_numbers(venues):
    venue = await venues.start(listen=dict.fromkeys([*LISTENERS, "ouch42_backup", "fix_backup"], 0))
    raw, client = await logged_in(venue), await resting(venue, reconnect_seconds=0)
    await raw.ask(enter(b"A"))
    for name in ("ouch42", "fix", "rerequest", "fix"):
        assert (await venue.post(f"/v1/listeners/{name}/close"))["open"] is False
    assert (await raw.ask(), raw.closed) == (b"", True)
    with pytest.raises(ConnectionRefusedError):
        await asyncio.open_connection(HOST, venue.ports["fix"])
    await sell(venue, 400)
    assert said((await logged_in(venue, "ouch42_backup", b"3")).greeting) == ["E A"]
    numbers = (client.next_out, client.next_in)
    backup = await venue.join(FixClient(HOST, venue.ports["fix_backup"], "FIXC", version="FIX.4.4", resume=numbers))
    assert (await backup.expect({150: "F"}))[43] == "Y"
    await venue.post("/v1/listeners/fix/open")
    await venue.fix("OTHER")
    await venue.post("/v1/listeners/control/close", status=400)
    await venue.post("/v1/listeners/ouch50_backup/close", status=404)
    await venue.post("/v1/reset")
    assert all(each["open"] for each in await venue.get("/v1/listeners"))
    assert (await logged_in(venue)).greeting[2:3] == b"A"
