"""The child process of `elox.client.Exchange`: a venue for tests, which ends when its parent does.

Its settings come as JSON on standard input. It answers with one line, of its ports or of why it cannot start.
"""

import asyncio
import json
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from random import SystemRandom
from typing import Any, Final

import uvloop

from elox.control import outlets
from elox.engine.model.events import Started
from elox.server.config import toml
from elox.server.config.loading import make_config
from elox.server.config.schema import DEFAULT_LISTEN
from elox.server.errors import ServerError
from elox.server.exchange import Exchange
from elox.server.logs import configure_logging

_HOST: Final = "127.0.0.1"
_LISTENERS: Final = [name for name in DEFAULT_LISTEN.__struct_fields__ if type(getattr(DEFAULT_LISTEN, name)) is int]
_TICK_SECONDS: Final = 0.05


def settings(file: str | None, given: dict[str, Any], mode: str) -> dict[str, Any]:
    """A file says what the venue is. Where it listens and how its clock runs are the test's to say."""
    raw = {} if file is None else toml.read_toml(Path(file))
    clock, listen = raw.get("clock", {}), raw.get("listen")
    backups = [name for name in listen if name.endswith("_backup")] if isinstance(listen, dict) else []
    secure = ["fix_tls"] if raw.get("tls") or given.get("tls") else []
    raw |= {
        "listen": dict.fromkeys(_LISTENERS + backups + secure, 0),
        "feed": {"destinations": [f"{_HOST}:0"]},
        "clock": clock | {"mode": mode} if isinstance(clock, dict) else clock,
        "control": {},
    }
    for name, table in given.items():
        raw[name] = raw[name] | table if isinstance(table, dict) and isinstance(raw.get(name), dict) else table
    return raw


def _reserve_line(held: ExitStack) -> str:
    """A UDP port that is left free for the test's subscriber.

    It lies below those that the system hands out, and holding the TCP port of its number keeps other test beds off it.
    """
    for port in SystemRandom().sample(range(20_000, 30_000), 100):
        mark = held.enter_context(socket.socket())
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            try:
                mark.bind((_HOST, port))
                probe.bind((_HOST, port))
            except OSError:
                continue
        return f"{_HOST}:{port}"
    raise ServerError("feed.destinations: no free port was found from 20000 to 29999")


def _hold_line(line: str, held: ExitStack) -> str:
    """The same line again, after a restart. Its subscriber may be bound to it."""
    with suppress(OSError):
        held.enter_context(socket.socket()).bind((_HOST, int(line.rpartition(":")[2])))
    return line


def _demo(exchange: Exchange) -> Callable[[], None]:
    from elox.tools.demo import Demo

    sequencer = exchange.core.sequencer
    demo = Demo(sequencer.engine, sequencer.submit)
    exchange.core.replays.before_start.append(demo.leave)

    def act() -> None:
        demo.act(exchange.core.clock.now())

    # So that the book is there when a reset returns.
    sequencer.subscribe(Started, lambda _: sequencer.after_commit(act))
    act()
    return act


async def _serve(request: dict[str, Any], held: ExitStack) -> None:
    file = request["file"]
    raw = settings(file, request["tables"], "running" if request["demo"] else "manual")
    if (before := request["before"]) is not None:
        raw["listen"] |= before["ports"]
        raw["feed"]["destinations"] = [_hold_line(line, held) for line in before["lines"]]
    elif isinstance(raw["feed"], dict) and isinstance(lines := raw["feed"]["destinations"], list):
        raw["feed"]["destinations"] = [_reserve_line(held) if line == f"{_HOST}:0" else line for line in lines]
    config = make_config(raw, Path() if file is None else Path(file).parent)
    if config.listen.control is None:
        raise ServerError("listen.control: a test needs the control API")
    exchange = Exchange(config, request["data"] and Path(request["data"]))
    exchange.watcher = request["watcher"]
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, exchange.stopping.set)
    async with exchange:
        act = _demo(exchange) if request["demo"] else None
        where = {"host": config.listen.host, "ports": exchange.ports, "lines": config.feed.destinations}
        print(json.dumps(where), flush=True)
        while os.getppid() == request["parent"] and not exchange.stopping.is_set():
            await asyncio.wait([stop := asyncio.ensure_future(exchange.stopping.wait())], timeout=_TICK_SECONDS)
            stop.cancel()
            if act is not None:
                act()
    if exchange.failure is not None:
        raise exchange.failure


def main() -> None:
    sys.stderr = outlets.guarded(sys.stderr)
    configure_logging()
    try:
        with ExitStack() as held:
            uvloop.run(_serve(json.load(sys.stdin), held))
    except ServerError as error:
        print(json.dumps({"error": str(error)}), flush=True)
        sys.exit(str(error))
