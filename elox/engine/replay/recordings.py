"""Starts and stops a replay. Its orders belong to a port of their own."""

from typing import Final

from elox.engine import operations
from elox.engine.book import resting
from elox.engine.book.market import Market
from elox.engine.book.order import by_time
from elox.engine.book.recording import Recording
from elox.engine.continuous import repricing
from elox.engine.model.names import MAX_SYMBOLS
from elox.engine.model.reasons import CancelReason, CommandError
from elox.engine.model.recording import PROTOCOL, ReplaySpec
from elox.engine.model.settings import MemberSpec, PortSpec, SymbolSpec
from elox.engine.rules import price_bands

# Recorded orders keep their references, so the exchange's own go on from above a real day's. Many handlers hold only
# 32 bits. A recorded order whose reference is this or more is given a new one.
FIRST_OWN_REF: Final = 3_000_000_000
_MEMBER: Final = "RPLY"


def start(market: Market, spec: ReplaySpec) -> None:
    for number, other in enumerate(market.recordings, 1):
        if not other.stopped and (shared := sorted(set(spec.symbols) & set(other.spec.symbols))):
            raise CommandError(f"{shared[0]} belongs to replay {number}; stop that, or reset the exchange")
    if len(set(spec.symbols) | set(market.symbols)) > MAX_SYMBOLS:
        raise CommandError(f"with the file's symbols there would be more than {MAX_SYMBOLS}")
    if _MEMBER not in market.members:
        operations.admit(market, MemberSpec(mpid=_MEMBER, elo_attested=True))
    port = PortSpec(protocol=PROTOCOL, user=str(len(market.recordings) + 1), member=_MEMBER, any_firm=True)
    operations.open_port(market, port)
    recording = Recording(spec, port.name, market.last_ref)
    market.recordings.append(recording)
    market.last_ref = max(market.last_ref, FIRST_OWN_REF)
    for name, round_lot in spec.symbols.items():
        if name not in market.symbols:
            operations.list_symbol(market, SymbolSpec(name=name, round_lot=round_lot))
        symbol = market.symbols[name]
        symbol.recording = recording if recording.is_playing else None
        price_bands.restart(market, symbol, symbol.last_sale or symbol.previous_close)


def stop(market: Market, number: int) -> None:
    """Its orders leave the book."""
    recording = market.recordings[number - 1]
    if recording.stopped:
        raise CommandError(f"replay {number} is already stopped")
    recording.stopped = True
    recording.passed_over.clear()
    hand_back(market, recording)
    for order in sorted(market.ports[recording.port].orders.values(), key=by_time):
        resting.cancel_rest(market, order, CancelReason.SUPERVISORY)
    for name in recording.spec.symbols:
        repricing.settle(market, market.symbols[name])


def hand_back(market: Market, recording: Recording) -> None:
    """The exchange runs its symbols' crosses and price bands again."""
    for name in recording.spec.symbols:
        market.symbols[name].recording = None
