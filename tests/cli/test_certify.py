"""`elox certify`: sound clients pass, and each check fails a client that has the fault that it looks for."""

import asyncio
import re
import runpy
import sys
from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import typer

from elox.cli.certify import certify
from elox.client import FeedClient, FixClient, Ouch50Client, OuchClient, TcpFeedClient
from elox.protocols import mold, ouch42
from elox.tools.certify.choice import SHIPPED, choose
from elox.tools.certify.run import Certification
from tests.support import needs
from tests.support.browser import chromium, resize
from tests.support.venue import HOST, LISTENERS

EXAMPLE = SimpleNamespace(**runpy.run_path(needs.ROOT / "examples/certify_client.py"))
VENUE = {
    "listen": dict.fromkeys([*LISTENERS, "fix_backup", "ouch42_backup", "ouch50_backup"], 0),
    "symbols": [{"name": "ZVZZT", "previous_close": "10.00"}],
}
KINDS = {"fix": FixClient, "ouch42": OuchClient, "ouch50": Ouch50Client, "itch": TcpFeedClient}


@pytest.fixture
async def venue(venues):
    venue = await venues.start(**VENUE)
    await venue.feed.close()  # Its address is for the handler under test.
    return venue


async def run(venue, tmp_path, client, *checks, timeout=100, skip=None):
    """The exit status, and each check's JUnit outcome and text."""
    files = tmp_path / "out/junit.xml", tmp_path / "out/page.html"
    with pytest.raises(typer.Exit) as ended:
        await asyncio.to_thread(certify, list(map(str, checks)), client, venue.url(), timeout, *files, skip)
    cases = {case.get("name"): case.find("*[@message]") for case in ElementTree.parse(files[0]).iter("testcase")}
    return ended.value.exit_code, {name: (each.tag, each.text) for name, each in cases.items() if each is not None}


async def connected(venue, port, fault=None):
    protocol = port.partition(":")[0]
    if protocol == "mold":
        client = FeedClient(*venue.feed.lines, rerequest=venue.feed.rerequest)
    else:
        client = KINDS[protocol](HOST, venue.ports[protocol], "ME")
    if f"{protocol}_backup" in venue.ports:
        client.backup = HOST, venue.ports[f"{protocol}_backup"]
    client.obey = partial(EXAMPLE.obey, client)
    await venue.join(client)
    if fault is not None:
        fault(client)
    return client


async def graded(venue, port, client, checks):
    loop = asyncio.get_running_loop()

    def show(line):
        if prompt := re.match(r"  > (\w+)\W+([^ ]*?)[.,:]?( .*|$)", line):
            client.prompt = line
            loop.call_soon_threadsafe(client.obey, prompt[1], prompt[2])

    certification = Certification(port, checks, [], 100, show)
    await asyncio.to_thread(certification.run, venue.url())
    assert await venue.get("/v1/faults") == []
    assert all(listener["open"] for listener in await venue.get("/v1/listeners"))
    return certification.grades


async def assert_tidy(venue):
    assert await venue.get("/v1/faults") == await venue.book(symbol="ZVZZT") == []
    assert all(listener["open"] for listener in await venue.get("/v1/listeners"))


@pytest.mark.parametrize("port", ["fix:ME", "ouch42:me", "ouch50:ME", "itch:ME", "mold"])
async def test_the_example_passes(venue, tmp_path, port):
    example = asyncio.create_task(asyncio.to_thread(asyncio.run, EXAMPLE.main(port, venue.url())))
    status, others = await run(venue, tmp_path, port)
    await example
    assert (status, list(others)) == (0, ["repeat"] * (port == "itch:ME")), others
    await assert_tidy(venue)


async def test_quickfix_passes(venue, tmp_path):
    needs.module("quickfix")
    command = sys.executable, needs.ROOT / "examples/certify_quickfix.py", venue.url()
    process = await asyncio.create_subprocess_exec(*command)
    try:
        assert await run(venue, tmp_path, "fix:QUICKFIX") == (0, {})
        assert await process.wait() == 0
    finally:
        with suppress(ProcessLookupError):
            process.kill()


# Each of these spoils one of our own clients.


def around(method, instead):
    def spoil(client):
        setattr(client, method, partial(instead, client, getattr(client, method)))

    return spoil


def nothing(*_):
    pass


def at(verb, instead):
    return around("obey", lambda c, obey, told, name: instead(c, name) if told == verb else obey(told, name))


def leaves_out(msg_type):
    return around("_send_session", lambda _, send, kind, body: kind == msg_type or send(kind, body))


