"""`elox watch`: clients' messages as they come, decoded."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any
from urllib.parse import urlencode

import typer

from elox.cli.common import Running, Url, printable, reporting
from elox.client.control import DEFAULT_URL, Control, ControlError
from elox.client.watching import transcript_line

Port = Annotated[str, typer.Argument(help="Only this client: fix:ME, or ME on any protocol.", show_default=False)]
Once = Annotated[bool, typer.Option("--once", help="Show what is known now, and stop.")]

_POLL_SECONDS = 0.2
_LEASE_SECONDS = 10


def watch(port: Port = "", once: Once = False, url: Url = DEFAULT_URL) -> None:
    """Print what clients send (->) and are sent (<-), with the reason for each refusal."""
    with reporting(), suppress(KeyboardInterrupt):
        control, cursor = Running(url).control, ""
        if not once:
            typer.echo(f"Watching {printable(port) or 'every client'}. Ctrl-C stops.", err=True)
        for _ in watching(control, once):
            page = ask(control, "/v1/messages", port=port, after=cursor)
            cursor = page["cursor"]
            if page["missed"]:
                print(f"({page['missed']:,} lines went by too fast to be kept)")
            for line in page["lines"]:
                print(printable(transcript_line(line, 14)), flush=True)


def watching(control: Control, once: bool) -> Iterator[None]:
    """Keeps the exchange's watch on, by a lease that runs out if this process dies, and paces the caller's looks."""
    path = f"/v1/watch?name=terminal-{os.urandom(4).hex()}"
    try:
        while True:
            control.call("PUT", f"{path}&seconds={_LEASE_SECONDS}")
            yield
            if once:
                return
            time.sleep(_POLL_SECONDS)
    finally:
        with suppress(ControlError):
            control.call("DELETE", path)


def ask(control: Control, path: str, **query: object) -> Any:
    try:
        return control.get(f"{path}?{urlencode(query)}")
    except ControlError as error:
        if error.status != 409:
            raise
    control.call("PUT", f"/v1/watch?name=terminal&seconds={_LEASE_SECONDS}")  # Somebody has just ended every watch.
    return control.get(f"{path}?{urlencode(query)}")
