"""Control calls about the exchange as a whole."""

from datetime import datetime
from typing import Annotated, Final

from msgspec import Meta, Struct

from elox.control.context import ApiError, Context, call
from elox.control.pacing import Turns
from elox.control.values import Body, Done, Moment, eastern, read_moment
from elox.engine import queries
from elox.engine.model.eastern import to_time
from elox.engine.model.units import MILLISECOND

_LAST_TIME: Final = to_time(datetime(2100, 1, 1))


class Health(Struct):
    status: str


class ClockState(Struct):
    mode: str
    now: str
    phase: str


class ClockMove(Body):
    advance_ms: Annotated[float, Meta(ge=0, le=1e13)] | None = None
    to: Moment | None = None


class Venue(Struct):
    session: str
    ports: dict[str, int]
    feed_destinations: list[str]
    feed_interface: str
    feed_sequence: int
    fix_comp_id: str
    symbols: list[str]
    published: Annotated[dict[str, int], Meta(description="Where the ports are from outside its container.")]
    edition: str


class ConnectionState(Struct):
    port: str
    protocol: str
    peer: str
    messages_in: int
    next_in: int | None
    next_out: int | None
    last_refusal: str | None
    listener: str
    heartbeat_seconds: Annotated[int | None, Meta(description="A FIX session's HeartBtInt.")]


class Complaint(Struct):
    client: str
    reason: str


@call("GET", "/health", public=True)
def health(context: Context) -> Health:
    """Answers while the exchange is serving."""
    return Health("ok")


@call("GET", "/v1/venue")
def venue(context: Context) -> Venue:
    """Where the listeners and the feed are, and what is listed."""
    market = context.market
    return Venue(
        market.session,
        context.ports,
        context.feed_destinations,
        context.feed_interface,
        context.itch.stream.next_number - 1,
        context.comp_id,
        list(market.symbols),
        context.published,
        market.rules.edition,
    )


@call("GET", "/v1/connections")
def connections(context: Context) -> list[ConnectionState]:
    """The live connections, with their next sequence numbers and their port's last refusal."""
    hub, fix = context.hub, context.fix.ports
    return [
        ConnectionState(
            each.port,
            each.protocol,
            each.peer,
            each.messages_in,
            *each.sequence_numbers(),
            hub.last_complaint.get(each.port),
            each.listener,
            fix[each.port].session.interval if each.port in fix else None,
        )
        for each in hub.connections
        if each.closed_at is None
    ]


@call("GET", "/v1/refusals")
def refusals(context: Context) -> list[Complaint]:
    """The last 1,000 reasons for refusing an order, a message or a connection, oldest first."""
    return [Complaint(*complaint) for complaint in context.hub.complaints]


@call("GET", "/v1/clock")
def clock(context: Context) -> ClockState:
    """The market time, US Eastern."""
    return ClockState(context.clock.mode, eastern(context.clock.now()), queries.phase_name(context.market))


@call("POST", "/v1/clock")
async def move_clock(context: Context, body: ClockMove) -> ClockState:
    """Move the market clock forward. All that falls in between happens, in order, and clients are served meanwhile."""
    if (body.advance_ms is None) == (body.to is None):
        raise ApiError(400, "expected either advance_ms or to")
    if context.clock.mode == "wall":
        raise ApiError(409, 'the wall clock cannot be moved; set clock.mode to "manual" or "running"')
    async with context.kept.setdefault("clock moves", Turns()).take():
        await context.caught_up()
        now, advance = context.clock.now(), round((body.advance_ms or 0) * MILLISECOND)
        target = now + advance if body.to is None else read_moment(body.to, "to", now)
        if not now <= target < _LAST_TIME:
            raise ApiError(400, f"the clock is at {eastern(now)}; expected a time from then to the end of 2099")
        context.hub.note("exchange", f"clock moves to {eastern(target)}")
        context.move_clock(target)
        await context.caught_up()
        return clock(context)


@call("POST", "/v1/reset")
async def reset(context: Context, forget: bool = False) -> Done:
    """Go back to the configured start. Every client is disconnected, and a new session begins.

    With `forget`, the feed does not repeat the old sessions' End of Session, nor answer re-requests for them.
    """
    for name in sorted(context.listeners.closed):
        await context.listeners.open(name)
    context.reset()
    if forget:
        context.itch.past.clear()
    context.hub.faults.armed.clear()
    context.hub.complaints.clear()
    context.hub.last_complaint.clear()
    return Done()
