"""`elox ctl`."""

import json

import pytest
import typer
from typer.testing import CliRunner

from elox.cli.ctl import ctl as command
from elox.client import Exchange
from tests.support.process import elox

APP = typer.Typer()
APP.command()(command)


@pytest.fixture(scope="module")
def exchange():
    with Exchange(control={"token": "sesame"}) as started:
        yield started


@pytest.fixture
def ctl(exchange):
    def run(line, status=0, token="sesame"):
        environment = {"ELOX_URL": exchange.control.url, "ELOX_CONTROL_TOKEN": token}
        result = CliRunner().invoke(APP, line.split(), env=environment, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    exchange.reset()
    return run


def test_every_call_is_listed_and_described(ctl, exchange):
    paths = exchange.control.get("/openapi.json")["paths"].values()
    names = [line.split()[0] for line in ctl("").splitlines()]
    assert names == sorted(call["operationId"].replace("_", "-") for path in paths for call in path.values())
    assert all(ctl(f"{name} --describe").startswith(f"elox ctl {name}") for name in names)


def test_values_go_to_the_path_the_query_and_the_body_with_their_types(ctl, exchange):
    quote = json.loads(ctl("set-away AAPL bid=149.10 bid-size=300 ask=null"))
    assert quote == {"bid": "149.10", "bid_size": 300, "ask": None, "ask_size": 0}
    ctl("enter-order AAPL buy 300 price=149.50 elo=True token=1/2?")
    ctl("cancel-order CTRL 1/2? shares=200")
    assert [(bid["shares"], bid["elo"]) for bid in exchange.book("AAPL")["bids"]] == [(200, True)]
    assert json.loads(ctl("move-clock advance_ms=1.5"))["now"] == "2017-08-01T10:00:00.001500"
    assert json.loads(ctl("arm-fault lose_packet line=0 probability=0.5"))["fault"]["probability"] == 0.5


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bok AAPL", "did you mean book?"),
        ("book", "symbol is missing"),
        ("book AAPL MSFT", "'MSFT' came with no name"),
        ("book NONE", "symbol 'NONE' is not listed"),
        ("set-away AAPL bids=1", "did you mean bid?"),
        ("set-away AAPL bid=1 bid=2", "bid is given twice"),
        ("move-clock advance_ms=soon", "advance_ms"),
    ],
)
def test_a_mistake_is_named(ctl, line, words):
    assert words in ctl(line, 1)


def test_it_needs_the_token(ctl):
    assert "Authorization" in ctl("reset", 1, token="")


def test_with_no_exchange_it_still_lists_the_calls():
    with Exchange() as exchange:
        url = exchange.control.url
    assert "set-away" in elox("ctl", "--url", url).stdout
    assert "start one with `elox serve`" in elox("ctl", "clock", "--url", url).stderr


def test_help_is_the_calls_own(ctl):
    assert ctl("halt --help") == ctl("halt -h") == ctl("halt --describe")
    assert "16:01" in ctl("move-clock --help")
    assert "--check" in ctl("--help")


def test_a_rejected_order_is_said_plainly_and_can_fail(ctl):
    line = "enter-order AAPL buy 100 price=150.001"
    assert "elox: the order was rejected: " in ctl(line)
    assert "elox: the order was rejected: " in ctl(f"{line} --check", 1)
    assert "rejected" not in ctl("enter-order AAPL buy 100 price=150 token=A --check")
    assert "elox: the change was rejected: " in ctl("replace-order CTRL A 100 price=150.001 --check", 1)


@pytest.mark.parametrize(
    ("to", "now"),
    [
        ("16:01", "2017-08-01T16:01:00"),
        ("10:00:00.5", "2017-08-01T10:00:00.500000"),
        ("2017-08-02T9:30", "2017-08-02T09:30:00"),
        ("2017-08-02T13:30:00Z", "2017-08-02T09:30:00"),
    ],
)
def test_the_clock_moves_to_a_time_as_people_write_it(ctl, to, now):
    assert json.loads(ctl(f"move-clock to={to}"))["now"] == now


def test_an_objects_keys_may_be_given_one_by_one(ctl):
    armed = json.loads(ctl("arm-fault refuse_order port=fix:ME when.min-shares=1000 when.token=007"))
    assert armed["fault"]["when"] == {"min_shares": 1000, "token": "007"}
    assert "did you mean when.symbol?" in ctl("arm-fault refuse_order port=fix:ME when.symbl=AAPL", 1)
    assert "fields={'55': 'AAPL'}" in ctl("wait message fields.55=AAPL timeout_ms=0", 1)
