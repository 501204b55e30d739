"""FIX orders and their reports."""

import pytest

from elox.protocols import ouch42
from tests.support.spec import fix, fix_messages, fix_order, pick, utc


class Client:
    def __init__(self, raw, version):
        self.raw, self.version, self.number = raw, version, 0

    async def ask(self, msg_type, body="", header=""):
        self.number += 1
        return fix_messages(await self.raw.ask(fix(msg_type, self.number, body, self.version, header=header)))

    async def cancel(self, request, token):
        return await self.ask("F", f"11={request}|41={token}|54=1|55=AAPL|60={utc()}|")


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
async def client(request, venue):
    connection = Client(venue.raw("fix"), request.param)
    await connection.ask("A", "98=0|108=30|")
    connection.old = request.param == "FIX.4.2"
    return connection


async def test_an_order_is_accepted_filled_replaced_and_cancelled(venue, client):
    (new,) = await client.ask("D", fix_order("A", shares=500, more="1=ACCT|"))
    assert pick(new, 35, 1, 11, 150, 39, 38, 40, 44, 14, 151, 6) == (
        "8",
        "ACCT",
        "A",
        *"00",
        "500",
        "2",
        "11.00",
        "0",
        "500",
        "0",
    )
    assert pick(new, 20, 60) == ("0" if client.old else None, "20170801-14:00:00.000")

    other = await venue.ouch()
    other.enter("sell", 100, "AAPL", "11.00")
    assert (await other.expect(ouch42.Executed)).shares == 100
    (fill,) = fix_messages(await client.raw.ask())
    assert pick(fill, 150, 39, 31, 32, 14, 151) == ("1" if client.old else "F", "1", "11.00", "100", "100", "400")

    other.enter("sell", 200, "AAPL", "11.01")
    await other.expect(ouch42.Accepted)
    replaced, fill = await client.ask("G", fix_order("B", shares=600, price="11.01", more="41=A|"))
    assert pick(replaced, 150, 39, 11, 41, 38, 151, 1) == ("5", "1", "B", "A", "600", "500", "ACCT")
    assert pick(fill, 11, 14, 6) == ("B", "300", "11.006667")

    (cancelled,) = await client.cancel("C", "B")
    assert pick(cancelled, 150, 39, 11, 41, 14, 151) == ("4", "4", "C", "B", "300", "0")
    assert new[37] == replaced[37] == cancelled[37]
    assert len({report[17] for report in (new, replaced, fill, cancelled)}) == 4


async def test_replaced_has_its_own_status_only_in_42(client):
    await client.ask("D", fix_order("A"))
    (replaced,) = await client.ask("G", fix_order("B", price="10.99", more="41=A|"))
    assert pick(replaced, 150, 39) == ("5", "5" if client.old else "0")


async def test_elo_is_asked_for_in_20006_and_carries_over_a_replace(venue, client):
    await client.ask("D", fix_order("A", shares=200))
    await client.ask("D", fix_order("B", price="10.99", more="20006=E|"))
    await client.ask("G", fix_order("C", more="41=B|"))
    assert await venue.book() == [(100, "11.00", "elo"), (200, "11.00", "shown")]


async def test_a_cancel_that_is_late_or_unknown_is_rejected(client):
    await client.ask("D", fix_order("A"))
    await client.ask("D", fix_order("B", side=2))
    (late,) = await client.cancel("C", "A")
    (unknown,) = await client.ask("G", fix_order("D", more="41=NOPE|"))
    assert pick(late, 35, 37, 39, 102, 434, 11, 41) == ("9", "1", "2", "0", "1", "C", "A")
    assert pick(unknown, 35, 37, 39, 102, 434) == ("9", "NONE", "8", "1", "2")


@pytest.mark.parametrize("change", [{"price": "11.005"}, {"side": 2}, {"shares": "1.5"}])
async def test_a_refused_replace_leaves_the_order(venue, client, change):
    await client.ask("D", fix_order("A"))
    (refused,) = await client.ask("G", fix_order("B", more="41=A|", **change))
    assert pick(refused, 35, 39, 102, 434) == ("9", "0", "2", "2")
    assert await venue.book() == [(100, "11.00", "shown")]


@pytest.mark.parametrize(
    ("order", "reason", "text"),
    [
        (fix_order("A").replace("AAPL", "NOPE"), "1", "not listed"),
        (fix_order("A", shares=1_000_000), "3", "expected 1 to 999999"),
        (fix_order("A", shares="9" * 29), "0", "whole number of shares"),
        (fix_order("A", shares="-5"), "0", "whole number of shares"),
        (fix_order("A", price="11.005"), "0", "Rule 4701(k)"),
        (fix_order("A", price="11.00001"), "0", "at most 4 decimals"),
        (fix_order("A", price="-1"), "0", "expected 0.0001"),
        (fix_order("A", side=8), "0", "tag 54 is '8'"),
        (fix_order("A").replace("40=2", "40=3"), "0", "tag 40 is '3'"),
        (fix_order("A" * 65), "0", "64 at most"),
    ],
)
async def test_a_bad_order_is_rejected_with_its_cause(client, order, reason, text):
    (report,) = await client.ask("D", order)
    assert pick(report, 35, 150, 39, 151, 103) == ("8", "8", "8", "0", reason)
    assert text in report[58]


async def test_a_reused_cl_ord_id_is_refused_unless_it_is_marked_as_a_resend(venue, client):
    await client.ask("D", fix_order("A"))
    (refused,) = await client.ask("D", fix_order("A", shares=200))
    assert pick(refused, 150, 103) == ("8", "6")
    assert await client.ask("D", fix_order("A"), header="97=Y|") == []
    assert pick((await client.cancel("B", "A"))[0], 150, 38) == ("4", "100")


async def test_a_limit_order_without_a_price_gets_a_business_reject(client):
    (reject,) = await client.ask("D", fix_order("A").replace("44=11.00|", ""))
    assert pick(reject, 35, 45, 372, 379, 380) == ("j", "2", "D", "A", "5")


async def test_a_report_is_resent_as_it_was(client):
    (first,) = await client.ask("D", fix_order("A"))
    gap_fill, again = await client.ask("2", "7=1|16=0|")
    assert pick(gap_fill, 35, 34, 36, 123) == ("4", "1", "2", "Y")
    assert pick(again, 43, 122) == ("Y", first[52])
    changed = (9, 10, 43, 52, 122)
    assert {t: v for t, v in again.items() if t not in changed} == {t: v for t, v in first.items() if t not in changed}
