"""Standard output and error for a server: a line that cannot be written at once is dropped and counted."""

import io
import os
import select
import stat
import sys
from contextlib import suppress
from typing import Any, BinaryIO, TextIO, cast

_OUTLETS: list["Outlet"] = []


class Outlet(io.RawIOBase):
    """Takes whole lines. The rest of one that went out in part goes before any other, so none is torn."""

    def __init__(self, descriptor: int | None) -> None:
        """None stands for a stream that was closed from the start."""
        self.dropped = 0
        self._descriptor = None if descriptor is None else _without_blocking(descriptor)
        self._rest = b""

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._descriptor is not None and os.isatty(self._descriptor)

    def write(self, data: Any) -> int:
        self._rest = self._put(self._rest)
        for line in bytes(data).splitlines(keepends=True):
            if self._rest or (rest := self._put(line)) == line:
                self.dropped += 1
            else:
                self._rest = rest
        return len(data)

    def _put(self, data: bytes) -> bytes:
        """Returns what is left."""
        with suppress(OSError):
            while data and self._descriptor is not None and select.select([], [self._descriptor], [], 0)[1]:
                data = data[os.write(self._descriptor, data[: select.PIPE_BUF]) :]
        return data


def never_wait() -> None:
    """For the whole process, so that a library's warning or a traceback cannot hang it either."""
    sys.stdout, sys.stderr = guarded(sys.stdout), guarded(sys.stderr)


def dropped_lines() -> int:
    return sum(outlet.dropped for outlet in _OUTLETS)


def guarded(stream: TextIO | None) -> TextIO:
    try:
        outlet = Outlet(None if stream is None else stream.fileno())
    except io.UnsupportedOperation:
        assert stream is not None
        return stream  # It is in memory.
    _OUTLETS.append(outlet)
    encoding = "utf-8" if stream is None else stream.encoding
    return io.TextIOWrapper(cast(BinaryIO, outlet), encoding, "backslashreplace", line_buffering=True)


def _without_blocking(descriptor: int) -> int:
    """A pipe or terminal opened anew, where the system allows. Marking the old one would mark it for the shell too."""
    with suppress(OSError):
        if os.isatty(descriptor) or stat.S_ISFIFO(os.fstat(descriptor).st_mode):
            path = os.ttyname(descriptor) if os.isatty(descriptor) else f"/proc/self/fd/{descriptor}"
            return os.open(path, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
    return descriptor
