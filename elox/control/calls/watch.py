"""Control calls that show a test what happened: every order's reports, and each connection's conversation."""

from typing import Annotated, Final

from msgspec import Meta, Struct

from elox.control.blotter import MOST_ORDERS, BlotterRow
from elox.control.context import Context, call
from elox.control.reports import Report
from elox.control.values import Body, Done, eastern
from elox.control.watch import Spoken, Way, start_watch, watch_of
from elox.engine.model.settings import names_port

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


class Note(Body):
    text: Annotated[str, Meta(min_length=1, max_length=1_000)]
    port: Annotated[str, Meta(min_length=1, max_length=80)] = "exchange"


class MessagePage(Struct):
    """`restarted`: a reset or a new watch has come since `after`. `missed` lines were no longer kept."""

    lines: list[Line]
    cursor: str
    restarted: bool
    missed: int


@call("PUT", "/v1/watch")
def watch(
    context: Context, name: Name = "", fresh: bool = False, seconds: Annotated[float, Meta(ge=0, le=86_400)] = 0
) -> Done:
    """Keep the latest reports and messages from now on. A reset forgets them, and the watch goes on.

    Several watchers may share it, each under a `name` of its own. With `fresh`, this one's waits pass over all
    that has happened so far. With `seconds`, it leaves by itself unless it calls again in that time.
    """
    start_watch(context, name, fresh=fresh, seconds=seconds)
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
    return [_line(line) for line in watch_of(context).lines.kept if not line.is_heartbeat]


@call("GET", "/v1/messages")
def messages(
    context: Context,
    port: str = "",
    after: Name = "",
    limit: Annotated[int, Meta(ge=1, le=2_000)] = 2_000,
    heartbeats: bool = False,
) -> MessagePage:
    """The conversation's latest lines `after` an earlier answer's `cursor`, for one port or user, or all.

    SoupBinTCP clients' `heartbeats` are left out unless they are asked for.
    """
    watched = watch_of(context)
    era, _, number = after.partition("-")
    goes_on = era == watched.era and number.isascii() and number.isdecimal()
    first, spoken = watched.lines.since(int(number) if goes_on else 0, len(watched.lines.kept))
    spoken = [each for each in spoken if heartbeats or not each.is_heartbeat]
    wanted = [each for each in spoken if each.who == "exchange" or _is_of(each.client, port)]
    missed = max(first - int(number), 0) if goes_on else 0
    cursor = f"{watched.era}-{watched.lines.count}"
    return MessagePage([_line(each) for each in wanted[-limit:]], cursor, bool(after) and not goes_on, missed)


@call("POST", "/v1/notes")
def note(context: Context, body: Note) -> Done:
    """Put a line of your own in the conversation: that of one `port`, or everyone's."""
    watch_of(context)
    context.hub.note(body.port, body.text)
    return Done()


@call("GET", "/v1/blotter")
def blotter(
    context: Context, port: str = "", limit: Annotated[int, Meta(ge=1, le=MOST_ORDERS)] = 100
) -> list[BlotterRow]:
    """Clients' orders, the last to change first: those open when the watch began, and all since."""
    kept = watch_of(context).blotter
    return kept.rows([name for name in kept.ports if _is_of(name, port)], limit)


def _is_of(name: str, port: str) -> bool:
    return not port or names_port(port, name)


def _line(line: Spoken) -> Line:
    return Line(eastern(line.time), line.client, line.way, line.wording().text)
