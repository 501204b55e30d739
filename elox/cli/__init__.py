"""The `elox` command. Each command imports what it needs when it runs, so that none pays for another's."""

from typing import Annotated

import typer

from elox import __version__
from elox.cli import feed, order, replay, serve

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve.serve)
app.add_typer(order.app, name="order")
app.command()(feed.feed)
app.command()(replay.replay)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"elox {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """A Nasdaq-style exchange for testing trading clients and feed handlers."""


def main() -> None:
    app(prog_name="elox")
