"""What a start makes of a data directory that is torn, damaged, in use, newer, or configured otherwise."""

import json
import resource
import shutil
from contextlib import contextmanager
from datetime import datetime

import pytest

from elox.client import ConnectionEndedError, OuchClient
from elox.engine.model import commands
from elox.engine.model.terms import Side
from elox.protocols import ouch42
from elox.protocols.formats import binaryfile
from elox.server.errors import ServerError
from tests.support import spec
from tests.support.market import cents, describe, instructions
from tests.support.offline import Offline, configured, whole_state
from tests.support.process import QUIET, elox, serving
from tests.support.venue import HOST

LISTED = {"members": [{"mpid": "RETL", "elo_attested": True}, {"mpid": "PROP"}]}
PORT = {"protocol": "ouch42", "user": "RAW", "password": "hunter2", "member": "RETL"}


@contextmanager
def running(path, clean=False, **tables):
    """It is killed at the end, unless `clean`."""
    server = Offline(configured(**LISTED | {"ports": [PORT]} | tables), path)
    try:
        yield server
        server.sequencer.commit()
        assert server.failures == []
        if clean:
            server.core.checkpoints.take_now()
    finally:
        server.core.close()


def trade(server, *tokens):
    wire = server.connect("ouch42")
    wire.feed(spec.login(password=b"hunter2"))
    for token in tokens:
        wire.feed(spec.enter(token))
        server.sequencer.commit()
    wire.feed(spec.soup(b"O"))
    server.sequencer.commit()
    return wire.take()


def tokens(server):
    return list(server.market.ports["ouch42:RAW"].orders)


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


@pytest.fixture
async def path(tmp_path):
    """A sealed segment with A and B, a snapshot, and a tail with C and D."""
    for clean, names in ((True, (b"A", b"B")), (False, (b"C", b"D"))):
        with running(tmp_path / "data", clean) as server:
            trade(server, *names)
    return tmp_path / "data"


@pytest.mark.parametrize("cut", [1, 17, 150])
async def test_a_torn_tail_is_cut_off_and_logged(path, cut, capsys):
    journal = path / "journal-000002"
    journal.write_bytes(journal.read_bytes()[:-cut])
    with running(path) as server:
        assert tokens(server) == ["A", "B", "C"]
        trade(server, b"E")
    assert "torn journal tail cut off" in capsys.readouterr().err
    with running(path) as server:
        assert tokens(server) == ["A", "B", "C", "E"]


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("journal-000002", lambda data: flip(data, 40), "journal-000002: the record at byte 12 is damaged"),
        ("journal-000002", lambda data: flip(data, 17), "journal-000002: the record at byte 12 is damaged"),
        ("journal-000001", lambda data: flip(data, len(data) - 5), "journal-000001: the record at byte"),
        ("journal-000001", lambda data: data[:-1], "journal-000001 is damaged: it has"),
        (
            "journal-000002",
            lambda data: data[:11] + b"\3" + data[12:],
            "format 3, and this elox reads formats 1 to 2",
        ),
        ("snapshot-000002", lambda data: data[:11] + b"\3" + data[12:], "has format 3"),
        ("snapshot-000002", lambda data: flip(data, 300), "snapshot-000002 is damaged; without it"),
        ("journal-000002", lambda data: b"something else", "does not start as a journal file does"),
        ("journal-000002", None, "journal-000002 is missing"),
        ("history-000001", None, "history-000001 is missing"),
    ],
)
async def test_damage_or_a_newer_format_is_refused_and_changes_no_file(path, name, change, message):
    data = (path / name).read_bytes()
    (path / name).unlink()
    if change:
        (path / name).write_bytes(change(data))
    before = contents(path)
    with pytest.raises(ServerError, match=message), running(path):
        pass
    assert contents(path) == before


async def test_a_second_process_is_refused_and_changes_no_file(path):
    (path.parent / "venue.toml").write_text(QUIET)
    with running(path):
        before = contents(path)
        result = elox("serve", "--config", path.parent / "venue.toml", "--data-dir", path)
        assert contents(path) == before
    assert (result.returncode, result.stderr) == (1, f"elox: {path} is in use by another elox\n")


@pytest.mark.parametrize("gone", [["snapshot-000002", "history-000001", "history-000002"], ["journal-000001"]])
async def test_either_the_journal_or_the_snapshot_is_enough(path, gone):
    with running(path) as server:
        state, stream = whole_state(server.market), trade(server)
    for name in gone:
        (path / name).unlink()
    with running(path) as server:
        assert (whole_state(server.market), trade(server, b"A")) == (state, stream)


async def test_a_periodic_snapshot_is_taken_while_trading_goes_on(tmp_path):
    with running(tmp_path, journal={"snapshot_bytes": 4096}) as server:
        stream = trade(server, *(b"T%d" % number for number in range(40)))
        server.core.checkpoints.poll(wait=True)
        state = whole_state(server.market)
    assert [file.name for file in tmp_path.glob("snapshot*")] == ["snapshot-000002"]
    (tmp_path / "journal-000001").unlink()
    with running(tmp_path) as server:
        assert (whole_state(server.market), trade(server)) == (state, stream)


