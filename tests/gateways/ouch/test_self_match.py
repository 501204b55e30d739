"""NOW-24: the twenty strategies of OUCH 5.0's tag 29, and the groups of tag 30."""

import pytest

from elox.engine.model.commands import SetAwayQuote
from tests.support.offline import Offline, configured
from tests.support.spec import enter, enter50, login, packets, tag

# Each is further from HOME than the one before.
MEMBERS = [
    {"mpid": "HOME", "organization": "bank", "affiliate": "desk"},
    {"mpid": "TWIN", "organization": "bank"},
    {"mpid": "SPON", "affiliate": "desk"},
    {"mpid": "ELSE"},
]
PORTS = [{"protocol": "ouch50", "user": each["mpid"], "password": "", "member": each["mpid"]} for each in MEMBERS]
HOME = {"user": "OWN", "password": "", "member": "HOME"}
LEVELS = {
    "YDOWR": ["HOME"],
    "ydowr": ["HOME", "TWIN"],
    "ZEPXS": ["HOME", "TWIN", "SPON"],
    "01245": ["HOME", "TWIN", "SPON"],
}
TRADE = (["E300"], ["E300"])
# What a resting sell of 300 and an incoming buy of 500 are told, by the table's columns.
OUTCOMES = [(["C300Q"], ["C300Q"]), (["D300Q{}"], ["D300Q{}"]), (["D300Q{}"], []), ([], ["D500Q{}"]), TRADE]


def told(wire):
    words = []
    for packet in packets(wire.take()):
        kind, shares = chr(packet[1]), int.from_bytes(packet[14:18])
        if packet[0:1] == b"S" and kind in "CDE":
            words.append(
                f"{kind}{shares}" + {"C": packet[18:], "D": packet[18:19] + packet[32:], "E": b""}[kind].decode()
            )
    return words


def meet(resting, incoming, member="HOME", melo=False, **port):
    venue = Offline(configured(members=MEMBERS, ports=[*PORTS, HOME | {"protocol": "ouch50"} | port]))
    wires = venue.connect("ouch50"), venue.connect("ouch50")
    terms = b"0YANE" if melo else b"0YANN"
    if melo:
        venue.sequencer.submit(SetAwayQuote("AAPL", 109_000, 100, 111_000, 100))
    wires[0].feed(login(b"OWN") + enter50(1, b"S", 300, terms=terms, tags=resting))
    wires[1].feed(login(member.encode()) + enter50(1, b"B", 500, terms=terms, tags=incoming))
    venue.core.move_clock(venue.market.now + 10**9)
    venue.sequencer.commit()
    venue.core.close()
    return told(wires[0]), told(wires[1])


def aiq(letter, group=b""):
    return tag(29, letter.encode()) + (group and tag(30, group))


@pytest.mark.parametrize("melo", [False, True])
@pytest.mark.parametrize("row", LEVELS)
async def test_now24_each_strategy_acts_as_far_as_its_level_reaches(row, melo):
    for letter, outcome in zip(row, OUTCOMES, strict=True):
        prevented = tuple([word.format(letter) for word in words] for words in outcome)
        for member in ("HOME", "TWIN", "SPON", "ELSE"):
            expected = prevented if member in LEVELS[row] else TRADE
            # The resting order uses the remover's strategy.
            assert meet(aiq(row[-1]), aiq(letter), member, melo) == expected, (letter, member)


@pytest.mark.parametrize(
    ("resting", "incoming", "member", "prevented"),
    [
        (aiq("d"), aiq("O"), "HOME", False),
        (aiq("W"), aiq("O"), "HOME", True),
        (aiq("1"), aiq("o"), "TWIN", True),
        (aiq("d"), aiq("2"), "TWIN", True),
        (aiq("D"), aiq("2"), "TWIN", False),
        (aiq("N"), aiq("O"), "HOME", False),
        (aiq("N"), aiq("2"), "HOME", False),
        (aiq("O"), aiq("N"), "HOME", False),
        (aiq("O"), aiq("*"), "HOME", False),
        (b"", aiq("O"), "HOME", True),
        (aiq("O", b"G1"), aiq("O", b"G1"), "HOME", True),
        (aiq("O", b"G1"), aiq("O", b"G2"), "HOME", False),
        (aiq("O"), aiq("O", b"G1"), "HOME", False),
        (aiq("O", b"G1"), aiq("O", b"G1"), "ELSE", False),
    ],
)
async def test_now24_both_orders_need_the_same_level_and_group(resting, incoming, member, prevented):
    assert (meet(resting, incoming, member) != TRADE) is prevented


async def test_now24_a_star_is_the_ports_default():
    port = {"self_match": "use_remover", "self_match_level": "organization"}
    assert meet(aiq("*"), aiq("o"), "TWIN", **port) == (["D300Qo"], [])


async def test_now24_an_unlisted_letter_is_rejected_with_64_and_a_42_order_gets_no_details(venue):
    raw, old = venue.raw("ouch50"), venue.raw("ouch42")
    await raw.ask(login())
    await old.ask(login() + enter(b"A", b"S"))
    assert packets(await raw.ask(enter50(1, tags=aiq("3"))))[0][14:16] == b"\x00\x40"
    await raw.ask(enter50(2, tags=aiq("Y")))
    assert [(packet[:2], packet[-1:]) for packet in packets(await old.ask())] == [(b"SC", b"Q")]
