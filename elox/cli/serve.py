"""`elox serve`."""

from __future__ import annotations

import asyncio
import json
import os
import resource
import signal
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elox.cli.common import reporting, run

if TYPE_CHECKING:
    from elox.server.config.schema import Config
    from elox.server.exchange import Exchange

_LISTENERS = {
    "ouch42": "OUCH 4.2",
    "ouch50": "OUCH 5.0",
    "fix": "FIX 4.2, 4.4",
    "itch": "ITCH by TCP",
    "glimpse": "GLIMPSE",
    "rerequest": "Re-requests",
    "control": "Dashboard, API",
}


def serve(
    config: Annotated[Path | None, typer.Option(help="A TOML file. With none, any login is let in.")] = None,
    data_dir: Annotated[Path | None, typer.Option(help="Keep the state here, and resume from it.")] = None,
    ready_file: Annotated[Path | None, typer.Option(help="Write the listeners' ports here once they are up.")] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Run demo traders.")] = False,
) -> None:
    """Run the exchange."""
    from elox.server.config.loading import load_config
    from elox.server.errors import ServerError
    from elox.server.logs import configure_logging

    configure_logging()
    with reporting(ServerError):
        loaded = load_config(config, os.environ)
    _allow_files(2 * loaded.limits.connections + 64)
    run(_serve(loaded, data_dir, ready_file, demo), ServerError)


def _allow_files(count: int) -> None:
    """Some systems start a process with room for only 256."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (count if hard == resource.RLIM_INFINITY else min(count, hard), hard)
        )


async def _serve(config: Config, data_dir: Path | None, ready_file: Path | None, demo: bool) -> None:
    from elox.server import collector
    from elox.server.errors import ServerError
    from elox.server.exchange import Exchange
    from elox.server.journal.files import write_atomically

    exchange = Exchange(config, data_dir)
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, exchange.stopping.set)
    async with exchange, asyncio.TaskGroup() as tasks:
        if demo and exchange.failure is None:
            tasks.create_task(_run_demo(exchange))
            await asyncio.sleep(0)  # So that the book is there when the ready file is.
        if exchange.failure is None:
            collector.tame()
            tasks.create_task(_collect_garbage(exchange))
            typer.echo(_how_to_connect(exchange, demo))
            try:
                if ready_file is not None:
                    write_atomically(ready_file, json.dumps(exchange.ports).encode())
            except OSError as error:
                exchange.fail(ServerError(f"--ready-file {ready_file}: {error.strerror}"))
        await exchange.stopping.wait()
    if ready_file is not None and exchange.failure is None:
        ready_file.unlink(missing_ok=True)
    if isinstance(exchange.failure, OSError):
        where = data_dir or tempfile.gettempdir()
        raise ServerError(f"stopped: the journal in {where} cannot be written: {exchange.failure.strerror}")
    if exchange.failure is not None:
        raise exchange.failure


async def _collect_garbage(exchange: Exchange) -> None:
    from elox.server import collector

    while not exchange.stopping.is_set():
        with suppress(TimeoutError):
            await asyncio.wait_for(exchange.stopping.wait(), 60)
        collector.collect_if_cheap(exchange.core.sequencer.engine.market)


async def _run_demo(exchange: Exchange) -> None:
    from elox.tools.demo import Demo

    sequencer = exchange.core.sequencer
    demo = Demo(sequencer.engine, sequencer.submit)
    while not exchange.stopping.is_set():
        demo.act(exchange.core.clock.now())
        await asyncio.sleep(0.05)


def _how_to_connect(exchange: Exchange, demo: bool) -> str:
    config, ports = exchange.config, exchange.ports
    notes = {"fix": f"  TargetCompID {config.fix.comp_id}"}
    symbols = list(exchange.core.sequencer.engine.market.symbols)
    rows = [
        (title, f"{'http://' if name == 'control' else ''}{config.listen.host}:{ports[name]}{notes.get(name, '')}")
        for name, title in _LISTENERS.items()
        if name in ports
    ]
    rows += [("ITCH 5.0", f"{line}  MoldUDP64") for line in config.feed.destinations]
    rows.append(("Symbols", " ".join(symbols[:10]) + (f" and {len(symbols) - 10} more" if len(symbols) > 10 else "")))
    rows.append(("Logins", f"the {len(config.ports)} listed ports" if config.ports else "any user and password"))
    lines = ["elox is running" + (", with demo traders." if demo else "."), *(f"  {a:<16}{b}" for a, b in rows)]
    if "ZVZZT" in symbols and not config.ports and ports.get("control") == 31080:
        lines += [
            "In a second terminal, see an ELO order jump the queue:",
            "  elox order buy 100 ZVZZT 10.00",
            "  elox order buy 200 ZVZZT 10.00 --elo",
            "  elox order sell 100 ZVZZT 10.00",
            "  elox feed ZVZZT",
        ]
    return "\n".join(lines)
