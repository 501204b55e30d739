"""An exchange's replays. A file is read through into a script first, so a bad one is refused before any of it plays.

With a data directory the scripts are kept there, and a restart goes on from the command after the last one recorded.
"""

# Not compiled: it runs seldom.

import os
import secrets
import tempfile
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import BinaryIO, Final

from elox.engine.model.commands import StartReplay, StopReplay
from elox.engine.model.events import Started
from elox.engine.model.reasons import CommandError
from elox.engine.model.recording import ReplaySpec
from elox.gateways.hub import Hub
from elox.gateways.replay import reading
from elox.gateways.replay.blocks import Block
from elox.gateways.replay.player import Cursor, Player, block_bytes
from elox.gateways.replay.reading import Opened
from elox.gateways.replay.script import midnight

_PREFIX: Final = "replay-"
_MOST_REPLAYS: Final = 1_000


class Prepared:
    """A script in a file, which goes when this is closed."""

    def __init__(self, name: str, symbols: Collection[str], start: int, directory: Path | None, most_bytes: int):
        self.path = None if directory is None else directory / f"{_PREFIX}{secrets.token_hex(8)}"
        self.file: BinaryIO = tempfile.TemporaryFile() if self.path is None else self.path.open("w+b")  # noqa: SIM115
        self.script = reading.new_script(name, symbols, start, self._write)
        self.symbols: dict[str, int] = {}
        self._most_bytes = most_bytes

    def read(self, file: Opened, orderbook: Opened | None) -> Iterator[None]:
        yield from reading.read(self.script, file, orderbook)
        self.file.flush()
        self.symbols = {symbol: book.round_lot for symbol, book in self.script.books.items()}
        self.script.owners.clear()
        for book in self.script.books.values():
            book.orders.clear()

    def close(self) -> None:
        self.file.close()
        if self.path is not None:
            self.path.unlink(missing_ok=True)

    def _write(self, block: Block) -> None:
        self.file.write(block_bytes(block))
        if self.file.tell() > self._most_bytes:
            raise ValueError(f"the chosen messages take more than {self._most_bytes} bytes (limits.replay_bytes)")


class Replays:
    def __init__(self, hub: Hub, player: Player, now: Callable[[], int], directory: Path | None, sync: bool) -> None:
        self.player = player
        self.before_start: list[Callable[[Collection[str]], None]] = []  # Each is told the symbols.
        self._hub = hub
        self._now = now
        self._directory = directory
        self._sync = sync
        self._closers: dict[int, Callable[[], None]] = {}  # Of the scripts that nobody else will want again.
        self._files: list[BinaryIO] = []
        hub.sequencer.subscribe(Started, self._on_started)

    def prepare(self, name: str, symbols: Collection[str], start: int | None) -> Prepared:
        """With no start, from the time of day that the market clock shows."""
        since = self._now() - midnight(self._now()) if start is None else start
        return Prepared(name, symbols, since, self._directory, self._hub.limits.replay_bytes)

    def start(self, prepared: Prepared, *, may_shift: bool, speed: float | None = None, entry: str = "") -> int:
        """Returns its number. Messages keep their time of day, unless a speed is given or their start has passed."""
        sequencer, script, now = self._hub.sequencer, prepared.script, self._now()
        if len(sequencer.engine.market.recordings) >= _MOST_REPLAYS:
            raise CommandError(f"there have been {_MOST_REPLAYS} replays; reset the exchange")
        origin = midnight(now) + script.start
        spec = ReplaySpec(
            summary=script.summary,
            symbols=prepared.symbols,
            script="" if prepared.path is None else prepared.path.name,
            entry=entry,
            start=script.start,
            end=script.end,
            origin=now if speed is not None or (may_shift and origin < now) else origin,
            speed=speed or 1.0,
        )
        if self._sync:
            os.fsync(prepared.file.fileno())
        for callback in self.before_start:
            callback(prepared.symbols)
        sequencer.submit(StartReplay(spec))
        number = len(sequencer.engine.market.recordings)
        self.player.cursors[number] = Cursor(prepared.file, spec, 0)
        self.player.choose()
        self._files.append(prepared.file)
        if not entry:
            self._closers[number] = prepared.close
        return number

    def stop(self, number: int) -> None:
        self._hub.sequencer.submit(StopReplay(number))
        self._forget(number)

    def resume(self) -> None:
        """After a recovery, and before anything else is prepared."""
        if self._directory is None:
            return
        wanted = set()
        for number, recording in enumerate(self._hub.sequencer.engine.market.recordings, 1):
            if recording.is_playing:
                path = self._directory / recording.spec.script
                wanted.add(path)
                self._files.append(path.open("rb"))
                self.player.cursors[number] = Cursor(self._files[-1], recording.spec, recording.played)
                self._closers[number] = path.unlink
        self.player.choose()
        for path in set(self._directory.glob(f"{_PREFIX}*")) - wanted:
            path.unlink()

    def close(self) -> None:
        for file in self._files:
            file.close()

    def _on_started(self, event: Started) -> None:
        for number in list(self.player.cursors):
            self._forget(number)

    def _forget(self, number: int) -> None:
        self.player.cursors.pop(number, None)
        self.player.choose()
        self._files = [file for file in self._files if not file.closed]
        if number in self._closers:
            self._hub.sequencer.after_commit(self._closers.pop(number))