def dies_at(words):
    return around("_receive", lambda client, receive, data: client.drop() if words in data else receive(data))


def logs_in_for_new_messages_only(client):
    link = getattr(client, "_link", client)
    around("_begin", lambda link, begin: (setattr(link, "next_sequence", 0), begin()))(link)


def keeps_one_name(client):
    client._names = client._tokens = iter(["SAME"] * 9)


def cancels_by_the_old_name(client):
    at("Cancel", lambda client, _: client.cancel(next(iter(client._orders))))(client)


def misses_the_cancel(client, obey, verb, name):
    if shown := re.search(r"still shows (\S+)", client.prompt):
        obey("Cancel", shown[1])
    obey(verb, name)


def rejects_the_cancel(client, take, fields):
    take(fields)
    if fields.get(150) == "4":
        client.send("j", {45: fields[34], 372: "8", 380: 0, 58: "I did not ask"})


def sends_the_order_anew(client):
    around("_resumed", lambda client, resumed: (resumed(), client.obey("Send", "")))(client)


def takes_a_repeat_for_a_gap(client, on_packet, packet):
    if packet.messages and packet.sequence < client._gaps.next_sequence and "Wait" in client.prompt:
        client._requester.sendto(mold.header(packet.session, packet.sequence, 1), client.rerequest)
    on_packet(packet)


def counts_a_repeat(client, on_packet, packet):
    if packet.messages and packet.sequence + len(packet.messages) == client._gaps.next_sequence:
        client._gaps.next_sequence += len(packet.messages)
    on_packet(packet)


def keeps_to_the_old_session(client, on_packet, packet):
    if client._gaps.session in ("", packet.session):
        on_packet(packet)


def asks_from_too_late(client, send, kind, body):
    send(kind, body | {7: body[7] + 1} if kind == "2" else body)


def resends_as_new(client, build, kind, number, body, first_sent=None):
    return build(kind, number, body)


def has_no_backup(client):
    client.backup = None


FAULTY = [
    ("heartbeats", "ouch42", around("_heartbeat", nothing), "Two heartbeats.*no message"),
    ("test-request", "fix", leaves_out("0"), "A Heartbeat with.*no message"),
    ("order", "fix", at("Send", lambda c, _: c.send("D", {11: "A"})), "An order.*Required tag missing"),
    ("order", "ouch50", at("Send", lambda c, _: c.enter("buy", 1, "NONE", "1")), "An order.*refused a request"),
    ("partial-fill", "ouch42", dies_at(b"\x00\x29SE"), "(The exchange fills|A cancel of all).*connection closed"),
    ("partial-fill", "ouch50", at("Cancel", nothing), "A cancel of all.*no canceled report"),
    ("cancel", "ouch42", at("Cancel", lambda c, name: c.cancel(name, 50)), "A cancel.*got +open_shares = 50"),
    ("replace", "fix", cancels_by_the_old_name, "A cancel under.*refused a request"),
    ("reject", "fix", keeps_one_name, "Another order.*already been used"),
    ("reject", "ouch42", keeps_one_name, "Another order.*repeats token 'SAME'"),
    ("unasked-cancel", "fix", around("_take", rejects_the_cancel), "The exchange cancels.*I did not ask"),
    ("unasked-cancel", "ouch42", around("obey", misses_the_cancel), "No cancel.*should not have come"),
    ("unasked-cancel", "ouch50", around("obey", misses_the_cancel), "No cancel.*should not have come"),
    ("gap", "fix", leaves_out("2"), "A Resend Request.*no message"),
    ("gap", "fix", around("_send_session", asks_from_too_late), "A Resend Request.*expected +BeginSeqNo"),
    ("gap", "ouch50", logs_in_for_new_messages_only, "The missed fill.*no message"),
    ("resend", "fix", around("_build", resends_as_new), "The order again.*(no PossDupFlag|too low)"),
    (
        "in-flight",
        "fix",
        around("_begin", lambda c, begin: (setattr(c, "_reset", True), begin())),
        "The order's report",
    ),
    ("in-flight", "ouch42", logs_in_for_new_messages_only, "The order's answer"),
    ("in-flight", "ouch42", sends_the_order_anew, "No second order.*should not have come"),
    ("failover", "fix", has_no_backup, "A login at the other.*no login"),
    ("failover", "ouch42", logs_in_for_new_messages_only, "The missed fill"),
    ("loss", "itch", logs_in_for_new_messages_only, "A new login.*expected +sequence"),
    ("loss", "mold", around("_repair", nothing), "A re-request for the lost"),
    ("repeat", "mold", around("_on_packet", takes_a_repeat_for_a_gap), "No re-request.*should not have come"),
    ("repeat", "mold", around("_on_packet", counts_a_repeat), "A re-request for the lost"),
    ("new-session", "itch", logs_in_for_new_messages_only, "A login to the new session"),
    ("new-session", "mold", around("_on_packet", keeps_to_the_old_session), "A re-request for the lost"),
]


