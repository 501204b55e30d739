"""`elox scenario`."""

from __future__ import annotations

import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from elox.cli.common import printable

if TYPE_CHECKING:
    from elox.client.pool import Pool
    from elox.tools.junit import Case

_STATUSES = {"passed": 0, "skipped": 0, "failure": 1, "error": 2}


def scenario(
    files: Annotated[list[Path], typer.Argument(help="Scenario files, or directories of them.")],
    url: Annotated[
        str | None, typer.Option(help="Play on the exchange whose control API is here, as it is, and not a new one.")
    ] = None,
    client: Annotated[
        str | None, typer.Option(metavar="PORT", help="Your client's port, such as fix:ME, for steps that name none.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(min=0, max=86_400, metavar="SECONDS", help="For a wait that gives no time itself.")
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results here as JUnit XML.")] = None,
    itch_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Record the one scenario's feed here, as a Nasdaq BinaryFILE.")
    ] = None,
) -> None:
    """Run scenario files. The exit status is 1 if a result differs, and 2 if a file cannot be run."""
    from elox.client.pool import Pool
    from elox.tools.junit import write_junit

    paths = [path for given in files for path in (sorted(given.glob("*.toml")) if given.is_dir() else []) or [given]]
    if itch_out is not None and (url or len(paths) > 1):
        raise typer.BadParameter("it records one scenario, on an exchange of its own", param_hint="--itch-out")
    with closing(Pool()) as pool:
        cases = [_run(path, pool, url, client, timeout, itch_out) for path in paths]
    statuses = [_STATUSES[case.outcome] for case in cases]
    if len(paths) > 1:
        typer.echo(f"{[case.outcome for case in cases].count('passed')} of {len(paths)} passed")
    if junit is not None:
        try:
            write_junit(junit, "elox scenario", cases)
        except OSError as error:
            typer.echo(f"elox: {junit}: {error.strerror}", err=True)
            statuses.append(_STATUSES["error"])
    raise typer.Exit(max(statuses))


def _run(
    path: Path, pool: Pool, url: str | None, client: str | None, timeout: float | None, itch_out: Path | None
) -> Case:
    from elox.client.control import ControlError
    from elox.client.exchange import Exchange
    from elox.server.errors import ServerError
    from elox.tools.junit import Case
    from elox.tools.scenario.file import read_scenario
    from elox.tools.scenario.needs import CannotRunError
    from elox.tools.scenario.play import play

    began = time.monotonic()
    try:
        with ExitStack() as stack:
            read = read_scenario(path, client)
            if itch_out is not None:
                read.venue["feed"] = {**read.venue.get("feed", {}), "record": str(itch_out.absolute())}
            exchange = stack.enter_context(Exchange.attach(url)) if url else pool.clean(**read.venue)
            if read.waits and not url:
                where = (f"{name} {exchange.host}:{port}" for name, port in exchange.ports.items())
                _tell(f"Connect to {', '.join(where)}")
            results = list(play(read, exchange, timeout, _tell))
            difference = results[-1].difference
            conversation = exchange.transcript() if difference else ""
    except CannotRunError as error:
        typer.echo(printable(f"not run {path}  {error}"))
        return Case(str(path), read.title or path.stem, time.monotonic() - began, "skipped", str(error))
    except (ServerError, ControlError) as error:
        why = str(error) if isinstance(error, ServerError) else f"{path}: {error}"
        typer.echo(f"elox: {why}", err=True)
        return Case(str(path), path.stem, time.monotonic() - began, "error", why)
    typer.echo(printable(f"{'FAILED' if difference else 'passed'}  {path}  {read.title}".rstrip()))
    for unseen in filter(None, (result.unseen for result in results)):
        typer.echo(printable(f"  The wire cannot tell {unseen}."))
    if difference:
        typer.echo(difference)
    outcome: Literal["failure", "passed"] = "failure" if difference else "passed"
    return Case(str(path), read.title or path.stem, time.monotonic() - began, outcome, difference, conversation)


def _tell(text: str) -> None:
    typer.echo(printable(f"  > {text}"))
