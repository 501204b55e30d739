"""The rules' worked examples over real sockets: each side's reports, the liquidity flags and the feed."""

from decimal import Decimal

import pytest

from elox.protocols import itch, ouch42
from tests.support.venue import settle

# How each protocol says a kind of order.
FIX_TAGS = {
    "": {},
    "hidden": {9140: "N"},
    "named": {9140: "A"},
    "post only": {9140: "P"},
    "post only sweep": {9140: "P", 18: "f"},
    "trade now": {9140: "N", 18: "B"},
    "midpoint": {40: "P", 18: "M", 9140: "N"},
    "midpoint post only": {9140: "W"},
    "melo": {9355: "E", 9140: "M", 18: "N"},
    "minimum 500": {9140: "N", 110: 500},
    "primary": {40: "P", 18: "R"},
    "market": {40: "P", 18: "P"},
    "maker": {40: "P", 18: "Q", 9140: "A"},
}
OUCH_FIELDS = {
    "": {},
    "hidden": {"display": "N"},
    "named": {"display": "A"},
    "post only": {"display": "P"},
    "post only sweep": {"display": "P", "iso": "Y"},
    "trade now": {"display": "n"},
    "midpoint": {"display": "M"},
    "midpoint post only": {"display": "W"},
    "melo": {"display": "M", "cross_type": "E"},
    "minimum 500": {"display": "N", "min_qty": 500},
}
ACCEPTED = ("accepted",)
only_fix = pytest.mark.parametrize("we", ["fix"], indirect=True)
only_ouch = pytest.mark.parametrize("we", ["ouch42"], indirect=True)


def dollars(price):
    exact = Decimal(price) / 10_000
    return f"{exact:.2f}" if price % 100 == 0 else str(exact)


class Trader:
    def __init__(self, client):
        self.client = client
        self.heard = []

    async def buy(self, shares, price=None, kind="", **more):
        return await self.enter("buy", shares, price, kind, **more)

    async def sell(self, shares, price=None, kind="", **more):
        return await self.enter("sell", shares, price, kind, **more)

    async def enter(self, side, shares, price, kind, **more):
        name = self.send(side, shares, price, kind, **more)
        await settle()
        return name

    async def news(self):
        """Each report since the last call, behind the name of its order."""
        await settle()
        return [self.read(message) for message in self.client.received()]

    async def reports(self, name):
        self.heard += await self.news()
        return [report[1:] for report in self.heard if report[0] == name]


class FixTrader(Trader):
    def send(self, side, shares, price, kind, elo=False, tags=None):
        return self.client.enter(side, shares, "AAPL", price, elo=elo, tags=FIX_TAGS[kind] | (tags or {}))

    def read(self, fields):
        match fields.get(150):
            case "0":
                return fields[11], "accepted"
            case "1" | "2":
                return fields[11], "fill", int(fields[32]), fields[31], fields[9882]
            case "4":
                return fields[11], "cancelled", int(fields[38]) - int(fields[14]), fields[58]
            case "8":
                return fields[11], "rejected", fields[58][0]
        return fields[41], "refused", fields[58][0]


class OuchTrader(Trader):
    def send(self, side, shares, price, kind, elo=False):
        return self.client.enter(side, shares, "AAPL", price, elo=elo, **OUCH_FIELDS[kind])

    def read(self, message):
        match message:
            case ouch42.Accepted():
                return message.token, "accepted"
            case ouch42.Executed():
                return message.token, "fill", message.shares, dollars(message.price), message.liquidity
            case ouch42.Canceled(_, token, shares, reason):
                return token, "cancelled", shares, reason
            case ouch42.Rejected():
                return message.token, "rejected", message.reason
        return message.token, "repriced", dollars(message.price), message.display


@pytest.fixture
async def venue(venues):
    started = await venues.start(
        members=[{"mpid": "RETL", "elo_attested": True}, {"mpid": "PROP"}],
        ports=[
            {"protocol": "fix", "user": "FIXC", "member": "RETL", "dialect": "inet"},
            {"protocol": "ouch42", "user": "OUCH", "member": "RETL", "password": "", "when_price_frees": "reenter"},
            {"protocol": "ouch42", "user": "THEY", "member": "PROP", "password": ""},
        ],
    )
    await started.published()
    return started


