"""Control calls that answer for the exchange: a cancel that nobody asked for, and the release of held requests."""

import asyncio
from contextlib import suppress
from typing import Annotated, Final

from msgspec import Meta, Struct

from elox.control.calls.orders import Outcome, Shares
from elox.control.context import ApiError, Context, call
from elox.control.reports import PROTOCOL, Reports
from elox.control.values import Done
from elox.engine import queries
from elox.engine.model import events
from elox.engine.model.commands import CancelByExchange
from elox.engine.model.reasons import CancelReason, CommandError
from elox.engine.model.settings import port_name

_PROTOCOLS: Final = ("ouch42", "ouch50", "fix", "itch", "glimpse")

Text = Annotated[str, Meta(pattern=r"^[ -~]{0,200}\Z")]


class ExchangeCancel(Struct, forbid_unknown_fields=True, kw_only=True):
    reason: CancelReason | None = None
    text: Text | None = None
    shares: Shares | None = None


class Released(Struct):
    port: str
    released: int


class HeldView(Struct):
    """`request` is blank for a message that only waits behind a held one."""

    port: str
    request: str
    token: str


@call("DELETE", "/v1/ports/{port}/orders/{token}")
def exchange_cancel(
    context: Context,
    port: str,
    token: str,
    body: ExchangeCancel,
    reason: CancelReason = CancelReason.SUPERVISORY,
    text: Text = "",
    shares: Shares = 0,
) -> Outcome:
    """The exchange cancels any port's order or, with `shares`, reduces it to that size.

    `reason`, `text` and `shares` may come in the query or in the body.
    """
    port = named_port(context, port)
    order = queries.live_order(context.market, port, token)
    if order is None:
        queue = context.hub.holds.queues.get(port)
        advice = "; it is held, so release it first" if queue and token in queue.by_name else ""
        raise ApiError(404, f"{port[:80]} has no live order {token[:64]!a}{advice}")
    symbol, side, reader = order.symbol.name, order.side, Reports()
    command = CancelByExchange(port, token, body.reason or reason, body.text or text, body.shares or shares)
    reports = [reader.read(each) for each in context.hub.sequencer.submit(command) if isinstance(each, events.Report)]
    for report in reports:
        if (report.port, report.token) == (port, token):
            report.symbol, report.side = symbol, side
    return Outcome(port, token, reports)


@call("DELETE", "/v1/orders")
async def cancel_all(context: Context) -> Done:
    """The exchange cancels every port's orders, with reason supervisory. Clients stay connected."""
    sequencer = context.hub.sequencer
    turn = sequencer.new_turn()
    for port, token in [(name, token) for name, each in context.market.ports.items() for token in each.orders]:
        if turn.is_over():
            await asyncio.sleep(0)
            turn = sequencer.new_turn()
        with suppress(CommandError):  # It has gone meanwhile.
            if queries.live_order(context.market, port, token) is not None:
                sequencer.submit(CancelByExchange(port, token, CancelReason.SUPERVISORY))
    return Done()


@call("POST", "/v1/ports/{port}/release")
async def release(context: Context, port: str) -> Released:
    """Carry out the requests that `hold_request` has kept, in the order in which they came."""
    port = named_port(context, port)
    return Released(port, await release_port(context, port))


@call("GET", "/v1/held")
def held(context: Context) -> list[HeldView]:
    """The requests that are held, each port's oldest first."""
    queues = context.hub.holds.queues.items()
    return [HeldView(port, each.kind, each.name or each.order) for port, queue in queues for each in queue.requests]


async def release_port(context: Context, port: str) -> int:
    holds = context.hub.holds
    if port in holds.queues:
        context.hub.note(port, "held requests released")
    count = holds.release(port)
    while port in holds.queues and holds.queues[port].freed:
        await asyncio.sleep(0.001)
    return count


def named_port(context: Context, given: str) -> str:
    """A user's name is enough where only one port has it."""
    protocol, _, user = given.partition(":")
    if protocol in (*_PROTOCOLS, PROTOCOL) and user:
        return port_name(protocol, user if protocol == "fix" else user.upper())
    if given in context.market.ports:
        return given
    known = {*context.market.ports, *(connection.port for connection in context.hub.connections)}
    spellings = {port_name(each, given).upper() for each in _PROTOCOLS}
    named = sorted(name for name in known if name.upper() in spellings)
    if len(named) != 1:
        found = f"it could be {' or '.join(named)}" if named else "no such user has logged in yet"
        raise ApiError(404, f"port is {given[:80]!a}, and {found}; expected protocol:user, such as ouch42:RETL01")
    return named[0]
