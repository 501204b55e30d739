"""A server whose standard output and error cannot be written."""

import fcntl
import io
import os
import pty
import socket
import sys
import urllib.request

import pytest

from elox.control.outlets import Outlet
from tests.support import spec
from tests.support.process import serving

SERVE = "import os, sys; {}; os.execv(sys.executable, [sys.executable, '-m', 'elox', *sys.argv[1:]])"
BROKEN = {
    "a closed pipe and a full disk": "os.dup2(os.pipe()[1], 1); os.dup2(os.open('/dev/full', os.O_WRONLY), 2)",
    "a pipe that nobody reads": (
        "import fcntl; end, out = os.pipe(); os.set_inheritable(end, True); os.dup2(out, 1); os.dup2(out, 2); "
        "fcntl.fcntl(out, fcntl.F_SETPIPE_SZ, 4096)"
    ),
}


@pytest.mark.parametrize("broken", BROKEN.values(), ids=BROKEN)
def test_the_exchange_goes_on_counts_the_lines_and_stops_cleanly(tmp_path, broken):
    with serving(tmp_path, command=[sys.executable, "-c", SERVE.format(broken)]) as server:
        for number in range(60):
            with socket.create_connection(("127.0.0.1", server.ports["ouch42"]), 10) as client:
                client.sendall(spec.login(b"U%d" % number))
                assert client.recv(100)[2:3] == b"A"
        with urllib.request.urlopen(f"{server.url}/metrics", timeout=10) as answer:
            figures = dict(line.rsplit(" ", 1) for line in answer.read().decode().splitlines())
    assert float(figures["elox_log_lines_dropped_total"]) >= 60
    assert server.returncode == 0


def small_pipe():
    end, out = os.pipe()
    fcntl.fcntl(out, fcntl.F_SETPIPE_SZ, 4096)
    return end, out


@pytest.mark.parametrize("make", [small_pipe, pty.openpty, lambda: [each.detach() for each in socket.socketpair()]])
def test_each_line_comes_whole_or_is_counted_and_a_reader_that_returns_gets_more(make):
    end, out = make()
    outlet, line = Outlet(out), b"x" * 5_000 + b"\n"
    os.set_blocking(end, False)
    with io.FileIO(end) as reader, io.FileIO(out, "w"), outlet:
        for _ in range(200):
            outlet.write(line)
        dropped, text = outlet.dropped, b""
        while not text.endswith(b"x\n") or text.count(b"\n") < 200 - dropped:
            text += (reader.read() or b"").replace(b"\r", b"")
            outlet.write(b"")
        outlet.write(b"more\n")
        while not text.endswith(b"more\n"):
            text += (reader.read() or b"").replace(b"\r", b"")
        assert os.get_blocking(out)
    assert 0 < dropped == outlet.dropped
    assert text == line * (200 - dropped) + b"more\n"
