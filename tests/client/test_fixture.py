"""The plugin, in pytest runs of a user's own."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from elox.client import Exchange
from tests.support import needs

# Without the other installed plugins, which are slow to start. test_image.py covers the entry point.
PYTEST = [sys.executable, "-m", "pytest", "-p", "elox.client.pytest_plugin", "-p", "no:cacheprovider", "-q"]
ENVIRONMENT = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(needs.ROOT)}


@pytest.fixture
def run(tmp_path):
    def run(source, *flags, **environment):
        (tmp_path / "test_user.py").write_text("import os, pytest, socket, sys\n" + source)
        options = {"cwd": tmp_path, "env": ENVIRONMENT | environment, "capture_output": True, "text": True}
        result = subprocess.run([*PYTEST, "--strict-markers", *flags], timeout=120, **options)
        return result.stdout + result.stderr

    return run


def test_unused_it_imports_nothing(run):
    assert "1 passed" in run("""
def test_it():
    loaded = sorted(name for name in sys.modules if name.startswith(("elox", "msgspec", "aiohttp", "http")))
    assert loaded == ["elox", "elox.client", "elox.client.pytest_plugin"]
""")


def test_each_test_finds_it_clean_even_after_it_has_died(run, tmp_path):
    (tmp_path / "structlog.py").write_text("raise SystemExit('a module of the user was imported')")
    output = run(
        """
urls = []

@pytest.mark.parametrize("number", range(3))
def test_it(elox_exchange, number):
    urls.append(elox_exchange.control.url)
    assert set(elox_exchange.ports) == {"ouch42", "ouch50", "fix", "itch", "glimpse", "rerequest", "control"}
    assert (str(elox_exchange.now()), elox_exchange.reports(port=None)) == ("2017-08-01 10:00:00", [])
    assert (elox_exchange.book("AAPL")["bids"], elox_exchange.control.get("/v1/faults")) == ([], [])
    assert elox_exchange.buy(100, "AAPL", 150).order_ref == 1
    elox_exchange.halt("AAPL")
    elox_exchange.advance(seconds=5)
    elox_exchange.fault("lose_packet", count=100)
    if number == 1:
        assert urls[0] == urls[1]
        elox_exchange._child.process.kill()
        elox_exchange._child.process.wait()
        assert False
""",
        ELOX_CLOCK_MODE="wall",
    )
    assert "1 failed, 2 passed" in output
    assert "the exchange ended with status -9" in output


def test_markers_add_up_over_a_file_and_a_wrong_one_is_explained(run, tmp_path):
    (tmp_path / "venue.toml").write_text('[listen]\nfix = 1\n[[symbols]]\nname = "IBM"\n[rules]\nmax_shares = 500')
    output = run("""
from elox.client import ControlError
pytestmark = pytest.mark.elox("venue.toml", clock={"start": "2018-01-02T11:00:00"})

@pytest.mark.elox(rules={"max_price": "20.00"}, feed={"destinations": ["127.0.0.1:0"] * 2})
def test_it(elox_exchange):
    assert (elox_exchange.now().year, len(set(elox_exchange.feeds))) == (2018, 2)
    elox_exchange.buy(500, "IBM", 20)
    for shares, price in [(501, 20), (500, 21)]:
        with pytest.raises(ControlError):
            elox_exchange.buy(shares, "IBM", price)

@pytest.mark.elox(rules={"melo_hold": 1})
def test_wrong(elox_exchange): pass
""")
    assert "1 passed, 1 error" in output
    assert "rules.melo_hold: unknown key; did you mean 'melo_hold_ms'?" in output


def test_a_failing_asyncio_test_shows_the_conversation_and_the_reason(run):
    source = """
from elox.client import FixClient

@pytest.mark.asyncio
async def test_it(elox_exchange):
    elox_exchange.seed("AAPL", asks=[(100, "150.00")])
    async with FixClient(*elox_exchange.address("fix"), "MINE", os.environ["PASSWORD"]) as client:
        client.enter("buy", 100, "AAPL", "190.00", cl_ord_id="FAR")
        await client.expect({39: 8})
        await elox_exchange.wait_for_fill_async(timeout=0.01)
"""
    failure, _, conversation = run(source, "-p", "pytest_asyncio.plugin", PASSWORD="sesame").partition(
        "elox conversation"
    )
    assert "TimeoutError: no executed report came in 0.01 s" in failure
    assert "fix:MINE FAR rejected AAPL (Rule 4757(c): Limit Order Protection: 190.00" in failure
    assert "fix:MINE     -> NewOrderSingle MsgSeqNum(34)=2 ClOrdID(11)=FAR" in conversation
    assert "Refused:\n  fix:MINE: 'FAR': Rule 4757(c)" in conversation
    assert "sesame" not in failure + conversation


def test_xdist_workers_have_an_exchange_and_a_feed_each(run):
    source = """
@pytest.mark.parametrize("shares", range(100, 108))
def test_it(elox_exchange, shares):
    with socket.socket(type=socket.SOCK_DGRAM) as line:
        line.bind(elox_exchange.feeds[0])
        elox_exchange.buy(shares, "AAPL", 150)
        while len(packet := line.recv(2000)) == 20: pass
        assert shares.to_bytes(4) + b"AAPL" in packet
    assert len(elox_exchange.book("AAPL")["bids"]) == 1
"""
    assert "8 passed" in run(source, "-p", "xdist.plugin", "-n", "2")


def test_elox_url_resets_a_running_exchange_and_leaves_it_running(run):
    source = """
def test_it(elox_exchange):
    assert elox_exchange.buy(200, "AAPL", 150).order_ref == 1

@pytest.mark.elox(demo=True)
def test_marked(elox_exchange): pass
"""
    with Exchange(control={"token": "sesame"}) as exchange:
        exchange.buy(100, "AAPL", 150)
        flag = f"--elox-url={exchange.control.url}"
        assert "1 passed, 1 skipped" in run(source, flag, ELOX_CONTROL_TOKEN="sesame")
        assert [bid["shares"] for bid in exchange.book("AAPL")["bids"]] == [200]
        assert "cannot be used with -n" in run(source, flag, "-p", "xdist.plugin", "-n", "2")


def test_the_exchange_does_not_outlive_a_killed_pytest(run, tmp_path):
    run("""
def test_it(elox_exchange):
    with open("pid", "w") as file:
        file.write(str(elox_exchange._child.process.pid))
    os.kill(os.getpid(), 9)
""")
    pid, deadline = (tmp_path / "pid").read_text(), time.monotonic() + 30
    while is_running(pid):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    try:
        return Path("/proc", pid, "stat").read_text().split()[2] != "Z"
    except OSError:
        return False
