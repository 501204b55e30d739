"""Every tag of an order, cancel, replace or mass cancel is obeyed, echoed, harmless, or refused by name."""

import os
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import pytest

from elox.gateways.fix import tags
from elox.protocols.fix.dictionary import VERSIONS, every_tag, spoken
from tests.support import needs
from tests.support.fix_raw import listing, logged_on
from tests.support.spec import fix_messages, fix_order, pick, utc

MANUAL = Path(__file__).parents[3] / "docs/protocols/fix-tags.md"
SYMBOLS = [{"name": name, "previous_close": 11} for name in ("AAPL", "AAPL.B", "AAPL-A", "MSFT")]
SAMPLES = {"flag": "Y", "date": "20170801", "time": "20170801-13:00:00", "char": "7"}
PARTIES = "453=2|448=DESK|447=D|452=1|802=1|523=X|803=1|448=ME|447=D|452=11|"


def published_tags(name):
    """Those of D, F, G and q, in components and groups too."""
    root = ElementTree.parse(*needs.data(f"fix-dictionaries/{name}.xml")).getroot()
    components = {each.get("name"): each for each in root.find("components")}
    unread = [each for each in root.find("messages") if each.get("msgtype") in ("D", "F", "G", "q")]
    names = set()
    while unread:
        for each in unread.pop().iterfind(".//*"):
            if each.tag != "component":
                names.add(each.get("name"))
            elif each.get("name") in components:
                unread.append(components.pop(each.get("name")))
    return {int(field.get("number")) for field in root.find("fields") if field.get("name") in names}


def test_every_tag_that_the_dictionaries_allow_is_classed_once():
    allowed = {
        tag for each in VERSIONS for key in "DFGq" for tag in every_tag(spoken(each, "standard").bodies.get(key, {}))
    }
    for name in ("FIX42", "FIX44", "FIX50SP2"):
        allowed |= published_tags(name)

    assert sorted(tag for row in tags.TABLE for tag in row.tags) == sorted(allowed)


def printed(treatment):
    lines = ["| Tags | Values taken | |", "|---|---|---|"]
    for row in tags.TABLE:
        if row.treatment == treatment:
            if all(tag in tags.NAMES for tag in row.tags):
                names = [f"{tag} {tags.NAMES[tag]}" for tag in row.tags]
            else:
                names = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in row.runs]
            values = " ".join(f"`{value}`" for value in row.values) or ("None" if treatment == "refused" else "Any")
            lines.append(f"| {', '.join(names)} | {values} | {row.note} |")
    return "\n".join(lines)


def test_the_manual_prints_the_table():
    """With ELOX_WRITE_DOCS set, it brings the page up to date."""
    text = MANUAL.read_text()
    sections = [f"## {name.title()}\n\n{printed(name)}\n" for name in ("obeyed", "echoed", "harmless", "refused")]
    expected = text.partition("## Obeyed\n")[0] + "\n".join(sections)
    if os.environ.get("ELOX_WRITE_DOCS"):
        MANUAL.write_text(expected)
    assert MANUAL.read_text() == expected


def with_tag(name, tag, value):
    fields = dict(field.split("=") for field in fix_order(name, more="59=3|").split("|")[:-1])
    return "".join(f"{each}={text}|" for each, text in (fields | {str(tag): value}).items())


@pytest.mark.parametrize("version", VERSIONS)
async def test_each_value_is_treated_as_the_table_says(venue, version):
    """Obeyed values that need other tags have tests of their own."""
    dictionary, cases = spoken(version, "standard"), []
    for tag, member in dictionary.bodies["D"].items():
        row, field = tags.ROWS[tag], dictionary.fields[tag]
        if member.group or field.kind in ("length", "data"):
            continue
        values = sorted(field.values) or [SAMPLES.get(field.kind, "7"), *(v.strip("*") for v in row.values)]
        for value in values if row.values else values[:1]:
            taken = row.treatment != "refused" and (not row.values or {value, f"{value}*"} & set(row.values))
            if not taken or row.treatment != "obeyed":
                cases.append((tag, value, row.treatment if taken else "refused"))
    client = await logged_on(venue, version)
    data = b"".join(client.make("D", with_tag(f"T{index}", *case[:2])) for index, case in enumerate(cases))
    reports = await client.read(data)
    while reports[-1].get(11) != f"T{len(cases) - 1}":
        reports += await client.read()
    first = {report.get(11): report for report in reversed(reports)}

    for index, (tag, value, treatment) in enumerate(cases):
        report = first[f"T{index}"]
        if treatment == "refused":
            assert report[39] == "8", (tag, value)
            assert f"tag {tag} is {value!a}" in report[58]
        else:
            assert (report[39], report.get(tag)) == ("0", value if treatment == "echoed" else report.get(tag)), tag


