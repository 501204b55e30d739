"""A validating QuickFIX client draws every kind of report. The peer fails the test if it rejects one."""

import pytest

from elox.protocols import ouch42
from tests.support import needs
from tests.support.process import elox
from tests.support.quickfix_peer import quickfix_client
from tests.support.spec import pick

ORDER = {21: 1, 38: 300, 40: 2, 44: "11", 54: 1, 55: "AAPL"}
NAMING = {54: 1, 55: "AAPL"}
# ExecTransType, ExecType and OrdStatus: for FIX 4.2, for 4.4 and 5.0, and for 4.2 on an inet port.
EXPECTED = {
    "accept": ("000", "-00", "000"),
    "refuse": ("088", "-88", "088"),
    "partial": ("011", "-F1", "011"),
    "status": ("311", "-I1", None),
    "unknown status": ("388", "-I8", None),
    "break": ("100", "-H0", "100"),
    "replace": ("055", "-50", "055"),
    "restatement": ("0D0", "-D0", "0D0"),
    "self-match": ("044", "-44", "044"),
    "fill": ("022", "-F2", "022"),
    "cancel": ("044", "-44", "044"),
    "expiry": ("0CC", "-CC", "044"),
    "pending new": ("0AA", "-AA", "0AA"),
    "held status": ("3AA", "-IA", None),
    "pending cancel": ("066", "-66", "066"),
}


@pytest.fixture(autouse=True)
def _installed():
    needs.module("quickfix")


