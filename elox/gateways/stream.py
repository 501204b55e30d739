"""A numbered run of sent messages, which a client can ask for again."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Protocol

BLOCK_BYTES = 32 * 1024
# A block is read from its start, so what one huge batch sent is cut up. An ordinary batch is left whole.
_HUGE_BYTES = 8 * BLOCK_BYTES

# Called once the messages are on record, with the first one's number, their frames, and the frames joined.
Listener = Callable[[int, list[bytes], bytes], None]


class Archive(Protocol):
    """Where history goes, so that it does not stay in memory."""

    def put(self, data: bytes) -> int: ...
    def get(self, place: int) -> bytes: ...


class Stream:
    """Each message is a frame: a 16-bit length and that many bytes. The first is number 1."""

    def __init__(self, name: str, archive: Archive, dirty: list["Stream"]) -> None:
        self.name = name
        self.recorded = 0
        self.pending: list[bytes] = []  # Of the batch under way.
        self.listeners: list[Listener] = []
        self.block_firsts: list[int] = []
        self.block_places: list[int] = []
        self.tail = bytearray()  # What is recorded and not yet archived.
        self.tail_first = 1
        self._archive = archive
        self._dirty = dirty

    @property
    def next_number(self) -> int:
        return self.recorded + len(self.pending) + 1

    def append(self, frame: bytes) -> None:
        if not self.pending:
            self._dirty.append(self)
        self.pending.append(frame)

    def record(self, count: int, frames: bytes) -> None:
        """These messages are now in the journal."""
        if len(frames) > _HUGE_BYTES:
            self._record_in_blocks(frames)
        else:
            self._add(count, frames)

    def _record_in_blocks(self, frames: bytes) -> None:
        start = end = count = 0
        while end < len(frames):
            end += 2 + (frames[end] << 8 | frames[end + 1])
            count += 1
            if end - start >= BLOCK_BYTES or end == len(frames):
                self._add(count, frames[start:end])
                start, count = end, 0

    def _add(self, count: int, frames: bytes) -> None:
        self.recorded += count
        self.tail += frames
        if len(self.tail) >= BLOCK_BYTES:
            self.block_places.append(self._archive.put(bytes(self.tail)))
            self.block_firsts.append(self.tail_first)
            self.tail = bytearray()
            self.tail_first = self.recorded + 1

    def read(self, first: int, most: int = 1 << 30) -> list[bytes]:
        """Some frames from number `first` on: at least one, if it exists. Pending ones come only when asked for."""
        if first > self.recorded:
            return self.pending[first - self.recorded - 1 :][:most]
        if first >= self.tail_first:
            number, data = self.tail_first, bytes(self.tail)
        else:
            block = bisect_right(self.block_firsts, first) - 1
            number, data = self.block_firsts[block], self._archive.get(self.block_places[block])
        frames: list[bytes] = []
        start = 0
        while start < len(data) and len(frames) < most:
            end = start + 2 + (data[start] << 8 | data[start + 1])
            if number >= first:
                frames.append(data[start:end])
            number += 1
            start = end
        return frames
