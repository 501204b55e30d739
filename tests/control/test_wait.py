"""POST /v1/wait, and what the conversation says besides messages."""

import asyncio
import json
import socket
import struct

import pytest

from tests.support.spec import enter, login, soup
from tests.support.venue import settle


@pytest.fixture
async def watched(venue):
    await venue.call("PUT", "/v1/watch")
    return venue


async def wait(venue, event, status=200, name="", **terms):
    return await venue.post(f"/v1/wait?name={name}", {"event": event, "timeout_ms": 0} | terms, status=status)


async def test_it_blocks_until_the_report_and_takes_each_once(watched):
    waits = [asyncio.create_task(wait(watched, "accepted", timeout_ms=60_000, price=11)) for _ in range(2)]
    raw = watched.raw("ouch42")
    await watched.post("/v1/orders", {"symbol": "AAPL", "side": "buy", "shares": 1, "price": "11"})
    await raw.ask(login() + enter(b"LOW", price=109900))
    assert not any(each.done() for each in waits)
    await raw.ask(enter(b"A") + enter(b"B"))
    assert sorted(report["token"] for report in await asyncio.gather(*waits)) == ["A", "B"]
    assert (await wait(watched, "accepted", 408, price="11.00"))["error"].splitlines() == [
        "no accepted report with price=11.00 came in 0 s. What did come:",
        "  control:CTRL C1 accepted buy 1 AAPL at 11.00",
        "  ouch42:RAW LOW accepted buy 100 AAPL at 10.99",
        "  ouch42:RAW A accepted buy 100 AAPL at 11.00  [taken]",
        "  ouch42:RAW B accepted buy 100 AAPL at 11.00  [taken]",
        "Connected: ouch42:RAW",
    ]
    assert (await wait(watched, "accepted", port=None))["token"] == "C1"
    assert watched.complaints == []


async def test_a_caller_that_has_hung_up_takes_nothing(watched):
    body, caller = json.dumps({"event": "login", "timeout_ms": 60_000}), watched.raw("control")
    await caller.ask(f"POST /v1/wait HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode())
    caller.close()
    await settle()
    await watched.ouch()
    await settle()
    assert (await wait(watched, "login"))["port"] == "ouch42:OUCH"


async def test_sessions_and_messages(watched):
    client = await watched.fix(password="sesame")
    client.enter("buy", 100, "AAPL", "11.00", cl_ord_id="007")
    await client.expect({39: 0})
    await watched.call("PUT", "/v1/watch?name=late")
    assert (await wait(watched, "login", name="late"))["listener"] == "fix"
    await wait(watched, "accepted", 408, name="late")
    await wait(watched, "logout", 408)
    await client.close()
    await watched.raw("ouch42").ask(login() + soup(b"R") + enter(b"A") + soup(b"O"))
    for event in ("login", "logout", "disconnect"):
        assert [(await wait(watched, event))["port"] for _ in range(2)] == ["fix:FIXC", "ouch42:RAW"]
    assert (await wait(watched, "message", type="Logon"))["fields"]["554"] == "***"
    await wait(watched, "message", 408, type="D", fields={"11": "7"})
    await wait(watched, "message", type="D", fields={"Price": 11, "11": "007", "43": False})
    await wait(watched, "message", type="ExecutionReport", way="out")
    await wait(watched, "message", type="Heartbeat", port="raw")
    assert (await wait(watched, "message", type="EnterOrder"))["fields"]["price"] == "11.00"
    await watched.call("PUT", "/v1/watch?fresh=true")
    await wait(watched, "message", 408)


async def test_what_could_never_come_is_refused(venue):
    await wait(venue, "accepted", 409)
    await venue.call("PUT", "/v1/watch")
    assert "did you mean canceled?" in (await wait(venue, "cancelled", 400))["error"]
    assert "login has no symbol" in (await wait(venue, "login", 400, symbol="AAPL"))["error"]
    await wait(venue, "accepted", 400, price="sNaN")


async def test_the_conversation_shows_halts_clock_moves_and_faults(watched):
    await watched.post("/v1/symbols/AAPL/halt")
    await watched.post("/v1/clock", {"advance_ms": 1500})
    await watched.post("/v1/symbols/AAPL/resume", {"cross": False})
    await watched.post("/v1/faults", {"kind": "hold_request", "port": "ouch42:RAW", "when": {"side": "buy"}})
    await watched.raw("ouch42").ask(login() + enter(b"A"))
    assert (await wait(watched, "request_held", type="order"))["token"] == "A"
    await watched.post("/v1/ports/RAW/release")
    assert [
        (line["client"], line["text"]) for line in await watched.get("/v1/conversation") if line["way"] == "note"
    ] == [
        ("exchange", "AAPL halted (T1)"),
        ("exchange", "clock moves to 2017-08-01T10:00:01.500000"),
        ("exchange", "AAPL trades again"),
        ("ouch42:RAW", "fault 1 armed: hold_request when.side=buy"),
        ("ouch42:RAW", "fault 1 strikes: hold_request"),
        ("ouch42:RAW", "held requests released"),
    ]


async def test_a_re_request_and_its_answer_are_messages(watched):
    session = (await watched.get("/v1/venue"))["session"]
    with socket.socket(type=socket.SOCK_DGRAM) as handler:
        for name in (b"OTHER", session.encode()):
            handler.sendto(struct.pack(">10sQH", name.ljust(10), 2, 3), ("127.0.0.1", watched.ports["rerequest"]))
        answer = await wait(watched, "message", port="mold", way="out", timeout_ms=60_000)
    assert answer["fields"] == {"session": session, "first": "2", "last": "4"}
    for count, status in [("4..", 408), ("..2", 408), ("3..3", 200)]:
        await wait(watched, "message", status, type="Rerequest", fields={"session": "OTHER", "count": count})


async def test_a_fix_client_is_sent_the_requests_that_it_must_answer(watched):
    client = await watched.fix(heartbeat_seconds=45)
    await client.expect({11: client.enter("buy", 100, "AAPL", "11.00")})
    assert [each["heartbeat_seconds"] for each in await watched.get("/v1/connections")] == [45]
    await watched.post("/v1/ports/fix:FIXC/test-request?id=HELLO")
    await wait(watched, "message", type="0", fields={"112": "HELLO"}, timeout_ms=60_000)
    await watched.post("/v1/ports/fix:FIXC/resend-request?first=2")
    await wait(watched, "message", type="D", fields={"34": 2, "43": "Y"}, timeout_ms=60_000)
    await watched.post("/v1/ports/fix:FIXC/resend-request?first=9", status=400)
    assert await watched.book() == [(100, "11.00", "shown")]
    await client.close()
    await watched.post("/v1/ports/fix:FIXC/test-request", status=409)
