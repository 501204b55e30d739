"""`elox fix-dictionary`: what a FIX port speaks, for a client's engine to load."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from elox.cli.common import reporting

_VERSION_HELP = "The client's FIX version. 5.0 means 5.0SP2, and FIXT.1.1 is its transport dictionary."


class Version(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"
    FIX50 = "5.0"
    FIX50SP2 = "5.0SP2"
    FIXT = "FIXT.1.1"


class Dialect(StrEnum):
    STANDARD = "standard"
    INET = "inet"


def fix_dictionary(
    version: Annotated[Version, typer.Option(help=_VERSION_HELP, case_sensitive=False)] = Version.FIX42,
    dialect: Annotated[Dialect, typer.Option(help="The port's dialect.")] = Dialect.STANDARD,
    out: Annotated[Path | None, typer.Option(help="Write to this file, and not to standard output.")] = None,
) -> None:
    """Write a QuickFIX-format dictionary of what a FIX port speaks."""
    from elox.protocols.fix.dictionary import FIXT, spoken
    from elox.protocols.fix.quickfix_xml import to_xml

    begin_string = f"FIX.{version}" if version in (Version.FIX42, Version.FIX44) else FIXT
    text = to_xml(spoken(begin_string, dialect.value), transport=version is Version.FIXT)
    with reporting():
        if out is None:
            typer.echo(text, nl=False)
        else:
            out.write_text(text)
