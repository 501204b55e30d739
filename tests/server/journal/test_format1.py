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
