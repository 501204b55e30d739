"""A stored directory of each format opens whole, and goes on in the newest.

Each has two runs in it. Format 1's was stopped cleanly, and format 2's was killed. `told.json` is what the release that
wrote it told its clients and its operator.
"""

import json
import shutil
from pathlib import Path

import pytest

from elox.server.config.toml import read_toml
from elox.server.journal.directory import Directory
from elox.tools import journal
from tests.support import spec

HERE = Path(__file__).parent


def as_told(now, told):
    """Without the fields that have been added since."""
    if isinstance(told, list):
        return [as_told(*pair) for pair in zip(now, told, strict=True)]
    return {key: as_told(now[key], told[key]) for key in told} if isinstance(told, dict) else now


def formats(path):
    return [file.read_bytes()[11] for file in sorted(path.glob("journal-*"))]


def listing(path):
    return json.loads(json.dumps(list(journal.described(Directory(path), journal.Filter("RAW", *[None] * 5)))))


@pytest.mark.parametrize("snapshots", ["kept", "deleted"])
@pytest.mark.parametrize(("name", "version"), [("format1-clean", 1), ("format2", 2)])
async def test_it_opens_whole_and_goes_on_in_format_2(venues, tmp_path, name, version, snapshots):
    shutil.unpack_archive(HERE / name / "data.zip", tmp_path)
    told, config = json.loads((HERE / name / "told.json").read_text()), read_toml(HERE / name / "venue.toml")
    for file in tmp_path.glob("snapshot-*") if snapshots == "deleted" else ():
        file.unlink()
    with max(tmp_path.glob("journal-*")).open("ab") as last:
        last.write(b"\xe1\x0c\x5e")  # A write that was cut short.
    before = formats(tmp_path)
    assert set(before) == {version}
    assert as_told(listing(tmp_path), told["journal"]) == told["journal"]

    venue = await venues.start(tmp_path, **config)
    assert formats(tmp_path) == before + [2] * (version == 1)
    for path, answer in told["control"].items():
        assert as_told(await venue.get(path), answer) == answer
    for listener, stream in told["soup"].items():
        assert (await venue.raw(listener).ask(spec.login())).hex() == stream
    for token, stories in told["stories"].items():
        now = [each | {"steps": len(each["steps"])} for each in await venue.get(f"/v1/explanations?token={token}")]
        assert as_told(now, stories) == stories
    number = told["fix"]["next_out"]
    resend = spec.fix("A", number, "98=0|108=30|") + spec.fix("2", number + 1, "7=1|16=0|")
    again = [message for message in spec.fix_messages(await venue.raw("fix").ask(resend)) if message[35] == "8"]
    assert [list(spec.pick(message, 34, 11, 17, 150, 151)) for message in again] == told["fix"]["reports"]

    # One order's story now runs from the old segments into the new.
    await venue.post("/v1/orders", {"symbol": "AAPL", "side": "sell", "shares": 900, "price": "11.00", "tif": "ioc"})
    await venue.stop()
    venue = await venues.start(tmp_path, **config)
    [story] = await venue.get("/v1/explanations?token=A1")
    assert (story["status"], story["filled_shares"]) == ("filled", 400)
    assert journal.verify(Directory(tmp_path)).startswith("Sound")
