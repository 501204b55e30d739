"""`elox fix-dictionary`: what a FIX port speaks, for a client's engine to load."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from elox.cli.common import reporting


class Version(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"


class Dialect(StrEnum):
    STANDARD = "standard"
    INET = "inet"


def fix_dictionary(
    version: Annotated[Version, typer.Option(help="The FIX version that the client logs on with.")] = Version.FIX42,
    dialect: Annotated[Dialect, typer.Option(help="The port's dialect.")] = Dialect.STANDARD,
    out: Annotated[Path | None, typer.Option(help="Write to this file, and not to standard output.")] = None,
) -> None:
    """Write a QuickFIX-format dictionary of what a FIX port speaks."""
    from elox.protocols.fix import nasdaq
    from elox.protocols.fix.dictionary import spoken
    from elox.protocols.fix.quickfix_xml import to_xml

    text = to_xml(spoken(f"FIX.{version}", dialect.value), nasdaq.INET_LACKS if dialect is Dialect.INET else ())
    with reporting():
        if out is None:
            typer.echo(text, nl=False)
        else:
            out.write_text(text)
