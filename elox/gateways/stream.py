"""A numbered run of sent messages, which a client can ask for again."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Final, Protocol, final

from librt.strings import BytesWriter

BLOCK_BYTES: Final = 32 * 1024
# A block is read from its start, so what one huge batch sent is cut up. An ordinary batch is left whole.
_HUGE_BYTES: Final = 8 * BLOCK_BYTES

# Called once the messages are on record, with the first one's number, their count and their frames.
Listener = Callable[[int, int, bytes], None]


class Archive(Protocol):
    """Where history goes, so that it does not stay in memory."""

    def put(self, data: bytes) -> int: ...
    def get(self, place: int) -> bytes: ...


def split(frames: bytes, skip: int = 0, most: int = 1 << 30) -> list[bytes]:
    found: list[bytes] = []
    start = 0
    while start < len(frames) and len(found) < most:
        end = start + 2 + frames[start] * 256 + frames[start + 1]
        if skip > 0:
            skip -= 1
        else:
            found.append(frames[start:end])
        start = end
    return found


@final
class Stream:
    """Each message is a frame: a 16-bit length and that many bytes. The first is number 1."""

    def __init__(self, name: str, archive: Archive, dirty: list["Stream"]) -> None:
        self.name = name
        self.recorded = 0
        self.pending = 0  # How many the batch under way has.
        self.listeners: list[Listener] = []
        self.block_firsts: list[int] = []
        self.block_places: list[int] = []
        self.tail = bytearray()  # What is recorded and not yet archived.
        self.tail_first = 1
        self._archive = archive
        self._dirty = dirty
        self._out = BytesWriter()

    @property
    def next_number(self) -> int:
        return self.recorded + self.pending + 1

    def begin(self) -> BytesWriter:
        """Where to write one more frame."""
        if not self.pending:
            self._dirty.append(self)
        self.pending += 1
        return self._out

    def append(self, frame: bytes) -> None:
        self.begin().write(frame)

    def pending_frames(self) -> bytes:
        return self._out.getvalue()

    def forget_pending(self) -> None:
        self.pending, self._out = 0, BytesWriter()

    def release(self, frames: bytes) -> None:
        """These, the pending frames, are now in the journal."""
        first, count = self.recorded + 1, self.pending
        self.forget_pending()
        self.record(count, frames)
        for listener in self.listeners:
            listener(first, count, frames)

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
            return split(self.pending_frames(), first - self.recorded - 1, most)
        if first >= self.tail_first:
            number, data = self.tail_first, bytes(self.tail)
        else:
            block = bisect_right(self.block_firsts, first) - 1
            number, data = self.block_firsts[block], self._archive.get(self.block_places[block])
        return split(data, first - number, most)
