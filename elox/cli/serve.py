"""`elox serve`."""

from __future__ import annotations

import asyncio
import json
import os
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elox.cli.banner import how_to_connect
from elox.cli.common import fail, reporting, run
from elox.client.control import NO_WINDOWS

if TYPE_CHECKING:
    from elox.server.config.schema import Config
    from elox.server.exchange import Exchange


def serve(
    config: Annotated[
        Path | None, typer.Option(envvar="ELOX_CONFIG", help="A TOML file. With none, any login is let in.")
    ] = None,
    data_dir: Annotated[
        Path | None, typer.Option(envvar="ELOX_DATA_DIR", help="Keep the state here, and resume from it.")
    ] = None,
    ready_file: Annotated[Path | None, typer.Option(help="Write the listeners' ports here once they are up.")] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Run demo traders.")] = False,
    clock: Annotated[
        str | None, typer.Option(metavar="MODE", help="wall, running, or manual, which moves only when told.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Simulate the day from here, US Eastern: 15:58 or 2017-08-01T15:58."),
    ] = None,
    speed: Annotated[float | None, typer.Option(help="How much faster than real time a running clock goes.")] = None,
    symbols: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="What to list, with any previous close: AAPL,TSLA:250.00. Or a symbol file."),
    ] = None,
    edition: Annotated[
        str | None,
        typer.Option(metavar="YEAR", help="The rulebook: 2017, or 2026 for today. A data directory keeps its own."),
    ] = None,
) -> None:
    """Run the exchange. These options override ELOX_* variables, which override the file."""
    if sys.platform == "win32":
        fail(NO_WINDOWS)
    from elox.control import outlets
    from elox.server.config.loading import load_config
    from elox.server.errors import ServerError
    from elox.server.logs import configure_logging

    outlets.never_wait()
    configure_logging()
    with reporting(ServerError):
        flags = {
            "RULES_EDITION": edition,
            "CLOCK_MODE": clock,
            "CLOCK_START": start,
            "CLOCK_SPEED": speed,
            "SYMBOLS": symbols and ",".join(symbols),
        }
        given = {f"ELOX_{name}": str(value) for name, value in flags.items() if value is not None}
        loaded = load_config(config, os.environ | given)
    _allow_files(2 * loaded.limits.connections + 64)
    run(_serve(loaded, data_dir, ready_file, demo), ServerError)


def _allow_files(count: int) -> None:
    """Some systems start a process with room for only 256."""
    import resource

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
    exchange.lingers = True
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, exchange.stopping.set)
    async with exchange, asyncio.TaskGroup() as tasks:
        if demo and exchange.failure is None:
            tasks.create_task(_run_demo(exchange))
            await asyncio.sleep(0)  # So that the book is there when the ready file is.
        if exchange.failure is None:
            collector.tame()
            tasks.create_task(_collect_garbage(exchange))
            typer.echo(how_to_connect(exchange, demo))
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
    exchange.core.replays.before_start.append(demo.leave)
    while not exchange.stopping.is_set():
        demo.act(exchange.core.clock.now())
        await asyncio.sleep(0.05)