@pytest.fixture(params=["fix", "ouch42"])
async def we(request, venue):
    return FixTrader(await venue.fix()) if request.param == "fix" else OuchTrader(await venue.ouch())


@pytest.fixture
async def they(venue):
    return OuchTrader(await venue.ouch("THEY"))


async def feed(venue):
    """The messages since the last call, each as its letter and the fields that matter here."""
    found = []
    for message in await venue.published():
        fields = [getattr(message, name, None) for name in ("order_ref", "shares", "price", "attribution")]
        fields[2] = fields[2] and dollars(fields[2])
        found.append((message.TYPE.decode(), *(field for field in fields if field is not None)))
    return found


async def test_elo1_five_elo_orders_trade_ahead_of_an_older_one(venue, we, they):
    ordinary = await we.buy(100, "11.00")
    five = [await we.buy(100, "11.00", elo=True) for _ in range(5)]
    await we.news()
    sell = await they.sell(600, "11.00")
    assert await we.news() == [
        *[(name, "fill", 100, "11.00", "e") for name in five],
        (ordinary, "fill", 100, "11.00", "A"),
    ]
    assert await they.reports(sell) == [ACCEPTED, *[("fill", 100, "11.00", "R")] * 6]
    assert await feed(venue) == [
        ("A", 1, 100, "11.00"),
        *[("F", ref, 100, "11.00", itch.ELO_ATTRIBUTION) for ref in range(2, 7)],
        *[("E", ref, 100) for ref in (2, 3, 4, 5, 6, 1)],
    ]


async def test_elo8_it_gains_priority_when_it_is_shown_where_it_is_ranked(venue, we, they):
    await we.buy(100, "11.00", elo=True)
    await they.buy(100, "11.00")
    await venue.away("10.95", "11.00")
    name = await we.buy(100, "11.00", elo=True)
    assert (await feed(venue))[2:] == [("A", 3, 100, "10.99")]
    await venue.away("10.95", "11.01")
    assert await feed(venue) == [("D", 3), ("F", 4, 100, "11.00", "RELO")]
    await they.sell(200, "11.00")
    assert await feed(venue) == [("E", 1, 100), ("E", 4, 100)]
    repriced = [("repriced", "11.00", "Y")] * isinstance(we, OuchTrader)
    assert await we.reports(name) == [ACCEPTED, *repriced, ("fill", 100, "11.00", "e")]


async def test_elo8_ptc2_until_then_it_trades_at_the_away_offer_as_a_hidden_order(venue, we, they):
    await venue.away("10.95", "11.00")
    name = await we.buy(100, "11.00", elo=True)
    await they.sell(100, "10.99")
    assert await we.reports(name) == [ACCEPTED, ("fill", 100, "11.00", "J")]
    assert await feed(venue) == [("A", 1, 100, "10.99"), ("C", 1, 100, "11.00")]


@only_fix
async def test_elo9_a_reserve_order_shows_200_more_with_priority(venue, we, they):
    name = await we.buy(3_200, "11.05", elo=True, tags={111: 200})
    await they.sell(200, "11.05")
    assert await we.reports(name) == [ACCEPTED, ("fill", 200, "11.05", "e")]
    assert await feed(venue) == [("F", 1, 200, "11.05", "RELO"), ("E", 1, 200), ("F", 3, 200, "11.05", "RELO")]
    assert await venue.book() == [(200, "11.05", "elo"), (2_800, "11.05", "hidden")]


