"""Control calls that arm and clear faults."""

from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from elox.control.context import ApiError, Context, call
from elox.control.values import Done
from elox.engine.model.settings import port_name
from elox.gateways import faults
from elox.gateways.faults import Fault, Kind

_PROTOCOLS: Final = ("ouch42", "ouch50", "fix", "itch", "glimpse")
_MOST_ARMED: Final = 1000


class ArmedFault(Struct):
    id: int
    fault: Fault
    strikes: int


@call("POST", "/v1/faults")
def arm_fault(context: Context, body: Fault) -> ArmedFault:
    """Arm a fault at one port or feed line. `drop` strikes at once."""
    hub = context.hub
    if (body.port is None) == (body.line is None):
        raise ApiError(400, "expected either port or line")
    if len(hub.faults.armed) >= _MOST_ARMED:
        raise ApiError(409, f"{_MOST_ARMED} faults are already armed")
    if body.line is not None:
        _check_line(context, body.kind, body.line)
    else:
        body = replace(body, port=_port(context, body.kind, body.port or ""))
    if body.kind is not Kind.DROP:
        return ArmedFault(hub.faults.arm(body).number, body, 0)
    if body != Fault(kind=Kind.DROP, port=body.port):
        raise ApiError(400, "drop strikes at once and takes only a port; drop_after_accept can wait")
    dropped = [each for each in hub.connections if each.port == body.port and each.closed_at is None]
    if not dropped:
        raise ApiError(409, f"{body.port} is not connected")
    for connection in dropped:
        connection.drop()
    return ArmedFault(0, body, len(dropped))


@call("GET", "/v1/faults")
def list_faults(context: Context) -> list[ArmedFault]:
    """The faults that are still armed."""
    return [ArmedFault(armed.number, armed.fault, armed.strikes) for armed in context.hub.faults.armed]


@call("DELETE", "/v1/faults")
def clear_faults(context: Context, id: int | None = None) -> Done:
    """Clear one fault, or all of them."""
    armed = context.hub.faults.armed
    armed[:] = [each for each in armed if id not in (None, each.number)]
    return Done()


def _check_line(context: Context, kind: Kind, line: int) -> None:
    if kind not in faults.FOR_LINES:
        raise ApiError(400, f"{kind} is aimed at a port, not a line")
    if line >= len(context.feed_destinations):
        raise ApiError(404, f"line is {line}; the feed has {len(context.feed_destinations)}, numbered from 0")


def _port(context: Context, kind: Kind, given: str) -> str:
    """A user's name is enough where only one port has it."""
    protocol, _, user = given.partition(":")
    if protocol not in _PROTOCOLS or not user:
        known = {*context.market.ports, *(connection.port for connection in context.hub.connections)}
        spellings = {port_name(each, given).upper() for each in _PROTOCOLS}
        named = sorted(name for name in known if name.upper() in spellings)
        if len(named) != 1:
            found = f"it could be {' or '.join(named)}" if named else "no such user has logged in yet"
            raise ApiError(404, f"port is {given!a}, and {found}; expected protocol:user, such as ouch42:RETL01")
        protocol, _, user = named[0].partition(":")
    if kind in faults.FOR_LINES_ONLY:
        raise ApiError(400, f"{kind} is aimed at a feed line, not a port")
    if kind in faults.FOR_FIX_ONLY and protocol != "fix":
        raise ApiError(400, f"{kind} is for FIX ports")
    if kind in faults.FOR_ORDER_ENTRY_ONLY and protocol in ("itch", "glimpse"):
        raise ApiError(400, f"{kind} is for order entry ports")
    return port_name(protocol, user if protocol == "fix" else user.upper())
