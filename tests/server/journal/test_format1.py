"""A directory that format 1 wrote goes on opening whole.

It has archived blocks and tokens, a snapshot, and a tail that a kill left. `told.json` is what clients were told.
"""

import json
import shutil
from pathlib import Path

import pytest

from elox.server.config.toml import read_toml
from tests.support import spec

STORED = Path(__file__).parent / "format1"
# The release that wrote this one gave a wrong answer in each symbol, and was killed just after the close.
CORRECTED = Path(__file__).parent / "format1-corrected"


@pytest.mark.parametrize("without", ["nothing", "snapshot-*"])
async def test_it_opens_whole_and_trades_on(venues, tmp_path, without):
    shutil.copytree(STORED / "data", tmp_path / "data", ignore=shutil.ignore_patterns(without))
    told = json.loads((STORED / "told.json").read_text())
    venue = await venues.start(tmp_path / "data", **read_toml(STORED / "venue.toml"))

    for path, answer in told["control"].items():
        now = await venue.get(path)
        assert {key: now[key] for key in answer} == answer
    for listener, stream in told["soup"].items():
        assert (await venue.raw(listener).ask(spec.login() + spec.enter(b"A") * (listener == "ouch42"))).hex() == stream
    next_out = told["fix"]["next_out"]
    resend = spec.fix("A", next_out, "98=0|108=30|") + spec.fix("2", next_out + 1, "7=1|16=0|")
    fix = venue.raw("fix")
    again = [message for message in spec.fix_messages(await fix.ask(resend)) if message[35] == "8"]
    assert [list(spec.pick(message, 34, 11, 17, 150, 151)) for message in again] == told["fix"]["reports"]

    # The M-ELOs' holds were 300 ms along, and the ELO order is still first in its queue.
    await venue.post("/v1/clock", {"advance_ms": 199})
    assert await fix.ask() == b""
    await venue.post("/v1/clock", {"advance_ms": 1})
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": "sell", "shares": 100, "price": "11.00"})
    fills = [spec.pick(message, 11, 31, 32) for message in spec.fix_messages(await fix.ask())]
    assert fills == [("MELO", "11.03", "100"), ("ELO", "11.00", "100")]


def as_told(now, told):
    """Without the fields that have been added since."""
    if isinstance(told, list):
        return [as_told(*pair) for pair in zip(now, told, strict=True)]
    return {key: now[key] for key in told}


async def test_what_was_told_under_rules_since_corrected_stands_and_the_market_goes_on_lawfully(venues, tmp_path):
    shutil.unpack_archive(CORRECTED / "data.zip", tmp_path)
    told = json.loads((CORRECTED / "told.json").read_text())
    for stops in (True, False):
        venue = await venues.start(tmp_path, **read_toml(CORRECTED / "venue.toml"))
        for path, answer in told["control"].items():
            assert as_told(await venue.get(path), answer) == answer
        ouch = venue.raw("ouch42")
        assert (await ouch.ask(spec.login())).hex() == told["ouch42"]
        if stops:
            await venue.stop()

    # A sell limited at 20.03 was left showing at 20.06, above a bid of 50 at 20.05.
    await venue.away("20.00", "20.10")
    assert (await venue.book("bids"), await venue.book("asks")) == ([], [(50, "20.03", "shown")])
    executed = spec.packets(await ouch.ask())[-1]
    assert executed[1:2] + executed[10:32] == b"E" + b"APART".ljust(14) + spec.u(50, 4) + spec.u(200_500, 4)

    # The reduction that was refused can now be made.
    number, fix = told["fix_next_out"], venue.raw("fix")
    smaller = spec.fix_order("LOO3", shares=200, price="19.90", more="41=LOO|").replace("AAPL", "OPEN")
    await fix.ask(spec.fix("A", number, "98=0|108=30|") + spec.fix("G", number + 1, smaller))
    assert await venue.book(symbol="OPEN") == [(200, "19.90", "shown")]

    await venue.post("/v1/clock", {"to": "2017-08-02T05:00:00"})
    assert {each["symbol"]: each["previous_close"] for each in await venue.get("/v1/symbols")} == told["next_closes"]
