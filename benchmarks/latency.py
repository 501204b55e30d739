"""Latency at a fixed offered rate. It is timed from when each message was due, so a stall counts in full."""

import socket
from contextlib import suppress
from itertools import accumulate
from time import perf_counter

from benchmarks import load, report, servers, workload

_RATE = 10_000
_ACCEPTED_BYTES, _CANCELED_BYTES = 69, 31


def _paced(connection: socket.socket, first: int, seconds: int) -> list[float]:
    """Orders, each followed by its cancel. Returns microseconds."""
    orders, _ = workload.make(0, _RATE * seconds // 2)
    steps = [
        each._replace(number=first + each.number) for order in orders for each in (order, order._replace(shares=0))
    ]
    packets = [load.ouch_packet(step) for step in steps]
    answered_at = list(accumulate(_ACCEPTED_BYTES if step.shares else _CANCELED_BYTES for step in steps))
    latencies: list[float] = []
    sent = received = 0
    began = perf_counter()
    while len(latencies) < len(packets):
        due = min(int((perf_counter() - began) * _RATE) + 1, len(packets))
        if due > sent:
            connection.sendall(b"".join(packets[sent:due]))
            sent = due
        with suppress(BlockingIOError):
            chunk = connection.recv(1 << 20, socket.MSG_DONTWAIT)
            if not chunk:
                raise SystemExit("the server closed the connection")
            received += len(chunk.replace(b"\0\1H", b"") if chunk.startswith(b"\0\1H") else chunk)
            now = perf_counter() - began
            while len(latencies) < sent and answered_at[len(latencies)] <= received:
                latencies.append((now - len(latencies) / _RATE) * 1e6)
    return latencies


def offered_rate(rounds: int, length: int) -> None:
    with servers.elox() as server, load.ouch_login(server) as connection:
        latencies = _paced(connection, 0, rounds)
    tail = f"p99 {report.percentile(latencies, 0.99):,.0f}, p99.9 {report.percentile(latencies, 0.999):,.0f}"
    report.show(f"OUCH latency at {_RATE:,} messages a second, median", report.percentile(latencies, 0.5), "us", tail)


def longest_pause(rounds: int, length: int) -> None:
    orders, _ = workload.make(0, 5 * length)
    with servers.elox() as server, load.ouch_login(server) as connection:
        load.pipeline(connection, b"".join(map(load.ouch_packet, orders)), load.token(orders[-1]).encode())
        segments = len(list(server.data_dir.glob("journal-*")))
        latencies = _paced(connection, len(orders), 6 * rounds)
        snapshots = len(list(server.data_dir.glob("journal-*"))) - segments
    note = f"{len(orders):,} resting, {6 * rounds} s at {_RATE:,} a second, {snapshots} snapshots begun"
    report.show("Longest wait for an answer", max(latencies) / 1000, "ms", note)
