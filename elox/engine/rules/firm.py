"""ATT-1: the firm that an order may name (Rule 4703(i))."""

from typing import Final

from elox.engine.market import Port
from elox.engine.profile import Profile
from elox.engine.reasons import Refusal, RejectReason

# The feed marks ELO with this name, so no firm may bear it.
RESERVED_MPID: Final = "RELO"


def is_mpid(name: str) -> bool:
    return 0 < len(name) <= 4 and name.isascii() and name.isalnum() and name == name.upper() and name != RESERVED_MPID


def check(profile: Profile, port: Port) -> Refusal | None:
    if profile.firm == port.member.mpid or (port.spec.any_firm and is_mpid(profile.firm)):
        return None
    return Refusal(RejectReason.FIRM, "", f"firm is {profile.firm[:40]!a}; expected {port.member.mpid} or none")
