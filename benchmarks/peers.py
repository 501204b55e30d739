"""The servers that elox is measured against: `python -m benchmarks.peers NAME READY_FILE`."""

import asyncio
import json
import signal
import socket
import sys
from pathlib import Path
from typing import Any

import uvloop

_QUICKFIX_PORT = 9878
_QUICKFIX = f"""
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={_QUICKFIX_PORT}
SocketReuseAddress=Y
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
ValidateUserDefinedFields=N
[SESSION]
BeginString=FIX.4.2
SenderCompID=INET
TargetCompID=LOAD
DataDictionary={sys.prefix}/share/quickfix/FIX42.xml
"""


class Echo(asyncio.Protocol):
    """Answers a packet of an Enter Order's size with one of an Accepted's, and any other with a Canceled's."""

    def connection_made(self, transport: Any) -> None:
        self.write = transport.write

    def data_received(self, data: bytes) -> None:
        self.write(b"x" * 69 if len(data) == 52 else b"x" * 31)


async def echo(ready: Path) -> None:
    server = await asyncio.get_running_loop().create_server(Echo, "127.0.0.1", 0)
    ready.write_text(json.dumps({"ouch42": server.sockets[0].getsockname()[1]}))
    await server.serve_forever()


def acknowledger(ready: Path) -> None:
    """A validating QuickFIX acceptor that answers each request with one execution report, and has no book."""
    import quickfix

    if [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))]:
        raise SystemExit("QuickFIX listens on every interface, so it runs only in a network namespace")

    class Application(quickfix.Application):
        def ignore(self, *_: object) -> None:
            pass

        onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore

        def fromApp(self, message: Any, session: Any) -> None:
            name = message.getField(11)
            answer = quickfix.Message()
            answer.getHeader().setField(35, "8")
            fields = {11: name, 17: name, 37: name, 54: message.getField(54), 55: message.getField(55)}
            for tag, value in (fields | dict.fromkeys((6, 14, 20, 39, 150, 151), "0")).items():
                answer.setField(tag, value)
            quickfix.Session.sendToTarget(answer, session)

    ready.with_name("quickfix.cfg").write_text(_QUICKFIX)
    application, store = Application(), quickfix.MemoryStoreFactory()
    settings = quickfix.SessionSettings(str(ready.with_name("quickfix.cfg")))
    acceptor = quickfix.SocketAcceptor(application, store, settings)
    acceptor.start()
    ready.write_text(json.dumps({"fix": _QUICKFIX_PORT}))
    signal.pause()


if __name__ == "__main__":
    if sys.argv[1] == "echo":
        uvloop.run(echo(Path(sys.argv[2])))
    else:
        acknowledger(Path(sys.argv[2]))
