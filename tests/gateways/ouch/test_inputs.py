"""Every OUCH field and tag is obeyed, echoed, harmless or refused, as the table and the manual say."""

import pytest
from msgspec.structs import replace

from elox.gateways.ouch.inputs import INPUTS, Treatment
from elox.protocols import ouch42, ouch50
from tests.support import needs, spec
from tests.support.offline import Offline, configured

CODECS = {"4.2": ouch42, "5.0": ouch50}
# Each request below finds a short sale of 500 resting, named A or 1.
FIRST = {"4.2": spec.enter(b"A", b"T", 500, price=110500), "5.0": spec.enter50(1, b"T", 500, price=110500)}
PLAIN = {
    "4.2": [
        ouch42.EnterOrder("B", "T", 500, "AAPL", 110500),
        ouch42.ReplaceOrder("A", "B", 500, 110500),
        ouch42.CancelOrder("A"),
        ouch42.ModifyOrder("A", "T", 400),
        ouch42.TradeNow("A"),
    ],
    "5.0": [
        ouch50.EnterOrder(2, "T", 500, "AAPL", 110500),
        ouch50.ReplaceOrder(1, 2, 500, 110500),
        ouch50.CancelOrder(1),
        ouch50.ModifyOrder(1, "T", 400),
        ouch50.AccountQuery(),
        ouch50.MassCancel(2),
        ouch50.DisableEntry(2),
        ouch50.EnableEntry(2),
    ],
}
OTHER_VALUES = {"token": "C", "existing_token": "C", "new_token": "C", "ref": 3, "orig_ref": 3, "side": "S"}
OTHER_VALUES |= {"shares": 200, "qty": 200, "stock": "NONE", "symbol": "NONE", "price": 110400, "firm": "ELSE"}
OTHER_VALUES |= {"display": "N", "capacity": "P", "iso": "Y", "min_qty": 200, "cross_type": "C", "customer_type": "R"}
OTHER_VALUES |= {"cl_ord_id": "MINE", 1: 1, 2: "ELSE", 3: 200, 4: "R", 5: 200, 6: "R", 7: 100, 9: 110400, 10: "M"}
OTHER_VALUES |= {11: 100, 12: "P", 13: 100, 14: "SCAN", 15: 9, 16: "Y", 17: "I", 18: "S", 22: 1, 23: 1, 24: 7, 25: "Y"}
OTHER_VALUES |= {26: "BRKR", 27: "T", 28: 1, 29: "D", 30: "G1"}


def cases(row):
    for version in row.versions.split():
        for message in PLAIN[version]:
            for key in row.keys if message.TYPE.decode() in row.messages else ():
                if isinstance(key, int) or key in message.__struct_fields__:
                    yield version, message, key


def changed(message, key, value):
    return replace(message, appendage={key: value}) if isinstance(key, int) else replace(message, **{key: value})


class Bench:
    def __init__(self, version):
        self.version = version
        self.venue = Offline(configured())

    def outcome(self, message):
        """The live orders afterwards, what the client is told, and what the log says."""
        venue, orders = self.venue, []
        venue.core.reset()
        venue.sequencer.commit()
        wire = venue.connect(f"ouch{self.version.replace('.', '')}")
        wire.feed(spec.login() + FIRST[self.version])
        venue.sequencer.commit()
        wire.take()
        venue.core.hub.complaints.clear()
        wire.feed(spec.soup(b"U", CODECS[self.version].INBOUND.encode(message)))
        venue.sequencer.commit()
        for token, order in venue.market.ports[wire.connection.port].orders.items():
            orders.append((token, order.side, order.open, order.limit, replace(order.profile.given, capacity=None)))
        return orders, wire.take(), " ".join(text for _, text in venue.core.hub.complaints)


@pytest.fixture
async def benches():
    made = {version: Bench(version) for version in CODECS}
    yield made
    for bench in made.values():
        bench.venue.core.close()


def test_every_field_and_every_tag_of_every_request_is_classed_once():
    classed = [(version, type(message), key) for row in INPUTS for version, message, key in cases(row)]
    expected = {
        (version, kind, key)
        for version, codec in CODECS.items()
        for kind in codec.Inbound.__subclasses__()
        for field in kind.__struct_fields__
        for key in (range(256) if field == "appendage" else [field])
    }
    assert (set(classed), len(classed)) == (expected, len(expected))


