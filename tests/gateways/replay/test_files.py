"""Each format, whole and damaged."""

import bz2
import gzip
import io
import lzma
from datetime import date

import pytest

from elox.gateways.replay import reading
from elox.protocols.formats.text import FileError
from tests.support import needs
from tests.support import recorded as r

ADDS = [r.add("10:00", ref, b"B", 100, 10_0000) for ref in range(1, 7)]
ITCH = b"".join(ADDS)
HEADER = "ts_event,action,side,price,size,order_id,sequence,symbol\n"
ROW = "2025-07-17T13:30:00.000000001Z,A,B,10.000000000,100,1,1,ARL\n"


def read(data, *symbols):
    played = []
    script = reading.new_script("day", symbols, -1, played.extend)
    list(reading.read(script, reading.Opened("day", io.BytesIO(data))))
    return script.summary, played


def refs(played):
    return [command.ref for _, command in played]


@pytest.mark.parametrize(
    "data",
    [
        ITCH + b"\0\0",
        b"".join(b"\0\0" + each[2:] for each in ADDS),
        gzip.compress(ITCH[:50]) + gzip.compress(ITCH[50:]),
        bz2.compress(ITCH),
        lzma.compress(ITCH),
        gzip.compress(r.pcap([r.mold(1, ADDS)])),
        r.pcapng([b"some other traffic, of no length that matters", r.mold(500, ADDS)]),
    ],
    ids=range(7),
)
def test_the_format_is_told_from_the_content(data):
    summary, played = read(data)
    assert (refs(played), summary.missing_messages) == ([1, 2, 3, 4, 5, 6], 0)


@pytest.mark.parametrize(
    ("packets", "wanted", "missing", "repeated"),
    [
        ([(1, 2), (1, 2), (3, 6), (3, 6)], [1, 2, 3, 4, 5, 6], 0, 6),
        ([(1, 3), (2, 6)], [1, 2, 3, 4, 5, 6], 0, 2),
        ([(3, 4), (1, 2), (6, 6), (5, 5)], [1, 2, 3, 4, 5, 6], 0, 0),
        ([(1, 2), (5, 6)], [1, 2, 5, 6], 2, 0),
        ([(3, 4), (7, 6)], [3, 4], 2, 0),  # A heartbeat tells of the last two.
    ],
)
def test_a_capture_gives_each_message_once_and_in_order(packets, wanted, missing, repeated):
    summary, played = read(r.pcap([r.mold(first, ADDS[first - 1 : last]) for first, last in packets]))
    assert (refs(played), summary.missing_messages, summary.repeated_messages) == (wanted, missing, repeated)


def test_real_captures_are_read():
    for folder, count in (("mold-original", 46), ("mold-rewrapped", 71)):
        assert sum(read(path.read_bytes())[0].read for path in needs.data(f"itch/{folder}/*.pcap")) == count


def test_one_symbol_several_or_all_and_orders_that_were_never_added():
    names = (b"AAPL", b"MSFT", b"ZZ")
    data = r.delete("09:00", 99, locate=2) + r.executed("09:00", 98, 5, locate=3)
    data += b"".join(r.add("10:00", n, b"S", 1, 1, stock=name, locate=n) for n, name in enumerate(names, 1))
    data += r.delete("10:01", 97, locate=2)
    for symbols, wanted, unknown in ((["MSFT"], [2], 2), (["AAPL", "ZZ"], [1, 3], 1), ([], [1, 2, 3], 3)):
        summary, played = read(data, *symbols)
        assert (refs(played), summary.unknown_orders) == (wanted, unknown)
    with pytest.raises(FileError, match="none of its 6 messages is of IBM"):
        read(data, "IBM")


def test_databentos_plain_numbers_mean_the_same_as_its_pretty_ones():
    plain = HEADER + "1752759000000000001,A,B,10000000000,100,1,1,ARL\n"
    assert read(plain.encode())[1] == read((HEADER + ROW).encode("utf-16"))[1]
    (time, command), *_ = read(plain.encode())[1]
    assert (time, command.price) == (r.nanoseconds("09:30") + 1, 10_0000)


def test_databentos_fills_with_no_trade_are_a_cross():
    rows = ["F,B,9.990000000,100,1,2", "C,B,10.000000000,100,1,2", "T,N,9.990000000,700,0,3", "T,N,9.995000000,5,0,4"]
    data = HEADER + ROW + "".join(f"2025-07-17T13:30:00.5Z,{row},ARL\n" for row in rows)
    _, execution, cross, hidden = (command for _, command in read(data.encode())[1])
    assert (execution.price, execution.printable, execution.left) == (9_9900, False, 0)
    assert (cross.cross, cross.shares, hidden.price) == ("opening", 700, 9_9950)


@pytest.mark.parametrize(
    ("data", "error"),
    [
        (b"", "offset 0: it is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "offset 0: it begins with"),
        (ITCH[:-1], "offset 190: the file ends inside"),
        (ITCH[:38] + bytes(38) + ITCH[76:], "offset 38: a message of type '\\\\x00'"),
        (ITCH[:38] + b"\0\x20" + ITCH[40:], "offset 38: a message of type 'A' and 32 bytes came; expected 36"),
        (ADDS[0] + r.add("10:00", 2, b"?", 1, 1), "offset 38: the side is"),
        (ADDS[0] + r.add("10:00", 2, b"B", 1, 1, stock=b"ZZ"), "offset 38: an order of ZZ has the locate of AAPL"),
        (ADDS[0] * 2, "offset 38: order 1 is added while it is still on the book"),
        (gzip.compress(ITCH)[:-9], r"offset \d+: the data is cut short"),
        (gzip.compress(ITCH)[:-8] + bytes(8), r"offset \d+: the data is damaged"),
        (r.pcap([r.mold(1, ADDS)])[:-1], "offset 24: the file ends inside"),
        (r.pcap([r.mold(1, ADDS), r.mold(7, ADDS)[:-1]]), "offset 388: a MoldUDP64 packet of 247 bytes"),
        (r.pcap([b"x" * 30]), "none of its 1 packets"),
        ((HEADER + ROW + ROW[:40]).encode(), "line 3: 4 cells came"),
        ((HEADER + ROW.replace("100,1", "100,1.2E+11")).encode(), "line 2: order_id is '1.2E"),
        ((HEADER + ROW + ROW).encode(), "line 3: order 1 is added while"),
        (("instrument_id," + HEADER + "5," + ROW + "5," + ROW[:-2]).encode(), "line 3: the last row has only"),
        (HEADER.replace("order_id", "depth").encode(), "needs one order_id column"),
    ],
    ids=range(18),
)
def test_a_damaged_file_names_the_place(data, error):
    with pytest.raises(FileError, match=error):
        read(data)


def test_a_damaged_dbn_file_names_the_offset():
    needs.module("databento_dbn")
    row = dict(zip(HEADER.strip().split(","), ROW.strip().split(","), strict=True))
    data = r.dbn([row | {"ts_recv": row["ts_event"], "flags": 0}], date(2025, 7, 17), "ARL", 5)
    assert refs(read(data, "ARL")[1]) == [1]
    with pytest.raises(FileError, match=f"offset {len(data) - 56}: the file ends inside"):
        read(data[:-1])
