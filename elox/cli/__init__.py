"""The `elox` command. Each command imports what it needs when it runs, so that none pays for another's."""

import pkgutil
from importlib import import_module
from typing import Annotated

import typer

from elox.cli.common import describe_build

app = typer.Typer(
    no_args_is_help=True, pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]}
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(describe_build())
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """A Nasdaq-style exchange for testing trading clients and feed handlers."""


def main() -> None:
    # A command's module holds a function of its own name, or an `app` of subcommands.
    for name in [module.name for module in pkgutil.iter_modules(__path__)]:
        module = import_module(f"{__name__}.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        elif hasattr(module, name):
            app.command()(getattr(module, name))
    app(prog_name="elox")
