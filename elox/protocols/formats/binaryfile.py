"""BinaryFILE: a run of messages, each behind its 16-bit length."""

from collections.abc import Iterator

from elox.protocols.layout import ProtocolError


def record(message: bytes) -> bytes:
    return len(message).to_bytes(2) + message


def messages(data: bytes) -> Iterator[bytes]:
    end = 0
    while end < len(data):
        start = end + 2
        end = start + int.from_bytes(data[end:start])
        if end > len(data):
            raise ProtocolError(f"the file ends inside the record at byte {start - 2}")
        if end == start:  # The optional end-of-session record.
            return
        yield data[start:end]
