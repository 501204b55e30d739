"""Reads a market file through its compression, if it has any, and says where it is cut short or damaged."""

# Not compiled: it inherits from io's classes.

import bz2
import gzip
import io
import lzma
import sys
from importlib import import_module
from typing import TYPE_CHECKING, BinaryIO, Final, cast

from elox.protocols.formats.text import FileError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

NEEDS_DATABENTO: Final = "needs the databento extra: pip install 'elox[databento]'"


def damaged(name: str, offset: int, cause: str) -> FileError:
    return FileError(f"{name}, offset {offset}", 0, cause)


def unpacked(stream: BinaryIO, name: str) -> BinaryIO:
    """Closing it leaves `stream` open."""
    head = stream.read(10)
    stream.seek(0)
    inner = cast(io.BufferedIOBase, stream)
    if head.startswith(b"\x1f\x8b"):
        inner = gzip.GzipFile(fileobj=stream)
    elif head.startswith(b"BZh") and head[4:] == b"1AY&SY":
        inner = bz2.BZ2File(stream)
    elif head.startswith(b"\xfd7zXZ\x00"):
        inner = lzma.LZMAFile(stream)  # noqa: SIM115
    elif head.startswith(b"\x28\xb5\x2f\xfd"):
        try:
            zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
        except ImportError:
            raise FileError(name, 0, f"a Zstandard file {NEEDS_DATABENTO}") from None
        inner = zstd.ZstdFile(stream)
    return cast(BinaryIO, io.BufferedReader(_Unpacking(inner, stream, name), 1 << 16))


class _Unpacking(io.RawIOBase):
    def __init__(self, inner: io.BufferedIOBase, packed: BinaryIO, name: str) -> None:
        self._inner = inner
        self._packed = packed
        self._name = name
        self._offset = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._offset = self._inner.seek(offset, whence)
        return self._offset

    def tell(self) -> int:
        return self._offset

    def readinto(self, buffer: "WriteableBuffer") -> int:
        try:
            is_plain = self._inner is cast(object, self._packed)
            count = self._inner.readinto(buffer) if is_plain else self._inner.readinto1(buffer)
        except Exception as error:  # Each decompressor has errors of its own.
            cause = "is cut short" if isinstance(error, EOFError) else f"is damaged here or before ({error})"
            where = f"the data {cause}, after {self._offset} bytes were unpacked"
            raise damaged(self._name, self._packed.tell(), where) from None
        self._offset += count
        return count
