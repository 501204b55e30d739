"""A data directory's files, and reading them. Nothing here changes one.

journal-N    the batches of segment N. It is the record; the other two can be made again from it.
history-N    the blocks of the sent streams and used tokens that were archived during segment N.
snapshot-N   the whole state at the start of segment N.
"""

import mmap
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final, Literal

from msgspec import DecodeError

from elox.server.errors import ServerError
from elox.server.journal import records
from elox.server.journal.batch_reader import read_batch
from elox.server.journal.stored import Batch

Kind = Literal["journal", "history", "snapshot"]

_MAGIC: Final = {"journal": b"ELOXJRNL", "history": b"ELOXHIST", "snapshot": b"ELOXSNAP"}
START: Final = records.FILE_HEADER.size


def header(kind: Kind) -> bytes:
    return records.FILE_HEADER.pack(_MAGIC[kind], records.FORMAT)


def format_of(start: bytes) -> int:
    return int(records.FILE_HEADER.unpack(start)[1])


@contextmanager
def mapped(descriptor: int) -> Iterator[bytes | mmap.mmap]:
    if not os.fstat(descriptor).st_size:
        yield b""
        return
    with mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ) as data:
        yield data


class Directory:
    def __init__(self, path: Path) -> None:
        self.path = path

    def file(self, kind: Kind, number: int) -> Path:
        return self.path / f"{kind}-{number:06}"

    def numbers(self, kind: Kind) -> list[int]:
        found = (re.fullmatch(rf"{kind}-([0-9]{{6,}})", path.name) for path in self.path.iterdir())
        return sorted(int(name[1]) for name in found if name)

    def check_format(self, kind: Kind, number: int) -> int:
        """Returns the file's format."""
        path = self.file(kind, number)
        with path.open("rb") as file:
            start = file.read(START)
        if len(start) < START or not start.startswith(_MAGIC[kind]):
            raise ServerError(f"{path} is damaged: it does not start as a {kind} file does")
        version = format_of(start)
        if not 1 <= version <= records.FORMAT:
            raise ServerError(
                f"{path} has format {version}, and this elox reads formats 1 to {records.FORMAT}; use a newer one"
            )
        return version

    def payloads(self, kind: Kind, number: int, *, may_be_torn: bool = False) -> Iterator[tuple[int, bytes]]:
        """Each record's end and payload. Only the file that was being written may stop short."""
        self.check_format(kind, number)
        path = self.file(kind, number)
        with path.open("rb") as file, mapped(file.fileno()) as data:
            try:
                for offset, payload in records.scan(data, START):
                    yield offset + records.HEADER_SIZE + len(payload), payload
            except records.BrokenRecordError as broken:
                if not (may_be_torn and broken.is_last):
                    raise ServerError(f"{path}: {broken}") from None

    def sound_size(self, kind: Kind, number: int, *, may_be_torn: bool = False) -> int:
        """Check every record, and return where the last sound one ends."""
        return max((end for end, _ in self.payloads(kind, number, may_be_torn=may_be_torn)), default=START)

    def batches(self, number: int, *, may_be_torn: bool = False) -> Iterator[Batch]:
        version = self.check_format("journal", number)
        for end, payload in self.payloads("journal", number, may_be_torn=may_be_torn):
            try:
                yield read_batch(version, payload)
            except DecodeError as error:
                raise ServerError(
                    f"{self.file('journal', number)}: the record before byte {end} is unknown: {error}"
                ) from None

    def all_batches(self) -> Iterator[Batch]:
        numbers = self.numbers("journal")
        for number in numbers:
            yield from self.batches(number, may_be_torn=number == numbers[-1])
