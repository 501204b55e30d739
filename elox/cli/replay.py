"""`elox replay`."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from elox.cli.common import Running, fail, printable, reporting, run

if TYPE_CHECKING:
    from rich.progress import Progress

    from elox.engine.model.recording import Summary
    from elox.gateways.replay.reading import Opened

Symbols = Annotated[
    list[str] | None, typer.Option("--symbol", help="A symbol; repeat it, or use commas. With none, all in the file.")
]
Unused = Annotated[str, typer.Option(hidden=True)]  # Older command lines give a login, which a replay no longer needs.


def replay(
    file: Annotated[
        Path, typer.Argument(help="ITCH 5.0, a pcap of it, Databento MBO or LOBSTER messages. It may be compressed.")
    ],
    symbol: Symbols = None,
    orderbook: Annotated[Path | None, typer.Option(help="A LOBSTER message file's order book file.")] = None,
    start: Annotated[
        str | None, typer.Option(help="Begin at this time of day, US Eastern, with the book as it then stood.")
    ] = None,
    itch_out: Annotated[Path | None, typer.Option(help="Record the feed here, as an ITCH BinaryFILE.")] = None,
    speed: Annotated[
        float | None, typer.Option(min=0.001, max=1e18, help="1 is real time. With none, full speed.")
    ] = None,
    url: Annotated[str | None, typer.Option(help="A running exchange's control API. With none, it starts one.")] = None,
    wait: Annotated[
        bool, typer.Option(help="With --url: play it to its end, or only load it and leave it to the exchange's clock.")
    ] = True,
    user: Unused = "",
    password: Unused = "",
) -> None:
    """Replay a recorded Nasdaq day, order by order."""
    from elox.gateways.replay import reading
    from elox.server.errors import ServerError

    began, inputs = time.perf_counter(), [path for path in (file, orderbook) if path is not None]
    if speed != speed:
        fail("--speed is nan; expected a number")
    if not wait and (url is None or itch_out is not None):
        fail("--no-wait needs --url, and cannot record --itch-out")
    with reporting(ServerError), ExitStack() as held:
        symbols, since = reading.symbols_in(symbol or []), reading.start_time(start or "beginning")
        bar = held.enter_context(progress_bar())
        files = [held.enter_context(watched(bar, path)) for path in inputs]
        if itch_out is not None:
            if itch_out.exists() and any(map(itch_out.samefile, inputs)):
                fail(f"--itch-out {itch_out} is one of the input files")
            if itch_out.is_dir() or not itch_out.parent.is_dir():
                fail(f"--itch-out {printable(itch_out)} cannot be written")
        checked = orderbook is not None and start is None and wait
        feed = itch_out or (Path(held.enter_context(tempfile.TemporaryDirectory()), "feed") if checked else None)
        if url is None:
            summary, count, skip = _alone(bar, files, symbols, since, feed, speed)
        else:
            summary, count, skip = _into_running(bar, Running(url), files, symbols, start, feed, speed, wait)
        lines, mismatch = _told(summary, count, time.perf_counter() - began if wait else None), None
        if checked and feed is not None:
            more, mismatch = _check_lobster(symbols[0], inputs, feed, skip)
            lines += more
    typer.echo("\n".join(lines))
    if mismatch is not None:
        fail(f"the books first differ after line {mismatch}; is someone else trading {symbols[0]}?")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """It shows on a terminal alone."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        yield bar


@contextmanager
def watched(bar: Progress, path: Path) -> Iterator[Opened]:
    from elox.gateways.replay.reading import Opened

    with path.open("rb") as file:
        yield Opened(printable(path), bar.wrap_file(file, path.stat().st_size, description="Reading"))


def _playing(bar: Progress, total: int) -> Callable[[int], None]:
    task = bar.add_task("Replaying", total=total)
    return lambda played: bar.update(task, completed=played)


def _alone(
    bar: Progress, files: list[Opened], symbols: list[str], start: int, feed: Path | None, speed: float | None
) -> tuple[Summary, int, int]:
    from elox.gateways.limits import Limits
    from elox.gateways.replay.replays import Prepared
    from elox.server import collector
    from elox.server.errors import ServerError
    from elox.tools.replay import play_alone

    collector.tame()
    prepared = Prepared(Path(files[0].name).name, symbols, start, None, Limits().replay_bytes)
    with prepared.file:
        for _ in prepared.read(files[0], files[1] if len(files) > 1 else None):
            pass
        summary = prepared.script.summary
        run(play_alone(prepared, feed, speed, _playing(bar, summary.messages)), ServerError)
    return summary, len(prepared.symbols), 0


