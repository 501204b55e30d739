"""ELO-3 to ELO-6: who may have Extended Life Priority (Rule 4703(m)). The book gives it (ELO-1, ELO-7, ELO-8)."""

from elox.engine.book.order import Order
from elox.engine.model.reasons import Refusal, RejectReason


def check(order: Order) -> Refusal | None:
    """For an order that asks for it, itself or by its port."""
    if not order.symbol.elo:
        return None
    if order.profile.maker_peg:
        return Refusal(RejectReason.ORDER_TYPE, "4703(m)", "a Market Maker Peg cannot have Extended Life Priority")
    member = order.port.member
    standing = member.standing
    if standing.eligible:
        order.elo = True
        return None
    if standing.suspended_periods:
        why = f"it is {'barred' if standing.suspended_periods < 0 else 'suspended'} after failure {standing.failures}"
    else:
        why = "it has not attested" + (" since its suspension" if standing.failures else "")
    text = f"member {member.mpid} is not eligible for Extended Life Priority: {why}"
    return Refusal(RejectReason.ELO_NOT_ELIGIBLE, "4703(m)", text)
