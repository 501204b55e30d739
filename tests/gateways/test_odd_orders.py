"""Well-framed messages with extreme values, over every protocol at once. None may stop the exchange."""

import os
from random import Random

import pytest

from elox.engine.model.reasons import BreakReason, CancelReason, Liquidity
from elox.gateways import letters
from tests.support import spec
from tests.support.fix_raw import listing, logged_on
from tests.support.spec import soup, u

PRICES = [110000, 110100, 110300, 109900, 110600] * 6 + [0, 1, 9999, 1999999900, 2000000000, 2**31 - 1, 2**32 - 1]
SIZES = [100, 200, 300, 50, 1000] * 5 + [0, 1, 999999, 2**32 - 1]
OFFSETS = [0, 100, -100, 1, -(2**31), 2**31 - 1, 1999990000, -1999990000]
DOLLARS = ["11", "11.01", "11.03", "10.99", "11.06"] * 6 + ["0", "-1", ".0001", "199999.99", "9" * 30, "109951162.77"]
STEPS = ["0", "0.01", "-0.01", "0.0001", "199999", "-199999", "100000000", "-100000000", "9" * 30]
LONG = ["\xff" * 30_000, "x", "\0", "a=b"]
FIX_TAGS = {
    1: LONG,
    18: [*"RPMQN6GfyB", "R 6", "M 6", "1 " * 15_000 + "1"],
    58: LONG,
    59: [*"01234567ACM"],
    76: ["SCAN", "STGY", *LONG],
    109: ["FIRM", *LONG],
    110: SIZES,
    111: [*SIZES, "9" * 15],
    126: ["20170801-14:00:01", "00010101-00:00:00", "99991231-23:59:60"],
    211: STEPS,
    388: [*"0124"],
    389: STEPS,
    528: ["A", *LONG],
    7928: [*"NDOW"],
    8020: SIZES,
    9140: [*"YANPLWMImn"],
    9355: [*"OCE"],
    9391: [*"PRM"],
    9392: DOLLARS,
    9396: STEPS,
    20006: [*"RNE"],
}


def letter(random, usual):
    return bytes([random.choice(usual) if random.random() < 0.97 else random.randrange(256)])


def ouch42_message(random, number):
    pick = random.choice
    token, old = (b"%d" % number).ljust(14), (b"%d" % (number - random.randrange(8))).ljust(14)
    side, size, price = letter(random, b"BBSTE"), u(pick(SIZES), 4), u(pick(PRICES), 4)
    tif, display = u(pick([0, 1, 99998, 99999, 99999, 2**32 - 1]), 4), letter(random, b"YYYYANPLMWImn")
    iso, minimum = letter(random, b"NNNNYy"), u(pick([0] * 99 + SIZES), 4)
    tail = letter(random, b"APR") + iso + minimum + letter(random, b"NNNNNNOCHE") + letter(random, b" RNE")
    firm = pick([b"    "] * 20 + [random.randbytes(4)])
    enter = b"O" + pick([token] * 20 + [random.randbytes(14)]) + side + size + b"AAPL    " + price + tif + firm
    others = [b"U" + old + token + size + price + tif + display + iso + minimum, b"X" + old + size, b"N" + old]
    return soup(b"U", pick([enter + display + tail] * 3 + [*others, b"M" + old + side + size]))


def ouch50_message(random, number):
    pick = random.choice
    values = {tag: u(pick(SIZES), 4) for tag in (3, 5, 13, 15)}
    values |= {tag: pick(OFFSETS).to_bytes(4, signed=True) for tag in (7, 11)}
    values |= {tag: letter(random, usual) for tag, usual in [(4, b"RE"), (6, b"PMRQ"), (10, b"PMR"), (12, b"P")]}
    values |= {9: u(pick([*PRICES, 2**64 - 1]), 8), 14: pick([b"SCAN", b"STGY"]), 17: b"I", 29: letter(random, b"DOW")}
    values |= {2: random.randbytes(4), 24: b"\0\1", 200: random.randbytes(254)}
    tags = b"".join(spec.tag(tag, values[tag]) for tag in random.sample(sorted(values), random.randrange(4)))
    tags, ref, old = u(len(tags), 2) + tags, u(number, 4), u(max(0, number - random.randrange(8)), 4)
    side, size, price = letter(random, b"BBSTE"), u(pick(SIZES), 4), u(pick([*PRICES, 2**64 - 1]), 8)
    terms, iso, name = letter(random, b"00356") + letter(random, b"YYNA"), letter(random, b"NNNY"), random.randbytes(14)
    enter = b"O" + ref + side + size + b"AAPL    " + price + terms + b"A" + iso + letter(random, b"NNNNNNOCHE")
    others = [b"U" + old + ref + size + price + terms + iso + name + tags, b"X" + old + size, b"M" + old + side + size]
    rare = [b"Q", b"C" + ref + b" " * 12 + tags, pick([b"D", b"E"]) + ref + random.randbytes(4) + tags]
    return soup(b"U", pick([enter + name + tags] * 5 + [*others, *others, pick(rare)]))


