"""Plays scripts from their files against the market clock, a block in memory at a time."""

import os
import zlib
from typing import BinaryIO, Final

from elox.engine.model.commands import AnyRecorded
from elox.engine.model.recording import ReplaySpec
from elox.engine.model.units import NEVER
from elox.gateways.replay.blocks import Block, BlockReader

_HEADER: Final = 12  # A block's bytes, its commands and its checksum.


def block_bytes(block: Block) -> bytes:
    data = block.to_bytes()
    return len(data).to_bytes(4) + block.count.to_bytes(4) + zlib.crc32(data).to_bytes(4) + data


class Cursor:
    """A place in one script."""

    def __init__(self, file: BinaryIO, spec: ReplaySpec, played: int) -> None:
        self.next_time = NEVER
        self._file = file
        self._spec = spec
        self._shift = spec.origin - spec.start
        self._is_scaled = spec.speed != 1
        self._offset = 0
        self._symbols = list(spec.symbols)
        self._block = BlockReader(b"", 0, self._symbols)
        self._left = spec.summary.messages - played
        while self._left:
            header = self._read(_HEADER, self._offset)
            count = int.from_bytes(header[4:8])
            if played < count:
                self._load(played)
                break
            played -= count
            self._offset += _HEADER + int.from_bytes(header[:4])

    def take(self) -> AnyRecorded:
        command = self._block.take()
        self._left -= 1
        if not self._left:
            self.next_time = NEVER
        elif not self._block.left:
            self._load(0)
        else:
            self.next_time = self.time_ahead(0)
        return command

    def time_ahead(self, count: int) -> int:
        """When the command is due that comes so many after the next, or else the last of those in memory."""
        time = self._block.time_ahead(count)
        return self._spec.market_time(time) if self._is_scaled else time + self._shift

    def _load(self, played: int) -> None:
        header = self._read(_HEADER, self._offset)
        data = self._read(int.from_bytes(header[:4]), self._offset + _HEADER)
        if zlib.crc32(data) != int.from_bytes(header[8:]):
            raise ValueError(f"{self._spec.script} is damaged at offset {self._offset}")
        self._offset += _HEADER + len(data)
        self._block = BlockReader(data, int.from_bytes(header[4:8]), self._symbols)
        for _ in range(played):
            self._block.take()
        self.next_time = self.time_ahead(0)

    def _read(self, count: int, offset: int) -> bytes:
        data = os.pread(self._file.fileno(), min(count, 1 << 24), offset)
        if len(data) < count:
            raise ValueError(f"{self._spec.script} is cut short at offset {offset}")
        return data


class Player:
    """All the replays' commands, in the order of their times."""

    def __init__(self) -> None:
        self.next_time = NEVER
        self.cursors: dict[int, Cursor] = {}  # By the replay's number.
        self._next: Cursor | None = None

    def take(self) -> AnyRecorded:
        assert self._next is not None
        command = self._next.take()
        if len(self.cursors) == 1:
            self.next_time = self._next.next_time
        else:
            self.choose()
        return command

    def choose(self) -> None:
        """After any change to the cursors."""
        self.next_time, self._next = NEVER, None
        for cursor in self.cursors.values():
            if cursor.next_time < self.next_time:
                self.next_time, self._next = cursor.next_time, cursor
