"""Splits market files by symbol and day, on disk, so that only one stock-day need be in memory."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import BinaryIO, Final

from msgspec import msgpack

from elox.gateways.replay import reading
from elox.gateways.replay.blocks import Block, Timed
from elox.gateways.replay.reading import Opened
from elox.gateways.replay.script import BEGINNING, DAY

_MOST_WAITING: Final = 200_000
_decode: Final = msgpack.Decoder(list[Timed]).decode


class StockDays:
    def __init__(self, scratch: BinaryIO) -> None:
        self.symbols: set[str] = set()
        self.parts: dict[str, list[tuple[int, int]]] = {}  # By name: each one's offset and length.
        self._scratch = scratch
        self._waiting: dict[tuple[str, int], list[Timed]] = defaultdict(list)
        self._count = 0
        self._found: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)

    def read(self, file: Opened, label: str, symbols: Collection[str]) -> None:
        """A symbol need not be in every file."""
        script = reading.new_script(label, symbols, BEGINNING, self._write)
        for _ in reading.read(script, file, every_symbol=False):
            pass
        self._flush()
        self.symbols.update(script.books)
        first = script.summary.date
        for (symbol, day), parts in sorted(self._found.items()):
            on = (
                f"{date.fromisoformat(first) + timedelta(days=day)}"
                if first
                else label + f", day {day + 1}" * bool(day)
            )
            name = f"{symbol} {on}" if f"{symbol} {on}" not in self.parts else f"{symbol} {on} in {file.name}"
            if name in self.parts:
                raise ValueError(f"{file.name} is given more than twice")
            self.parts[name] = parts
        self._found.clear()

    def commands(self, name: str) -> Iterator[Timed]:
        for offset, length in self.parts[name]:
            self._scratch.seek(offset)
            yield from _decode(self._scratch.read(length))

    def _write(self, block: Block) -> None:
        for timed in block:
            self._waiting[timed[1].symbol, timed[0] // DAY].append(timed)
        self._count += block.count
        if self._count >= _MOST_WAITING:
            self._flush()

    def _flush(self) -> None:
        for key, block in self._waiting.items():
            self._found[key].append((self._scratch.tell(), self._scratch.write(msgpack.encode(block))))
        self._waiting.clear()
        self._count = 0
