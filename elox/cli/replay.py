"""`elox replay`."""

from __future__ import annotations

import logging
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO
from urllib.parse import quote

import typer

from elox.cli.common import Password, Running, User, fail, reporting, run
from elox.client import FeedClient, OuchClient

if TYPE_CHECKING:
    from elox.protocols.formats.lobster import Row
    from elox.tools.replay import Replay


def replay(
    messages: Annotated[Path, typer.Argument(help="A LOBSTER message file, plain or gzipped.")],
    orderbook: Annotated[Path, typer.Option(help="Its order book file.")],
    symbol: Annotated[str, typer.Option(help="The symbol to trade it in.")],
    itch_out: Annotated[Path | None, typer.Option(help="Record the feed here, as an ITCH BinaryFILE.")] = None,
    speed: Annotated[float | None, typer.Option(min=0.001, help="1 is real time. With none, flat out.")] = None,
    url: Annotated[str | None, typer.Option(help="A running exchange's control API. With none, it starts one.")] = None,
    user: User = "REPLAY",
    password: Password = "",
) -> None:
    """Send a LOBSTER day as OUCH orders over TCP, and check the feed against its book."""
    from elox.server.errors import ServerError
    from elox.tools.replay import ReplayError

    started = time.perf_counter()
    with reporting(), ExitStack() as files:
        rows = files.enter_context(lobster_rows(messages, orderbook))
        if itch_out is not None and itch_out.exists() and any(map(itch_out.samefile, (messages, orderbook))):
            fail(f"--itch-out {itch_out} is one of the input files")
        out = None if itch_out is None else files.enter_context(itch_out.open("wb"))
        if url is None:
            playing = _into_own(rows, symbol.upper(), out, speed, day_of(messages))
        else:
            playing = _into_running(rows, symbol.upper(), out, speed, url, user, password)
        result = run(playing, ReplayError, ServerError)
    tally = result.planner.tally
    typer.echo(
        f"Replayed {tally.rows:,} rows as {tally.messages:,} OUCH messages in {time.perf_counter() - started:.1f} s.\n"
        f"The feed's book matched the file's after {result.rows_matched:,} of {tally.rows:,} rows.\n"
        f"Executed {result.displayed_shares:,} displayed and {result.hidden_shares:,} hidden shares; "
        f"{tally.hidden_skipped:,} hidden executions could not be staged.\n"
        f"Made up {tally.made_up:,} orders and {tally.trimmed:,} cancels for events outside the file's levels."
    )
    if result.first_mismatch is not None:
        fail(f"the books first differ after line {result.first_mismatch}; is someone else trading {symbol}?")


@contextmanager
def lobster_rows(messages: Path, orderbook: Path) -> Iterator[Iterator[Row]]:
    """The rows, with a progress bar on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    from elox.protocols.formats import lobster

    console = Console(stderr=True)
    with (
        messages.open("rb") as message_file,
        orderbook.open("rb") as book_file,
        Progress(console=console, transient=True, disable=not console.is_terminal) as progress,
    ):
        watched = progress.wrap_file(message_file, messages.stat().st_size, description="Replaying")
        yield lobster.read(watched, str(messages), book_file, str(orderbook))


def day_of(messages: Path) -> datetime:
    """LOBSTER gives the date in the file's name alone. Only the session's name depends on it."""
    found = re.search(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}", messages.name)
    try:
        return datetime.fromisoformat(found[0] if found else "")
    except ValueError:
        return datetime(2017, 8, 1)


async def _into_own(
    rows: Iterator[Row], symbol: str, out: BinaryIO | None, speed: float | None, day: datetime
) -> Replay:
    from elox.engine.model.eastern import to_time
    from elox.server.config.loading import make_config
    from elox.server.exchange import Exchange
    from elox.server.logs import configure_logging
    from elox.tools.replay import Replay

    configure_logging(logging.WARNING)
    async with FeedClient(("127.0.0.1", 0)) as feed:
        config = {
            "listen": {"ouch42": 0, "rerequest": 0},
            "feed": {"destinations": [f"127.0.0.1:{feed.lines[0][1]}"]},
            "clock": {"mode": "manual", "start": day},
            "rules": {"hours": "always"},
            "symbols": [{"name": symbol}],
        }
        async with (
            Exchange(make_config(config)) as exchange,
            OuchClient("127.0.0.1", exchange.ports["ouch42"], "REPLAY") as orders,
        ):
            feed.rerequest = ("127.0.0.1", exchange.ports["rerequest"])
            playing = Replay(symbol, orders, feed, out)
            midnight = to_time(day)
            await playing.run(rows, speed=speed, set_clock=lambda since: exchange.core.clock.set(midnight + since))
    return playing


async def _into_running(
    rows: Iterator[Row], symbol: str, out: BinaryIO | None, speed: float | None, url: str, user: str, password: str
) -> Replay:
    from elox.tools.replay import Replay, ReplayError

    exchange = Running(url)
    exchange.control.put(f"/v1/symbols/{quote(symbol, '')}", {})
    if any(exchange.control.get(f"/v1/books/{quote(symbol, '')}").values()):
        raise ReplayError(f"{symbol} already has orders; choose another --symbol, or reset the exchange")
    async with exchange.feed() as feed, OuchClient(*exchange.address("ouch42"), user, password) as orders:
        playing = Replay(symbol, orders, feed, out)
        await playing.read_feed_to(exchange.control.get("/v1/venue")["feed_sequence"])
        await playing.run(rows, speed=speed)
    return playing
