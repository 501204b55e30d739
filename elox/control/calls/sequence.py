"""Control calls about a FIX session: its sequence numbers, and requests that its client must answer."""

from typing import Annotated

from msgspec import Meta, Struct

from elox.control.calls.answers import named_port
from elox.control.context import ApiError, Context, call
from elox.control.values import Done
from elox.gateways.fix.port import FixPort
from elox.protocols.fix.framing import join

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
    found = _fix_port(context, port)
    store = found.store
    if body.next_in or body.next_out:
        found.renumber(body.next_in or store.next_in, body.next_out or store.next_out)
    return Numbers(found.name, store.next_in, store.next_out)


@call("POST", "/v1/ports/{port}/test-request")
def send_test_request(
    context: Context, port: str, id: Annotated[str, Meta(pattern=r"^[ -~]{1,64}\Z")] = "TEST"
) -> Done:
    """Send a FIX client a Test Request, with `id` as its TestReqID."""
    _logged_on(context, port).session.send("1", join([(112, id)]))
    return Done()


@call("POST", "/v1/ports/{port}/resend-request")
def send_resend_request(context: Context, port: str, first: Number = 1) -> Done:
    """Ask a FIX client to send its messages again, from number `first`. They are passed over as duplicates."""
    found = _logged_on(context, port)
    if first >= found.store.next_in:
        raise ApiError(400, f"first is {first}; expected a number that has come, from 1 to {found.store.next_in - 1}")
    found.session.send("2", join([(7, first), (16, 0)]))
    return Done()


def _fix_port(context: Context, given: str) -> FixPort:
    port = named_port(context, given)
    if port not in context.fix.ports:
        status = 404 if port.startswith("fix:") else 400
        raise ApiError(status, f"port is {port!a}; expected a FIX port of this venue, such as fix:PROP01")
    return context.fix.ports[port]


def _logged_on(context: Context, given: str) -> FixPort:
    port = _fix_port(context, given)
    if port.session.link is None:
        raise ApiError(409, f"{port.name} is not logged on")
    return port