@pytest.mark.parametrize(
    ("column", "version", "dialect"),
    [(0, "FIX.4.2", "standard"), (1, "FIX.4.4", "standard"), (1, "FIXT.1.1", "standard"), (2, "FIX.4.2", "inet")],
)
async def test_every_kind_of_report_passes_validation(venues, tmp_path, column, version, dialect):
    port = {"protocol": "fix", "user": "QFIX", "member": "QF", "dialect": dialect, "self_match": "decrement_both"}
    venue = await venues.start(
        members=[{"mpid": "QF", "elo_attested": True}, {"mpid": "PROP"}],
        ports=[port, {"protocol": "ouch42", "user": "OUCH", "password": "pw", "member": "PROP"}],
    )
    ouch, inet, dictionary = await venue.ouch("OUCH", "pw"), dialect == "inet", None
    if inet:
        dictionary = tmp_path / "elox.xml"
        assert elox("fix-dictionary", "--dialect", "inet", "--out", dictionary).returncode == 0

    async with quickfix_client(tmp_path, venue.ports["fix"], version, dictionary) as peer:

        async def draw(kind):
            report = await peer.receive()
            assert "".join(report.get(tag, "-") for tag in (20, 150, 39)) == EXPECTED[kind][column], (kind, report)
            return report

        peer.send("D", ORDER | {11: "A", 1: "ACCOUNT", 20006: "E", 9140: "Y", 59: 5})
        assert pick(await draw("accept"), 20006, 9140, 76) == (("E", "Y", "INET") if inet else (None,) * 3)
        peer.send("D", ORDER | {11: "BAD", 55: "NOPE"})
        assert (await draw("refuse"))[58] == ("S" if inet else "symbol 'NOPE' is not listed")
        ouch.enter("sell", 100, "AAPL", "11.00")
        fill = await draw("partial")
        assert pick(fill, 32, 31, 9882) == ("100", "11.00", "e" if inet else None)
        peer.send("H", NAMING | {11: "A"})
        if inet:
            assert pick(await peer.receive(), 35, 380) == ("j", "3")
        else:
            assert pick(await draw("status"), 17, 14, 151) == ("0", "100", "200")
            peer.send("H", NAMING | {11: "NEVER"})
            await draw("unknown status")
        await venue.post(f"/v1/trades/{(await ouch.expect(ouch42.Executed)).match}/break")
        assert pick(await draw("break"), 19, 14, 151) == (fill[17], "0", "200")
        peer.send("G", ORDER | {11: "B", 41: "A", 38: 400})
        assert pick(await draw("replace"), 11, 41, 37, 151) == ("B", "A", fill[37], "400")
        peer.send("D", ORDER | {11: "SELF", 38: 100, 54: 2})
        await draw("accept")
        assert pick(await draw("restatement"), 11, 378, 38, 151) == ("B", "5", "300", "300")
        await draw("self-match")
        ouch.enter("sell", 300, "AAPL", "11.00")
        await draw("fill")
        for name, code in [("B", "0"), ("NEVER", "1")]:
            peer.send("F", NAMING | {11: f"X{name}", 41: name})
            assert pick(await peer.receive(), 35, 102) == ("9", code)
        await venue.post("/v1/faults", {"kind": "hold_request", "port": "fix:QFIX"})
        peer.send("D", ORDER | {11: "C"})
        assert pick(await draw("pending new"), 11, 38, 151, 76) == ("C", "300", "300", "INET" if inet else None)
        if not inet:
            peer.send("H", NAMING | {11: "C"})
            await draw("held status")
        if version != "FIX.4.2":
            peer.send("AF", {584: "ALL", 585: 7})
            assert pick(await draw("held status"), 11, 911, 912) == ("C", "1", "Y")
        peer.send("F", NAMING | {11: "XC", 41: "C"})
        await draw("pending cancel")
        await venue.post("/v1/ports/fix:QFIX/release")
        await draw("accept")
        await draw("cancel")
        peer.send("D", ORDER | {11: "T", 59: 6, 126: "20170801-14:00:05"})
        await draw("accept")
        await venue.post("/v1/clock", {"advance_ms": 5000})
        assert (await draw("expiry"))[60] == "20170801-14:00:05.000"
        peer.send("G", ORDER | {11: "LATE", 41: "T"})
        assert pick(await peer.receive(), 35, 434, 39) == ("9", "2", "4" if inet else "C")
        peer.send("D", {11: "NOPRICE", 21: 1, 38: 100, 40: 2} | NAMING)
        assert pick(await peer.receive(), 35, 380, 379) == ("j", "5", "NOPRICE")
        if version != "FIX.4.2":
            peer.send("D", ORDER | {11: "M"})
            await draw("accept")
            peer.send("q", {11: "ALL", 530: 7})
            await draw("cancel")
            assert pick(await peer.receive(), 35, 531, 533) == ("r", "7", "1")


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
async def test_a_fill_while_away_is_seen_once(venue, tmp_path, version):
    async with quickfix_client(tmp_path, venue.ports["fix"], version) as peer:
        peer.send("D", ORDER | {11: "A"})
        assert (await peer.receive())[39] == "0"
    ouch = await venue.ouch()
    await ouch.expect(ouch42.Executed, ouch.enter("sell", 300, "AAPL", "11.00"))

    async with quickfix_client(tmp_path, venue.ports["fix"], version) as peer:
        assert pick(await peer.receive(), 11, 39, 32, 43) == ("A", "2", "300", "Y")
        peer.send("H", NAMING | {11: "A"})
        assert pick(await peer.receive(), 17, 14) == ("0", "300")


@pytest.mark.parametrize("version", ["FIX.4.4", "FIXT.1.1"])
async def test_a_drop_copy_passes_validation(venues, tmp_path, version):
    """On 5.0 with the dictionaries that elox writes."""
    written = [tmp_path / "FIXT.1.1", tmp_path / "5.0"] if version == "FIXT.1.1" else []
    for path in written:
        assert elox("fix-dictionary", "--version", path.name, "--out", path).returncode == 0
    venue = await venues.start(
        members=[{"mpid": "FIRM"}],
        ports=[
            {"protocol": "fix", "user": "QFIX", "member": "FIRM", "drop_copy": True},
            {"protocol": "ouch42", "user": "OUCH", "password": "pw", "member": "FIRM"},
        ],
    )
    async with quickfix_client(tmp_path, venue.ports["fix"], version, written) as peer:
        ouch = await venue.ouch("OUCH", "pw")
        ouch.cancel(ouch.replace(ouch.enter("buy", 100, "AAPL", "11.00"), 200, "11.01"))
        assert [pick(await peer.receive(), 115, 150) for _ in range(3)] == [("OUCH", kind) for kind in "054"]
