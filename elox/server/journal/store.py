"""Where batches and archived blocks are written: a data directory, or with none, files that have no name."""

import asyncio
import os
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from typing import BinaryIO, Final

from elox.gateways.sequencing import Entry
from elox.server.errors import ServerError
from elox.server.journal import directory, records
from elox.server.journal.batch_reader import read_batch
from elox.server.journal.files import write_all

_SEGMENT_SHIFT: Final = 40  # An archived block's place is its segment's number and its offset there.
_SEARCH_BYTES: Final = 1 << 18


class Store:
    def __init__(self) -> None:
        self.segment = 0
        self.journal_bytes = 0  # Of the present segment.
        self._journal = -1
        self._history = -1
        self._history_segment = 0
        self._history_bytes = 0

    def append(self, batch: bytes) -> None:
        record = records.seal(batch)
        write_all(self._journal, record)
        self.journal_bytes += len(record)

    def put(self, data: bytes) -> int:
        place = self._history_segment << _SEGMENT_SHIFT | self._history_bytes
        record = records.seal(data)
        write_all(self._history, record)
        self._history_bytes += len(record)
        return place

    def get(self, place: int) -> bytes:
        segment, offset = divmod(place, 1 << _SEGMENT_SHIFT)
        with self._reading("history", segment) as descriptor:
            header = os.pread(descriptor, records.HEADER_SIZE, offset)
            size = records.payload_size(header)
            data = os.pread(descriptor, size or 0, offset + records.HEADER_SIZE)
        if size is None or not records.is_sound(header, data):
            raise ServerError(f"history-{segment:06}: the record at byte {offset} is damaged")
        return data

    async def entries(self, containing: bytes = b"", after: int = 0) -> AsyncIterator[tuple[int, list[Entry]]]:
        for segment in [number for number in self._journals() if number >= after >> _SEGMENT_SHIFT]:
            offset = max(after - (segment << _SEGMENT_SHIFT), directory.START)
            while offset and segment in self._journals():
                version, found, offset = self._search(segment, offset, containing)
                for start, payload in found:
                    yield segment << _SEGMENT_SHIFT | start, read_batch(version, payload).entries
                    await asyncio.sleep(0)
                await asyncio.sleep(0)

    def next_segment(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def _journals(self) -> list[int]:
        raise NotImplementedError

    @contextmanager
    def _reading(self, kind: directory.Kind, segment: int) -> Iterator[int]:
        raise NotImplementedError

    def _search(self, segment: int, offset: int, needle: bytes) -> tuple[int, list[tuple[int, bytes]], int]:
        """The segment's format, a short stretch's matching records, and where to go on from; 0 at the end."""
        found: list[tuple[int, bytes]] = []
        with self._reading("journal", segment) as descriptor, directory.mapped(descriptor) as data:
            version = directory.format_of(data[: directory.START])
            for start, payload in records.scan(data, offset):
                if start - offset > _SEARCH_BYTES:
                    return version, found, start
                if needle in payload:
                    found.append((start, payload))
        return version, found, 0


class ScratchStore(Store):
    """It keeps the last few segments of its journal, for explaining orders. A kill leaves nothing behind."""

    _SEGMENTS_KEPT: Final = 4

    def __init__(self) -> None:
        super().__init__()
        self._files: dict[int, BinaryIO] = {}
        self._history_file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._history = self._history_file.fileno()
        self.next_segment()

    def next_segment(self) -> None:
        self.segment += 1
        self._files[self.segment] = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._journal = self._files[self.segment].fileno()
        write_all(self._journal, directory.header("journal"))
        self.journal_bytes = directory.START
        if len(self._files) > self._SEGMENTS_KEPT:
            self._files.pop(min(self._files)).close()

    def close(self) -> None:
        for file in (self._history_file, *self._files.values()):
            file.close()

    def _journals(self) -> list[int]:
        return list(self._files)

    @contextmanager
    def _reading(self, kind: directory.Kind, segment: int) -> Iterator[int]:
        yield self._history if kind == "history" else self._files[segment].fileno()
