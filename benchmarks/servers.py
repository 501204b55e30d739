"""Starts the servers that are measured, each in a process of its own."""

import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_CONFIG = """
[listen]
ouch42 = 0
ouch50 = 0
fix = 0
control = 0

[feed]
destinations = ["127.0.0.1:{feed}"]

[clock]
mode = "{clock}"
start = 2017-08-01T10:00:00

[[symbols]]
name = "S0"
"""


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    ports: dict[str, int]
    start_seconds: float
    data_dir: Path

    def connect(self, listener: str) -> socket.socket:
        connection = socket.create_connection(("127.0.0.1", self.ports[listener]))
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection

    def resident_bytes(self) -> int:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * 4096


@contextmanager
def _started(arguments: list[str | Path], directory: Path, install: Path | None = None) -> Iterator[Server]:
    ready, log = directory / "ready.json", directory / "log"
    ready.unlink(missing_ok=True)
    began = time.perf_counter()
    with log.open("w") as output:
        process = subprocess.Popen([sys.executable, *arguments, ready], stdout=output, stderr=output, cwd=install)
    try:
        while not (ready.exists() and ready.read_text()):
            if process.poll() is not None:
                raise SystemExit(log.read_text())
            time.sleep(0.005)
        yield Server(process, json.loads(ready.read_text()), time.perf_counter() - began, directory / "data")
    finally:
        process.terminate()
        process.wait()


@contextmanager
def elox(
    settings: str = "", directory: Path | None = None, clock: str = "running", install: Path | None = None
) -> Iterator[Server]:
    """With the journal written and the feed on. Given an `install`, the package there is run and not this one."""
    with tempfile.TemporaryDirectory() as scratch, socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        home = directory or Path(scratch)
        (home / "venue.toml").write_text(_CONFIG.format(clock=clock, feed=sink.getsockname()[1]) + settings)
        flags: list[str | Path] = ["--config", home / "venue.toml", "--data-dir", home / "data", "--ready-file"]
        with _started(["-m", "elox", "serve", *flags], home, install) as server:
            yield server


@contextmanager
def peer(name: str) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as home, _started(["-m", "benchmarks.peers", name], Path(home)) as server:
        yield server
