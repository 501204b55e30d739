"""The shipped scenario's 2026 day, with a circuit breaker and an IPO, as other people's readers find it."""

from datetime import date

import pytest

from elox.protocols import mold
from tests.peers.test_order_entry_peers import dissect
from tests.support import needs, spec
from tests.support.process import elox


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    path = tmp_path_factory.mktemp("today") / "day.itch"
    result = elox("scenario", needs.ROOT / "scenarios/every-itch-message.toml", "--itch-out", path)
    assert result.returncode == 0, result.stdout + result.stderr
    return path


def test_now_22_itchfeed_finds_every_message_type(day):
    """NOW-22."""
    needs.module("itch")
    from itch.parser import MessageParser

    with day.open("rb") as file:
        messages = list(MessageParser().parse_file(file))
    assert {message.message_type.decode() for message in messages} == set("SRHYLVWKJhAFECXDUPQBINO")
    assert b"".join(each.event_code for each in messages if each.message_type == b"S") == b"OSQMEC"
    assert b"".join(each.cross_type for each in messages if each.message_type == b"Q" and each.shares) == b"OHHC"
    times = [message.timestamp for message in messages]
    assert times == sorted(times)


def test_itch_book_finds_no_fault(day):
    needs.module("itch_book")
    import itch_book

    reader = itch_book.open(str(day), date=date(2026, 12, 1))
    assert list(reader.batches(tables=("bbo", "trades")))
    assert [reader.stats[fault] for fault in ("missing_ref", "dup_ref", "malformed", "unknown")] == [0, 0, 0, 0]


def test_tshark_finds_each_message_whole_in_its_packet(day, tmp_path):
    """It knows MoldUDP64, and not what is inside ITCH 5.0."""
    messages = spec.packets(day.read_bytes())
    packets = mold.packets("261201TEST", 1, b"".join(spec.u(len(each), 2) + each for each in messages))
    found = []
    for frame in dissect(tmp_path, [("I", packet) for packet in packets], "udp", "moldudp64"):
        assert "_ws.malformed" not in frame
        (blocks,) = [value for value in frame["moldudp64"].values() if not isinstance(value, str)]
        found += [block["moldudp64.msgdata"] for block in (blocks if isinstance(blocks, list) else [blocks])]
    assert found == [each.hex(":") for each in messages]
