"""Old blocks of the sent streams, and old tokens, kept on disk so that memory does not grow with history."""

import os
import tempfile

from elox.server import records
from elox.server.errors import ServerError
from elox.server.files import write_all


class FileArchive:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._size = 0

    def put(self, data: bytes) -> int:
        place = self._size
        record = records.seal(data)
        write_all(self._file.fileno(), record)
        self._size += len(record)
        return place

    def get(self, place: int) -> bytes:
        header = os.pread(self._file.fileno(), records.HEADER_SIZE, place)
        size = records.payload_size(header)
        data = os.pread(self._file.fileno(), size or 0, place + records.HEADER_SIZE)
        if size is None or not records.is_sound(header, data):
            raise ServerError(f"the history's record at byte {place} is damaged")
        return data

    def close(self) -> None:
        self._file.close()
