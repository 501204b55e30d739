"""OUCH 5.0, byte for byte from Nasdaq's tables and against real captures."""

from datetime import datetime

import pytest

from elox.protocols import itch, ouch50
from tests.support import needs, pcap
from tests.support.spec import enter50, login, packets, soup, tag, u
from tests.support.venue import TEN_O_CLOCK

TIME = u(TEN_O_CLOCK, 8)
FIRM = tag(2, b"RAW ")
NAME = b"MINE".ljust(14)
MARKET = 0x7FFFFFFF


def ref(number):
    return u(number, 4)


def accepted(number, order_ref, side=b"B", qty=100, price=110000, terms=b"0Y", cross=b"N", tags=b""):
    fields = ref(number) + side + u(qty, 4) + b"AAPL    " + u(price, 8) + terms + u(order_ref, 8) + b"AN" + cross
    return b"SA" + TIME + fields + b"L" + NAME + u(len(FIRM + tags), 2) + FIRM + tags


def executed(number, qty, price, liquidity, match=1):
    return b"SE" + TIME + ref(number) + u(qty, 4) + u(price, 8) + liquidity + u(match, 8) + b"\0\0"


def canceled(number, decrement, reason=b"U"):
    return b"SC" + TIME + ref(number) + u(decrement, 4) + reason


def replace(old, new, qty, price, tags=b""):
    return soup(b"U", b"U" + ref(old) + ref(new) + u(qty, 4) + u(price, 8) + b"0YN" + NAME + u(len(tags), 2) + tags)


async def connect(venue):
    raw = venue.raw("ouch50")
    await raw.ask(login())

    async def ask(data=b""):
        return packets(await raw.ask(data))

    return ask


@pytest.fixture
async def ask(venue):
    return await connect(venue)


@pytest.mark.parametrize(
    ("name", "codec", "values", "tags"),
    [
        (
            "EnterOrderMessage",
            ouch50.INBOUND,
            {"ref": 113, "side": "T", "qty": 225, "symbol": "CVLT", "price": 630200, "tif": "0", "display": "Y"},
            [2],
        ),
        (
            "OrderAcceptedMessage",
            ouch50.OUTBOUND,
            {"ref": 7682701, "side": "B", "qty": 40, "symbol": "ADBE", "price": 4777800, "tif": "5"}
            | {"order_ref": 257340661, "state": "L"},
            [2, 18],
        ),
        ("CancelOrderMessage", ouch50.INBOUND, {"ref": 7679601, "qty": 0}, []),
        ("CanceledMessage", ouch50.OUTBOUND, {"ref": 7682701, "decrement": 40, "reason": "U"}, []),
    ],
)
def test_a_real_capture_decodes_and_encodes_to_the_same_bytes(name, codec, values, tags):
    ((packet,),) = map(packets, pcap.payloads(*needs.data(f"ouch5/{name}.pcap")))
    message = codec.decode(packet[1:])
    assert {field: getattr(message, field) for field in values} == values
    assert sorted(message.appendage or ()) == tags
    assert codec.encode(message) == packet[1:]


async def test_real_heartbeats_and_a_real_order_are_taken_by_the_server(venues):
    venue = await venues.start(symbols=[{"name": "CVLT"}])
    beat, answer, order = (
        next(pcap.payloads(*needs.data(f"ouch5/{name}*.pcap"))) for name in ("ClientHeart", "ServerHeart", "Enter")
    )
    raw = venue.raw("ouch50")
    await raw.ask(login() + beat)
    await venue.pass_real_time(1)
    assert await raw.ask() == answer
    assert (await raw.ask(order))[3:4] == b"A"
    assert await venue.book("asks", "CVLT") == [(225, "63.02", "shown")]


async def test_accepted_executed_replaced_modified_canceled_and_broken(venue, ask):
    assert await ask(enter50(1, qty=500)) == [accepted(1, 1, qty=500)]
    assert await ask(enter50(5, b"T")) == [
        accepted(5, 2, b"T"),
        executed(1, 100, 110000, b"A"),
        executed(5, 100, 110000, b"R"),
    ]
    terms = b"B" + u(500, 4) + b"AAPL    " + u(110100, 8) + b"0Y" + u(3, 8) + b"ANNL" + NAME + u(6, 2) + FIRM
    assert await ask(replace(1, 6, 600, 110100)) == [b"SU" + TIME + ref(1) + ref(6) + terms]
    assert await ask(soup(b"U", b"M" + ref(6) + b"B" + u(400, 4))) == [b"SM" + TIME + ref(6) + b"B" + u(300, 4)]
    assert await ask(soup(b"U", b"X" + ref(6) + u(300, 4))) == [canceled(6, 100)]
    assert await ask(soup(b"U", b"X" + ref(6) + u(0, 4) + b"\0\0")) == [canceled(6, 200)]
    await venue.post("/v1/trades/1/break")
    assert await ask() == [b"SB" + TIME + ref(number) + u(1, 8) + b"E" + NAME for number in (1, 5)]


