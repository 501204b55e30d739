"""Control calls that show a test what happened: every order's reports, and each connection's conversation."""

from typing import Annotated, Final

from msgspec import Meta, Struct

from elox.control.context import Context, call
from elox.control.reports import Report
from elox.control.values import Done, eastern
from elox.control.watch import Way, start_watch, watch_of

Name = Annotated[str, Meta(max_length=64)]

_PAGE: Final = 5_000


class ReportPage(Struct):
    """`next` is the `skip` that gives the reports after these."""

    reports: list[Report]
    next: int


class Line(Struct):
    """`way` is in (from the client), out (to it) or note (not on the wire)."""

    time: str
    client: str
    way: Way
    text: str


@call("PUT", "/v1/watch")
def watch(context: Context, name: Name = "", fresh: bool = False) -> Done:
    """Keep the latest reports and messages from now on. A reset forgets them, and the watch goes on.

    Several watchers may share it, each under a `name` of its own. With `fresh`, this one's waits pass over all
    that has happened so far.
    """
    start_watch(context, name, fresh=fresh)
    return Done()


@call("DELETE", "/v1/watch")
def stop_watching(context: Context, name: Name = "") -> Done:
    """End the watch and forget what it kept; with a `name`, only if no other watcher is left."""
    if "watch" in context.kept:
        context.kept["watch"].leave(name)
    return Done()


@call("GET", "/v1/reports")
def reports(context: Context, skip: Annotated[int, Meta(ge=0)] = 0) -> ReportPage:
    """Up to 5,000 of the watched reports of all ports, oldest first. The latest 100,000 are kept."""
    first, page = watch_of(context).reports.since(skip, _PAGE)
    return ReportPage(page, first + len(page))


@call("GET", "/v1/conversation")
def conversation(context: Context) -> list[Line]:
    """The last 2,000 watched messages, decoded, with refusals, faults, halts, clock moves and this API's orders."""
    return [
        Line(eastern(line.time), line.client, line.way, line.wording().text)
        for line in watch_of(context).lines.kept
        if not line.is_heartbeat
    ]
