"""Over the wire: a load generator in this process, and the server in another, on loopback."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks import load, report, servers, workload
from benchmarks.servers import Server


def ouch_rate(length: int, settings: str = "") -> Callable[[], float]:
    prefill, flow = workload.make(length)
    last = load.marker(len(prefill) + length + 1)
    before, data = (b"".join(map(load.ouch_packet, steps)) for steps in (prefill, [*flow, last]))

    def run() -> float:
        with servers.elox(settings) as server, load.ouch_login(server) as connection:
            load.pipeline(connection, before, load.token(prefill[-1]).encode())
            return length / load.pipeline(connection, data, load.token(last).encode())

    return run


def round_trip(rounds: int, length: int) -> None:
    prefill, _ = workload.make(0, 1_100 + length // 20)
    pairs = [(load.ouch_packet(step), load.ouch_packet(step._replace(shares=0))) for step in prefill]

    def run(started: AbstractContextManager[Server]) -> tuple[float, float]:
        times = []
        with started as server, load.ouch_login(server) as connection:
            for index, (order, _) in enumerate(pairs):
                began = perf_counter()
                connection.send(order)
                connection.recv(4096)
                times.append((perf_counter() - began) * 1e6)
                if index >= 1_100:
                    connection.send(pairs[index - 1_100][1])
                    connection.recv(4096)
        return median(times[1_100:]), report.percentile(times[1_100:], 0.99)

    results = [(*run(servers.elox()), *run(servers.peer("echo"))) for _ in range(rounds)]
    ours, our_tail, theirs, their_tail = (median(column) for column in zip(*results, strict=True))
    report.compare("OUCH round trip, median", ours, theirs, "us", "echo", most=1.7)
    report.compare("OUCH round trip, p99", our_tail, their_tail, "us", "echo", most=3)


def against_quickfix(rounds: int, length: int) -> None:
    if not os.environ.get("BENCH_IN_NAMESPACE"):
        unshare = ["unshare", "-n" if os.geteuid() == 0 else "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
        again = [sys.executable, "-m", "benchmarks", "quickfix", f"--rounds={rounds}", f"--length={length}"]
        subprocess.run([*unshare, *again], env=os.environ | {"BENCH_IN_NAMESPACE": "1"}, check=True)
        return
    count = length // 5
    prefill, flow = workload.make(count)
    last = load.marker(len(prefill) + count + 1)

    def run(started: AbstractContextManager[Server]) -> float:
        messages = load.fix_stream([*prefill, *flow, last])
        before, data = b"".join(messages[1 : len(prefill) + 1]), b"".join(messages[len(prefill) + 1 :])
        with started as server, server.connect("fix") as connection:
            load.pipeline(connection, messages[0], b"\x0135=A\x01")
            load.pipeline(connection, before, load.token(prefill[-1]).encode())
            return count / load.pipeline(connection, data, load.token(last).encode())

    ours, theirs = report.alternate(rounds, lambda: run(servers.elox()), lambda: run(servers.peer("quickfix")))
    report.compare("FIX, pipelined and validated", ours, theirs, "msg/s", "quickfix-py", least=4)


def memory(rounds: int, length: int) -> None:
    orders, _ = workload.make(0, 5 * length)
    with servers.elox() as server, load.ouch_login(server) as connection:
        empty = server.resident_bytes()
        load.pipeline(connection, b"".join(map(load.ouch_packet, orders)), load.token(orders[-1]).encode())
        each = server.resident_bytes() / len(orders)
    note = f"{len(orders):,} orders, counting the {empty / 1e6:.0f} MB of an empty server"
    report.show("Memory a resting order", each, "bytes", f"{note}; target <= 570 {'met' if each <= 570 else 'MISSED'}")


def synced(rounds: int, length: int) -> None:
    (rate,) = report.alternate(rounds, ouch_rate(length, "[journal]\nsync = true\n"))
    report.show("OUCH, pipelined, with a disk sync per batch", rate, "msg/s")


def start_up(rounds: int, length: int) -> None:
    def run() -> float:
        with servers.elox() as server:
            return server.start_seconds

    report.show("Start-up, to the ready file", report.alternate(rounds, run)[0], "s")


def amzn_day(rounds: int, length: int) -> None:
    data = Path(os.environ.get("ELOX_TEST_DATA", "."), "lobster")
    messages, book = (next(data.glob(f"AMZN*{kind}*"), None) for kind in ("message", "orderbook"))
    if messages is None or book is None:
        print("The AMZN day is not in $ELOX_TEST_DATA/lobster, so its replay was not timed.")
        return

    def run() -> float:
        began = perf_counter()
        command = [sys.executable, "-m", "elox", "replay", messages, "--orderbook", book, "--symbol", "AMZN"]
        subprocess.run(command, check=True, capture_output=True)
        return perf_counter() - began

    report.show("Replay of the AMZN day, checked after each row", report.alternate(min(rounds, 3), run)[0], "s")