async def test_a_user_ref_num_must_rise_and_a_failed_replace_does_not_spend_one(ask):
    await ask(enter50(7))
    assert await ask(enter50(7) + enter50(3) + replace(7, 7, 100, 110100) + replace(2, 8, 100, 110100)) == []
    assert await ask(replace(7, 8, 100, 110001)) == [canceled(7, 100)]
    assert await ask(soup(b"U", b"Q")) == [b"SQ" + TIME + ref(8)]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"side": b"?"}, 9),
        ({"qty": 0}, 19),
        ({"qty": 2**32 - 1}, 30),
        ({"symbol": b"NOPE"}, 23),
        ({"price": 2**64 - 1}, 29),
        ({"price": MARKET}, 29),
        ({"terms": b"0?ANN"}, 3),
        ({"terms": b"0YA?N"}, 8),
        ({"terms": b"0YANR"}, 20),
        ({"terms": b"6YANN"}, 15),
        ({"tags": tag(6, b"?")}, 5),
        ({"tags": tag(6, b"R")}, 1),
        ({"tags": tag(3, u(50, 4))}, 13),
        ({"tags": tag(2, b"RELO")}, 12),
        ({"tags": tag(14, b"MOON")}, 22),
        ({"terms": b"0NANN", "tags": tag(5, u(100, 4))}, 4),
    ],
)
async def test_a_bad_order_is_rejected_and_its_number_spent(ask, fields, code):
    fields = {"price": MARKET} | fields if code == 1 else fields
    assert await ask(enter50(4, **fields)) == [b"SJ" + TIME + ref(4) + u(code, 2) + NAME]
    assert await ask(enter50(4)) == []


async def test_a_primary_peg_follows_the_quote_and_is_told_so(venue, ask):
    await venue.away("11.00", "11.06")
    peg = tag(6, b"R") + tag(7, (-100).to_bytes(4, signed=True))
    assert await ask(enter50(1, price=110500, terms=b"0NANN", tags=peg)) == [
        accepted(1, 1, price=109900, terms=b"0N", tags=peg)
    ]
    await venue.away("11.02", "11.06")
    assert await ask() == [b"ST" + TIME + ref(1) + u(110100, 8) + b"N" + u(2, 8)]


@pytest.mark.parametrize(("kind", "price"), [(b"M", "11.03"), (b"P", "11.06"), (b"R", "11.00")])
async def test_each_peg_has_its_price(venue, ask, kind, price):
    await venue.away("11.00", "11.06")
    await ask(enter50(1, price=MARKET, terms=b"0NANN", tags=tag(6, kind)))
    assert await venue.book() == [(100, price, "hidden")]


async def test_a_reserve_is_restated_with_the_reference_of_its_new_shown_part(venue, ask):
    floor = tag(5, u(100, 4))
    assert (await ask(enter50(1, qty=500, tags=floor)))[0] == accepted(1, 1, qty=500, tags=floor)
    answers = await ask(enter50(2, b"S"))
    shown = (await venue.published())[-1]
    assert (type(shown), shown.shares) == (itch.AddOrder, 100)
    assert answers[-1] == b"SR" + TIME + ref(1) + b"R" + u(16, 2) + tag(1, u(shown.order_ref, 8)) + tag(22, u(100, 4))


async def test_discretion_takes_an_offer_inside_its_range(ask):
    reach = tag(9, u(110300, 8))
    assert await ask(enter50(1, tags=reach)) == [accepted(1, 1, tags=reach)]
    assert len(await ask(enter50(2, b"S", price=110400))) == 1
    assert executed(1, 100, 110200, b"R") in await ask(enter50(3, b"S", price=110200))


async def test_a_post_only_order_that_would_take_is_repriced(ask):
    await ask(enter50(1, b"S"))
    assert await ask(enter50(2, tags=tag(12, b"P"))) == [accepted(2, 2, price=109900, tags=tag(12, b"P"))]


async def test_midpoint_elo_trades_after_its_holding_period(venue, ask):
    await venue.away("11.00", "11.06")
    await ask(enter50(1, price=MARKET, terms=b"0NANE") + enter50(2, b"S", price=MARKET, terms=b"0NANE"))
    await venue.post("/v1/clock", {"advance_ms": 500})
    assert [answer[14:27] for answer in await ask()] == [u(100, 4) + u(110300, 8) + b"n"] * 2


