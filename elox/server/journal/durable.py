"""The store in a data directory: it is locked and checked before anything in it is changed."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import structlog
from msgspec import DecodeError, Struct, msgpack

from elox.server.errors import ServerError
from elox.server.journal import directory, records
from elox.server.journal.directory import Directory, Kind
from elox.server.journal.files import sync_path, write_all, write_atomically
from elox.server.journal.store import Store
from elox.server.journal.stored import Batch

log = structlog.get_logger()


class Sealed(Struct, array_like=True):
    """A file that will not be written again. While it looks the same, a restart need not read it."""

    kind: Kind
    number: int
    size: int
    modified_ns: int


class DurableStore(Store):
    def __init__(self, path: Path, sync: bool) -> None:
        super().__init__()
        self.directory = Directory(path)
        self.sync = sync
        self.snapshot: bytes | None = None
        self.snapshot_bytes = 0
        self.tail: list[int] = []  # The segments since the snapshot.
        self._sound_bytes = directory.START
        path.mkdir(parents=True, exist_ok=True)
        self._lock = os.open(path, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._check()
        except BaseException as error:
            os.close(self._lock)
            if isinstance(error, BlockingIOError):
                raise ServerError(f"{path} is in use by another elox") from None
            raise

    def recover(self) -> Iterator[Batch]:
        """The batches since the snapshot. Each segment's history is made again as they are taken up."""
        for number in self.tail:
            self._start_history(number)
            yield from self.directory.batches(number, may_be_torn=number == self.tail[-1])

    def reread(self) -> Iterator[Batch]:
        for number in self.tail:
            yield from self.directory.batches(number, may_be_torn=number == self.tail[-1])

    def open_for_writing(self) -> None:
        for partial in self.directory.path.glob("*-[0-9]*.partial"):
            partial.unlink(missing_ok=True)
        if not self.tail:
            self.next_segment()
            if self.sync:
                sync_path(self.directory.path.resolve().parent)
            return
        self.segment, self.journal_bytes = self.tail[-1], self._sound_bytes
        path = self.directory.file("journal", self.segment)
        self._journal = os.open(path, os.O_WRONLY | os.O_APPEND)
        if (torn := path.stat().st_size - self._sound_bytes) > 0:
            log.warning("torn journal tail cut off", file=str(path), at=self._sound_bytes, bytes=torn)
            os.ftruncate(self._journal, self._sound_bytes)
        if self.sync:  # What is about to be sent again may so far be only in the page cache.
            for number in self.tail:
                sync_path(self.directory.file("journal", number))
        if self.directory.check_format("journal", self.segment) != records.FORMAT:
            self.next_segment()

    def append(self, batch: bytes) -> None:
        super().append(batch)
        if self.sync:
            _sync_data(self._journal)

    def next_segment(self) -> None:
        path = self.directory.file("journal", self.segment + 1)
        write_atomically(path, directory.header("journal"), sync=self.sync)
        descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
        if self._journal >= 0:
            os.close(self._journal)
        self._journal, self.journal_bytes = descriptor, directory.START
        self.segment += 1
        self._start_history(self.segment)

    def write_snapshot(self, state: bytes, partial: Path) -> None:
        """Of the start of the present segment. It counts only once `adopt_snapshot` has named it."""
        kinds: tuple[Kind, ...] = ("journal", "history")
        sealed = []
        for kind, number in [(k, n) for k in kinds for n in self.directory.numbers(k) if n < self.segment]:
            path = self.directory.file(kind, number)
            if self.sync:
                sync_path(path)
            sealed.append(Sealed(kind, number, path.stat().st_size, path.stat().st_mtime_ns))
        with partial.open("wb") as file:
            file.writelines((directory.header("snapshot"), records.seal(records.encode(sealed)), records.seal(state)))
        if self.sync:
            sync_path(partial)

    def adopt_snapshot(self, partial: Path, number: int) -> None:
        self.snapshot_bytes = partial.stat().st_size
        partial.replace(self.directory.file("snapshot", number))
        if self.sync:
            sync_path(self.directory.path)
        for older in self.directory.numbers("snapshot")[:-1]:
            self.directory.file("snapshot", older).unlink()

    def close(self) -> None:
        for descriptor in (self._journal, self._history, self._lock):
            if descriptor >= 0:
                os.close(descriptor)
        self._journal = self._history = self._lock = -1

    def _check(self) -> None:
        files = self.directory
        journals, snapshots = files.numbers("journal"), files.numbers("snapshot")
        for number in journals:
            files.check_format("journal", number)
        first = snapshots[-1] if snapshots else 1
        last = max(journals + snapshots + files.numbers("history"), default=0)
        self.tail = list(range(first, last + 1))
        for number in self.tail:
            if number not in journals:
                raise ServerError(f"{files.file('journal', number)} is missing")
            self._sound_bytes = files.sound_size("journal", number, may_be_torn=number == last)
        if snapshots:
            self._read_snapshot(first)

    def _read_snapshot(self, number: int) -> None:
        files = self.directory
        files.check_format("snapshot", number)
        try:
            (_, listing), (self.snapshot_bytes, self.snapshot) = files.payloads("snapshot", number)
            sealed = msgpack.decode(listing, type=list[Sealed])
        except (ServerError, ValueError, DecodeError):
            path = files.file("snapshot", number)
            raise ServerError(f"{path} is damaged; without it, the state is rebuilt from the whole journal") from None
        for each in sealed:
            path = files.file(each.kind, each.number)
            if not path.exists():
                if each.kind == "history":
                    raise ServerError(f"{path} is missing")
            elif path.stat().st_size != each.size:
                raise ServerError(f"{path} is damaged: it has {path.stat().st_size} bytes; expected {each.size}")
            elif path.stat().st_mtime_ns != each.modified_ns:
                files.sound_size(each.kind, each.number)

    def _start_history(self, number: int) -> None:
        descriptor = os.open(self.directory.file("history", number), os.O_RDWR | os.O_CREAT | os.O_TRUNC, 0o666)
        if self._history >= 0:
            os.close(self._history)
        self._history, self._history_segment, self._history_bytes = descriptor, number, directory.START
        write_all(descriptor, directory.header("history"))

    def _journals(self) -> list[int]:
        return self.directory.numbers("journal")

    @contextmanager
    def _reading(self, kind: Kind, segment: int) -> Iterator[int]:
        if kind == "history" and segment == self._history_segment:
            yield self._history
        else:
            with self.directory.file(kind, segment).open("rb", buffering=0) as file:
                yield file.fileno()


def _sync_data(descriptor: int) -> None:
    if hasattr(fcntl, "F_FULLFSYNC"):  # On macOS, fsync stops at the drive's cache.
        fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    else:
        os.fdatasync(descriptor)
