"""The clients on a system that lacks what Windows and macOS lack. It is simulated: neither is really run."""

import asyncio
import errno
import socket
import subprocess
import sys

import pytest

from elox.client import ControlError, Exchange, FeedClient
from elox.protocols import itch

WITHOUT_POSIX = """
import asyncio, subprocess, sys, types, getpass
sys.modules.update(dict.fromkeys(["uvloop", "fcntl", "resource", "termios", "pwd", "grp"]))
import elox.client
for name in elox.client.__all__:
    getattr(elox.client, name)
from elox.cli import common, main, serve
common.sys = serve.sys = types.SimpleNamespace(platform="win32")
main()
"""


def test_the_commands_trade_with_nothing_posix_and_serve_names_docker():
    def elox(*arguments):
        return subprocess.run([sys.executable, "-c", WITHOUT_POSIX, *arguments], capture_output=True, text=True)

    with Exchange() as exchange:
        bought = elox("order", "buy", "100", "AAPL", "150", "--url", exchange.control.url)
    assert bought.stdout.startswith("T1 accepted"), bought.stderr
    assert "Docker or WSL" in elox("serve").stderr


def test_the_fixture_says_how_to_reach_an_exchange_from_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(ControlError, match=r"Docker or WSL.*--elox-url"):
        Exchange().start()


def test_the_feed_is_read_with_a_small_buffer_by_a_loop_that_cannot_watch_sockets(monkeypatch):
    class Loop(asyncio.SelectorEventLoop):
        def add_reader(self, *_):
            raise NotImplementedError

    class Socket(socket.socket):
        def setsockopt(self, level, option, value):
            if option == socket.SO_RCVBUF and value > 1 << 20:
                raise OSError(errno.ENOBUFS, "No buffer space available")
            super().setsockopt(level, option, value)

    async def first_order(exchange):
        async with FeedClient(*exchange.feeds, rerequest=exchange.address("rerequest")) as feed:
            exchange.buy(100, "AAPL", "150")
            while not isinstance(message := await feed.receive(), itch.AddOrder):
                pass
            return message.shares

    with Exchange() as exchange, asyncio.Runner(loop_factory=Loop) as runner:
        monkeypatch.setattr(socket, "socket", Socket)
        assert runner.run(first_order(exchange)) == 100