@only_fix
async def test_elo10_a_primary_peg_moves_behind_the_elo_orders_at_its_new_price(venue, we, they):
    await venue.away("11.00", "11.06")
    name = await we.sell(100, None, "primary", elo=True)
    await they.sell(100, "11.07")
    await we.sell(100, "11.07", elo=True)
    assert (await feed(venue))[0] == ("F", 1, 100, "11.06", "RELO")
    await venue.away("11.00", "11.07")
    await they.buy(300, "11.07")
    assert await feed(venue) == [("U", 1, 100, "11.07"), ("E", 3, 100), ("E", 4, 100), ("E", 2, 100)]
    assert await we.reports(name) == [ACCEPTED, ("fill", 100, "11.07", "e")]


@only_fix
@pytest.mark.parametrize(
    ("kind", "tags", "price", "flag", "published"),
    [
        ("primary", {}, "11.00", "A", [("A", 1, 100, "11.00"), ("E", 1, 100)]),
        ("market", {}, "11.06", "J", [("A", 1, 100, "11.05"), ("C", 1, 100, "11.06")]),
        ("primary", {211: "0.02"}, "11.02", "J", [("P", 0, 100, "11.02")]),
        ("primary", {211: "0.02", 9140: "A"}, "11.02", "A", [("F", 1, 100, "11.02", "RETL"), ("E", 1, 100)]),
    ],
)
async def test_peg1_peg4_primary_and_market_pegs(venue, we, they, kind, tags, price, flag, published):
    await venue.away("11.00", "11.06")
    name = await we.buy(100, None, kind, tags=tags)
    await they.sell(100, "11.00")
    assert await we.reports(name) == [ACCEPTED, ("fill", 100, price, flag)]
    assert await feed(venue) == published


@only_fix
async def test_peg4_a_passive_offset_on_each_side(venue, we):
    await venue.away("11.00", "11.06")
    await we.buy(100, None, "primary", tags={211: "-0.05"})
    await we.sell(100, None, "primary", tags={211: "0.05"})
    assert await venue.book() + await venue.book("asks") == [(100, "10.95", "hidden"), (100, "11.11", "hidden")]
    assert await feed(venue) == []


async def test_peg1_a_midpoint_peg(venue, we, they):
    await venue.away("11.00", "11.06")
    name, sell = await we.buy(100, None, "midpoint"), await they.sell(100, "11.00")
    assert await we.reports(name) == [ACCEPTED, ("fill", 100, "11.03", "k")]
    assert await they.reports(sell) == [ACCEPTED, ("fill", 100, "11.03", "m")]
    assert await feed(venue) == [("P", 0, 100, "11.03")]


@only_ouch
async def test_peg7_on_ouch42_a_midpoint_peg_is_cancelled_when_the_midpoint_falls(venue, we):
    await venue.away("11.00", "11.06")
    name = await we.buy(100, "11.05", "midpoint")
    await venue.away("11.00", "11.05")
    assert await we.reports(name) == [ACCEPTED, ("cancelled", 100, "Z")]


@only_fix
async def test_peg8_the_collar(venue, we, they):
    await venue.away("6.00", "6.05")
    for shares, price in [(100, "6.05"), (100, "6.32"), (400, "6.40")]:
        await they.sell(shares, price)
    name = await we.buy(500, None, "market", tags={76: "SCAN"})
    assert await we.reports(name) == [
        ACCEPTED,
        ("fill", 100, "6.05", "R"),
        ("fill", 100, "6.05", "X"),
        ("fill", 100, "6.32", "R"),
        ("cancelled", 200, "K"),
    ]
    assert (await feed(venue))[3:] == [("E", 1, 100), ("E", 2, 100)]


async def test_lop1_lop3_an_order_or_a_replace_beyond_the_threshold(venue, we):
    await venue.away("9.90", "10.00")
    beyond, at = await we.buy(100, "11.01"), await we.buy(100, "11.00")
    we.client.replace(at, 100, "11.01")
    assert await we.reports(beyond) == [("rejected", "X")]
    refused = [("refused", "X")] * isinstance(we, FixTrader)
    assert await we.reports(at) == [ACCEPTED, *refused, ("cancelled", 100, "U")]
    assert await feed(venue) == [("A", 1, 100, "9.99"), ("D", 1)]


