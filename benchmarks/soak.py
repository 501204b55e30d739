"""Many connections and millions of orders on a steady book: does memory level off, and does a restart stay quick?"""

import select
import socket
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks import load, report, servers, workload
from benchmarks.servers import Server
from benchmarks.workload import Step

_CONNECTIONS = 200
_ROUND_ORDERS = 100  # For each connection.


def _round(first: int, template: list[Step]) -> bytes:
    """New orders, the cancels of the round before's, and one that trades."""
    steps = [step._replace(number=first + index) for index, step in enumerate(template)]
    cancels = [step._replace(number=step.number - _ROUND_ORDERS, shares=0) for step in steps if first > _ROUND_ORDERS]
    taker = steps[-1]._replace(price=workload.MIDDLE + (500 if steps[-1].is_buy else -500), elo=False, ioc=True)
    return b"".join(map(load.ouch_packet, [*steps[:-1], *cancels[:-1], taker]))


def _trade(server: Server, orders: int) -> list[int]:
    """Returns the resident bytes at each tenth of the way."""
    template, _ = workload.make(0, _ROUND_ORDERS)
    connections = [load.ouch_login(server, f"S{number}") for number in range(_CONNECTIONS)]
    rounds, samples = orders // (_CONNECTIONS * _ROUND_ORDERS), []
    for number in range(1, rounds + 1):
        data = _round(number * _ROUND_ORDERS, template)
        last = load.token(template[0]._replace(number=(number + 1) * _ROUND_ORDERS - 1)).encode()
        for connection in connections:
            connection.sendall(data)
        for connection in connections:
            _read_to(connection, last)
        if number * 10 // rounds > len(samples):
            samples.append(server.resident_bytes())
    for connection in connections:
        connection.close()
    return samples


def _read_to(connection: socket.socket, last: bytes) -> None:
    seen = b""
    while last not in seen:
        if not select.select([connection], [], [], 60)[0] or not (chunk := connection.recv(1 << 20)):
            raise SystemExit("the server stopped answering")
        seen = seen[-len(last) :] + chunk


def _restart_seconds(home: Path, *, killed: bool) -> float:
    with servers.elox(directory=home) as server:
        if killed:
            server.process.kill()
    return server.start_seconds


def soak(rounds: int, length: int) -> None:
    for orders in (length * 5 // 2, length * 25):
        with tempfile.TemporaryDirectory() as scratch:
            home = Path(scratch)
            with servers.elox(directory=home) as server:
                samples = _trade(server, orders)
                time.sleep(2)  # For a snapshot that is under way.
                server.process.kill()
            stored = sum(path.stat().st_size for path in server.data_dir.iterdir())
            tail = max(server.data_dir.glob("journal-*")).stat().st_size
            killed = median(_restart_seconds(home, killed=True) for _ in range(3))
            _restart_seconds(home, killed=False)
            stopped = median(_restart_seconds(home, killed=False) for _ in range(3))
        tenths = " ".join(f"{sample / 1e6:.0f}" for sample in samples)
        report.show(f"Soak of {orders:,} orders: memory at the end", samples[-1] / 1e6, "MB", f"by tenths: {tenths}")
        report.show("  restart after a clean stop", stopped, "s", f"{stored / 1e6:,.0f} MB on disk")
        report.show("  restart after a kill", killed, "s", f"{tail / 1e6:.0f} MB of journal since the snapshot")
