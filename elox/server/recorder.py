"""`feed.record`: writes the feed to a BinaryFILE as it is published."""

from functools import partial
from pathlib import Path
from typing import BinaryIO

from elox.gateways.feed.encoder import ItchEncoder
from elox.server.errors import ServerError


class FeedRecorder:
    """A directory gets a file for each session, named after it. A single file gets them one after another."""

    def __init__(self, encoder: ItchEncoder, path: Path) -> None:
        self._encoder = encoder
        self._path = path
        self._session = ""
        self._file: BinaryIO | None = None
        try:
            if not path.is_dir():
                self._file = path.open("wb")
            self._follow()
            # A resumed session is written again from its start, so that the file is whole.
            number = 1
            while frames := encoder.stream.read(number):
                self._write(encoder.session, number, len(frames), b"".join(frames))
                number += len(frames)
        except OSError as error:
            raise ServerError(f"feed.record: {path}: {error.strerror}") from None
        encoder.on_new_session.append(self._follow)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _follow(self) -> None:
        self._encoder.stream.listeners.append(partial(self._write, self._encoder.session))

    def _write(self, session: str, first: int, count: int, frames: bytes) -> None:
        try:
            if session != self._session and self._path.is_dir():
                self.close()
                self._file = (self._path / f"{session}.itch").open("wb")
            self._session = session
            assert self._file is not None
            self._file.write(frames)
            self._file.flush()
        except OSError as error:
            raise ServerError(f"feed.record: {self._path}: {error.strerror}") from None