def _into_running(
    bar: Progress,
    exchange: Running,
    files: list[Opened],
    symbols: list[str],
    start: str | None,
    feed: Path | None,
    speed: float | None,
    wait: bool,
) -> tuple[Summary, int, int]:
    import msgspec

    from elox.client.replays import start_replay
    from elox.engine.model.recording import Summary
    from elox.tools.replay import FLAT_OUT, follow, record_feed

    control, is_lobster = exchange.control, len(files) > 1
    for name in set(symbols if is_lobster else ()) & set(exchange.venue["symbols"]):
        if any(control.get(f"/v1/books/{quote(name, '')}").values()):
            fail(f"{name} already has orders; choose another --symbol, or reset the exchange")
    # A manual clock is ours to move. Any other keeps its own time, and the file is fitted to it.
    drive = control.get("/v1/clock")["mode"] == "manual" and not (is_lobster and speed is None and start is None)
    pace = speed if not wait else None if drive else speed or FLAT_OUT
    streams, label = [each.stream for each in files], Path(files[0].name).name
    state: dict[str, Any] = start_replay(control, streams, label, symbols, start=start or "beginning", speed=pace)
    summary = msgspec.convert(state["summary"], Summary)
    if wait:
        try:
            missed = follow(control, state, speed, drive, _playing(bar, summary.messages))
        except KeyboardInterrupt:
            control.call("DELETE", f"/v1/replays/{state['id']}")
            raise
        if missed:
            advice = 'start its clock before the file does, or set rules.hours = "always"'
            typer.echo(
                f"elox: {missed:,} messages came after the exchange had closed, and did nothing; {advice}", err=True
            )
    else:
        starts, ends = (datetime.fromisoformat(state[end]).isoformat(" ", "seconds") for end in ("starts", "ends"))
        typer.echo(f"Replay {state['id']} runs from {starts} to {ends} by the exchange's clock.")
    if feed is not None:
        with feed.open("wb") as out:
            record_feed(control, out)
    return summary, len(state["symbols"]), exchange.venue["feed_sequence"]


def _told(summary: Summary, symbols: int, seconds: float | None) -> list[str]:
    standing = f", from a book of {summary.standing_orders:,} orders" if summary.standing_orders else ""
    unit = "rows" if summary.format.startswith(("LOBSTER", "Databento")) else "messages"
    unseen = "never added, or lost from sight" if summary.format == "LOBSTER" else "never added"
    lines = [
        f"Read {summary.read:,} {unit} of {summary.format}.",
        f"{'Loaded' if seconds is None else 'Replayed'} {summary.messages:,} messages of {symbols:,} "
        f"symbol{'s' * (symbols != 1)}{standing}{'' if seconds is None else f' in {seconds:.1f} s'}.",
        f"{'The file executes' if seconds is None else 'Executed'} {summary.displayed_shares:,} displayed and "
        f"{summary.hidden_shares:,} hidden shares, and {summary.cross_shares:,} in crosses.",
        f"{summary.unknown_orders:,} messages named an unknown order, which the file {unseen}.",
    ]
    if summary.format.endswith("capture"):
        lines.append(f"{summary.missing_messages:,} messages were missing, and {summary.repeated_messages:,} repeated.")
    if summary.left_out:
        lines.append(f"Left out: {', '.join(f'{what} ({count:,})' for what, count in summary.left_out.items())}.")
    return lines


def _check_lobster(symbol: str, inputs: list[Path], feed: Path, skip: int) -> tuple[list[str], int | None]:
    from elox.protocols.formats import lobster
    from elox.protocols.formats.packed import unpacked
    from elox.tools.replay import LobsterCheck

    with inputs[0].open("rb") as messages, inputs[1].open("rb") as book, feed.open("rb") as recorded:
        rows = lobster.read(unpacked(messages, ""), str(inputs[0]), unpacked(book, ""), str(inputs[1]))
        check = LobsterCheck(symbol, rows, recorded, skip)
    planner = check.planner
    return [
        f"The feed's book matched the file's after {check.rows_matched:,} of {planner.rows:,} rows.",
        f"Made up {planner.made_up:,} orders and {planner.trimmed:,} cancels for events outside the file's levels.",
    ], check.first_mismatch