async def test_melo5_melo10_the_hold_starts_when_the_midpoint_reaches_the_limit(venue, we, they):
    await venue.away("11.00", "11.06")
    name, sell = await we.buy(100, "11.02", "melo"), await they.sell(100, None, "melo")
    await venue.post("/v1/clock", {"advance_ms": 1_000})
    await venue.away("11.00", "11.04")
    await venue.post("/v1/clock", {"advance_ms": 499})
    assert (await we.reports(name), await feed(venue)) == ([ACCEPTED], [])
    await venue.post("/v1/clock", {"advance_ms": 1})
    assert await we.reports(name) == await they.reports(sell) == [ACCEPTED, ("fill", 100, "11.02", "n")]
    assert await feed(venue) == [("P", 0, 100, "11.02")]


async def test_ptd2_price_to_display(venue, we):
    await venue.away("10.90", "10.99")
    await we.buy(100, "11.00", "named")
    assert await feed(venue) == [("F", 1, 100, "10.98", "RETL")]


@pytest.mark.parametrize(("kind", "price"), [("", "10.14"), ("hidden", "10.15")])
async def test_po4_po5_post_only_against_a_displayed_or_hidden_offer(venue, we, they, kind, price):
    await they.sell(100, "10.15", kind)
    name = await we.buy(100, "10.15", "post only")
    assert (await we.reports(name), (await feed(venue))[-1]) == ([ACCEPTED], ("A", 2, 100, price))


async def test_po8_trade_now(venue, we, they):
    name = await we.sell(100, "10.15", "trade now")
    await they.buy(100, "10.15", "post only")
    assert await we.reports(name) == [ACCEPTED, ("fill", 100, "10.15", "R")]
    assert await feed(venue) == [("A", 2, 100, "10.15"), ("E", 2, 100)]


async def test_mppo2_midpoint_peg_post_only(venue, we, they):
    await venue.away("1.10", "1.13")
    await they.buy(100, "1.12", "hidden")
    await they.buy(100, None, "midpoint")
    name = await we.sell(200, None, "midpoint post only")
    assert await we.reports(name) == [ACCEPTED, ("fill", 100, "1.12", "R")]
    assert await venue.book() == await venue.book("asks") == [(100, "1.115", "hidden")]


async def test_iso2_a_post_only_sweep_shows_at_the_away_offer(venue, we):
    await venue.away("10.90", "11.00")
    await we.buy(100, "11.00", "post only sweep")
    assert await feed(venue) == [("A", 1, 100, "11.00")]


async def test_mq2_minimum_quantity(we, they):
    for _ in range(2):
        await they.sell(300, "11.00")
    name = await we.buy(1_000, "11.00", "minimum 500")
    await they.sell(300, "11.00")
    await they.sell(400, "11.00")
    assert await we.reports(name) == [ACCEPTED, *[("fill", 300, "11.00", "R")] * 2, ("fill", 400, "11.00", "J")]


@only_fix
async def test_dis1_discretion(venue, we, they):
    name = await we.buy(500, "11.03", tags={9392: "11.00"})
    await they.sell(200, "11.03")
    assert await we.reports(name) == [ACCEPTED, ("fill", 200, "11.03", "R")]
    assert await feed(venue) == [("A", 1, 500, "11.00"), ("A", 2, 200, "11.03"), ("E", 2, 200), ("X", 1, 200)]


@only_fix
async def test_mmp4_a_market_maker_peg(venue, we):
    await venue.away("10.00", "10.20")
    await we.buy(100, "10.00", "maker")
    await venue.away("10.17", "10.20")
    assert await feed(venue) == [("F", 1, 100, "9.20", "RETL"), ("U", 1, 100, "9.36")]


async def test_elo11_the_consolidated_quote_joins_both_markets_and_has_no_mark(venue, we):
    await venue.away("11.00", "11.06")
    await we.buy(250, "11.00", elo=True)
    assert await venue.get("/v1/quotes/AAPL") == {"bid": "11.00", "bid_size": 300, "ask": "11.06", "ask_size": 100}