@pytest.mark.parametrize("row", INPUTS, ids=lambda row: f"{row.versions} {row.messages} {row.name}")
async def test_it_is_treated_as_the_table_says(benches, row):
    for version, message, key in cases(row._replace(keys=row.keys[:: 1 + len(row.keys) // 5])):
        value = (0 if version == "4.2" else "5") if key == "tif" else OTHER_VALUES.get(key, b"?")
        orders, answer, log = benches[version].outcome(changed(message, key, value))
        plain_orders, plain_answer, _ = benches[version].outcome(message)
        same = (orders == plain_orders, answer == plain_answer)
        if row.treatment is Treatment.OBEYED:
            assert same != (True, True), (message, key)
        elif row.treatment is Treatment.ECHOED:
            on_replaced = message.TYPE == b"U" and isinstance(key, int)  # Nasdaq's Replaced has no place for these.
            assert (same, log) == ((True, on_replaced), ""), (message, key)
        else:
            assert f"tag {key}" in log, (message, key)
            assert (same == (True, True)) is (row.treatment is Treatment.HARMLESS), (message, key)
        if row.treatment is Treatment.REFUSED:
            assert ([order[:3] for order in orders], answer[3:4] in b"J") == ([("1", "short", 500)], True)


@pytest.mark.parametrize("row", [row for row in INPUTS if row.letters], ids=lambda row: f"{row.versions} {row.name}")
async def test_exactly_the_listed_letters_are_known(benches, row):
    """One refusal lists them all, and each of them gets past it."""
    for version, message, key in cases(row):
        orders, _, log = benches[version].outcome(changed(message, key, "?"))
        assert {order[0] for order in orders} <= {"A", "1"}
        assert set(log.partition("'?'; expected one of ")[2].split()) == set(row.letters.strip()), (message, key)
        for letter in row.letters if message.TYPE == b"O" else "":
            assert "expected one of" not in benches[version].outcome(changed(message, key, letter))[2]


@pytest.mark.parametrize(
    ("version", "message", "words"),
    [
        ("4.2", ouch42.ModifyOrder("A", "T", 0), "Modify Order has 0 shares"),
        ("4.2", ouch42.EnterOrder("B", "B", 100, "AAPL", 100000, 99996), "Extended Trading Close"),
        ("5.0", ouch50.EnterOrder(2, "B", 100, "AAPL", 100000, appendage={15: 9}), "ExpireTime came with"),
        ("5.0", ouch50.EnterOrder(2, "B", 100, "AAPL", 100000, appendage={27: "S"}), "Side is 'S'; expected B"),
    ],
)
async def test_what_cannot_be_obeyed_changes_nothing_and_is_named(benches, version, message, words):
    orders, _, log = benches[version].outcome(message)
    assert ([order[2] for order in orders], words in log) == ([500], True)


@pytest.mark.parametrize(
    ("terms", "tags", "display"),
    [
        (b"0YANN", spec.tag(6, b"M"), b"N"),
        (b"0AANN", spec.tag(6, b"m"), b"N"),
        (b"0YANN", spec.tag(6, b"M") + spec.tag(12, b"P"), b"N"),
        (b"0YANE", b"", b"N"),
        (b"0YANN", spec.tag(6, b"R") + spec.tag(7, spec.u(2**32 - 100, 4)), b"N"),
        (b"0AANN", spec.tag(6, b"R") + spec.tag(7, spec.u(2**32 - 100, 4)), b"A"),
        (b"0YANN", spec.tag(6, b"R"), b"Y"),
    ],
)
async def test_accepted_says_whether_a_peg_is_displayed(venue, terms, tags, display):
    await venue.away("10.90", "11.10")
    accepted = spec.packets(await venue.raw("ouch50").ask(spec.login() + spec.enter50(1, terms=terms, tags=tags)))[-1]
    assert (accepted[:2], accepted[36:37]) == (b"SA", display)


def printed():
    lines = ["| OUCH | On | Field or tag | It is | Values |", "|---|---|---|---|---|"]
    for row in INPUTS:
        tags = " ".join(str(key) for key in sorted(row.keys) if isinstance(key, int))
        name = row.name + ("" if not tags else ": any other tag" if len(row.keys) > 99 else f": {tags}")
        letters = " ".join("blank" if letter == " " else f"`{letter}`" for letter in row.letters)
        values = ": ".join(filter(None, (letters, row.note)))
        lines.append(
            f"| {row.versions.replace(' ', ', ')} | {' '.join(row.messages)} | {name} | {row.treatment} | {values} |"
        )
    return "\n".join(lines)


def test_the_manual_prints_the_table():
    assert f"\n\n{printed()}\n\n" in (needs.ROOT / "docs/protocols/ouch.md").read_text(), printed()
