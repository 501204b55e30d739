"""The few file operations on which durability rests."""

import os
from pathlib import Path


def write_all(descriptor: int, data: bytes) -> None:
    written = os.write(descriptor, data)
    while written < len(data):
        written += os.write(descriptor, memoryview(data)[written:])


def sync_path(path: Path) -> None:
    """A file or a directory."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_atomically(path: Path, data: bytes, *, sync: bool = False) -> None:
    """A reader finds the old file or the whole new one."""
    partial = path.with_name(path.name + ".partial")
    try:
        partial.write_bytes(data)
        if sync:
            sync_path(partial)
        partial.replace(path)
    except OSError:
        partial.unlink(missing_ok=True)
        raise
    if sync:
        sync_path(path.parent)
