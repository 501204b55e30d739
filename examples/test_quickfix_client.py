"""A QuickFIX client under the fixture. It needs `pip install quickfix-py`. Run it with pytest."""

import queue
from pathlib import Path

import pytest
import quickfix

SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID=CLIENT
TargetCompID=INET
SocketConnectHost={host}
SocketConnectPort={port}
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={dictionary}
"""
DICTIONARY = Path(quickfix.__file__).parents[3] / "share/quickfix/FIX42.xml"  # The stock one.
SESSION = quickfix.SessionID("FIX.4.2", "CLIENT", "INET")


class Buyer(quickfix.Application):
    """The client under test: it bids for 100 AAPL once it is logged on."""

    def __init__(self):
        super().__init__()
        self.fills = queue.Queue()

    def onLogon(self, session):
        order = quickfix.Message()
        order.getHeader().setField(35, "D")
        for tag, value in {11: "BUY-1", 21: "1", 38: "100", 40: "2", 44: "150.00", 54: "1", 55: "AAPL"}.items():
            order.setField(tag, value)
        order.setField(quickfix.TransactTime())
        quickfix.Session.sendToTarget(order, SESSION)

    def fromApp(self, message, session):
        if message.getField(39) in ("1", "2"):
            self.fills.put((message.getField(32), message.getField(31)))

    def ignore(self, *_):
        pass

    onCreate = onLogout = toAdmin = fromAdmin = toApp = ignore


@pytest.fixture
def buyer(elox_exchange, tmp_path):
    host, port = elox_exchange.address("fix")
    (tmp_path / "client.cfg").write_text(SETTINGS.format(host=host, port=port, dictionary=DICTIONARY))
    client, store = Buyer(), quickfix.MemoryStoreFactory()
    settings = quickfix.SessionSettings(str(tmp_path / "client.cfg"))
    initiator = quickfix.SocketInitiator(client, store, settings)
    initiator.start()
    yield client
    initiator.stop()


def test_the_buyer_is_told_of_its_fill(elox_exchange, buyer):
    order = elox_exchange.wait_for_order(symbol="AAPL", side="buy")
    elox_exchange.sell(60, "AAPL", order.price)
    assert buyer.fills.get(timeout=5) == ("60", "150.00")
