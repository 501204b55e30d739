"""A user's tests that share one durable exchange, and restart it."""

import subprocess

from tests.client.test_fixture import ENVIRONMENT, PYTEST

SOURCE = """
import socket, time, pytest
from decimal import Decimal
from tests.support.spec import enter, login

pytestmark = pytest.mark.elox(durable=True)

def connect(exchange):
    client = socket.create_connection(exchange.address("ouch42"))
    client.sendall(login())
    assert exchange.wait_for_login("RAW").listener == "ouch42"
    return client

@pytest.fixture(scope="module")
def client(elox_module_exchange):
    with connect(elox_module_exchange) as client:
        yield client

def test_one(elox_module_exchange, client):
    client.sendall(enter(b"A", price=1500000) + enter(b"B", price=1500000) + enter(b"C", price=1500000))
    order, _, _ = (elox_module_exchange.wait_for_order() for _ in range(3))
    assert elox_module_exchange.cancel(order).reason == "supervisory"
    book = elox_module_exchange.book("AAPL")
    assert book.bids is book["bids"]
    assert Decimal("150") == book.bids[0].price == "150.00" == order.price != Decimal("150.01")
    elox_module_exchange.clear()
    assert (elox_module_exchange.book("AAPL").bids, elox_module_exchange.reports()) == ([], [])

def test_two(elox_module_exchange, client):
    exchange = elox_module_exchange
    where = (dict(exchange.ports), exchange.feeds)
    exchange.fault("hold_request", "RAW", when={"token": "E"})
    client.sendall(enter(b"D", price=1500000) + enter(b"E", price=1490000))
    exchange.wait_for("request_held")
    exchange.advance(seconds=5)
    exchange.restart(kill=True)
    assert exchange.wait_for_disconnect().port == "ouch42:RAW"
    assert (exchange.ports, exchange.feeds, exchange.now().second) == (*where, 5)
    assert exchange.release("RAW") == 1
    exchange.sell(100, "AAPL", 150)
    assert exchange.wait_for_fill(symbol="AAPL").token == "D"
    assert [exchange.wait_for_order().token for _ in range(2)] == ["D", "E"]
    exchange.restart()
    with connect(exchange):
        assert [bid.price for bid in exchange.book("AAPL").bids] == [149]
        exchange.wait_for_logout(timeout=0.01)
"""


def test_a_module_shares_an_exchange_and_restarts_it(tmp_path):
    (tmp_path / "test_user.py").write_text(SOURCE)
    environment = ENVIRONMENT | {"TMPDIR": str(tmp_path)}
    output = subprocess.run(PYTEST, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200).stdout
    failure, _, conversation = output.partition("elox conversation")
    assert "TimeoutError: no logout came in 0.01 s" in failure, output
    for words in ("-> EnterOrder token=E", "killed and restarted", "stopped and restarted", "1 failed, 1 passed"):
        assert words in conversation
    assert not list(tmp_path.glob("elox-*"))
