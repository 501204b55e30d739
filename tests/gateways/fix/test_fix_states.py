"""FIX's order state matrices, and what a replace carries over."""

from datetime import datetime

import pytest

from elox.gateways.fix import orders
from tests.support.fix_raw import listing, logged_on
from tests.support.spec import fix_order, pick

BEFORE_THE_OPEN = {"rules": {"hours": "nasdaq"}, "clock": {"mode": "manual", "start": datetime(2017, 8, 1, 9)}}


def status(name):
    return "H", f"11={name}|54=1|55=AAPL|"


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
async def test_a_reused_cl_ord_id_is_rejected_with_its_orders_own_state(venue, version):
    client = await logged_on(venue, version)
    await client.read(client.make("D", fix_order("A", shares=300)) + client.make("D", fix_order("S", side=2)))
    reports = [(await client.ask("D", fix_order(name, shares=7)))[0] for name in "AS"]
    assert [pick(each, 150, 103, 37, 39, 38, 14, 151) for each in reports] == [
        ("8", "6", "1", "1", "300", "100", "200"),
        ("8", "6", "2", "2", "100", "100", "0"),
    ]


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("sold", "at_the_open"),
    [(100, [("F", "E", "X", "200"), ("5", "1", "Y", "300")]), (300, [("F", "E", "X", "0"), (None, "2", "Y", None)])],
)
async def test_pending_replace_comes_before_any_other_status(venues, tmp_path, restart, sold, at_the_open):
    """FIX 4.4's matrices B.1.c, C.3.b and D.2.c."""
    venue = await venues.start(tmp_path, **BEFORE_THE_OPEN)
    client, seller = await logged_on(venue, "FIX.4.4"), await logged_on(venue, user="SELL")
    await client.ask("D", fix_order("X", shares=300))
    await seller.ask("D", fix_order("S", side=2, shares=sold))
    await venue.post("/v1/clock", {"to": "09:29"})
    assert pick((await client.ask("G", fix_order("Y", shares=400, more="41=X|")))[0], 150, 39) == ("E", "E")
    if restart:
        await venue.stop()
        client.venue = venue = await venues.start(tmp_path, **BEFORE_THE_OPEN)
        await client.log_on()

    for name in "XY":
        assert [pick(each, 150, 39, 11) for each in await client.ask(*status(name))] == [("I", "E", "X")]
        (reject,) = await client.ask("G", fix_order(f"Z{name}", more=f"41={name}|"))
        assert pick(reject, 35, 37, 39, 41, 102) == ("9", "1", "E", "X", "3")
    assert pick((await client.ask("G", fix_order("Y", more="41=X|")))[0], 39, 102) == ("E", "6")
    assert pick((await client.ask("D", fix_order("Y")))[0], 150, 39) == ("8", "E")
    await venue.post("/v1/clock", {"to": "09:30"})
    assert [pick(each, 150, 39, 11, 151) for each in await client.read()] == at_the_open
    assert (await client.ask(*status("X")))[0][39] == at_the_open[-1][1]


async def test_a_cancel_may_follow_a_pending_replace(venues):
    venue = await venues.start(**BEFORE_THE_OPEN)
    client = await logged_on(venue, "FIX.4.4")
    await client.ask("D", fix_order("X", shares=300))
    await venue.post("/v1/clock", {"to": "09:29"})
    await client.ask("G", fix_order("Y", shares=200, more="41=X|"))
    reports = await client.cancel("Z", "Y") + await client.cancel("AGAIN", "X")
    assert [pick(each, 150, 39, 41, 102) for each in reports] == [("6", "6", "X", None), (None, "6", "X", "3")]
    await venue.post("/v1/clock", {"to": "09:30"})
    assert [pick(each, 150, 39, 11, 41) for each in await client.read()] == [("5", "6", "Y", "X"), ("4", "4", "Z", "Y")]


@pytest.mark.uncompiled
async def test_any_name_of_a_long_chain_is_found_in_a_few_reads(venue, monkeypatch):
    client = await logged_on(venue, "FIX.4.4")
    replaces = [client.make("D", fix_order("0", shares=500))]
    replaces += [client.make("G", fix_order(n, shares=500 - n, more=f"41={n - 1}|")) for n in range(1, 61)]
    await client.read(b"".join(replaces))
    reads, decode = [], orders._decode
    monkeypatch.setattr(orders, "_decode", lambda record: reads.append(record) or decode(record))
    for state in "04":
        for name in (0, 1, 30, 59):
            reads.clear()
            assert pick((await client.ask(*status(name)))[-1], 11, 38, 39) == ("60", "440", state)
            assert len(reads) <= 3
        await client.cancel(f"C{state}", 60)