@pytest.mark.parametrize(("name", "protocol", "fault", "why"), FAULTY, ids=[f"{a}-{b}" for a, b, _, _ in FAULTY])
async def test_a_faulty_client_fails(venue, name, protocol, fault, why):
    port = protocol if protocol == "mold" else f"{protocol}:ME"
    client = await connected(venue, port, fault)
    client.prompt = ""
    if protocol == "mold":  # It has joined, and caught up.
        await venue.post("/v1/orders", {"symbol": "ZVZZT", "side": "sell", "shares": 1, "price": "11"})
        await venue.pass_real_time(0)
        with suppress(TimeoutError):
            await client.read_to((await venue.get("/v1/venue"))["feed_sequence"], 0 if name == "loss" else 60)
    (check,) = choose(port, [name], [])
    note, _, wrong = why.partition(".*")
    for step in check.scenario.steps:
        # Only the wait that must run out is cut short, so that a busy machine cannot fail another.
        if step.wait and re.match(note, step.note) and (not wrong or wrong.startswith(("no ", "repeats"))):
            step.again = False
            for wait in [wait for wait in step.wait if wait.name is None]:
                wait.timeout_ms = 300
    (grade,) = await graded(venue, port, client, [check])
    assert grade.outcome == "failure"
    assert re.match(why, grade.why, re.DOTALL), grade.why


def test_every_check_has_a_faulty_client():
    names = {check.name for port in ("fix:ME", "mold") for check in choose(port, [], [])}
    assert names == {"logon", *(name for name, *_ in FAULTY)}
    assert len(names) == len(list(SHIPPED.iterdir()))


@pytest.mark.parametrize(
    "orders",
    [
        [("short", 3, "0.5001", {})],
        [("sell", 1000, "10.50", {"display": "N"})],
        [("buy", 1, "7.00", {}), ("buy", 100, "9.00", {"tif": 0}), ("buy", 150, "8.00", {})],
    ],
)
async def test_any_order_will_do_and_one_that_cannot_be_half_filled_is_asked_for_again(venue, orders):
    client, (side, _, price, _) = await connected(venue, "ouch42:ME"), orders[-1]
    ahead = {"symbol": "ZVZZT", "side": side, "shares": 700, "price": price}
    await venue.post("/v1/orders", ahead)
    await venue.away(*(("9.90", "10.10") if float(price) > 1 else (None, "0.40")), symbol="ZVZZT")
    waiting = iter(orders)

    def enter(client, _):
        side, shares, price, fields = next(waiting)
        client.enter(side, shares, "ZVZZT", price, **fields)

    for verb in ("Send", "Try"):
        at(verb, enter)(client)
    (grade,) = await graded(venue, "ouch42:ME", client, choose("ouch42:ME", ["partial-fill"], []))
    assert (grade.outcome, next(waiting, None)) == ("passed", None), grade.why
    assert (await client.expect(ouch42.Executed)).price == round(float(price) * 10_000)


async def test_a_handler_may_start_late_and_take_two_lines(venues, tmp_path):
    async with FeedClient((HOST, 0), (HOST, 0)) as spare:
        lines = spare.lines
    venue = await venues.start(**VENUE, feed={"destinations": [f"{host}:{port}" for host, port in lines]})
    await venue.call("PUT", "/v1/watch")
    file = tmp_path / "loss.toml"
    file.write_text((SHIPPED / "14-loss.toml").read_text().replace("timeout_ms = 2000", "timeout_ms = 200"))
    running = asyncio.create_task(run(venue, tmp_path, "mold", file, "repeat"))
    while str(await venue.get("/v1/conversation")).count("strikes: lose_packet") < 4:
        await asyncio.sleep(0.05)
    await venue.join(FeedClient(*lines, rerequest=venue.feed.rerequest))
    assert await running == (0, {})


