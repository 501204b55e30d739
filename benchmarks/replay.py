"""Replay of a generated ITCH file: 100 messages for each of `length`, so 20 million by default, in 5,000 symbols."""

import os
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from random import Random
from time import perf_counter

from benchmarks import report, servers, wire
from elox.client.control import Control
from elox.client.replays import start_replay

_SYMBOLS = 5_000
_RESTING = 20  # Orders a symbol, about.
_QUIET = "QUIET"  # Listed, with no orders: asking for it skips every message.
_ADD, _DELETE, _REPLACE, _EXECUTE = (struct.Struct(">HcHQ" + fields).pack for fields in ("QcI8sI", "Q", "QQII", "QIQ"))


def generate(path: Path, count: int) -> None:
    """Gzipped, from 10:00. Of the messages, 44% are adds, 40% deletes, 12% replaces and 4% executions."""
    random, packer = Random(1).random, zlib.compressobj(1, wbits=31)
    names = [f"S{number}".encode().ljust(8) for number in range(_SYMBOLS)] + [_QUIET.encode().ljust(8)]
    listing = struct.Struct(">HcHQ8s2sI14s").pack
    parts = [listing(39, b"R", at, 0, name, b"QN", 100, b"NCZ PN 1N\0\0\0\0N") for at, name in enumerate(names, 1)]
    books: list[list[tuple[int, int]]] = [[] for _ in range(_SYMBOLS)]
    with path.open("wb") as file:
        for ref in range(1, count + 1):
            at, draw, time = int(random() * _SYMBOLS), random(), 36_000 * 10**9 + ref * 500_000
            book, sign = books[at], 1 if ref & 1 else -1
            if len(book) < 2 * _RESTING * draw or not book:
                book.append((ref, price := 500_000 - sign * 100 * int(1 + 20 * random())))
                parts.append(_ADD(36, b"A", at + 1, time, ref, b"B" if sign > 0 else b"S", 100, names[at], price))
            else:
                old, price = book.pop(int(random() * len(book)))
                if (draw := random()) < 0.72:
                    parts.append(_DELETE(19, b"D", at + 1, time, old))
                elif draw < 0.93:
                    book.append((ref, price))
                    parts.append(_REPLACE(35, b"U", at + 1, time, old, ref, 100, price))
                else:
                    parts.append(_EXECUTE(31, b"E", at + 1, time, old, 100, ref))
            if len(parts) >= 100_000 or ref == count:
                file.write(packer.compress(b"".join(parts)))
                parts.clear()
        file.write(packer.flush())


def _command(path: Path, symbols: str) -> tuple[float, float]:
    """Seconds, and the most megabytes resident."""
    began = perf_counter()
    command = [sys.executable, "-m", "elox", "replay", str(path), "--symbol", symbols]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("elox replay failed")
    return perf_counter() - began, usage.ru_maxrss / 1024


def _served(path: Path, symbols: list[str]) -> tuple[float, int]:
    """Seconds to send, read and play the file, with the journal and the feed on, and how many messages played."""
    with servers.elox() as server, path.open("rb") as file:
        control = Control(f"http://127.0.0.1:{server.ports['control']}")
        began = perf_counter()
        state = start_replay(control, [file], path.name, symbols, start="beginning")
        while state["state"] == "playing":
            state = control.post("/v1/replays/1/step", {"messages": 100_000})
        return perf_counter() - began, state["played"]


def large_file(rounds: int, length: int) -> None:
    count, chosen = 100 * length, [f"S{number}" for number in range(250)]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "day.itch.gz")
        generate(path, count)

        def chosen_rate() -> float:
            (skipping, _), (seconds, played) = _served(path, [_QUIET]), _served(path, chosen)
            return played / (seconds - skipping)

        skipped, ours, ouch = report.alternate(
            min(rounds, 3), lambda: count / _command(path, _QUIET)[0], chosen_rate, wire.ouch_rate(length)
        )
        report.compare("Replay, other symbols skipped, start-up included", skipped, 2e6, "msg/s", "goal", least=1)
        report.compare("Replay, 250 chosen symbols read and played", ours, ouch, "msg/s", "OUCH pipelined", least=0.5)
        for symbols in (chosen[:1], chosen):
            report.show(
                f"Replay of {len(symbols)} of 5,000 symbols, memory", _command(path, ",".join(symbols))[1], "MB"
            )
