"""`elox certify`."""

from __future__ import annotations

import signal
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elox.cli.common import Url, printable, reporting
from elox.client.control import DEFAULT_URL

if TYPE_CHECKING:
    from elox.tools.certify.run import Grade
    from elox.tools.junit import Case

_COLOURS = {"passed": "green", "failure": "red", "error": "red", "skipped": "yellow"}


def certify(
    checks: Annotated[
        list[str] | None, typer.Argument(help="Names of checks, scenario files or directories. With none, every check.")
    ] = None,
    client: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="fix:COMPID, ouch42:USER, ouch50:USER or itch:USER; or mold, for MoldUDP64."),
    ] = None,
    url: Url = DEFAULT_URL,
    timeout: Annotated[
        float, typer.Option(min=0.1, max=86_400, metavar="SECONDS", help="The longest wait for any one step.")
    ] = 60,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results here as JUnit XML.")] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page here, with each step's messages.")
    ] = None,
    skip: Annotated[list[str] | None, typer.Option(metavar="CHECK", help="Leave this check out.")] = None,
    copy: Annotated[
        Path | None, typer.Option(metavar="DIRECTORY", help="Copy the checks' scenario files here, and run none.")
    ] = None,
) -> None:
    """Grade a client, saying at each step what it must do. The exit status is 0 if it passed, and 1 if it did not."""
    from elox.server.errors import ServerError
    from elox.tools.certify.choice import choose, copy_shipped
    from elox.tools.certify.page import write_page
    from elox.tools.certify.run import Certification, has_passed, verdict
    from elox.tools.junit import write_junit
    from elox.tools.scenario.file import client_port

    if copy is not None:
        with reporting(ServerError):
            typer.echo(f"Copied {copy_shipped(copy)} checks. Run them with: elox certify --client PORT {copy}")
        return
    if client is None:
        raise typer.BadParameter("name your client's port, such as fix:ME", param_hint="--client")
    if timeout != timeout:  # NaN is within any range.
        raise typer.BadParameter("expected a number of seconds", param_hint="--timeout")
    with reporting(ServerError):
        client = client_port(client)
        certification = Certification(client, choose(client, checks or [], skip or []), skip or [], timeout, typer.echo)
        for path in filter(None, (junit, report)):  # Now, rather than after the operator's work.
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(b"")
    with suppress(ValueError):  # Only the main thread can.
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that faults are cleared, as at Ctrl-C.
    certification.run(url)
    grades = certification.grades
    with reporting():
        if junit is not None:
            write_junit(junit, "elox certify", [_case(client, grade) for grade in grades])
        if report is not None:
            write_page(report, client, grades)
    _print_table(grades)
    typer.echo(verdict(client, grades))
    raise typer.Exit(0 if has_passed(grades) else 1)


def _print_table(grades: list[Grade]) -> None:
    from elox.tools.certify.run import WORDS

    width = max(len(grade.name) for grade in grades) + 2
    typer.echo(f"\n{'Check':<{max(width, 7)}}{'Result':<9}The client")
    for grade in grades:
        result = typer.style(f"{WORDS[grade.outcome]:<9}", fg=_COLOURS[grade.outcome])
        typer.echo(f"{printable(grade.name):<{max(width, 7)}}{result}{printable(grade.title)}")
        for remark in grade.remarks:
            typer.echo(" " * (max(width, 7) + 11) + remark)
    typer.echo()


def _case(client: str, grade: Grade) -> Case:
    from elox.client.watching import transcript_line
    from elox.tools.junit import Case

    lines = [transcript_line(line, len(client)) for step in grade.steps for line in step.lines]
    why = "\n".join(filter(None, [grade.summary, grade.why.partition("\n")[2]]))
    return Case(client, grade.name, grade.seconds, grade.outcome, why, "\n".join([*lines, *grade.unseen]))
