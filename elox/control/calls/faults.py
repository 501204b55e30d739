"""Control calls that arm and clear faults."""

from typing import Final

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from elox.control.calls.answers import named_port, release_port
from elox.control.context import ApiError, Context, call
from elox.control.values import Done, read_price
from elox.gateways import faults
from elox.gateways.faults import Fault, Kind, When

_MOST_ARMED: Final = 1000
_REFUSING: Final = (Kind.REFUSE_ORDER, Kind.REFUSE_CHANGE, Kind.THROTTLE)
# The terms that only some kinds have.
_KINDS_WITH: Final = {
    "when": (*_REFUSING, Kind.HOLD_REQUEST, Kind.DROP_AFTER_ACCEPT),
    "reason": _REFUSING,
    "text": _REFUSING,
    "jitter_ms": (Kind.LATENCY,),
    "on": (Kind.LATENCY,),
    "rate": (Kind.THROTTLE,),
    "action": (Kind.THROTTLE,),
}
_NEVER_MEETS: Final = {
    Kind.REFUSE_ORDER: ("cancel", "replace"),
    Kind.DROP_AFTER_ACCEPT: ("cancel", "replace"),
    Kind.REFUSE_CHANGE: ("order",),
}


class ArmedFault(Struct):
    id: int
    fault: Fault
    strikes: int


@call("POST", "/v1/faults")
def arm_fault(context: Context, body: Fault) -> ArmedFault:
    """Arm a fault at one port or feed line. `drop` fires at once."""
    hub = context.hub
    if (body.port is None) == (body.line is None):
        raise ApiError(400, "expected either port or line")
    if len(hub.faults.armed) >= _MOST_ARMED:
        raise ApiError(409, f"{_MOST_ARMED} faults are already armed")
    if body.line is not None:
        _check_line(context, body.kind, body.line)
    else:
        body = replace(body, port=_port(context, body.kind, body.port or ""))
    body = _completed(body)
    if body.kind is not Kind.DROP:
        armed = hub.faults.arm(body)
        hub.note(_target(body), f"fault {armed.number} armed: {_words(body)}")
        return ArmedFault(armed.number, body, 0)
    if replace(body, delay_ms=None) != Fault(kind=Kind.DROP, port=body.port) or body.delay_ms not in (None, 1000):
        raise ApiError(400, "drop fires at once and takes only a port; drop_after_accept can wait")
    dropped = [each for each in hub.connections if each.port == body.port and each.closed_at is None]
    if not dropped:
        raise ApiError(409, f"{body.port} is not connected")
    hub.note(_target(body), "fault: drop")
    for connection in dropped:
        connection.drop()
    return ArmedFault(0, body, len(dropped))


@call("GET", "/v1/faults")
def list_faults(context: Context) -> list[ArmedFault]:
    """The faults that are still armed."""
    return [ArmedFault(armed.number, armed.fault, armed.strikes) for armed in context.hub.faults.armed]


@call("DELETE", "/v1/faults")
async def clear_faults(context: Context, id: int | None = None) -> Done:
    """Clear one fault; or all of them, which also releases every held request."""
    armed = context.hub.faults.armed
    for each in armed:
        if id in (None, each.number):
            context.hub.note(_target(each.fault), f"fault {each.number} cleared: {each.fault.kind}")
    armed[:] = [each for each in armed if id not in (None, each.number)]
    if id is None:
        for port in list(context.hub.holds.queues):
            await release_port(context, port)
    return Done()


def _completed(fault: Fault) -> Fault:
    """With its kind's defaults. A term that would do nothing is refused."""
    kind = fault.kind
    for term, kinds in _KINDS_WITH.items():
        if getattr(fault, term) is not None and kind not in kinds:
            raise ApiError(400, f"{kind} takes no {term}; that is for {', '.join(kinds)}")
    if fault.when is not None:
        _check_when(kind, fault.when)
    if kind is Kind.DELAY:
        return replace(fault, delay_ms=fault.delay_ms or 1000)
    if kind is Kind.REFUSE_CHANGE and fault.delay_ms is not None:
        raise ApiError(400, "refuse_change takes no delay_ms; arm hold_request too")
    if kind is Kind.LATENCY:
        return _completed_latency(fault)
    return _completed_throttle(fault) if kind is Kind.THROTTLE else fault


def _completed_latency(fault: Fault) -> Fault:
    if not (fault.delay_ms or fault.jitter_ms):
        raise ApiError(400, "latency needs delay_ms, jitter_ms or both")
    if fault.port is None or fault.port.startswith(("itch:", "glimpse:")):
        if fault.on not in (None, "feed"):
            raise ApiError(400, f"on is {fault.on}; expected feed, or an order entry port")
        return replace(fault, on="feed")
    if fault.on == "feed":
        raise ApiError(400, "latency on the feed is aimed at a line or an itch port")
    return replace(fault, on=fault.on or "reports")


def _completed_throttle(fault: Fault) -> Fault:
    if fault.rate is None:
        raise ApiError(400, "throttle needs a rate, in messages a second")
    if (fault.count, fault.after, fault.probability, fault.delay_ms) != (None, 0, 1, None):
        raise ApiError(400, "throttle takes no count, after, probability or delay_ms; it lasts until it is cleared")
    if fault.action != "refuse" and (fault.when, fault.reason, fault.text) != (None, None, None):
        raise ApiError(400, "a throttle that delays takes no when, reason or text; expected action refuse with them")
    return replace(fault, action=fault.action or "delay")


def _check_when(kind: Kind, when: When) -> None:
    if when.request in _NEVER_MEETS.get(kind, ()):
        raise ApiError(400, f"when.request is {when.request}, which {kind} never meets")
    for name in ("price", "min_price", "max_price"):
        if getattr(when, name) is not None:
            read_price(getattr(when, name), f"when.{name}")
    for name in ("shares", "price"):
        least, most = getattr(when, f"min_{name}"), getattr(when, f"max_{name}")
        if None not in (least, most) and least > most:
            raise ApiError(400, f"when.min_{name} is {least}, above when.max_{name}, so nothing could match")


def _target(fault: Fault) -> str:
    return fault.port or f"line {fault.line}"


def _words(fault: Fault) -> str:
    given, usual = msgspec.to_builtins(fault), msgspec.to_builtins(Fault(kind=fault.kind, port=fault.port))
    terms = {name: value for name, value in given.items() if value != usual[name] and name != "line"}
    terms |= {f"when.{name}": value for name, value in terms.pop("when", {}).items()}
    return " ".join([fault.kind, *(f"{name}={value}" for name, value in terms.items())])


def _check_line(context: Context, kind: Kind, line: int) -> None:
    if kind not in faults.FOR_LINES:
        raise ApiError(400, f"{kind} is aimed at a port, not a line")
    if line >= len(context.feed_destinations):
        raise ApiError(404, f"line is {line}; the feed has {len(context.feed_destinations)}, numbered from 0")


def _port(context: Context, kind: Kind, given: str) -> str:
    port = named_port(context, given)
    protocol = port.partition(":")[0]
    if protocol == "control":
        raise ApiError(400, f"{port} has no connection for a fault to act on")
    if kind in faults.FOR_LINES_ONLY:
        raise ApiError(400, f"{kind} is aimed at a feed line, not a port")
    if kind in faults.FOR_FIX_ONLY and protocol != "fix":
        raise ApiError(400, f"{kind} is for FIX ports")
    if kind in faults.FOR_ORDER_ENTRY_ONLY and protocol in ("itch", "glimpse"):
        raise ApiError(400, f"{kind} is for order entry ports")
    return port
