"""Control calls about members."""

from elox.engine.commands import Attest
from elox.gateways.control.context import Context, call
from elox.gateways.control.values import Done


@call("POST", "/v1/members/{mpid}/attest")
def attest(context: Context, mpid: str) -> Done:
    """File the member's ELO attestation."""
    context.hub.venue.submit(Attest(context.member(mpid).mpid))
    return Done()
