"""`elox compliance` against a running exchange."""

import asyncio
import csv
import json

import pytest

from elox.protocols import ouch42
from tests.support.process import elox

TOKENS = ["=1+1", "@SUM(A1)", "00012", "MAR1", "a;=2", "\x1b[2Jgone", "plain"]


async def report(venue, *arguments):
    return await asyncio.to_thread(elox, "compliance", *arguments, "--url", venue.url())


async def flicker(venue, count):
    client = await venue.ouch("RETL")
    for _ in range(count):
        client.cancel(token := client.enter("buy", 100, "AAPL", "11.00", elo=True))
    await client.expect(ouch42.Canceled, token)


async def test_the_table_gives_each_month_the_short_lives_and_the_alerts(venue):
    await flicker(venue, 200)
    honest = await venue.ouch("GOOD")
    for _ in range(198):
        token = honest.enter("buy", 100, "AAPL", "10.99", elo=True)
    await honest.expect(ouch42.Accepted, token)
    await venue.post("/v1/clock", {"advance_ms": 1000})
    lines = [" ".join(line.split()) for line in (await report(venue)).stdout.splitlines()]
    assert lines[:4] == [
        "Periods",
        "member period lives short_lives ratio allowance verdict standing",
        "RETL 2017-08 200 200 0.00% 0 failing eligible",
        "GOOD 2017-08 198 0 100.00% 2 complying eligible",
    ]
    assert "the first 10 of each period" in lines[5]
    assert [line.split()[-2:] for line in lines[7:17]] == [["0.0", "cancelled"]] * 10
    assert lines[18] == "Alerts"
    assert lines[20:] == ["evidence: lives_in_one_second=200", "order references: 200"]

    await venue.post("/v1/clock", {"to": "2017-09-01T10:00:00"})
    rows = list(csv.reader((await report(venue, "retl", "--format", "csv")).stdout.splitlines()))
    assert rows[1:] == [
        ["RETL", "2017-08", "200", "200", "0.0", "", "failure 1", "ineligible"],
        ["RETL", "2017-09", "0", "0", "", "0", "complying", "suspended"],
    ]


async def test_json_holds_every_short_life_of_a_past_month_over_several_pages(venue):
    await flicker(venue, 2100)
    await venue.post("/v1/clock", {"to": "2017-09-01T10:00:00"})
    whole = json.loads((await report(venue, "--period", "2017-08", "--format", "json")).stdout)
    assert [life["order_ref"] for life in whole["short_lives"]] == list(range(1, 2101))
    assert (len(whole["periods"]), [alert["pattern"] for alert in whole["alerts"]]) == (1, ["algorithmic_flow"])


async def test_a_clients_text_stays_text(venue):
    client = await venue.fix()
    for token in TOKENS:
        client.cancel(client.enter("buy", 100, "AAPL", "11.00", elo=True, cl_ord_id=token))
        await client.expect({39: 4})
    table, sheet, data = [
        (await report(venue, "--show", "short-lives", "--format", kind)).stdout for kind in ("table", "csv", "json")
    ]
    assert "\x1b" not in table + sheet + data
    assert "\\x1b[2Jgone" in table
    assert [life["token"] for life in json.loads(data)["short_lives"]] == TOKENS
    assert [row["token"] for row in csv.DictReader(sheet.splitlines())] == [
        "'=1+1",
        "'@SUM(A1)",
        "'00012",
        "'MAR1",
        "a;'=2",
        "'\\x1b[2Jgone",
        "plain",
    ]


@pytest.mark.parametrize(
    ("arguments", "error"), [(["NO/NE"], "there is no member 'NO/NE'"), (["--period", "August"], "on record: 2017-08")]
)
async def test_an_unknown_member_or_period_is_one_line(venue, arguments, error):
    await venue.ouch()
    result = await report(venue, *arguments)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert error in result.stderr