def fix_message(random, number, client):
    pick, old = random.choice, number - random.randrange(8)
    kind = pick("DDDDDGGGFH")
    fields = {11: old if kind == "H" else number, 54: pick("11256"), 55: "AAPL"}
    if kind in "FG":
        fields |= {41: old, 54: pick("112"), 60: spec.utc()}
    if kind in "DG":
        fields |= {21: 1, 38: pick(SIZES), 40: pick("222221P"), 44: pick(DOLLARS), 60: spec.utc(), 114: "N"}
        fields |= {tag: pick(FIX_TAGS[tag]) for tag in random.sample(sorted(FIX_TAGS), random.randrange(4))}
    if random.random() < 0.05:
        fields[pick(sorted(fields))] = pick(LONG)
    body = "".join(f"{tag}={value}|" for tag, value in fields.items() if tag != 58 or len(value) < 128)
    return client.make(kind, body) if len(body) < 32_000 else b""


@pytest.mark.parametrize("seed", range(int(os.environ.get("ELOX_SEEDS", "3"))))
async def test_no_order_stops_the_exchange(venues, seed):
    random = Random(seed)
    ouch = [{"protocol": protocol, "password": "pw"} for protocol in ("ouch42", "ouch50")]
    tables = listing({}, {"user": "INET", "dialect": "inet"}, {"user": "COPY", "drop_copy": True}, *ouch)
    rules = {"hours": "nasdaq", "luld": seed % 2 == 1, "short_sale_restriction": seed % 2 == 1}
    venue = await venues.start(limits={"frame_bytes": 32_768}, rules=rules, **tables)
    fix = [await logged_on(venue, "FIX.4.4"), await logged_on(venue, user="INET")]
    soups = {ouch42_message: venue.raw("ouch42"), ouch50_message: venue.raw("ouch50")}
    for raw in soups.values():
        await raw.ask(spec.login(password=b"pw"))

    for turn in range(30):
        numbers = range(1 + 8 * turn, 9 + 8 * turn)
        await venue.away(*random.choice([("11.00", "11.06"), ("10.98", "11.02"), (None, "11.01"), ("11.03", "11.03")]))
        for make, raw in soups.items():
            await raw.ask(b"".join(make(random, number) for number in numbers))
        for client in fix:
            await client.read(b"".join(fix_message(random, number, client) for number in numbers))
        assert venue.exchange.failure is None or await venue.stop()
        await venue.post(
            "/v1/clock", {"advance_ms": random.choice([600, 1_300_000])} if turn < 29 else {"to": "2017-08-02T10:00:00"}
        )

    for client in fix:
        assert any(report.get(32, "0") != "0" for report in await client.ask("2", "7=1|16=0|"))


def test_every_reason_of_the_engine_has_a_letter():
    assert (set(letters.CANCEL), set(letters.LIQUIDITY), set(letters.BREAK)) == (
        set(CancelReason),
        set(Liquidity),
        set(BreakReason),
    )


@pytest.mark.parametrize("peg", ["18=R|9140=A|211=", "18=P|211=", "18=Q|9140=A|211=", "9391=P|9396=", "388=1|389="])
async def test_no_offset_takes_a_price_off_the_wire(venue, peg):
    await venue.away("11.00", "11.06")
    client = await logged_on(venue)
    for number, (side, offset) in enumerate((side, offset) for side in "12" for offset in STEPS):
        order = f"11={number}|21=1|38=100|40=P|54={side}|55=AAPL|60={spec.utc()}|{peg}{offset}|"
        assert await client.ask("D", order if peg[:2] == "18" else order + "18=R|")
    await venue.away("11.01", "11.05")
    await venue.published()
    assert all(0 < order.price <= 2_000_000_000 for order in venue.feed.book.orders.values())
