"""A client's earlier messages make its later ones quicker to read, and never change what is read."""

import random
import re

import pytest

from elox.protocols.fix import dictionary, validation
from elox.protocols.fix.framing import Framer, Garbled
from elox.protocols.fix.times import parse_time
from tests.support.spec import fix, fix_order

BODIES = [
    ("D", fix_order("A")),
    ("D", fix_order("A", more="453=2|448=X|452=1|448=Y|452=3|")),
    ("D", fix_order("A", more="354=3|355=a|b|5001=x|")),
    ("D", "55=AAPL|54=1|44=11|40=2|38=100|60=20170801-14:00:00.123|21=1|11=A|"),
    ("G", fix_order("B", more="41=A|")),
    ("F", "11=X|41=A|54=1|55=AAPL|60=20170801-14:00:00|5001=x|"),
    ("AF", "584=S|585=7|"),
]
VALUES = ["", "1", "2", "10", "100", "1000", "A", "AB", "\xe9", "1.5", "=", "10=1", "20170801-14:00:01"]


def read(framer, data):
    found = []
    for each in framer.feed(data):
        if isinstance(each, Garbled):
            found.append(each)
        else:
            fault = validation.validate(dictionary.spoken("FIX.4.4", "standard"), each)
            found.append((each.tags, each.values, list(each.fields.items()), each.size, each.ignored, fault))
    return found


def varied(chance):
    msg_type, body = chance.choice(BODIES)
    fields = body.split("|")[:-1]
    for _ in range(chance.randrange(3)):
        at = chance.randrange(len(fields))
        fields[at] = f"{fields[at].partition('=')[0]}={chance.choice(VALUES)}"
    if chance.random() < 0.1:
        fields.insert(chance.randrange(len(fields)), fields.pop())
    if chance.random() < 0.1:
        fields = chance.choice([fields[:-1], [*fields, "58=x"], [*fields, "10=000"]])
    version = chance.choice(["FIX.4.4"] * 8 + ["FIX.4.2", "FIXT.1.1"])
    data = bytearray(fix(msg_type, chance.randrange(1, 200), "|".join(fields) + "|", version, now=0.5))
    if chance.random() < 0.2:
        data[chance.randrange(len(data) - 1)] = chance.choice(b"\x01=019D")
        if chance.random() < 0.7:
            data[-4:-1] = b"%03d" % (sum(data[:-7]) % 256)
    return bytes(data)


def test_a_message_is_read_alike_whatever_came_before():
    chance, used = random.Random(1), Framer(4096)
    for _ in range(1500):
        data = varied(chance)
        assert read(used, data) == read(Framer(4096), data), data
        read(used, b"\x0110=000\x01" * 600)  # Ends whatever a spoilt length left unfinished.


@pytest.mark.parametrize(
    "price",
    ["1", "-1", "1.", ".5", "-.5", ".", "-", "-.", "1.2.3", "1e3", "+1", "1-", " 1", "\xb2", "9" * 31 + ".", "9" * 61],
)
def test_a_price_has_the_standards_format(price):
    (found,) = read(Framer(4096), fix("D", 2, fix_order("A", price=price), "FIX.4.4"))
    assert (found[-1] is None) == bool(re.fullmatch(r"-?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]+)", price))


def test_timestamps():
    second = 1_501_596_000 * 10**9
    expected = {"": second, ".120": second + 120_000_000, ".000120": second + 120_000, ".000000120": second + 120}
    expected |= dict.fromkeys([".", ".1", ".1200", ",120", ".12x", "0"])
    assert {end: parse_time(f"20170801-14:00:00{end}") for end in expected} == expected
    assert [parse_time(text) for text in ("", "20170801-14:00", "20170231-14:00:00", "20170801-14:00:61")] == [None] * 4
