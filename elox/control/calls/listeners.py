"""Control calls that close and open a listener, to test a client's failover."""

from msgspec import Struct

from elox.control.context import ApiError, Context, call


class ListenerState(Struct):
    name: str
    port: int
    open: bool
    connections: int


@call("GET", "/v1/listeners")
def listeners(context: Context) -> list[ListenerState]:
    """The listeners that can be closed, and whether they are open."""
    return [_state(context, name) for name in context.listeners.ports if name != "control"]


@call("POST", "/v1/listeners/{name}/close")
async def close_listener(context: Context, name: str) -> ListenerState:
    """Cut a listener's connections with no logout, and refuse new ones until it is opened or the exchange is reset."""
    _check(context, name)
    context.hub.note("exchange", f"listener {name} closed")
    await context.listeners.close(name)
    return _state(context, name)


@call("POST", "/v1/listeners/{name}/open")
async def open_listener(context: Context, name: str) -> ListenerState:
    """Take connections again on a listener that was closed."""
    _check(context, name)
    await context.listeners.open(name)
    context.hub.note("exchange", f"listener {name} opened")
    return _state(context, name)


def _check(context: Context, name: str) -> None:
    if name == "control":
        raise ApiError(400, "the control API cannot be closed, since nothing could open it again")
    if name not in context.listeners.ports:
        known = ", ".join(each.name for each in listeners(context))
        raise ApiError(404, f"there is no listener {name[:64]!a}; expected one of {known}, or add it to [listen]")


def _state(context: Context, name: str) -> ListenerState:
    connections = sum(each.listener == name and each.closed_at is None for each in context.hub.connections)
    return ListenerState(name, context.listeners.ports[name], name not in context.listeners.closed, connections)
