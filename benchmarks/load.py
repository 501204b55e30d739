"""The load generator. Messages are encoded beforehand, so that it is never the limit."""

import select
import socket
import time

from benchmarks.servers import Server
from benchmarks.workload import MIDDLE, Step
from elox.protocols import ouch42, ouch50, soup
from elox.protocols.fix.framing import frame
from elox.protocols.fix.times import format_time
from elox.protocols.prices import format_price

_WINDOW_BYTES = 1 << 16


def marker(number: int) -> Step:
    """An order that leaves no trace. Its answer says that all before it has been dealt with."""
    return Step(number, "S0", True, 100, MIDDLE // 2, ioc=True)


def token(step: Step) -> str:
    return f"T{step.number:09}"


def ouch_packet(step: Step) -> bytes:
    message: ouch42.Inbound = ouch42.CancelOrder(token(step))
    if step.shares and step.replaces:
        message = ouch42.ReplaceOrder(f"T{step.replaces:09}", token(step), step.shares, step.price)
    elif step.shares:
        side, tif = "B" if step.is_buy else "S", ouch42.TIF_IOC if step.ioc else ouch42.TIF_SYSTEM_HOURS
        customer = "E" if step.elo else " "
        message = ouch42.EnterOrder(
            token(step), side, step.shares, step.symbol, step.price, tif, customer_type=customer
        )
    return soup.packet(soup.UNSEQUENCED_DATA, ouch42.INBOUND.encode(message))


def ouch50_packet(step: Step) -> bytes:
    message: ouch50.Inbound = ouch50.CancelOrder(step.number)
    if step.shares and step.replaces:
        message = ouch50.ReplaceOrder(step.replaces, step.number, step.shares, step.price, "5", cl_ord_id=token(step))
    elif step.shares:
        side, tif = "B" if step.is_buy else "S", "3" if step.ioc else "5"
        message = ouch50.EnterOrder(step.number, side, step.shares, step.symbol, step.price, tif, cl_ord_id=token(step))
    return soup.packet(soup.UNSEQUENCED_DATA, ouch50.INBOUND.encode(message))


def ouch_fills(answers: bytes) -> int:
    return sum(packet[:2] == b"SE" for packet in soup.Framer().feed(answers))


def fix_fills(answers: bytes) -> int:
    return answers.count(b"\x01150=1\x01") + answers.count(b"\x01150=2\x01")


def ouch_login(server: Server, user: str = "LOAD", protocol: str = "ouch42") -> socket.socket:
    connection = server.connect(protocol)
    connection.sendall(soup.LoginRequest(user, "", "", 0).encode())
    connection.recv(4096)
    return connection


def fix_stream(steps: list[Step]) -> list[bytes]:
    """A Logon, and then a message for each step."""
    now = format_time(int(time.time() * 1000))
    bodies = [("A", "98=0|108=30|")]
    for index, step in enumerate(steps):
        common = f"54={1 if step.is_buy else 2}|55={step.symbol}|"
        name = f"T{index + 1:09}"
        if step.shares:
            terms = f"21=1|38={step.shares}|40=2|44={format_price(step.price)}|{common}59={3 if step.ioc else 0}|"
            kind, names = ("G", f"11={name}|41=T{step.replaces:09}|") if step.replaces else ("D", f"11={name}|")
            bodies.append((kind, f"{names}{terms}60={now}|{'20006=E|' if step.elo else ''}"))
        else:
            bodies.append(("F", f"11={name}|41={token(step)}|{common}60={now}|"))
    return [
        frame("FIX.4.2", f"35={kind}|34={number}|49=LOAD|52={now}|56=INET|{body}".replace("|", "\x01"))
        for number, (kind, body) in enumerate(bodies, 1)
    ]


def pipeline(connection: socket.socket, data: bytes, last: bytes, answers: list[bytes] | None = None) -> float:
    """Send it all while reading the answers. Returns the seconds until `last` has come back."""
    view, sent, tail = memoryview(data), 0, b""
    connection.setblocking(False)
    started = time.perf_counter()
    while True:
        readable, writable, _ = select.select([connection], [connection] if sent < len(data) else [], [], 60)
        if writable:
            sent += connection.send(view[sent : sent + _WINDOW_BYTES])
        if readable or not writable:
            chunk = connection.recv(1 << 20)
            if not chunk:
                raise SystemExit("the server closed the connection")
            if answers is not None:
                answers.append(chunk)
            tail = tail[-1024:] + chunk[-4096:]
            if sent == len(data) and last in tail:
                connection.setblocking(True)
                return time.perf_counter() - started
