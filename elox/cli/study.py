"""`elox study`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from elox.cli.common import fail, printable, reporting
from elox.cli.replay import lobster_rows

_HOLDS_MS = (0, 10, 100, 500, 1_000, 5_000)


def study(
    messages: Annotated[
        Path | None, typer.Argument(help="A LOBSTER message file, plain or gzipped. With none, the demo traders.")
    ] = None,
    orderbook: Annotated[Path | None, typer.Option(help="Its order book file.")] = None,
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
        bool, typer.Option("--break-promise", help="LOBSTER: let marked orders cancel within their second.")
    ] = False,
    passed_over_stay: Annotated[
        bool, typer.Option("--passed-over-stay", help="LOBSTER: never withdraw an order that ELO kept from filling.")
    ] = False,
) -> None:
    """Run one flow with ELO off and on, and M-ELO at several holds, and report who gains and who pays."""
    from rich.console import Console
    from rich.progress import track

    from elox.tools.study import report, sheet
    from elox.tools.study.demo_source import DemoSource
    from elox.tools.study.experiment import Source, Study
    from elox.tools.study.lobster_source import LobsterSource

    if marked is not None and not 0 <= marked <= 100:
        fail(f"--marked is {marked:g}; expected a percentage from 0 to 100")
    with reporting():
        csv_out = _csv_beside(out, [path for path in (messages, orderbook) if path is not None])
        source: Source
        if messages is None:
            if orderbook is not None or break_promise or passed_over_stay:
                fail("--orderbook, --break-promise and --passed-over-stay need a LOBSTER message file")
            source = DemoSource(minutes or 20, 100 if marked is None else marked)
        elif orderbook is None:
            fail("a LOBSTER message file needs its --orderbook")
        elif minutes is not None:
            fail("--minutes is for the demo traders; a LOBSTER file is studied whole")
        else:
            with lobster_rows(messages, orderbook) as rows:
                source = LobsterSource(
                    printable(messages.name),
                    rows,
                    10 if marked is None else marked,
                    keep_promise=not break_promise,
                    passed_over_stay=passed_over_stay,
                )
        results, console = Study(source, sorted(set(hold_ms or _HOLDS_MS))), Console(stderr=True)
        for seed in track(
            range(1, seeds + 1), "Studying", console=console, transient=True, disable=not console.is_terminal
        ):
            results.run(seed)
        out.write_text(report.to_html(results), encoding="utf-8")
        csv_out.write_text(sheet.to_csv(results), encoding="utf-8", newline="")
    summary = "\n".join(report.findings(results)).replace("\N{MINUS SIGN}", "-").replace("±", "+/-")
    typer.echo(f"{summary}\nThe flow does not react to the rule. Wrote {printable(out)} and {printable(csv_out)}.")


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