@pytest.mark.parametrize(
    ("version", "more", "named"),
    [
        ("FIX.4.2", "168=20170801-18:00:00|", "EffectiveTime in tag 168"),
        ("FIX.4.2", "126=20170801-18:00:00|", "ExpireTime in tag 126"),
        ("FIX.4.2", "432=20170801|", "ExpireDate in tag 432"),
        ("FIX.4.2", "59=6|432=20170731|", "ExpireDate in tag 432"),
        ("FIX.4.2", "59=6|432=20180901|", "ExpireDate in tag 432"),
        ("FIX.4.2", "22=8|48=MSFT|", "SecurityID in tag 48"),
        ("FIX.4.2", "386=1|336=PRE|", "TradingSessionID in tag 336"),
        ("FIX.4.2", "9396=0.01|", "tag 9396"),
        ("FIX.4.2", "9392=10.99|389=0.01|", "tag 389"),
        ("FIX.4.2", "18=6|111=0|", "tag 111"),
        ("FIX.4.2", "65=C|", "'AAPL.C' is not listed"),
        ("FIX.4.4", "18=Q|", "cancel on system failure"),
        ("FIX.4.4", "711=1|311=MSFT|", "tag 311"),
        ("FIX.4.4", f"453=1|448={'x' * 5000}|", "4096 at most"),
        ("FIXT.1.1", "59=A|", "tag 59"),
        ("FIXT.1.1", "111=100|1138=200|", "tag 1138"),
    ],
)
async def test_a_tag_that_cannot_be_obeyed_is_refused_by_name(venues, version, more, named):
    client = await logged_on(await venues.start(symbols=SYMBOLS), version)
    (report,) = await client.ask("D", fix_order("A", more=more))
    assert report[39] == "8"
    assert named in report[58]


async def test_changes_and_mass_cancels_are_screened_too(venues):
    venue = await venues.start(symbols=SYMBOLS)
    client = await logged_on(venue, "FIX.4.4")
    await client.ask("D", fix_order("A", more="168=20170801-14:00:00|99=0.00|"))
    naming = f"41=A|54=1|55=AAPL|60={utc()}|"
    for msg_type, body, named in [
        ("G", fix_order("B", more="41=A|168=20170801-18:00:00|"), "tag 168"),
        ("G", fix_order("C", more="41=A|9355=E|9140=M|"), "M-ELO"),
        ("F", f"11=D|{naming}65=B|", "symbol cannot change"),
        ("F", f"11=E|{naming}37=99|", "tag 37"),
        ("q", f"11=F|60={utc()}|530=7|167=OPT|", "tag 167"),
        ("D", fix_order("G").replace("40=2", "40=1"), "tag 44"),
        ("D", fix_order("H").replace("38=100", "152=1000"), "tag 152"),
    ]:
        (answer,) = await client.ask(msg_type, body)
        assert named in answer[58]
    assert pick((await client.ask("q", f"11=I|60={utc()}|530=1|55=AAPL|65=B|"))[0], 533, 55, 65) == ("0", "AAPL", "B")
    assert await venue.book() == [(100, "11.00", "shown")]


@pytest.mark.parametrize(
    ("version", "suffix", "listed", "reported"),
    [
        ("FIX.4.2", "B", "AAPL.B", ("AAPL", "B")),
        ("FIX.4.4", "PRA", "AAPL-A", ("AAPL", "PRA")),
        ("FIXT.1.1", "B", "AAPL.B", ("AAPL.B", None)),  # FIX 5.0's dictionary has no such suffix.
    ],
)
async def test_a_suffix_names_its_own_security(venues, version, suffix, listed, reported):
    venue = await venues.start(symbols=SYMBOLS)
    client = await logged_on(venue, version)
    reports = await client.ask("D", fix_order("A", more=f"65={suffix}|"))
    reports += await client.ask("G", fix_order("B", shares=200, more=f"41=A|65={suffix}|"))
    assert (await venue.book(), await venue.book(symbol=listed)) == ([], [(200, "11.00", "shown")])
    reports += await client.cancel("C", "B")
    assert [(report[150], pick(report, 55, 65)) for report in reports] == [(kind, reported) for kind in "054"]


async def test_fix_50_says_pegs_and_reserve_in_its_own_tags(venue):
    await venue.away("11.00", "11.06")
    client = await logged_on(venue, "FIXT.1.1")
    await client.ask("D", fix_order("A", price="12.00", more="1094=2|").replace("40=2", "40=P"))
    await client.ask("D", fix_order("B", shares=300, more="1138=100|"))
    assert [part[:2] for part in await venue.book()] == [(100, "11.03"), (100, "11.00"), (200, "11.00")]
    reports = await client.ask("D", fix_order("C", side=2, more="2964=1|"))
    assert [pick(report, 11, 39) for report in reports] == [("C", "0"), ("C", "4")]


