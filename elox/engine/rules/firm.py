"""ATT-1: the firm that an order may name, and when the feed carries it (Rule 4703(i))."""

from typing import Final

from elox.engine.order import Order
from elox.engine.reasons import Refusal, RejectReason
from elox.engine.terms import OrderType

# The feed marks ELO with this name, so no firm may bear it.
RESERVED_MPID: Final = "RELO"


def is_mpid(name: str) -> bool:
    return 0 < len(name) <= 4 and name.isascii() and name.isalnum() and name == name.upper() and name != RESERVED_MPID


def check_firm(order: Order) -> Refusal | None:
    firm = order.instructions.firm
    member = order.port.member.mpid
    if not firm or firm == member or (order.port.spec.any_firm and is_mpid(firm)):
        return None
    return Refusal(RejectReason.FIRM, "", f"firm is {firm!a}; expected {member} or none")


def attribution(order: Order) -> str:
    instructions = order.instructions
    return order.firm if instructions.attributable or instructions.order_type is OrderType.PRICE_TO_DISPLAY else ""
