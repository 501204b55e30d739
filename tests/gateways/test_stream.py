"""A stream's history."""

from elox.gateways.stream import BLOCK_BYTES, Stream
from elox.server.journal.store import ScratchStore
from tests.support import spec


def test_what_one_huge_batch_sent_is_read_back_whole_a_block_at_a_time():
    store, frames = ScratchStore(), [spec.soup(b"S", b"%30d" % number) for number in range(20_000)]
    stream, parts, read = Stream("any", store, []), [], 0
    stream.record(len(frames), b"".join(frames))
    while read < stream.recorded:
        parts.append(stream.read(read + 1))
        read += len(parts[-1])
    store.close()
    assert [frame for part in parts for frame in part] == frames
    assert max(len(b"".join(part)) for part in parts) < 2 * BLOCK_BYTES
