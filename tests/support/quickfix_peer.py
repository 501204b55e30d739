"""A validating QuickFIX initiator. It runs in a child process, because a native fault would end the test run."""

import asyncio
import json
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
FileStorePath=store
[SESSION]
BeginString={version}
SenderCompID={user}
TargetCompID=INET
{dictionaries}
"""
STOCK = Path(sys.prefix, "share", "quickfix")


class Peer:
    def __init__(self, process):
        self.process = process
        self.rejects = []

    def send(self, msg_type, body):
        """A list of dicts in `body` is a repeating group."""
        self.process.stdin.write(json.dumps([msg_type, body]).encode() + b"\n")

    async def receive(self):
        """The next message that passed its validation. "logon" comes first."""
        kind, text = json.loads(await asyncio.wait_for(self.process.stdout.readline(), 120))
        assert kind != "reject", f"QuickFIX rejected a message: {text}"
        self.text = text.replace("\x01", "|")
        return {int(tag): value for tag, _, value in (f.partition("=") for f in text.split("\x01") if f)} or kind


def quickfix_client(directory, port, version="FIX.4.2", dictionary=None, user="QFIX"):
    """Its sequence numbers are kept in `directory`, so a second one there resumes the session."""
    if version == "FIXT.1.1":
        transport, application = dictionary or (STOCK / "FIXT11.xml", STOCK / "FIX50SP2.xml")
        named = f"DefaultApplVerID=FIX.5.0SP2\nTransportDataDictionary={transport}\nAppDataDictionary={application}"
    else:
        named = f"DataDictionary={dictionary or STOCK / (version.replace('.', '') + '.xml')}"
    return quickfix_with(directory, SETTINGS.format(port=port, version=version, user=user, dictionaries=named))


@asynccontextmanager
async def quickfix_with(directory, settings):
    (directory / "quickfix.cfg").write_text(settings)
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable, __file__, "quickfix.cfg", stdin=pipe, stdout=pipe, cwd=directory
    )
    try:
        peer = Peer(process)
        assert await peer.receive() == "logon"
        yield peer
        process.stdin.close()
        unread = await process.stdout.read()
        assert not unread, f"more came than was expected: {unread}"
    finally:
        if process.returncode is None and not process.stdin.is_closing():
            process.kill()
        await process.wait()


def main():
    import quickfix

    def tell(kind, message=None):
        print(json.dumps([kind, message.toString() if message else ""]), flush=True)

    class Client(quickfix.Application):
        def onCreate(self, session):
            self.session = quickfix.SessionID(
                session.getBeginString().getValue(), session.getSenderCompID().getValue(), "INET"
            )

        def onLogon(self, session):
            tell("logon")

        def onLogout(self, session):
            pass

        def toAdmin(self, message, session):
            if message.getHeader().getField(35) in ("3", "j"):
                tell("reject", message)

        toApp = toAdmin

        def fromAdmin(self, message, session):
            if message.getHeader().getField(35) == "3":
                tell("message", message)

        def fromApp(self, message, session):
            tell("message", message)

    client, settings = Client(), quickfix.SessionSettings(sys.argv[1])
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(client, store, settings)
    initiator.start()
    for line in sys.stdin:
        msg_type, body = json.loads(line)
        message = quickfix.Message()
        message.getHeader().setField(35, msg_type)
        if msg_type in "DFGq":
            message.setField(60, time.strftime("%Y%m%d-%H:%M:%S", time.gmtime()))
        for tag, value in body.items():
            for entry in value if isinstance(value, list) else ():
                group = quickfix.Group(int(tag), int(next(iter(entry))))
                for member, given in entry.items():
                    group.setField(int(member), str(given))
                message.addGroup(group)
            if not isinstance(value, list):
                message.setField(int(tag), str(value))
        quickfix.Session.sendToTarget(message, client.session)
    initiator.stop()


if __name__ == "__main__":
    main()
