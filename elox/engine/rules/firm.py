"""ATT-1: the firm that an order may name (Rule 4703(i))."""

from elox.engine.book.market import Port
from elox.engine.book.profile import Profile
from elox.engine.model.names import is_mpid
from elox.engine.model.reasons import Refusal, RejectReason


def check(profile: Profile, port: Port) -> Refusal | None:
    if profile.firm == port.member.mpid or (port.spec.any_firm and is_mpid(profile.firm)):
        return None
    return Refusal(RejectReason.FIRM, "", f"firm is {profile.firm[:40]!a}; expected {port.member.mpid} or none")