@pytest.mark.parametrize(("again", "answer"), [("", "9"), ("18=f|", "8")])
async def test_a_replace_sweeps_only_if_it_says_so(venue, again, answer):
    await venue.away("10.90", "11.10")
    client = await logged_on(venue)
    await client.ask("D", fix_order("A", more="18=f|"))
    reports = await client.ask("G", fix_order("B", price="16.00", more=f"41=A|{again}"))
    assert (reports[0][35], "4757(c)" in reports[0].get(58, "")) == (answer, answer == "9")


@pytest.mark.parametrize("tags", ["18=f|", "18=G|", "59=6|432=20170802|"])
async def test_a_reduction_keeps_its_place_whatever_the_terms(venue, tags):
    client = await logged_on(venue)
    for name in "AB":
        await client.ask("D", fix_order(name, shares=300, more=tags))
    await client.ask("G", fix_order("A2", shares=200, more="41=A|"))
    fills = [each for each in await client.ask("D", fix_order("S", side=2, shares=500)) if each[54] == "1"]
    assert [pick(each, 11, 32) for each in fills] == [("A2", "200"), ("B", "300")]


@pytest.mark.parametrize("again", ["", "9355=O|59=5|"])
async def test_an_order_that_has_outlived_the_opening_cross_can_be_replaced(venues, again):
    venue = await venues.start(**BEFORE_THE_OPEN)
    client = await logged_on(venue)
    await client.ask("D", fix_order("A", shares=300, more="9355=O|59=5|"))
    await venue.post("/v1/clock", {"to": "09:31"})
    await client.ask("D", fix_order("LATER"))
    await client.ask("G", fix_order("B", shares=200, more=f"41=A|{again}"))
    assert await venue.book() == [(200, "11.00", "shown"), (100, "11.00", "shown")]
    assert (await client.ask("G", fix_order("C", price="11.01", more=f"41=B|{again}")))[0][150] == "5"


@pytest.mark.parametrize(
    ("dialect", "tags"), [("standard", "59=1|"), ("inet", "59=M|"), ("standard", "59=6|432=20170802|")]
)
async def test_nothing_lasts_overnight_in_2026(venues, dialect, tags):
    client = await logged_on(await venues.start(rules={"edition": "2026"}, fix={"dialect": dialect}))
    assert [(await client.ask("D", fix_order(n, more=more)))[0][39] for n, more in enumerate((tags, "59=5|"))] == [
        *"80"
    ]


async def test_a_purge_cancels_disables_and_enables_all_the_firms_fix_ports(venues):
    venue = await venues.start(rules={"edition": "2026"}, **listing({"dialect": "inet"}, {"user": "TWO"}))
    client, other = await logged_on(venue), await venue.fix("TWO")
    await client.read(client.make("D", fix_order("A")) + client.make("D", fix_order("S", side=2, price="12.00")))
    await other.expect({11: other.enter("buy", 100, "AAPL", "11.00")})

    assert [pick(each, 11, 39) for each in await client.ask("PQ", "1=X|11=P1|54=1|109=FIRM|22202=1|")] == [("A", "4")]
    await other.expect({39: 4})
    for body in ("11=P1|22202=1|", "11=P2|109=ELSE|22202=1|", "11=P3|20107=7|22202=1|", "11=P4|55=AAPL|22202=2|"):
        assert [pick(each, 35, 380) for each in await client.ask("PQ", body)] == [("j", "0")]
    assert await client.ask("PQ", "11=P5|22202=2|") == []
    other.enter("buy", 100, "AAPL", "11.00")
    assert "disabled" in (await other.receive())[58]
    assert (await client.ask("G", fix_order("S2", side=2, price="11.99", more="41=S|")))[0][35] == "9"
    other.purge("enable")
    assert (await other.expect({11: other.enter("buy", 100, "AAPL", "11.00")}))[39] == "0"


async def test_there_is_no_purge_in_2017(venue):
    assert pick((await (await logged_on(venue)).ask("PQ", "11=P|22202=1|"))[0], 35, 380) == ("j", "3")


async def test_the_bundled_client_sends_and_reads_it_all(venues):
    venue = await venues.start(symbols=[{"name": "AAPL.B", "previous_close": 11}])
    client = await venue.fix(version="FIX.4.4")
    parties = [{448: "DESK", 447: "D", 452: "1"}, {448: "ME", 447: "D", 452: "11"}]
    first = client.enter("buy", 100, "AAPL", "11.00", tags={18: "f", 50: "ME", 65: "B", 81: 0, 453: parties, 5001: "X"})
    client.replace(first, 200, "11.01")
    client.request_status(first)
    client.mass_cancel(side="buy")
    reports = [await client.receive() for _ in range(4)]
    assert [(each[150], each[57], each.group(453)) for each in reports] == [(kind, "ME", parties) for kind in "05I4"]
    assert pick(await client.receive(), 35, 533) == ("r", "1")
