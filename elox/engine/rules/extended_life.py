"""ELO-3 to ELO-7: who may have Extended Life Priority (Rule 4703(m))."""

from elox.engine.order import Order
from elox.engine.reasons import Refusal, RejectReason
from elox.engine.terms import Customer


def designate(order: Order) -> Refusal | None:
    """Mark the order retail and ELO as it or its port asks."""
    port = order.port
    customer = order.instructions.customer
    if customer is None:
        order.retail = port.spec.retail or port.spec.elo
    else:
        order.retail = customer is not Customer.NOT_RETAIL
    asks = customer is Customer.ELO or (port.spec.elo and order.retail)
    order.elo = asks and order.symbol.spec.elo
    if order.elo and not port.member.elo_eligible:
        text = f"member {port.member.mpid} is not eligible for Extended Life Priority; it must be attested"
        return Refusal(RejectReason.ELO_NOT_ELIGIBLE, "4703(m)", text)
    return None