async def test_a_changed_configuration_is_sequenced_and_leaves_the_past_alone(path):
    with running(path) as server:
        stream = trade(server)
        server.sequencer.submit(commands.ListSymbol(configured(symbols=[{"name": "AAPL", "elo": False}]).symbols[0]))
    symbols = [{"name": "AAPL", "previous_close": 11}, {"name": "NEW"}]
    for _ in range(2):
        with running(path, rules={"max_shares": 50}, symbols=symbols) as server:
            assert tokens(server) == ["A", "B", "C", "D"]
            assert [(name, symbol.elo) for name, symbol in server.market.symbols.items()] == [
                ("AAPL", False),
                ("NEW", True),
            ]
            assert trade(server, b"E") == stream + spec.soup(b"S", b"J" + stream[-65:-57] + b"E".ljust(14) + b"Z")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"rules": {"hours": "always"}}, "rules.hours is always, and was nasdaq"),
        ({"fix": {"comp_id": "OTHER"}}, "fix.comp_id is OTHER, and was INET"),
        ({"symbols": [{"name": "MSFT"}]}, "symbols: AAPL is left out"),
        ({"symbols": [{"name": "AAPL", "round_lot": 10}]}, "AAPL's round_lot is 10, and was 100"),
        ({"ports": [PORT | {"member": "PROP"}]}, "RAW's member is PROP, and was RETL"),
    ],
)
async def test_a_change_that_the_past_cannot_bear_is_refused_by_name(path, tables, message):
    before = contents(path)
    with pytest.raises(ServerError, match=message), running(path, **tables):
        pass
    assert contents(path) == before


async def test_no_password_is_stored(path):
    assert not any(b"hunter2" in data.lower() for data in contents(path).values())


async def test_a_release_with_other_rules_keeps_what_clients_were_told(path, monkeypatch, capsys):
    def enter(server, token, side, shares, price, **terms):
        order = commands.EnterOrder("ouch42:RAW", token, "AAPL", side, shares, cents(price), instructions(**terms))
        server.sequencer.submit(order)

    def book(server):
        symbol = server.market.symbols["AAPL"]
        return [describe(part) for side in (symbol.bids, symbol.asks) for part in side.ranked()]

    with monkeypatch.context() as old_release, running(path) as server:
        old_release.setattr(server.market, "lop_minimum", 10**9)
        enter(server, "ELO", Side.BUY, 300, "11.00", elo=True)
        enter(server, "HIDDEN", Side.BUY, 300, "11.00", hidden=True)
        enter(server, "WILD", Side.SELL, 350, "1.00")
        enter(server, "OFFER", Side.SELL, 100, "11.05", elo=True)
        server.sequencer.submit(commands.ReplaceOrder("ouch42:RAW", "B", "B2", 200, cents("10.99"), instructions()))
        server.sequencer.commit()
        told, stream = book(server), trade(server)
    assert told[0] == ("A", 50, "11.00", "shown")
    for _ in range(2):
        with running(path) as server:
            assert (book(server), trade(server)) == (told, stream)
    assert capsys.readouterr().err.count("orders stand as their owners were told") == 1
    with running(path) as server:
        enter(server, "NEXT", Side.SELL, 50, "11.00")
        assert (book(server), server.market.last_match) == (told[1:], 3)


async def test_a_full_disk_stops_the_server_and_all_that_was_acknowledged_is_kept(tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    acknowledged = []
    with serving(tmp_path, QUIET, "--data-dir", "data", preexec_fn=small_disk) as server:
        async with OuchClient(HOST, server.ports["ouch42"], "FULL", reconnect_seconds=0) as client:
            with pytest.raises(ConnectionEndedError):  # noqa: PT012
                for _ in range(1000):
                    acknowledged.append(await client.expect(ouch42.Accepted, client.enter("buy", 100, "AAPL", "11.00")))
        assert server.wait(30) == 1
    assert (tmp_path / "log").read_text().endswith("the journal in data cannot be written: File too large\n")
    with serving(tmp_path, QUIET, "--data-dir", "data") as server:
        async with OuchClient(HOST, server.ports["ouch42"], "FULL", sequence=2) as client:
            assert [await client.receive() for _ in acknowledged] == acknowledged
            assert client.next_sequence == len(acknowledged) + 2 > 20


async def test_elox_journal_lists_filters_verifies_and_exports(path, tmp_path):
    with running(path) as server:
        trade(server, b"\x1b[2J")
        feed = b"".join(server.core.itch.stream.read(1))
    listing = elox("journal", "list", path, "--user", "raw", "--kind", "Rejected").stdout
    assert "RefuseOrder port=ouch42:RAW token=\\x1b[2J" in listing
    assert "EnterOrder" not in listing

    (entry,) = map(
        json.loads, elox("journal", "list", path, "--token", "C", "--symbol", "aapl", "--json").stdout.splitlines()
    )
    assert (entry["time"], entry["command"]["limit"]) == ("2017-08-01T10:00:00.000000", "11.00")
    assert [event["kind"] for event in entry["events"]] == ["Accepted", "Shown"]
    assert elox("journal", "list", path, "--since", datetime(2017, 8, 2).isoformat()).stdout == ""

    assert elox("journal", "export", path, tmp_path / "day.itch").returncode == 0
    assert (tmp_path / "day.itch").read_bytes() == feed
    assert [message[:1] for message in binaryfile.messages(feed)].count(b"A") == 4

    assert elox("journal", "verify", path).stdout.startswith("Sound: 7 commands")
    shutil.copy(path / "journal-000001", tmp_path / "sound")
    (path / "journal-000001").write_bytes(flip((tmp_path / "sound").read_bytes(), 40))
    result = elox("journal", "verify", path)
    assert (result.returncode, "journal-000001: the record at byte 12 is damaged" in result.stderr) == (1, True)
