"""`elox scenario`, and the filings' worked examples."""

import re

import pytest

from elox.client import Exchange
from elox.server.errors import ServerError
from elox.tools.scenario.file import read_scenario
from tests.support import needs
from tests.support.process import elox

BUY = '[[steps]]\nbuy = { name = "A", shares = 100, price = "150.00" }\n'


def saved(directory, text, name="case.toml", encoding="utf-8"):
    (directory / name).write_text(text, encoding)
    return directory / name


def test_the_worked_examples_and_the_manuals_come_out_exactly(tmp_path):
    """ELO-1, ELO-8, ELO-9, ELO-10, CMP-3, CMP-4, CRS-4, PEG-1, PEG-4, PEG-8 and MELO-5."""
    manual = re.search(r"```toml\n(.*?)```", (needs.ROOT / "docs/guides/scenarios.md").read_text(), re.DOTALL)[1]
    result = elox("scenario", needs.ROOT / "scenarios", saved(tmp_path, manual))
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, "13 of 13 passed"), result.stdout + result.stderr


def test_differences_are_shown_and_every_file_is_run(tmp_path):
    second = '[[steps]]\nnote = "Second"\nat = 10:00:01\nbuy = { name = "B", shares = 200, price = 150, elo = true }\n'
    saved(tmp_path, BUY + second + 'expect.bids = ["B 200 at 150", "A 100 at 150"]', "a.toml")
    saved(tmp_path, BUY + '[[steps]]\nsell = { name = "S", shares = 1, price = 1 }', "b.toml")
    saved(tmp_path, BUY + '[[steps]]\ncancel = "A"\n[[steps]]\ncancel = "A"', "c.toml")
    changes = (
        'replace = { name = "A", shares = 200, price = 149 }\nexpect.quote = "149 x none"\n[[steps]]\nhalt = true\n'
    )
    saved(tmp_path, BUY + f'[[steps]]\n{changes}[[steps]]\ncancel = "A"\nexpect.cancels = ["A 200 user"]', "d.toml")
    result = elox("scenario", ".", cwd=tmp_path)
    assert result.returncode == 1
    assert [line.partition(": Limit Order")[0] for line in result.stdout.splitlines()] == [
        "FAILED  a.toml",
        "step 2 at 2017-08-01 10:00:01.000: Second",
        "  bids:",
        "    - expected  B 200 at 150.00",
        "    + got       B 200 at 150.00 elo",
        "                A 100 at 150.00",
        "FAILED  b.toml",
        "step 2 at 2017-08-01 10:00:00.000",
        "  rejects:",
        "    + got       S limit_order_protection",
        "  the exchange said: Rule 4757(c)",
        "FAILED  c.toml",
        "step 3 at 2017-08-01 10:00:00.000",
        "  it cannot be done: A is no longer live",
        "passed  d.toml",
        "1 of 4 passed",
    ]


def test_a_file_that_cannot_be_run_has_its_own_status(tmp_path):
    result = elox("scenario", tmp_path / "missing.toml", saved(tmp_path, "venue.rules.lop = 1\n" + BUY))
    assert result.returncode == 2
    assert "missing.toml: No such file" in result.stderr
    assert "case.toml: the exchange cannot start: rules.lop: unknown key" in result.stderr


def test_it_plays_on_a_running_exchange_again_and_again(tmp_path):
    with Exchange() as exchange:
        path = saved(tmp_path, BUY)
        assert elox("scenario", path, path, "--url", exchange.control.url).returncode == 0
        assert len(exchange.book("AAPL")["bids"]) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it has no [[steps]]"),
        (BUY + "expect.fill = []", "step 1: expect.fill: unknown key; did you mean 'fills'?"),
        (BUY + 'expect.bids = ["A 100 at 1,5"]', "step 1: expect.bids: 'A 100 at 1,5' came; expected something like"),
        (BUY + 'cancel = "A"', "step 1: it has both buy and cancel"),
        (BUY.replace('"A"', '"my bid"'), "step 1: name: 'my bid' came"),
        (BUY + BUY, "step 2: an earlier order is named A"),
        (BUY + '[[steps]]\ncancel = "B"', "step 2: no earlier order is named 'B'"),
        (BUY + 'at = "01/02/2018"', "step 1: at: '01/02/2018' came"),
        (BUY + 'at = "2018-01-02"', "step 1: at: '2018-01-02' came"),
        (BUY.replace("150.00", "150,00"), "step 1: buy.price"),
        (BUY.replace("100", '100, peg = "mid"'), "step 1: buy.peg: 'mid' is not allowed"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(tmp_path, text, words):
    with pytest.raises(ServerError, match=re.escape(words)):
        read_scenario(saved(tmp_path, text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_people_write_it(tmp_path, encoding):
    text = (
        BUY.replace('"150.00"', '" $150.10"').replace("100", '"100"')
        + 'at = "9:45"\nexpect.bids = [" A  3,000 @ $150.1 ELO"]'
    )
    (step,) = read_scenario(saved(tmp_path, text.replace("\n", "\r\n"), encoding=encoding)).steps
    assert (step.buy.shares, str(step.buy.price), step.expect.bids) == (100, "150.10", ["A 3000 at 150.10 elo"])
