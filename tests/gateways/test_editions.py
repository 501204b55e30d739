"""The editions on the wire, through the control API, and across a restart."""

import shutil
from datetime import datetime

import pytest
from msgspec.structs import replace

from elox.engine.model.editions import EDITIONS
from elox.server.config.loading import load_config
from elox.server.errors import ServerError
from tests.support import needs, spec
from tests.support.fix_raw import listing, logged_on
from tests.support.offline import Offline, configured
from tests.support.spec import fix_order, pick, u

TODAY = {"edition": "2026"}


async def opened(venue, listener):
    raw = venue.raw(listener)
    await raw.ask(spec.login())
    return raw


async def bodies(feed):
    """Each new message's type, and what follows its header."""
    return [(packet[1:2], packet[12:]) for packet in spec.packets(await feed.ask()) if packet[:1] == b"S"]


def test_an_edition_is_a_table_of_defaults_that_each_setting_overrides():
    assert load_config(None).rules == EDITIONS["2017"]
    rules = load_config(None, {"ELOX_RULES_EDITION": "2026", "ELOX_RULES_MELO_HOLD_MS": "500"}).rules
    assert rules == replace(EDITIONS["2026"], melo_hold_ms=500)
    with pytest.raises(ServerError, match=r"rules\.edition: '2024' is not allowed"):
        load_config(None, {"ELOX_RULES_EDITION": "2024"})


@pytest.mark.parametrize("clean", [True, False])
async def test_a_directory_keeps_its_edition_and_refuses_another(tmp_path, clean):
    for rules in (TODAY, {}, TODAY):
        server = Offline(configured(rules=rules), tmp_path)
        assert server.market.rules == replace(EDITIONS["2026"], hours="nasdaq")
        if clean:
            server.core.checkpoints.take_now()
        server.core.close()
    with pytest.raises(ServerError, match=r"rules\.edition is 2017, and was 2026 in the data directory"):
        Offline(configured(rules={"edition": "2017"}), tmp_path)


async def test_a_directory_of_format_1_is_of_2017(tmp_path):
    shutil.copytree(needs.ROOT / "tests/server/journal/format1/data", tmp_path / "data")
    with pytest.raises(ServerError, match=r"rules\.edition is 2026, and was 2017"):
        Offline(configured(rules=TODAY), tmp_path / "data")


async def test_now_19_now_21_now_22_the_feeds_bytes_and_the_snapshot(venues):
    """NOW-19, NOW-21, NOW-22."""
    members = [{"mpid": "MAKR", "registered_in": ["aapl"]}]
    venue = await venues.start(rules=TODAY, symbols=[{"name": "AAPL", "previous_close": 100}], members=members)
    feed = venue.raw("itch")
    start = {packet[1:2]: packet[12:] for packet in spec.packets(await feed.ask(spec.login()))}
    assert start[b"V"] == u(558_000_000_000, 8) + u(522_000_000_000, 8) + u(480_000_000_000, 8)
    assert start[b"L"] == b"MAKRAAPL    YNA"

    await venue.post("/v1/symbols/NEW/ipo", {"price": "17.00", "quoting_at": "11:00"})
    await venue.call("DELETE", "/v1/symbols/NEW/ipo")
    await venue.post("/v1/symbols/AAPL/halt", {"operational": True})
    await venue.post("/v1/feed/messages", {"type": "N", "symbol": "AAPL", "flag": "A"})
    standing = [(b"h", b"AAPL    QH"), (b"N", b"AAPL    A")]
    assert await bodies(feed) == [
        (b"R", b"NEW     QN" + u(100, 4) + b"NCZ PNY1N\0\0\0\0N"),
        (b"H", b"NEW     H IPO1"),
        (b"K", b"NEW     " + u(39_600, 4) + b"A" + u(170_000, 4)),
        (b"K", b"NEW     \0\0\0\0C\0\0\0\0"),
        *standing,
    ]
    snapshot = [(each[1:2], each[12:]) for each in spec.packets(await venue.raw("glimpse").ask(spec.login()))]
    states = [each for each in snapshot if each[0] in b"HhN"]
    assert states == [(b"H", b"AAPL    T     "), *standing, (b"H", b"NEW     H IPO1")]

    await venue.post("/v1/symbols/AAPL/resume")
    await venue.post("/v1/circuit-breaker", {"level": 2})
    await venue.post("/v1/circuit-breaker", {"level": 1}, status=409)
    assert await bodies(feed) == [
        (b"h", b"AAPL    QT"),
        (b"W", b"2"),
        (b"H", b"AAPL    H MWC2"),
        (b"H", b"AAPL    Q MWCQ"),
        (b"J", b"AAPL    " + u(1_000_000, 4) + u(1_050_000, 4) + u(950_000, 4) + u(0, 4)),
    ]


