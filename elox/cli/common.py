"""What the commands share: finding a running exchange, and failing in one line."""

import asyncio
import os
import sys
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from importlib.machinery import ExtensionFileLoader
from importlib.util import find_spec
from typing import Annotated, Any, NoReturn, TypeVar

import typer

from elox import __version__
from elox.client import Control, ControlError, FeedClient
from elox.client.addresses import Ports

T = TypeVar("T")

Url = Annotated[
    str, typer.Option(envvar="ELOX_URL", help="The exchange's control API. Add ?ouch42=PORT&... for mapped ports.")
]
User = Annotated[str, typer.Option(help="The login.")]
Password = Annotated[
    str, typer.Option(envvar="ELOX_PASSWORD", help="Its password, where the exchange lists its ports.")
]


def fail(text: object) -> NoReturn:
    typer.echo(f"elox: {text}", err=True)
    raise typer.Exit(1)


@contextmanager
def reporting(*expected: type[Exception]) -> Iterator[None]:
    known: tuple[type[Exception], ...] = (ControlError, ValueError, *expected)
    try:
        yield
    except BrokenPipeError:
        raise  # Typer ends quietly on this.
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except known as error:
        fail(error)


def run(main: Coroutine[Any, Any, T], *expected: type[Exception]) -> T:
    with reporting(*expected):
        if sys.platform == "win32":
            return asyncio.run(main)
        import uvloop

        return uvloop.run(main)


def is_compiled() -> bool:
    engine = find_spec("elox.engine.engine")
    return engine is not None and isinstance(engine.loader, ExtensionFileLoader)


def describe_build() -> str:
    return f"elox {__version__} ({'compiled with mypyc' if is_compiled() else 'plain Python'})"


class Running:
    """An exchange that is already running, as its control API describes it."""

    def __init__(self, url: str) -> None:
        self.control = Control(url, os.environ.get("ELOX_CONTROL_TOKEN", ""))
        self.venue = self.control.get("/v1/venue")

    def address(self, listener: str) -> tuple[str, int]:
        if listener not in self.venue["ports"]:
            raise ControlError(f"the exchange at {self.control.url} has no listen.{listener}")
        return self.control.host, Ports(self.control, self.venue, only=(listener,))[listener]

    def feed(self) -> FeedClient:
        if not self.venue["feed_destinations"]:
            raise ControlError(f"the exchange at {self.control.url} has no feed.destinations")
        host, _, port = self.venue["feed_destinations"][0].rpartition(":")
        return FeedClient(
            (host, int(port)), rerequest=self.address("rerequest"), interface=self.venue["feed_interface"]
        )


def printable(text: object) -> str:
    """Someone else's text, unable to act on the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))