async def test_elo_is_echoed_and_unknown_tags_are_passed_over(venue, ask):
    assert await ask(enter50(1, tags=tag(99, b"new") + tag(4, b"E"))) == [accepted(1, 1, tags=tag(4, b"E"))]
    assert await venue.book() == [(100, "11.00", "elo")]


async def test_a_timed_order_expires(venue, ask):
    await ask(enter50(1, terms=b"6YANN", tags=tag(15, u(3, 4))))
    await venue.post("/v1/clock", {"advance_ms": 9000})
    assert await ask() == [b"SC" + u(TEN_O_CLOCK + 3 * 10**9, 8) + ref(1) + u(100, 4) + b"T"]


async def test_self_match_prevention_names_the_trade_that_it_stopped(ask):
    await ask(enter50(1, qty=300, tags=tag(29, b"D")))
    assert (await ask(enter50(2, b"S", tags=tag(29, b"D"))))[1:] == [
        b"SD" + TIME + ref(number) + u(100, 4) + b"Q" + u(100, 4) + u(110000, 8) + liquidity + b"D"
        for number, liquidity in [(1, b"A"), (2, b"R")]
    ]


async def test_mass_cancel_takes_only_what_it_names(ask):
    def mass(number, tags=b"", symbol=b""):
        return ref(number) + b"    " + symbol.ljust(8) + u(len(tags), 2) + tags

    group = tag(24, u(7, 2))
    await ask(enter50(1) + enter50(2, tags=group) + enter50(3, b"S", price=120000))
    assert await ask(soup(b"U", b"C" + mass(4, tag(27, b"?")))) == [b"SJ" + TIME + ref(4) + u(9, 2) + b" " * 14]
    for request, gone in [
        (mass(5, symbol=b"NOEL"), []),
        (mass(6, group), [2]),
        (mass(7, tag(27, b"S")), [3]),
        (mass(8), [1]),
    ]:
        assert await ask(soup(b"U", b"C" + request)) == [b"SX" + TIME + request, *(canceled(n, 100) for n in gone)]


async def test_entry_can_be_disabled_and_enabled(ask):
    assert await ask(soup(b"U", b"D" + ref(1) + b"RAW \0\0")) == [b"SG" + TIME + ref(1) + b"RAW \0\0"]
    assert await ask(enter50(2)) == [b"SJ" + TIME + ref(2) + u(12, 2) + NAME]
    assert await ask(soup(b"U", b"E" + ref(3) + b"RAW \0\0")) == [b"SK" + TIME + ref(3) + b"RAW \0\0"]
    assert await ask(enter50(4)) == [accepted(4, 1)]


async def test_late_changes_to_a_cross_order_and_the_end_of_the_day(venues):
    venue = await venues.start(rules={"hours": "nasdaq"})
    ask = await connect(venue)
    await ask(enter50(1, qty=300, terms=b"3YANC"))
    await venue.post("/v1/clock", {"to": datetime(2017, 8, 1, 15, 58).isoformat()})
    cancels = [soup(b"U", b"X" + ref(1) + u(size, 4)) for size in (100, 100, 0, 0)]
    answers = await ask(replace(1, 2, 100, 110000) + b"".join(cancels))
    await venue.post("/v1/clock", {"to": datetime(2017, 8, 1, 20, 1).isoformat()})
    assert [answer[1:2] + answer[10:] for answer in answers + await ask()] == [
        b"J" + ref(2) + u(21, 2) + NAME,
        b"I" + ref(1),
        b"P" + ref(1),
        b"C" + ref(1) + u(300, 4) + b"U",
        b"SE",
    ]


@pytest.mark.parametrize("tags", [b"\0", b"\x05\x02AB", b"\x03\x02AB"])
async def test_a_broken_appendage_closes_the_connection(venue, ask, tags):
    assert await ask(enter50(1, tags=tags)) == []
    assert "appendage" in venue.complaints[-1]


async def test_a_restart_keeps_the_numbers_the_terms_and_the_names_of_fills(venues, tmp_path):
    first = await venues.start(tmp_path)
    await (await connect(first))(enter50(3, qty=500, tags=tag(5, u(200, 4))) + enter50(4, b"S"))
    await first.stop()
    venue = await venues.start(tmp_path)
    ask = await connect(venue)

    assert await ask(enter50(4) + soup(b"U", b"Q")) == [b"SQ" + TIME + ref(5)]
    assert (await ask(replace(3, 5, 600, 110100)))[0].endswith(FIRM + tag(5, u(200, 4)))
    await venue.post("/v1/trades/1/break")
    assert await ask() == [b"SB" + TIME + ref(number) + u(1, 8) + b"E" + NAME for number in (3, 4)]