async def test_now_22_any_message_that_changes_no_book_can_be_published(venue):
    """NOW-22."""
    await venue.published()
    for kind in "SRHYLVWKJhPQBINO":
        await venue.post("/v1/feed/messages", {"type": kind} | ({} if kind in "SVW" else {"symbol": "aapl"}))
    assert b"".join(message.TYPE for message in await venue.published()) == b"SRHYLVWKJhPQBINO"
    for body, words in [
        ({"type": "D", "order_ref": 1}, "would change a reader's book"),
        ({"type": "N"}, "needs one symbol"),
        ({"type": "W", "symbol": "AAPL"}, "is of no symbol"),
        ({"type": "N", "stock": "AAPL", "price": 1}, "has no price"),
        ({"type": "N", "stock": "AAPL", "flag": "X"}, "flag is 'X'"),
        ({"type": "K", "stock": "AAPL", "price": "1.00001"}, "at most 4 decimals"),
    ]:
        assert words in (await venue.post("/v1/feed/messages", body, status=400))["error"]


async def test_now_9_now_11_now_12_on_each_protocol(venues):
    """NOW-9, NOW-11, NOW-12."""
    venue = await venues.start(rules=TODAY)
    ouch42, ouch50, fix = await opened(venue, "ouch42"), await opened(venue, "ouch50"), await logged_on(venue)
    assert (await venue.call("PUT", "/v1/symbols/AAPL", {"melo_hold_ms": 2.5}))["melo_hold_ms"] == 2.5
    await venue.away("11.00", "11.06")
    await ouch42.ask(spec.enter(b"CB", price=111_000, tail=b"BAN\0\0\0\0E "))
    await ouch50.ask(spec.enter50(1, price=111_000, terms=b"0NANE", tags=spec.tag(17, b"B")))
    await fix.ask("D", fix_order("CB", price="11.10", more="9140=B|9355=E|"))
    await venue.post(
        "/v1/orders", {"symbol": "AAPL", "side": "sell", "shares": 300, "peg": "midpoint", "trade_now": True}
    )
    await venue.post("/v1/clock", {"advance_ms": 2.4})
    assert await fix.read() == []
    await venue.post("/v1/clock", {"advance_ms": 0.1})
    assert [(await raw.ask())[3:4] for raw in (ouch42, ouch50)] == [b"E", b"E"]
    assert pick((await fix.read())[0], 32, 31) == ("100", "11.03")

    await venue.away("11.04", "11.02")
    assert (await ouch42.ask(spec.enter(b"PEG", tail=b"MAN\0\0\0\0N ")))[-1:] == b"q"
    assert (await ouch50.ask(spec.enter50(2, terms=b"0NANN", tags=spec.tag(6, b"M"))))[16:18] == u(18, 2)


async def test_now_12_now_23_the_letters_of_fix_and_ouch(venues):
    """NOW-12, NOW-23."""
    clock = {"mode": "manual", "start": datetime(2026, 12, 1, 8)}
    ports = listing({"dialect": "inet"}, *({"protocol": each, "password": ""} for each in ("ouch42", "ouch50")))
    venue = await venues.start(rules=TODAY, clock=clock, **ports)
    ouch42, ouch50, fix = await opened(venue, "ouch42"), await opened(venue, "ouch50"), await logged_on(venue)
    await ouch42.ask(spec.enter(b"A"))
    await ouch50.ask(spec.enter50(1, terms=b"5YANN"))
    answers = await fix.ask("D", fix_order("S", side=2, shares=200, more="59=5|9140=Y|47=A|"))
    assert [answer.get(9882) for answer in answers] == [None, "3", "3"]
    assert ((await ouch42.ask())[34:35], (await ouch50.ask())[28:29]) == (b"A", b"2")

    await venue.post("/v1/clock", {"to": "10:00"})
    await venue.away("11.00", "11.06")
    await fix.ask("D", fix_order("RESTS", more="9140=M|47=A|"))
    await venue.away("11.04", "11.02")
    await venue.post("/v1/clock", {"advance_ms": 1000})
    answers = await fix.ask("D", fix_order("NEW", more="9140=M|47=A|"))
    assert [pick(answer, 39, 58) for answer in answers] == [("4", "J"), ("8", "q")]
