"""Scenarios that wait for the user's client, and their results as JUnit XML."""

import asyncio
import re
from xml.etree import ElementTree

import pytest
import typer

from elox.cli.scenario import scenario
from elox.server.errors import ServerError
from elox.tools.scenario.file import read_scenario
from tests.support import needs

WRONG = """
[[steps]]
only = "ouch42"
wait = { event = "logout" }

[[steps]]
note = "A <limit> order"
wait = { event = "message", type = "D", expect = { Side = 2, 55 = "AAPL", Account = true } }
"""


async def run(venue, tmp_path, *texts):
    paths = [tmp_path / f"{number}.toml" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    with pytest.raises(typer.Exit) as ended:
        await asyncio.to_thread(scenario, paths, venue.url(), "fix:FIXC", 60, tmp_path / "out" / "junit.xml")
    return ended.value.exit_code, ElementTree.parse(tmp_path / "out" / "junit.xml").find("testsuite")


async def told(capsys, words):
    output = ""
    async with asyncio.timeout(100):
        while f"> {words}" not in output:
            await asyncio.sleep(0.005)
            output += capsys.readouterr().out


async def test_the_manuals_scenario_passes_with_a_client_that_does_as_it_is_told(venue, tmp_path, capsys):
    text = re.findall(r"```toml\n(.*?)```", (needs.ROOT / "docs/guides/scenarios.md").read_text(), re.DOTALL)[1]
    client, playing = await venue.fix(), asyncio.create_task(run(venue, tmp_path, text))
    await told(capsys, "Buy 300")
    client.enter("buy", 300, "AAPL", "11.00", cl_ord_id="MINE")
    await told(capsys, "Cancel MINE")
    client.cancel("MINE")
    assert (await client.expect({150: 1}))[39] == "6"
    await told(capsys, "Send another")
    client.enter("buy", 300, "AAPL", "11.00")
    status, suite = await playing
    assert (status, suite.get("tests"), suite.get("failures")) == (0, "1", "0"), capsys.readouterr().out


async def test_what_the_client_got_wrong_is_in_the_junit_file(venue, tmp_path, capsys):
    client = await venue.fix()
    unexpected = '[[steps]]\ntell = "Second"\nwait = { event = "message", type = "D" }'
    never = '[[steps]]\ntell = "Third"\nwait = { event = "accepted", never = true, timeout_ms = 60000 }'
    texts = ('[[steps]]\ntell = "First"\n' + WRONG, unexpected, never, "[[steps]]\nwait = 1")
    playing = asyncio.create_task(run(venue, tmp_path, *texts))
    for words, symbol in [("First", "AAPL"), ("Second", "NONE"), ("Third", "AAPL")]:
        await told(capsys, words)
        client.enter("buy", 100, symbol, "11.00", cl_ord_id=words)
    status, suite = await playing
    assert (status, suite.get("tests"), suite.get("failures"), suite.get("errors")) == (2, "4", "3", "1")
    wrong, rejected, came = (failure.text.splitlines() for failure in suite.iter("failure"))
    assert wrong[0] == "step 3 at 2017-08-01 10:00:00.000: A <limit> order"
    assert [line.strip() for line in wrong[2:]] == [
        *("- expected  Side = 2", "+ got       Side = 1"),
        *("- expected  any Account", "+ got       no Account"),
    ]
    assert (rejected[1], came[1]) == ("  no step expected these:", "  this should not have come:")
    assert "-> NewOrderSingle" in suite.find("testcase/system-out").text


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ('wait = { event = "acepted" }', "did you mean accepted?"),
        ('wait = { event = "accepted", expect = { size = 1 } }', "wait.expect.size: unknown key"),
        ('fill = "A"', "no earlier wait is named 'A'"),
        ('tell = "Cancel {A.token}"', "no earlier wait is named A"),
        ('release = true\nrestart = "kill"', "it has both release and restart"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(tmp_path, step, words):
    (tmp_path / "case.toml").write_text(f"[[steps]]\n{step}")
    with pytest.raises(ServerError, match=re.escape(words)):
        read_scenario(tmp_path / "case.toml")
