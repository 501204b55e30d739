"""The journal: one record a batch, appended to a file in the data directory."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Final

import structlog

from elox.server import records
from elox.server.errors import ServerError
from elox.server.files import write_all, write_atomically

log = structlog.get_logger()

_HEADER: Final = records.FILE_HEADER.pack(b"ELOXJRNL", records.FORMAT)


class Journal:
    def __init__(self, directory: Path) -> None:
        directory.mkdir(parents=True, exist_ok=True)
        self._path = directory / "journal-000001"
        if not self._path.exists():
            write_atomically(self._path, _HEADER)
        self._descriptor = os.open(self._path, os.O_WRONLY | os.O_APPEND)

    def recover(self) -> Iterator[records.Batch]:
        data = self._path.read_bytes()
        if not data.startswith(_HEADER):
            raise ServerError(f"{self._path} is not a journal of format {records.FORMAT}")
        try:
            for _, payload in records.scan(data, len(_HEADER)):
                yield records.decode_batch(payload)
        except records.BrokenRecordError as broken:
            if not broken.is_last:
                raise ServerError(f"{self._path}: {broken}") from None
            log.warning("torn journal tail cut off", file=str(self._path), bytes=len(data) - broken.offset)
            os.truncate(self._path, broken.offset)

    def append(self, batch: records.Batch) -> None:
        write_all(self._descriptor, records.seal(records.encode(batch)))

    def close(self) -> None:
        os.close(self._descriptor)
