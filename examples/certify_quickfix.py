"""A QuickFIX client that passes `elox certify --client fix:QUICKFIX`. It needs `pip install quickfix-py`.

python certify_quickfix.py [URL]
"""

import sys
import tempfile
import uuid
from pathlib import Path

import quickfix
from certify_client import PRICE, SYMBOL, prompts

from elox.client import Exchange

SETTINGS = """
[DEFAULT]
ReconnectInterval=1
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID=QUICKFIX
TargetCompID=INET
SocketConnectHost={host}
SocketConnectPort={port}
SocketConnectHost1={host}
SocketConnectPort1={backup}
HeartBtInt=2
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={dictionary}
"""
DICTIONARY = Path(quickfix.__file__).parents[3] / "share/quickfix/FIX42.xml"  # The stock one.
SESSION = quickfix.SessionID("FIX.4.2", "QUICKFIX", "INET")
LIMIT = {21: "1", 40: "2", 44: PRICE}


class Client(quickfix.Application):
    """QuickFIX does the session's work by itself, if it keeps its numbers: ResetOnLogon=Y would lose messages."""

    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = fromApp = ignore


def send(msg_type, fields):
    message = quickfix.Message()
    message.getHeader().setField(35, msg_type)
    for tag, value in ({11: uuid.uuid4().hex[:12], 38: "200", 54: "1", 55: SYMBOL} | fields).items():
        message.setField(tag, value)
    message.setField(quickfix.TransactTime())
    quickfix.Session.sendToTarget(message, SESSION)


with Exchange.attach(*sys.argv[1:]) as exchange, tempfile.NamedTemporaryFile("w") as file:
    host, port = exchange.address("fix")
    backup = exchange.ports.get("fix_backup", port)
    print(SETTINGS.format(host=host, port=port, backup=backup, dictionary=DICTIONARY), file=file, flush=True)
    exchange.set_sequence("fix:QUICKFIX", next_in=1, next_out=1)  # Its store is in memory, and starts from 1.
    told = prompts(exchange, "fix:QUICKFIX")
    client, store, settings = Client(), quickfix.MemoryStoreFactory(), quickfix.SessionSettings(file.name)
    initiator = quickfix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        for verb, name in told:
            if verb == "Send":
                send("D", LIMIT)
            elif verb == "Cancel":
                send("F", {41: name})
            elif verb == "Replace":
                send("G", LIMIT | {38: "300", 41: name})
    finally:
        initiator.stop()
