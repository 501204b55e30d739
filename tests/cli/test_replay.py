"""`elox replay`, checked from its recorded feed alone."""

import csv
import datetime
import gzip
import io
import socket
from collections import Counter
from decimal import Decimal

import pytest

from tests.support import needs
from tests.support.process import QUIET, elox, serving

MESSAGES = "34200.1,1,7,100,100000,1\n34200.2,4,7,40,100000,1\n34200.3,3,9,50,100200,-1\n"
BOOK = "100200,50,100000,100\n100200,50,100000,60\n100300,10,100000,60\n"


def tops_of_book(recording):
    """Timestamp, best ask and best bid after each message, by itchfeed's parser and a book of plain counters."""
    from itch.parser import MessageParser

    orders, sides = {}, {b"B": Counter(), b"S": Counter()}
    executed, tops = 0, []
    for message in MessageParser().parse_file(io.BytesIO(recording)):
        kind = message.message_type
        if kind == b"A":
            orders[message.order_reference_number] = [sides[message.buy_sell_indicator], message.price, message.shares]
            sides[message.buy_sell_indicator][message.price] += message.shares
        elif kind in b"EXD":
            side, price, shares = order = orders[message.order_reference_number]
            gone = message.executed_shares if kind == b"E" else message.cancelled_shares if kind == b"X" else shares
            executed += gone * (kind == b"E")
            order[2] -= gone
            side[price] -= gone
            if not side[price]:
                del side[price]
        ask, bid = min(sides[b"S"], default=0), max(sides[b"B"], default=0)
        tops.append((message.timestamp, [ask, sides[b"S"][ask], bid, sides[b"B"][bid]]))
    return tops, executed


def test_the_amzn_day_gives_the_files_book_after_every_row(tmp_path):
    messages, book = needs.lobster("AMZN")
    needs.module("itch")
    needs.module("itch_book")
    import itch_book

    recording = tmp_path / "amzn.itch"
    result = elox("replay", messages, "--orderbook", book, "--symbol", "AMZN", "--itch-out", recording)
    assert "after 57,515 of 57,515 rows" in result.stdout, result.stderr

    tops, executed = tops_of_book(recording.read_bytes())
    assert executed == 613_248
    with gzip.open(messages, "rt") as first, gzip.open(book, "rt") as second:
        rows = [
            (int(Decimal(m[0]) * 10**9), list(map(int, b)))
            for m, b in zip(csv.reader(first), csv.reader(second), strict=True)
        ]
    assert len(rows) == 57_515
    position = 0
    for (time, wanted), (next_time, _) in zip(rows, [*rows[1:], (1 << 62, None)], strict=True):
        # Rows can share an instant. Each one's book must appear in turn, and the last must be what the instant leaves.
        while position + 1 < len(tops) and tops[position + 1][0] <= time:
            if next_time == time and tops[position][1] == wanted:
                break
            position += 1
        assert tops[position][1] == wanted, time

    reader = itch_book.open(str(recording), date=datetime.date(2012, 6, 21))
    assert list(reader.batches(tables=("bbo", "trades")))
    assert [reader.stats[fault] for fault in ("missing_ref", "dup_ref", "malformed", "unknown")] == [0, 0, 0, 0]


def test_fifty_levels_replay_into_a_running_exchange(tmp_path):
    messages, book = needs.lobster("MSFT")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        config = QUIET.replace("[]", f'["127.0.0.1:{probe.getsockname()[1]}"]')
    with serving(tmp_path, config) as server:
        arguments = ["replay", messages, "--orderbook", book, "--symbol", "new", "--url", server.url, "--speed", 50]
        assert "after 1,000 of 1,000 rows" in elox(*arguments).stdout
        assert "NEW already has orders" in elox(*arguments).stderr


def replay(tmp_path, messages, book):
    (tmp_path / "m.csv").write_bytes(messages if isinstance(messages, bytes) else messages.encode())
    (tmp_path / "b.csv").write_text(book)
    return elox("replay", "m.csv", "--orderbook", "b.csv", "--symbol", "X", cwd=tmp_path)


def test_it_reports_what_it_made_up(tmp_path):
    saved = "My day\r\nTime;Type;Id;Size;Price;Side\r\n\r\n" + MESSAGES.replace(",", ";").replace("\n", "\r\n")
    output = replay(tmp_path, saved.encode("utf-16"), BOOK).stdout
    assert "after 3 of 3 rows" in output
    assert "Executed 40 displayed" in output
    assert "Made up 2 orders and 1 cancels" in output


@pytest.mark.parametrize(
    ("messages", "book", "error"),
    [
        (MESSAGES, BOOK[:21], "m.csv, line 2: b.csv has no row for this one"),
        (MESSAGES.replace("100200", "10.02"), BOOK, "m.csv, line 3: price is '10.02'; expected a whole number"),
        (BOOK, MESSAGES, "m.csv, line 1: 4 columns came; expected 6"),
        ("", "", "m.csv: it has no rows"),
    ],
)
def test_a_bad_file_is_one_line_with_its_cause(tmp_path, messages, book, error):
    result = replay(tmp_path, messages, book)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert error in result.stderr
