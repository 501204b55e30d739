"""What the `elox_exchange` fixture adds to a test."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.report import alternate, show

_TESTS = 200
_MOST_MS = 50

# Each test leaves a book and a client behind for the next one's reset to clear.
_MODULE = """
import socket, time, pytest
from elox.protocols import soup

starts = []

@pytest.mark.parametrize("number", range({tests} + 1))
def test_trade(elox_exchange, number):
    starts.append(time.perf_counter())
    with socket.create_connection(elox_exchange.address("ouch42")) as client:
        client.sendall(soup.LoginRequest("CLIENT", "").encode())
        assert client.recv(3)[2] == soup.LOGIN_ACCEPTED
        elox_exchange.seed("AAPL", bids=[(100, "149.99")], asks=[(100, "150.01")])
        assert len(elox_exchange.book("AAPL")["bids"]) == 1
    if number == {tests}:
        open("seconds", "w").write(str(starts[-1] - starts[0]))
"""


def per_test(rounds: int, length: int) -> None:
    """From one test's start to the next's, so with pytest's own work, the reset, a login and two orders."""
    with tempfile.TemporaryDirectory() as directory:
        Path(directory, "test_fixture.py").write_text(_MODULE.format(tests=_TESTS))

        def run() -> float:
            subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=directory, check=True, capture_output=True)
            return float(Path(directory, "seconds").read_text()) * 1000 / _TESTS

        (milliseconds,) = alternate(rounds, run)
    verdict = "met" if milliseconds < _MOST_MS else "MISSED"
    show("A test with elox_exchange, after the first", milliseconds, "ms", f"target < {_MOST_MS} {verdict}")
