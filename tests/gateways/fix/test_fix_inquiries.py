"""The securities, their status, the session's status and mass order status, through the bundled client."""

from datetime import datetime

import pytest

from tests.support.fix_raw import RawFix, logged_on
from tests.support.spec import fix_order, pick
from tests.support.venue import settle

VERSIONS = ["FIX.4.2", "FIX.4.4", "FIXT.1.1"]


async def answers(client, *tags):
    await settle()
    return [pick(message, *tags) for message in client.received()]


async def test_a_long_security_list_comes_in_parts_and_then_each_new_listing(venues):
    names = [f"S{number}" for number in range(130)]
    venue = await venues.start(symbols=[{"name": name, "round_lot": 10} for name in names])
    client = await venue.fix(version="FIX.4.4")
    request = client.request_security_list(subscribe=True)

    parts = [await client.receive(), await client.receive()]
    assert [pick(part, 35, 320, 560, 393, 893) for part in parts] == [("y", request, "0", "130", last) for last in "NY"]
    assert [entry for part in parts for entry in part.group(146)] == [
        {55: name, 167: "CS", 15: "USD", 561: "10"} for name in names
    ]
    await venue.call("PUT", "/v1/symbols/NEW", {})
    await venue.post("/v1/clock", {"advance_ms": 86_400_000})
    assert await answers(client, 35, 146, 55) == [("y", "1", "NEW")]


@pytest.mark.parametrize(
    ("version", "msg_type", "terms", "expected"),
    [
        ("FIX.4.2", "c", "321=3|", [("d", "AAPL", "4", "2"), ("d", "NOEL", "4", "2")]),
        ("FIX.4.2", "c", "321=0|55=NOEL|", [("d", "NOEL", "1", "1")]),
        ("FIX.4.2", "c", "321=0|55=NOPE|", [("d", "NOPE", "6", "0")]),
        ("FIX.4.2", "c", "321=2|", [("d", None, "3", "0")]),
        ("FIX.4.2", "c", "321=3|167=FUT|", [("d", None, "6", "0")]),
        ("FIX.4.4", "c", "321=3|", [("d", "AAPL", "1", None), ("d", "NOEL", "1", None)]),
        ("FIX.4.4", "c", "321=1|48=NOEL|22=8|", [("d", "NOEL", "1", None)]),
        ("FIXT.1.1", "c", "321=9|1301=XNAS|", [("d", None, "5", None)]),
        ("FIX.4.4", "x", "559=0|55=AAPL|", [("y", "AAPL", "0", "1")]),
        ("FIX.4.4", "x", "559=0|55=NOPE|", [("y", None, "2", "0")]),
        ("FIX.4.4", "x", "559=1|167=CS|", [("y", "NOEL", "0", "2")]),
        ("FIX.4.4", "x", "559=2|460=4|", [("y", None, "2", "0")]),
        ("FIXT.1.1", "x", "559=5|", [("y", None, "1", "0")]),
    ],
)
async def test_securities_are_selected_as_asked(venue, version, msg_type, terms, expected):
    client = await logged_on(venue, version)
    outcome = 560 if msg_type == "x" else 323
    assert [pick(each, 35, 55, outcome, 393) for each in await client.ask(msg_type, f"320=R|{terms}")] == expected


@pytest.mark.parametrize(
    ("version", "quoting", "reasons"), [("FIX.4.2", "2", "PD"), ("FIX.4.4", "21", "PD"), ("FIXT.1.1", "21", "40")]
)
async def test_a_security_s_status_follows_a_halt_and_the_day(venue, version, quoting, reasons):
    client = await venue.fix(version=version)
    request = client.request_security_status("AAPL")
    client.request_security_status("NOEL", subscribe=False)
    client.request_security_status("NOPE")
    assert await answers(client, 55, 326, 325) == [("AAPL", "17", "N"), ("NOEL", "17", "N"), ("NOPE", "20", "N")]

    await venue.post("/v1/symbols/NOEL/halt", {"reason": "T1"})
    await venue.post("/v1/symbols/AAPL/halt", {"reason": "T1"})
    await venue.post("/v1/symbols/AAPL/resume", {})
    await venue.post("/v1/clock", {"advance_ms": 86_400_000})
    assert await answers(client, 324, 326, 327, 325) == [
        (request, *change, "Y")
        for change in [("2", reasons[0]), (quoting, reasons[1]), ("3", None), ("18", None), ("17", None)]
    ]
    client.unsubscribe(request)
    await settle()
    await venue.post("/v1/symbols/AAPL/halt", {"reason": "T1"})
    assert await answers(client) == []


@pytest.mark.parametrize("version", VERSIONS)
async def test_the_session_s_status_follows_the_day(venues, version):
    venue = await venues.start(clock={"mode": "manual", "start": datetime(2017, 8, 1, 3)})
    client = await venue.fix(version=version)
    request = client.request_session_status()
    assert await answers(client, 335, 336, 340, 342, 344) == [
        (request, "1", "3", "20170801-13:30:00.000", "20170801-20:00:00.000")
    ]

    await venue.post("/v1/clock", {"advance_ms": 86_400_000})
    assert await answers(client, 340, 58) == [
        ("4", "pre-market"),
        ("2", "market hours"),
        ("5", "post-market"),
        ("3", "closed"),
    ]


