"""A QuickFIX client with the stock dictionaries draws market data and each other answer, and rejects none."""

import pytest

from tests.support import needs
from tests.support.quickfix_peer import quickfix_client
from tests.support.spec import pick

TYPES = [{269: 0}, {269: 1}, {269: 2}]
ORDER = {21: 1, 38: 300, 40: 2, 44: "11", 54: 1, 55: "AAPL", 20006: "E"}


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIXT.1.1"])
async def test_every_answer_passes_validation(venue, tmp_path, version):
    needs.module("quickfix")
    old = version == "FIX.4.2"
    async with quickfix_client(tmp_path, venue.ports["fix"], version) as peer:

        async def draw(types, msg_type="", body=None):
            if msg_type:
                peer.send(msg_type, body)
            messages = [await peer.receive() for _ in types]
            assert [message[35] for message in messages] == list(types), peer.text
            return messages[-1]

        def subscription(name, terms):
            return {262: name, 263: 1, 264: 0, 267: TYPES, 146: [{55: "AAPL"}]} | terms

        assert (await draw("W", "V", subscription("LEVELS", {265: 1})))[268] == "0"
        await draw("W", "V", subscription("ORDERS", {265: 1, 266: "N"}))
        await draw("W", "V", subscription("FULL", {265: 0, 266: "N"}))
        assert (await draw("8XXW", "D", ORDER | {11: "A"}))[282] == "RELO"
        await venue.post("/v1/orders", {"side": "sell", "shares": 100, "symbol": "AAPL", "price": "11.00"})
        assert (await draw("8XXW"))[268] == "2"
        await draw("W", "V", subscription("TOP", {263: 0, 264: 1}))
        peer.send("V", subscription("FULL", {263: 2}))
        assert (await draw("Y", "V", subscription("BAD", {146: [{55: "NOPE"}]})))[281] == "0"
        await venue.post("/v1/trades/1/break")
        assert (await draw("8XX"))[285] == "1"

        await draw("dd", "c", {320: "ALL", 321: 3})
        await draw("d", "c", {320: "TYPES", 321: 2})
        await draw("d", "c", {320: "ONE", 321: 0, 55: "AAPL"})
        assert (await draw("d", "c", {320: "NONE", 321: 0, 55: "NOPE"}))[323] == "6"
        await draw("f", "e", {324: "NONE", 55: "NOPE", 263: 0})
        await draw("f", "e", {324: "STATUS", 55: "AAPL", 263: 1})
        await venue.post("/v1/symbols/AAPL/halt", {"reason": "T1"})
        await venue.post("/v1/symbols/AAPL/resume", {})
        await draw("ff")
        await draw("h", "g", {335: "SESSION", 263: 1})
        await draw("j" if old else "h", "g", {335: "OTHER", 336: "6", 263: 0})
        if not old:
            assert (await draw("y", "x", {320: "LIST", 559: 4}))[146] == "2"
            await draw("y", "x", {320: "NONE", 559: 0, 55: "NOPE"})
            assert pick(await draw("8", "AF", {584: "ALL", 585: 7}), 11, 911, 912) == ("A", "1", "Y")
            assert (await draw("8", "AF", {584: "NONE", 585: 1, 55: "NOEL"}))[911] == "0"

        await venue.post("/v1/clock", {"advance_ms": 12 * 3_600_000})
        assert (await draw("fh8XXhf"))[326] == "18"