async def test_routing_and_identifiers_are_on_each_report_even_after_a_restart(venues, tmp_path):
    first = await venues.start(tmp_path)
    client = await logged_on(first, "FIX.4.4")
    labels, route = f"15=USD|22=1|48=037833100|526=REF|{PARTIES}", "50=TRADER|57=DESK|115=FUND|"
    data = await client.raw.ask(client.make("D", fix_order("A", shares=300, more=labels), route))
    data += await client.raw.ask(client.make("D", fix_order("BAD", price="11.001", more=labels), route))
    await first.stop()
    client.venue = venue = await venues.start(tmp_path)
    await client.log_on()
    (await venue.ouch()).enter("sell", 100, "AAPL", "11.00")
    await venue.pass_real_time(0)
    for msg_type, body in [
        ("G", fix_order("B", shares=200, more="41=A|")),
        ("H", "11=A|54=1|55=AAPL|"),
        ("2", "7=2|16=2|"),
    ]:
        data += await client.raw.ask(client.make(msg_type, body))

    reports = fix_messages(data)
    assert [report[150] for report in reports] == [*"08F5I0"]
    assert {pick(each, 57, 50, 128, 15, 22, 48, 526) for each in reports} == {
        ("TRADER", "DESK", "FUND", "USD", "1", "037833100", "REF")
    }
    assert data.count(PARTIES.replace("|", "\x01").encode()) == 6
    (canceled,) = await client.ask("F", f"11=C|41=B|54=1|55=AAPL|60={utc()}|", "50=RISK|")
    assert pick(canceled, 57, 128, 48) == ("RISK", None, "037833100")


async def test_a_drop_copy_gets_only_what_its_own_version_has(venues):
    venue = await venues.start(**listing({}, {"user": "COPY", "drop_copy": True}))
    copy, client = await logged_on(venue, "FIX.4.2", "COPY"), await logged_on(venue, "FIX.4.4")
    await client.ask("D", fix_order("A", more=f"22=A|48=X|167=CS|{PARTIES}"), "50=TRADER|")
    assert [pick(report, 115, 57, 22, 48, 167, 453) for report in await copy.read()] == [
        ("RAW", None, None, "X", "CS", None)
    ]


async def test_on_close_order_types_join_the_closing_cross(venues):
    venue = await venues.start(rules={"hours": "nasdaq"})
    client = await logged_on(venue)
    market = fix_order("M", side=2).replace("40=2|44=11.00", "40=5")
    reports = await client.ask("D", market) + await client.ask("D", fix_order("L", shares=300).replace("40=2", "40=B"))
    assert ([pick(each, 39, 40) for each in reports], await venue.book()) == ([("0", "5"), ("0", "B")], [])
    await venue.post("/v1/clock", {"to": "16:00"})
    assert sorted(pick(each, 11, 39, 14) for each in await client.read()) == [
        ("L", "1", "100"),
        ("L", "4", "100"),
        ("M", "2", "100"),
    ]


@pytest.mark.parametrize(
    ("hours", "date", "ends"),
    [
        ("nasdaq", "20171122", "20171123-01:00:00.000"),
        ("nasdaq", "20171124", "20171124-22:00:00.000"),  # An early close.
        ("always", "20171123", "20171124-05:00:00.000"),
    ],
)
async def test_an_order_lives_to_the_end_of_its_expire_date(venues, hours, date, ends):
    venue = await venues.start(rules={"hours": hours}, clock={"mode": "manual", "start": datetime(2017, 11, 22, 10)})
    client = await logged_on(venue)
    await client.ask("D", fix_order("A", more=f"59=6|432={date}|"))
    await client.ask("G", fix_order("B", price="10.99", more="41=A|"))
    await venue.post("/v1/clock", {"to": "2017-11-27T10:00"})
    assert [pick(each, 11, 39, 60, 432) for each in await client.read()] == [("B", "C", ends, date)]


async def test_inet_ignores_any_value_of_a_tag_that_it_does_not_support(venues):
    venue = await venues.start(**listing({"dialect": "inet"}))
    client = await logged_on(venue)
    (report,) = await client.ask("D", fix_order("A", more="167=EQUITY|63=B|168=soon|15=|78=9|77=x|77=y|109=FIRM|"))
    assert pick(report, 39, 109, 167) == ("0", "FIRM", None)
    assert "168 (EffectiveTime)" in str(venue.complaints)
    answers = await client.ask("D", fix_order("B", price="11.001", more="109=FIRM|"))
    answers += await client.ask("G", fix_order("C", price="11.001", more="41=A|167=EQUITY|"))
    assert [pick(each, 35, 39, 109) for each in answers] == [("8", "8", "FIRM"), ("9", "0", "FIRM")]
