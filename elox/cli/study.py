"""`elox study`."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from elox.cli.common import fail, printable, reporting
from elox.cli.replay import Symbols, progress_bar, watched

if TYPE_CHECKING:
    from rich.progress import Progress

    from elox.tools.study.day_source import DaySource, Method
    from elox.tools.study.experiment import Source
    from elox.tools.study.stock_days import StockDays

_HOLDS_MS = (0, 10, 100, 500, 1_000, 5_000)


def study(
    files: Annotated[
        list[Path] | None, typer.Argument(help="Market files, as for replay. With none, the demo traders.")
    ] = None,
    symbol: Symbols = None,
    orderbook: Annotated[list[Path] | None, typer.Option(help="For each LOBSTER message file, its order book.")] = None,
    out: Annotated[Path, typer.Option(help="The report. The CSV goes beside it.")] = Path("study.html"),
    marked: Annotated[
        float | None,
        typer.Option(help="The percentage that ask for ELO: of a day's orders (10), or of the demo's retail (100)."),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, max=1_000, help="How many seeds the intervals are over.")] = 10,
    hold_ms: Annotated[
        list[int] | None,
        typer.Option(min=0, max=3_600_000, help="An M-ELO hold to try; repeat it. With none, six from 0 to 5000."),
    ] = None,
    minutes: Annotated[int | None, typer.Option(min=1, max=390, help="Demo: how long each seed trades (20).")] = None,
    break_promise: Annotated[
        bool, typer.Option("--break-promise", help="Files: let marked orders cancel within their second.")
    ] = False,
    passed_over_stay: Annotated[
        bool, typer.Option("--passed-over-stay", help="Files: never withdraw an order that ELO kept from filling.")
    ] = False,
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="Local processes. With none, one a core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is here.")
    ] = None,
) -> None:
    """Run one flow with ELO off and on, and M-ELO at several holds, and report who gains and who pays."""
    from elox.gateways.replay.reading import symbols_in
    from elox.tools.study import report, sheet, tasks
    from elox.tools.study.day_source import Method
    from elox.tools.study.demo_source import DemoSource
    from elox.tools.study.experiment import Study

    if marked is not None and not 0 <= marked <= 100:
        fail(f"--marked is {marked:g}; expected a percentage from 0 to 100")
    if scheduler is not None and workers is not None:
        fail("--workers counts local processes; with --scheduler the cluster has its own")
    files, orderbook = files or [], orderbook or []
    with reporting(), ExitStack() as held:
        csv_out = _csv_beside(out, files + orderbook)
        bar = held.enter_context(progress_bar())
        method = Method(10 if marked is None else marked, not break_promise, passed_over_stay)
        sources: Iterable[Source]
        if not files:
            if orderbook or symbol or break_promise or passed_over_stay:
                fail("--orderbook, --symbol, --break-promise and --passed-over-stay need a market file")
            count, sources = 1, [DemoSource(minutes or 20, 100 if marked is None else marked)]
        elif minutes is not None:
            fail("--minutes is for the demo traders; a file is studied whole")
        elif orderbook:
            if len(orderbook) != len(files) or symbol:
                fail("each LOBSTER message file needs its --orderbook, in the same order, and takes no --symbol")
            count, sources = len(files), _quoted(_lobster_days(bar, files, orderbook, method))
        else:
            days = _stock_days(bar, held.enter_context(tempfile.TemporaryFile()), files, symbols_in(symbol or []))
            count, sources = len(days.parts), _quoted(_order_days(days, method))
        pool = tasks.local(workers, count * seeds) if scheduler is None else tasks.dask(scheduler)
        done = partial(bar.advance, bar.add_task("Studying", total=count * seeds))
        parts = tasks.run_all(*held.enter_context(pool), sources, seeds, sorted(set(hold_ms or _HOLDS_MS)), done)
        studies = parts if len(parts) == 1 else [Study.pooled(parts), *parts]
        out.write_text(report.to_html(*studies), encoding="utf-8")
        csv_out.write_text(sheet.to_csv(*studies), encoding="utf-8", newline="")
    results = studies[0]
    if count > 1:
        left_out = f"; {count - len(parts):,} never had both a bid and an offer" * (count > len(parts))
        typer.echo(f"Studied {len(parts):,} stock-days{left_out}.")
    summary = "\n".join(report.findings(results)).replace("\N{MINUS SIGN}", "-").replace("±", "+/-")
    typer.echo(f"{summary}\nThe flow does not react to the rule. Wrote {printable(out)} and {printable(csv_out)}.")


def _lobster_days(bar: Progress, files: list[Path], books: list[Path], method: Method) -> Iterator[DaySource]:
    from elox.protocols.formats import lobster
    from elox.protocols.formats.packed import unpacked
    from elox.tools.study.lobster_source import LobsterSource

    for path, beside in zip(files, books, strict=True):
        with watched(bar, path) as file, watched(bar, beside) as book:
            rows = lobster.read(
                unpacked(file.stream, file.name), file.name, unpacked(book.stream, book.name), book.name
            )
            source = LobsterSource(printable(path.name), rows, method)
        yield source


def _stock_days(bar: Progress, scratch: BinaryIO, files: list[Path], symbols: list[str]) -> StockDays:
    from elox.tools.study.stock_days import StockDays

    days = StockDays(scratch)
    for path in files:
        with watched(bar, path) as file:
            days.read(file, printable(path.name), symbols)
    if absent := sorted(set(symbols) - days.symbols):
        fail(f"no file has any message of {', '.join(absent)}")
    return days


def _order_days(days: StockDays, method: Method) -> Iterator[DaySource]:
    from elox.tools.study.order_source import OrderSource

    return (OrderSource(name, days.commands(name), method) for name in days.parts)


def _quoted(sources: Iterable[DaySource]) -> Iterator[DaySource]:
    found = False
    for source in sources:
        if source.has_midpoint:
            found = True
            yield source
    if not found:
        raise ValueError("no book ever has both a bid and an offer, so there is no midpoint to go by")


def _csv_beside(out: Path, inputs: list[Path]) -> Path:
    """Both are checked now, rather than after minutes of work."""
    if out.suffix.lower() not in (".html", ".htm"):
        fail(f"--out is {printable(out)}; expected a name that ends in .html")
    csv_out = out.with_suffix(".csv")
    for path in (out, csv_out):
        if path.exists() and any(map(path.samefile, inputs)):
            fail(f"--out would overwrite the input file {printable(path)}")
        if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            fail(f"--out: {printable(path)} cannot be written")
    return csv_out
