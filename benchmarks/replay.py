"""Replay of a generated ITCH file: 100 messages for each of `length`, so 20 million by default, in 5,000 symbols."""

import os
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from random import Random
from time import perf_counter

from benchmarks import report, servers, wire
from elox.client.control import Control
from elox.client.replays import start_replay

_LETTERS = "ABCDEFGHIJKLMNOPQRST"
_NUMBERS = 250  # With each letter, so 5,000 symbols.
_STRETCH = 5_000  # Messages, which is far more than gzip looks back.
_GAP = 500_000  # Nanoseconds between messages.
_RESTING = 20  # Orders a symbol, about.
_QUIET = "QUIET"  # Listed, with no orders: asking for it skips every message.
_ADD, _DELETE, _REPLACE, _EXECUTE = (struct.Struct(">HcHQ" + fields).pack for fields in ("QcI8sI", "Q", "QQII", "QIQ"))


def generate(path: Path, count: int) -> int:
    """Gzipped, from 10:00. Returns how many order messages it holds, which is `count` in whole stretches.

    Drawing them all would take minutes. So each stretch is drawn for the first letter's symbols, and copied for the
    next letter's by adding, as one long number, what each of its fields moves on by.
    """
    packer, copies = zlib.compressobj(1, wbits=31), len(_LETTERS)
    names = [f"{letter}{number}".encode().ljust(8) for letter in _LETTERS for number in range(_NUMBERS)]
    listing = struct.Struct(">HcHQ8s2sI14s").pack
    moves = {
        b"A": _ADD(0, b"\0", _NUMBERS, _STRETCH * _GAP, _STRETCH, b"\0", 0, b"\1", 0),
        b"D": _DELETE(0, b"\0", _NUMBERS, _STRETCH * _GAP, _STRETCH),
        b"U": _REPLACE(0, b"\0", _NUMBERS, _STRETCH * _GAP, _STRETCH, _STRETCH, 0, 0),
        b"E": _EXECUTE(0, b"\0", _NUMBERS, _STRETCH * _GAP, _STRETCH, 0, _STRETCH),
    }
    random, firsts = Random(1).random, range(1, count + 1, copies * _STRETCH)
    books: list[list[tuple[int, int]]] = [[] for _ in range(_NUMBERS)]
    with path.open("wb") as file:
        for at, name in enumerate([*names, _QUIET.encode().ljust(8)], 1):
            file.write(packer.compress(listing(39, b"R", at, 0, name, b"QN", 100, b"NCZ PN 1N\0\0\0\0N")))
        for first in firsts:
            drawn = [_draw(random, books, names, ref) for ref in range(first, first + _STRETCH)]
            data = b"".join(drawn)
            stretch, move = int.from_bytes(data), int.from_bytes(b"".join([moves[each[2:3]] for each in drawn]))
            for _ in range(copies):
                file.write(packer.compress(stretch.to_bytes(len(data))))
                stretch += move
        file.write(packer.flush())
    return len(firsts) * copies * _STRETCH


def _draw(random: Callable[[], float], books: list[list[tuple[int, int]]], names: list[bytes], ref: int) -> bytes:
    """44% are adds, 40% deletes, 12% replaces and 4% executions."""
    at, time = int(random() * _NUMBERS), 36_000 * 10**9 + ref * _GAP
    book, sign = books[at], 1 if ref & 1 else -1
    if len(book) < 2 * _RESTING * random() or not book:
        book.append((ref, price := 500_000 - sign * 100 * int(1 + 20 * random())))
        return _ADD(36, b"A", at + 1, time, ref, b"B" if sign > 0 else b"S", 100, names[at], price)
    old, price = book.pop(int(random() * len(book)))
    if (draw := random()) < 0.72:
        return _DELETE(19, b"D", at + 1, time, old)
    if draw < 0.93:
        book.append((ref, price))
        return _REPLACE(35, b"U", at + 1, time, old, ref, 100, price)
    return _EXECUTE(31, b"E", at + 1, time, old, 100, ref)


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
    """The file is long enough to be read once for each figure."""
    chosen = [f"{letter}{number}" for letter in _LETTERS for number in range(_NUMBERS // 10)]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "day.itch.gz")
        count = generate(path, 100 * length)
        seconds, memory = _command(path, chosen[0])
        report.compare(
            "Replay, other symbols skipped, start-up included", count / seconds, 2e6, "msg/s", "goal", least=1
        )
        report.show("Replay of 1 of 5,000 symbols, memory", memory, "MB")
        report.show("Replay of 250 of 5,000 symbols, memory", _command(path, ",".join(chosen[::2]))[1], "MB")
        (skipping, _), (seconds, played) = _served(path, [_QUIET]), _served(path, chosen)
    ours, (ouch,) = played / (seconds - skipping), report.alternate(min(rounds, 3), wire.ouch_rate(length))
    report.compare("Replay, 500 chosen symbols read and played", ours, ouch, "msg/s", "OUCH pipelined", least=0.5)
