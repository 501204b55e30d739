"""Refusals that a gateway makes itself, and the words in which any refusal is given."""

from collections.abc import Mapping
from typing import TypeVar

from elox.engine.model.events import ChangeRefused, Rejected
from elox.engine.model.reasons import Refusal, RejectReason
from elox.gateways.hub import Hub

T = TypeVar("T")


class UntranslatableError(Exception):
    """A well-formed message that names no order the engine could be given."""

    def __init__(self, reason: RejectReason, text: str) -> None:
        super().__init__(text)
        self.refusal = Refusal(reason, "", text[:300])


def look_up(table: Mapping[str, T], code: str, field: str, reason: RejectReason) -> T:
    if code not in table:
        raise UntranslatableError(reason, f"{field} is {code!a}; expected one of {' '.join(filter(str.strip, table))}")
    return table[code]


def describe(refusal: Refusal) -> str:
    return f"Rule {refusal.rule}: {refusal.text}" if refusal.rule else refusal.text


def log_refusals(hub: Hub) -> None:
    def on_refusal(event: Rejected | ChangeRefused) -> None:
        # A cancel that loses the race with a fill is ordinary trading.
        if not hub.sequencer.recovering and event.refusal.reason is not RejectReason.UNKNOWN_ORDER:
            what = "order rejected" if isinstance(event, Rejected) else "change refused"
            hub.complain(what, event.port, f"{event.token[:64]!a}: {describe(event.refusal)}")

    hub.sequencer.subscribe(Rejected, on_refusal)
    hub.sequencer.subscribe(ChangeRefused, on_refusal)
