"""The control call that sets a FIX port's sequence numbers."""

from typing import Annotated

from msgspec import Meta, Struct

from elox.control.calls.answers import named_port
from elox.control.context import ApiError, Context, call

Number = Annotated[int, Meta(ge=1, le=2**31 - 1)]


class NewNumbers(Struct, forbid_unknown_fields=True, kw_only=True):
    next_in: Number | None = None
    next_out: Number | None = None


class Numbers(Struct):
    port: str
    next_in: int
    next_out: int


@call("PUT", "/v1/ports/{port}/sequence")
def set_sequence(context: Context, port: str, body: NewNumbers) -> Numbers:
    """Set the MsgSeqNum that a FIX port expects next, and the one that it sends next. One left out stays as it is."""
    fix, user = context.fix, port.removeprefix("fix:")
    if port.startswith("fix:") and fix.logins.knows("fix", user) and (why := fix.logins.open_port("fix", user)):
        raise ApiError(409, why)
    port = named_port(context, port)
    if port not in fix.ports:
        status = 404 if port.startswith("fix:") else 400
        raise ApiError(status, f"port is {port!a}; expected a FIX port of this venue, such as fix:PROP01")
    store = fix.ports[port].store
    if body.next_in or body.next_out:
        fix.ports[port].renumber(body.next_in or store.next_in, body.next_out or store.next_out)
    return Numbers(port, store.next_in, store.next_out)