async def test_a_client_that_is_refused_or_silent_fails_once(venue, tmp_path):
    refused = asyncio.create_task(run(venue, tmp_path, "fix:ME", timeout=0.5))
    while not refused.done():
        with suppress(OSError):
            await FixClient(HOST, venue.ports["fix"], "ME", target="NASDAQ").connect()
        await asyncio.wait([refused], timeout=0.1)
    status, cases = refused.result()
    outcome, why = cases.pop("logon")
    assert (status, outcome) == (1, "failure")
    assert "TargetCompID is 'NASDAQ'; expected INET" in why
    assert set(cases.values()) == {("skipped", "the run stopped when logon timed out")}

    await connected(venue, "fix:ME")
    status, cases = await run(venue, tmp_path, "fix:ME", "heartbeats", "reject", "cancel", timeout=0.3)
    assert cases["heartbeats"] == ("skipped", "the client's HeartBtInt of 30 s needs a timeout of 36 s or more")
    assert (status, cases["reject"][0], cases["cancel"]) == (
        1,
        "failure",
        ("skipped", "the run stopped when reject timed out"),
    )
    await assert_tidy(venue)


async def test_a_cancel_that_is_repeated_after_a_drop_is_no_fault_on_ouch(venue):
    client = await connected(venue, "ouch42:ME")
    await venue.call("PUT", "/v1/watch")
    grades = await graded(venue, "ouch42:ME", client, choose("ouch42:ME", ["cancel", "in-flight"], []))
    assert [grade.outcome for grade in grades] == ["passed", "passed"]
    assert sum(line["text"].startswith("CancelOrder") for line in await venue.get("/v1/conversation")) == 2


async def test_an_interrupted_run_leaves_no_fault_armed(venue):
    def show(line):
        if "It will be rejected" in line:
            raise KeyboardInterrupt

    await connected(venue, "fix:ME")
    certification = Certification("fix:ME", choose("fix:ME", ["reject", "gap"], []), [], 100, show)
    await asyncio.to_thread(certification.run, venue.url())
    assert [grade.why for grade in certification.grades] == ["it was interrupted", "the run broke off at reject"]
    await assert_tidy(venue)


async def test_what_cannot_be_run_says_why_and_does_no_harm(venues, tmp_path):
    venue = await venues.start()
    await connected(venue, "fix:ME")
    await connected(venue, "itch:ME")
    await venue.post("/v1/faults", {"kind": "refuse_order", "port": "fix:ME"})
    status, cases = await run(venue, tmp_path, "fix:ME", "logon", "order", "failover", skip=["order"])
    assert (status, cases["order"][0], cases["failover"][0]) == (0, "skipped", "skipped")
    assert "no fix_backup listener; set listen.fix_backup" in cases["failover"][1]
    assert await run(venue, tmp_path, "itch:ME", "new-session") == (
        1,
        {"new-session": ("skipped", "a reset would disturb other clients: fix:ME")},
    )
    assert len(await venue.get("/v1/faults")) == 1


async def test_a_changed_copy_runs_and_the_page_keeps_the_clients_text_as_text(venue, tmp_path):
    certify(copy=tmp_path / "mine")
    file = tmp_path / "mine/04-order.toml"
    file.write_text(file.read_text().replace('name = "A"', 'name = "A", expect = { side = "sell" }'))
    client, token = await connected(venue, "fix:ME"), "<img src=x onerror=alert(1)>\x1b[2J" + "W" * 30
    running = asyncio.create_task(run(venue, tmp_path, "fix:ME", file))
    await venue.call("PUT", "/v1/watch")
    while "Send an order" not in str(await venue.get("/v1/conversation")):
        await asyncio.sleep(0.01)
    client.enter("buy", 100, "ZVZZT", "10.00", cl_ord_id=token, tags={58: "</pre></span><script>alert(2)</script>"})
    status, cases = await running
    assert (status, cases["order"][0]) == (1, "failure")
    assert "- expected  side = sell" in cases["order"][1]
    with chromium() as browser:
        browser.get((tmp_path / "out/page.html").as_uri())
        resize(browser, 360, 800)
        text = browser.find_element("tag name", "body").text
        assert not browser.find_elements("css selector", "img, script, link")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    for words in ("did not pass", "ClOrdID(11)=<img src=x onerror=alert(1)>\\x1b[2J", "<script>alert(2)</script>"):
        assert words in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"client": "ME"}, "expected protocol:user"),
        ({"client": "glimpse:ME"}, "none of these checks is for glimpse"),
        ({"client": "fix:ME", "checks": ["gapp"]}, "did you mean 'gap'?"),
        ({"client": "fix:ME", "skip": ["failovr"]}, "did you mean 'failover'?"),
        ({"copy": SHIPPED}, "is already there"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(capsys, arguments, words):
    with pytest.raises(typer.Exit):
        certify(**arguments)
    assert words in capsys.readouterr().err
