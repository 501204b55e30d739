"""Starts a new journal segment now and then, and takes the snapshot that spares a restart all before it."""

import os
import signal
from collections.abc import Callable
from pathlib import Path

import structlog

from elox.gateways.aside import fork
from elox.server.journal.durable import DurableStore
from elox.server.journal.store import Store

log = structlog.get_logger()


class Checkpoints:
    """A child process writes each periodic snapshot from its own copy of memory, so the market does not wait."""

    def __init__(self, store: Store, capture: Callable[[], bytes], every_bytes: int) -> None:
        self._store = store
        self._capture = capture
        self._every_bytes = every_bytes
        self._child: tuple[int, Path, int] | None = None  # Its id, its file, and the segment.

    def take_if_due(self) -> None:
        store = self._store
        if store.journal_bytes < self._every_bytes or self._child is not None:
            return
        if not isinstance(store, DurableStore):
            store.next_segment()
        elif store.journal_bytes >= store.snapshot_bytes:  # Or a big book would be written out over and over.
            store.next_segment()
            self._fork(store)

    def take_now(self) -> None:
        store = self._store
        if not isinstance(store, DurableStore):
            return
        self.abandon()
        partial = self._partial(store)
        try:
            store.next_segment()
            store.write_snapshot(self._capture(), partial)
            store.adopt_snapshot(partial, store.segment)
        except OSError as error:
            partial.unlink(missing_ok=True)
            log.warning("snapshot not taken; the journal is whole", cause=error.strerror)

    def poll(self, wait: bool = False) -> None:
        """Only this process names a snapshot, so one that a kill has orphaned can never count."""
        if self._child is None:
            return
        child, partial, segment = self._child
        done, status = os.waitpid(child, 0 if wait else os.WNOHANG)
        if not done:
            return
        self._child = None
        if status == 0 and isinstance(self._store, DurableStore):
            self._store.adopt_snapshot(partial, segment)
        else:
            partial.unlink(missing_ok=True)
            code = os.waitstatus_to_exitcode(status)
            log.warning("snapshot not taken; the journal is whole", cause=os.strerror(code) if code > 0 else "killed")

    def abandon(self) -> None:
        if self._child is not None:
            child, partial, _ = self._child
            self._child = None
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            partial.unlink(missing_ok=True)

    def _partial(self, store: DurableStore) -> Path:
        return store.directory.path / f"snapshot-{os.getpid()}-{store.segment}.partial"

    def _fork(self, store: DurableStore) -> None:
        partial = self._partial(store)

        def write() -> None:
            os.nice(10)
            store.write_snapshot(self._capture(), partial)

        try:
            self._child = fork(write), partial, store.segment
        except OSError as error:
            log.warning("snapshot not taken; the journal is whole", cause=error.strerror)
