"""`elox journal`: reads a data directory, also while a server is using it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from elox.cli.common import fail, printable, reporting

if TYPE_CHECKING:
    from elox.server.journal.directory import Directory

app = typer.Typer(no_args_is_help=True, help="List, verify or export the journal in a data directory.")

DataDir = Annotated[Path, typer.Argument(help="As given to `elox serve --data-dir`.")]
_TIMES = ["%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M:%S.%f", "%Y-%m-%d"]


@contextmanager
def _opened(path: Path) -> Iterator[Directory]:
    from elox.server.errors import ServerError
    from elox.server.journal.directory import Directory

    with reporting(ServerError):
        directory = Directory(path)
        if not directory.numbers("journal"):
            fail(f"{path} holds no journal")
        yield directory


@app.command("list")
def list_entries(
    data_dir: DataDir,
    user: Annotated[str | None, typer.Option(help="Only this login's, such as RETL01 or fix:RETL01.")] = None,
    symbol: Annotated[str | None, typer.Option(help="Only what concerns this symbol.")] = None,
    token: Annotated[str | None, typer.Option(help="Only what concerns this token or ClOrdID.")] = None,
    kind: Annotated[str | None, typer.Option(help="Only commands or events of this kind, such as Executed.")] = None,
    since: Annotated[datetime | None, typer.Option(formats=_TIMES, help="Market time, US Eastern.")] = None,
    until: Annotated[datetime | None, typer.Option(formats=_TIMES)] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a line.")] = False,
) -> None:
    """Each command, and under it what the engine said."""
    from elox.tools.journal import Filter, described

    wanted = Filter(user, symbol and symbol.upper(), token, kind, since, until)
    with _opened(data_dir) as directory:
        for entry in described(directory, wanted):
            if as_json:
                print(json.dumps(entry))
            else:
                print(entry["time"], _line(entry["command"]))
                for event in entry["events"]:
                    print("   ", _line(event))


def _line(fields: dict[str, Any]) -> str:
    rest = (f"{name}={value}" for name, value in fields.items() if name != "kind")
    return printable(" ".join((fields["kind"], *rest)))


@app.command()
def verify(data_dir: DataDir) -> None:
    """Check every record of every file."""
    from elox.tools.journal import verify as check

    with _opened(data_dir) as directory:
        typer.echo(check(directory))


@app.command()
def export(
    data_dir: DataDir,
    itch_out: Annotated[Path, typer.Argument(help="The ITCH BinaryFILE to write.")],
    session: Annotated[str | None, typer.Option(help="With none, the latest.")] = None,
) -> None:
    """Write one session's feed, byte for byte as it was sent."""
    from elox.tools.journal import feed_of, sessions

    with _opened(data_dir) as directory:
        counts = sessions(directory)
        name = session or next(reversed(counts), "")
        if name not in counts:
            fail(f"the journal has no whole session {name!a}; it has {' '.join(counts) or 'none'}")
        if itch_out.resolve().parent == data_dir.resolve():
            fail(f"{itch_out} is inside the data directory; expected a file elsewhere")
        with itch_out.open("wb") as file:
            file.writelines(feed_of(directory, name))
    typer.echo(f"Wrote session {name}, {counts[name]:,} messages, to {itch_out}.")
