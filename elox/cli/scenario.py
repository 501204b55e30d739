"""`elox scenario`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elox.cli.common import printable

if TYPE_CHECKING:
    from elox.client.pool import Pool

_DIFFERS, _BROKEN = 1, 2


def scenario(
    files: Annotated[list[Path], typer.Argument(help="Scenario files, or directories of them.")],
    url: Annotated[
        str | None, typer.Option(help="Play on the exchange whose control API is here, as it is, and not a new one.")
    ] = None,
) -> None:
    """Run scenario files. The exit status is 1 if a result differs, and 2 if a file cannot be run."""
    from elox.client.pool import Pool

    paths = [path for given in files for path in (sorted(given.glob("*.toml")) if given.is_dir() else []) or [given]]
    with closing(Pool()) as pool:
        statuses = [_run(path, pool, url) for path in paths]
    if len(paths) > 1:
        typer.echo(f"{statuses.count(0)} of {len(paths)} passed")
    raise typer.Exit(max(statuses))


def _run(path: Path, pool: Pool, url: str | None) -> int:
    from elox.client.control import ControlError
    from elox.client.exchange import Exchange
    from elox.server.errors import ServerError
    from elox.tools.scenario.file import read_scenario
    from elox.tools.scenario.play import play

    try:
        read = read_scenario(path)
        difference = play(read, Exchange.attach(url) if url else pool.clean(**read.venue))
    except (ServerError, ControlError) as error:
        typer.echo(f"elox: {error}" if isinstance(error, ServerError) else f"elox: {path}: {error}", err=True)
        return _BROKEN
    typer.echo(printable(f"{'FAILED' if difference else 'passed'}  {path}  {read.title}".rstrip()))
    if difference:
        typer.echo(difference)
    return _DIFFERS if difference else 0
