"""A validating QuickFIX client gets its identifiers back, starts its next day's session, and trades on."""

import time

import pytest

from elox.protocols import ouch42
from elox.protocols.fix.dictionary import spoken
from elox.protocols.fix.quickfix_xml import to_xml
from tests.support import needs
from tests.support.quickfix_peer import quickfix_client
from tests.support.spec import pick

ORDER = {21: 1, 38: 100, 40: 2, 44: "11", 54: 1, 55: "AAPL", 15: "USD", 22: 1, 48: "037833100", 167: "CS", 5001: "X"}
PARTIES = {453: [{448: "DESK", 447: "D", 452: 1}], 526: "REF", 528: "A"}


@pytest.mark.parametrize(
    ("version", "labels"), [("FIX.4.2", {47: "A", 109: "CLIENT"}), ("FIX.4.4", PARTIES), ("FIXT.1.1", PARTIES)]
)
async def test_a_client_starts_its_next_session_and_trades_on(venue, tmp_path, version, labels):
    needs.module("quickfix")
    # The stock FIX 5.0 dictionary takes QuickFIX seconds to read.
    written = [tmp_path / "FIXT.1.1", tmp_path / "5.0"] if version == "FIXT.1.1" else []
    for path in written:
        path.write_text(to_xml(spoken(version, "standard"), transport=path.name == version))

    async with quickfix_client(tmp_path, venue.ports["fix"], version, written) as peer:
        peer.send("D", ORDER | labels | {11: "A", 59: 6, 432: "20170802"})
        assert pick(await peer.receive(), 34, 39, 48) == ("2", "0", "037833100")
        peer.send("D", ORDER | {11: "A"})
        assert pick(await peer.receive(), 150, 39, 151) == ("8", "0", "100")
        peer.send("G", ORDER | {11: "B", 41: "A", 168: "20170801-18:00:00"})
        assert pick(await peer.receive(), 35, 102) == ("9", "2")

    # QuickFIX starts again from 1 when its store was made on an earlier date.
    (made,) = tmp_path.glob("store/*.session")
    made.write_text(time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() - 86_400)))
    await venue.post("/v1/clock", {"to": "2017-08-02T10:00"})

    async with quickfix_client(tmp_path, venue.ports["fix"], version, written) as peer:
        ouch = await venue.ouch()
        await ouch.expect(ouch42.Executed, ouch.enter("sell", 100, "AAPL", "11.00"))
        assert pick(await peer.receive(), 34, 11, 39, 48) == ("2", "A", "2", "037833100")
        peer.send("D", ORDER | {11: "C"})
        assert pick(await peer.receive(), 34, 39) == ("3", "0")
