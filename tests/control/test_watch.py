"""Orders through the control API, and the watch on reports and conversations."""

from random import Random

import pytest

from elox.client import Ouch50Client, TcpFeedClient
from elox.client.reports import EVENTS
from elox.control.reports import KINDS
from elox.engine.model.terms import Cross, OrderType, Peg, Route, Side, Sweep, TimeInForce
from elox.protocols import ouch42, ouch50
from tests.support.spec import enter, login, soup
from tests.support.venue import HOST, settle

ORDER = {"symbol": "AAPL", "side": "sell", "shares": 100, "price": "11.00"}


@pytest.fixture
async def watched(venue):
    await venue.call("PUT", "/v1/watch")
    return venue


async def said(venue):
    await settle()
    return [(line["way"], line["text"]) for line in await venue.get("/v1/conversation")]


def test_the_client_knows_every_kind_of_report():
    assert sorted(EVENTS) == sorted(KINDS.values())


async def test_an_order_trades_with_a_client_where_ports_are_listed_and_keeps_its_members_standing(venues):
    ports = [{"protocol": "ouch42", "user": "OUCH", "password": "", "member": "PROP"}]
    venue = await venues.start(members=[{"mpid": "PROP"}], ports=ports)
    client = await venue.ouch()
    await client.expect(ouch42.Accepted, client.enter("buy", 100, "AAPL", "11.00"))
    refused = await venue.post("/v1/orders", ORDER | {"member": "prop", "elo": True})
    assert [report["reason"] for report in refused["reports"]] == ["elo_not_eligible"]
    outcome = await venue.post("/v1/orders", ORDER)
    assert [(report["port"], report["event"]) for report in outcome["reports"]] == [
        ("control:CTRL", "accepted"),
        ("ouch42:OUCH", "executed"),
        ("control:CTRL", "executed"),
    ]
    assert (await client.expect(ouch42.Executed)).shares == 100


@pytest.mark.parametrize(
    "changes",
    [
        {"price": "NaN"},
        {"price": "0"},
        {"peg_offset": "1e30"},
        {"peg_offset": "sNaN"},
        {"member": "RELO"},
        {"member": ""},
    ],
)
async def test_a_bad_order_changes_nothing(venue, changes):
    await venue.post("/v1/orders", ORDER | changes, status=400)
    assert await venue.get("/v1/members") == []


async def test_only_its_own_live_orders_can_be_changed(venue):
    await venue.raw("ouch42").ask(login(b"CTRL") + enter(b"A"))
    await venue.call("DELETE", "/v1/members/CTRL/orders/A", status=404)
    assert len(await venue.book()) == 1


async def test_nothing_is_kept_until_it_is_asked_for(venue):
    assert venue.exchange.core.hub.tap is None
    await venue.get("/v1/reports", status=409)
    await venue.call("PUT", "/v1/watch")
    await venue.post("/v1/orders", ORDER)
    await venue.call("DELETE", "/v1/watch")
    await venue.post("/v1/orders", ORDER)
    await venue.call("PUT", "/v1/watch")
    assert await venue.get("/v1/reports") == {"reports": [], "next": 0}


async def test_the_watch_lasts_until_its_last_watcher_leaves(venue):
    for name in "ab":
        await venue.call("PUT", f"/v1/watch?name={name}")
    await venue.call("DELETE", "/v1/watch?name=a")
    await venue.get("/v1/reports")
    await venue.call("DELETE", "/v1/watch?name=b")
    await venue.get("/v1/reports", status=409)


async def test_any_mix_of_terms_is_accepted_or_rejected(watched):
    choices = {
        "side": list(Side),
        "shares": [0, 50, 300, 999_999_999],
        "price": [None, "10.99", "11.03", "0.0001", "200000"],
        "elo": [True],
        "order_type": list(OrderType),
        "tif": list(TimeInForce),
        "peg": list(Peg),
        "peg_offset": ["0.01", "-0.01", "-200000", "200000"],
        "display_size": [1, 100, 999_999_999],
        "discretion_price": ["11.05", "0.0001", "200000"],
        "min_quantity": [1, 200, 999_999_999],
        "sweep": list(Sweep),
        "route": list(Route),
        "cross": list(Cross),
        "imbalance_only": [True],
    }
    random = Random(1)
    await watched.away("10.98", "11.04")
    for _ in range(400):
        terms = {name: random.choice(choices[name]) for name in ["side", *random.sample(list(choices), 3)]}
        first = (await watched.post("/v1/orders", ORDER | terms))["reports"][0]
        assert first["event"] in ("accepted", "rejected")
    await watched.post("/v1/clock", {"to": "2017-08-02T10:00:00"})
    assert {"executed", "canceled", "held"} < {each["event"] for each in (await watched.get("/v1/reports"))["reports"]}


async def test_an_ouch_conversation_cut_at_every_byte(watched):
    raw = watched.raw("ouch42")
    await raw.ask(login(b"OUCH"))
    for byte in soup(b"R") + enter(b"A") + soup(b"U", b"?"):
        await raw.ask(bytes([byte]))
    lines = await said(watched)
    assert [(way, text.split()[0]) for way, text in lines] == [
        *[("in", "LoginRequest"), ("out", "LoginAccepted"), ("out", "SystemEvent")],
        *[("in", "EnterOrder"), ("out", "Accepted"), ("in", "not"), ("note", "connection")],
    ]
    assert lines[3][1].startswith("EnterOrder token=A side=B shares=100 stock=AAPL price=11.00 tif=99999")


async def test_ouch_5_and_the_tcp_feed_are_decoded(watched):
    feed = await watched.join(TcpFeedClient(HOST, watched.ports["itch"], "FEED"))
    client = await watched.join(Ouch50Client(HOST, watched.ports["ouch50"], "NEW"))
    await client.expect(ouch50.Accepted, client.enter("buy", 100, "AAPL", "11.00", elo=True))
    await feed.receive()
    texts = [text for _, text in await said(watched)]
    assert any(text.startswith("EnterOrder ref=1") and text.endswith("customer_type=E") for text in texts)
    assert any(text.startswith("AddOrder") and "price=11.00 attribution=RELO" in text for text in texts)
    assert [report["token"] for report in (await watched.get("/v1/reports"))["reports"]] == ["1"]


async def test_no_password_is_shown_even_at_the_wrong_door(watched):
    await watched.ouch("OUCH", "sesame")
    await watched.fix("FIXC", "sesame")
    soup_login = soup(b"L", b"OUCH2 sesame    " + b" " * 29 + b"1")
    await watched.raw("fix").ask(soup_login)
    await watched.raw("ouch42").ask(b"8=FIX.4.4\x019=20\x0135=A\x01554=sesame\x01")
    await watched.raw("ouch42").ask(soup(b"U", soup_login[3:]))
    await watched.raw("ouch42").ask(soup(b"L", soup_login[3:-1]))
    text = str(await said(watched))
    assert "Password(554)=***" in text
    assert "do not complete a SoupBinTCP LoginRequest" in text
    assert "ses" not in text.replace("session", "")


async def test_a_reset_leaves_nothing_of_the_last_session(watched):
    await watched.raw("ouch42").ask(login() + enter(b"A"))
    await watched.fix()
    await watched.post("/v1/reset")
    assert (await said(watched), await watched.get("/v1/reports")) == ([], {"reports": [], "next": 0})
