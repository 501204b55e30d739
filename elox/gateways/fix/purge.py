"""NOW-23: INET FIX's purge (PQ), which cancels a firm's orders, or disables or enables its order entry."""

from typing import Final

from elox.engine.model.commands import MassCancel
from elox.engine.model.names import is_mpid
from elox.engine.model.reasons import RejectReason
from elox.gateways.fix import tags, terms
from elox.gateways.fix.port import FixPort
from elox.gateways.refusals import UntranslatableError, look_up

_CANCEL: Final = "1"
_DISABLE: Final = "2"
_FILTERS: Final = (54, 55)
_MOST_DISABLES: Final = 1000  # Each leaves a counter behind.


def carry_out(port: FixPort, fields: dict[int, str]) -> None:
    """It reaches all the member's FIX ports. Raises UntranslatableError before anything has changed."""
    market, member = port.sequencer.engine.market, port.spec.member
    firm = fields.get(109, member)
    if firm != member and not (port.spec.any_firm and is_mpid(firm)):
        raise tags.refusal(109, firm, member)
    if 20107 in fields:
        raise tags.refusal(20107, fields[20107], "no group, since a FIX order cannot be given one")
    if fields[22202] != _CANCEL:
        for tag in _FILTERS:
            if tag in fields:
                raise tags.refusal(tag, fields[tag], "no filter: order entry is disabled for a whole firm")
        _switch(port, firm, fields[22202] == _DISABLE)
        return
    symbol = fields.get(55, "")
    if symbol and symbol not in market.symbols:
        raise tags.refusal(55, symbol, "a listed symbol")
    side = look_up(terms.SIDES, fields[54], "Side in tag 54", RejectReason.SIDE) if 54 in fields else None
    for name, each in list(market.ports.items()):
        if each.spec.protocol == "fix" and each.spec.member == member and each.orders:
            port.sequencer.submit(MassCancel(name, symbol, side, firm))


def check_enabled(port: FixPort, firm: str) -> None:
    if port.sequencer.counter(f"{_prefix(port)}/{firm or port.spec.member}"):
        raise UntranslatableError(RejectReason.ENTRY_DISABLED, "order entry is disabled; expected a PQ with 22202=3")


def _switch(port: FixPort, firm: str, disables: bool) -> None:
    sequencer, count = port.sequencer, _prefix(port)
    if disables == bool(sequencer.counter(f"{count}/{firm}")):
        return
    if disables and firm != port.spec.member:
        if sequencer.counter(count) >= _MOST_DISABLES:
            raise UntranslatableError(RejectReason.OTHER, f"{_MOST_DISABLES} firms were disabled today")
        sequencer.set_counter(count, sequencer.counter(count) + 1)
    sequencer.set_counter(f"{count}/{firm}", int(disables))


def _prefix(port: FixPort) -> str:
    """A firm is disabled for the day."""
    return f"fix/disabled/{port.sequencer.engine.market.session}/{port.spec.member}"