@pytest.mark.parametrize(("tags", "symbol"), [("65=B|", "ZZ.B"), ("65=PRA|167=PS|", "ZZ-A"), ("", "ZZ")])
async def test_a_security_is_named_as_on_an_order(venues, tags, symbol):
    venue = await venues.start(symbols=[{"name": name} for name in ("ZZ", "ZZ.B", "ZZ-A")])
    client = await logged_on(venue, "FIXT.1.1")

    assert pick((await client.ask("e", f"324=R|263=0|55=ZZ|{tags}"))[0], 55, 326) == (symbol, "17")
    assert (await client.ask("V", f"262=R|263=0|264=1|267=1|269=0|146=1|55=ZZ|{tags}"))[0][55] == symbol


async def test_mass_status_reports_the_port_s_live_orders(venue):
    client, other = await logged_on(venue, "FIX.4.4"), await venue.fix(version="FIX.4.4")
    other.enter("sell", 40, "AAPL", "11.00")
    await other.receive()
    await client.ask("D", fix_order("A", more="1=ONE|"))
    await client.ask("D", fix_order("B", 2, price="11.05"))
    await client.ask("D", fix_order("C").replace("AAPL", "NOEL"))

    async def asked(terms):
        reports = await client.ask("AF", f"584=S|{terms}")
        assert {pick(report, 35, 150, 584) for report in reports} == {("8", "I", "S")}
        return [pick(report, 11, 39, 151, 911, 912) for report in reports]

    assert await asked("585=7|") == [
        ("A", "1", "60", "3", "N"),
        ("B", "0", "100", "3", "N"),
        ("C", "0", "100", "3", "Y"),
    ]
    assert await asked("585=1|55=AAPL|54=2|") == [("B", "0", "100", "1", "Y")]
    assert await asked("585=7|1=ONE|") == [("A", "1", "60", "1", "Y")]
    await venue.post("/v1/faults", {"kind": "hold_request", "port": "fix:RAW"})
    await client.ask("D", fix_order("HELD", 2, price="11.06", more="1=TWO|"))
    assert await asked("585=1|55=AAPL|54=2|") == [("B", "0", "100", "2", "N"), ("HELD", "A", "100", "2", "Y")]
    assert await asked("585=1|55=NOEL|") == [("C", "0", "100", "1", "Y")]
    await client.cancel("X", "HELD")
    assert await asked("585=7|1=TWO|") == [("HELD", "6", "100", "1", "Y")]
    other.received()
    other.request_mass_status()
    assert await answers(other, 11, 39, 911, 912) == [(None, "8", "0", "Y")]


@pytest.mark.parametrize(
    ("version", "msg_type", "body", "expected"),
    [
        ("FIX.4.4", "AF", "584=R|585=3|", {35: "j", 379: "R", 380: "0"}),
        ("FIX.4.4", "AF", "584=R|585=1|55=NOPE|", {35: "j", 379: "R", 380: "2"}),
        ("FIX.4.4", "e", "324=R|55=AAPL|263=2|", {35: "j", 379: "R", 380: "1"}),
        ("FIX.4.2", "g", "335=R|336=NIGHT|263=0|", {35: "j", 379: "R", 380: "1"}),
        ("FIX.4.4", "g", "335=R|336=NIGHT|263=0|", {35: "h", 340: "6", 567: "1"}),
        ("FIX.4.2", "x", "320=R|559=4|", {35: "3", 373: "11"}),
        ("FIX.4.2", "W", "55=AAPL|268=1|269=0|270=1|274=0|", {35: "j", 380: "3"}),
    ],
)
async def test_what_cannot_be_answered_is_refused(venue, version, msg_type, body, expected):
    (answer,) = await (await logged_on(venue, version)).ask(msg_type, body)
    assert answer | expected == answer


async def test_fixt_needs_fix_50_sp2(venue):
    async def log_on(version):
        client = RawFix(venue, "FIXT.1.1")
        client.raw = venue.raw("fix")
        return client, await client.ask("A", f"98=0|108=30|{version}")

    assert (await log_on(""))[1] == []
    assert "DefaultApplVerID (1137) is '7'; expected 9" in (await log_on("1137=7|"))[1][0][58]
    client, (answer,) = await log_on("1137=9|")
    assert pick(answer, 8, 35, 1137) == ("FIXT.1.1", "A", "9")
    assert pick((await client.ask("D", fix_order("A"), "1128=6|"))[0], 35, 371, 373) == ("3", "1128", "18")
    assert pick((await client.ask("D", fix_order("A"), "1128=9|"))[0], 35, 39) == ("8", "0")
