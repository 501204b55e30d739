"""Work that must see the whole market at one moment. A child process does it on its own copy of memory."""

# Not compiled: it runs seldom, and its time goes in system calls.

import asyncio
import gc
import os
import signal
import tempfile
from collections.abc import Callable, Iterable
from time import perf_counter
from typing import BinaryIO, Final

import structlog

log = structlog.get_logger()

# To look at up to this many orders takes less than a turn, and less than making a process.
FEW_ORDERS: Final = 1_000
_POLL_SECONDS: Final = 0.002
_REST: Final = 9  # The market stops while a child is made, so that gets at most a tenth of the time.


def fork(work: Callable[[], object], keeping: int = -1) -> int:
    """The id of a child that does the work, with only the descriptor `keeping` open. It ends with 0 or an errno."""
    if child := os.fork():
        return child
    code = 255
    try:
        gc.disable()
        # Its copies of the sockets and the lock would keep them open after the parent has closed them.
        if keeping > 0:
            os.closerange(0, keeping)
        os.closerange(keeping + 1, os.sysconf("SC_OPEN_MAX"))
        work()
        code = 0
    except OSError as error:
        code = error.errno or code
    finally:
        os._exit(code)


class Aside:
    """One child at a time."""

    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        self._free_at = 0.0

    async def write(self, make: Callable[[], Iterable[bytes]], is_wanted: Callable[[], bool]) -> BinaryIO | None:
        """A nameless file of what `make` gives. None if it is no longer wanted when its turn comes, or on a failure."""
        async with self._lock:
            await asyncio.sleep(max(self._free_at - perf_counter(), 0))
            if not is_wanted():
                return None
            try:
                with tempfile.TemporaryFile() as file:
                    if code := await self._run(lambda: _fill(file, make()), file.fileno()):
                        raise OSError(code, os.strerror(code) if 0 < code < 255 else "it failed or was killed")
                    os.lseek(file.fileno(), 0, os.SEEK_SET)
                    return os.fdopen(os.dup(file.fileno()), "rb")
            except OSError as error:
                log.warning("no child process for a long answer; the market waits for it", cause=error.strerror)
                return None

    async def _run(self, work: Callable[[], object], descriptor: int) -> int:
        began = perf_counter()
        child = fork(work, descriptor)
        self._free_at = began + (perf_counter() - began) * (1 + _REST)
        try:
            while not (ended := os.waitpid(child, os.WNOHANG))[0]:
                await asyncio.sleep(_POLL_SECONDS)
        except asyncio.CancelledError:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            raise
        return os.waitstatus_to_exitcode(ended[1])


def _fill(file: BinaryIO, parts: Iterable[bytes]) -> None:
    file.writelines(parts)
    file.flush()
