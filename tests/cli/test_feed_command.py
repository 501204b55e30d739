"""`elox feed` finds its own way to the feed."""

import asyncio
import os
import pty
import signal
import socket
import subprocess

import pytest

from elox.protocols import ouch42
from tests.support.process import ELOX, elox, serving
from tests.support.venue import HOST

LISTED = {
    "members": [{"mpid": "FIRM", "elo_attested": True}],
    "ports": [{"protocol": "ouch42", "user": "OUCH", "password": "pw", "member": "FIRM"}],
}


def unused_line():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((HOST, 0))
        return {"destinations": [f"{HOST}:{probe.getsockname()[1]}"]}


@pytest.mark.parametrize(
    ("tables", "joins"),
    [
        ({}, ["glimpse", "itch"]),
        ({"listen": {"ouch42": 0, "glimpse": 0, "rerequest": 0, "control": 0}}, ["glimpse"]),
        (LISTED, []),
    ],
)
async def test_a_long_session_is_joined_by_the_best_way_that_is_open(venues, monkeypatch, tables, joins):
    venue = await venues.start(feed=unused_line(), **tables)
    client = await venue.ouch("OUCH", "pw")
    for _ in range(2600):
        client.cancel(client.enter("buy", 100, "AAPL", "10.00"))
    await client.expect(ouch42.Accepted, client.enter("buy", 700, "AAPL", "10.00", elo=True), timeout=30)
    seen = []
    monkeypatch.setattr("elox.gateways.connection.Connection.logged_in", lambda each, _: seen.append(each.protocol))

    done = await asyncio.to_thread(elox, "feed", "AAPL", "--once", "--url", venue.url())

    assert "[700 ELO]" in done.stdout, done.stderr
    assert seen == joins


def test_ctrl_c_leaves_the_live_ladder_quietly(tmp_path):
    screen, terminal = pty.openpty()
    with serving(tmp_path, "[listen]\nitch = 0\ncontrol = 0\n[feed]\ndestinations = []") as server:
        watching = subprocess.Popen(
            [*ELOX, "feed", "MSFT", "--url", server.url],
            stdout=terminal,
            stderr=subprocess.PIPE,
            env=os.environ | {"TERM": "xterm"},
        )
        seen = b""
        while b"Queue" not in seen:
            seen += os.read(screen, 4096)
        watching.send_signal(signal.SIGINT)
        assert (watching.communicate(timeout=30)[1], watching.returncode) == (b"", 0)
    os.close(screen)
    os.close(terminal)
