"""Brings a core back from its data directory, and checks the configuration against what is stored."""

import structlog

from elox.engine.model.commands import Change
from elox.engine.model.settings import VenueSpec
from elox.engine.queries import Market, waiting_changes
from elox.engine.snapshot import capture
from elox.engine.snapshot.rebuild import retell
from elox.server.config.schema import Config
from elox.server.errors import ServerError
from elox.server.journal import snapshot
from elox.server.journal.checkpoints import Checkpoints
from elox.server.journal.durable import DurableStore

log = structlog.get_logger()


def recover(core: snapshot.Lasting, store: DurableStore, checkpoints: Checkpoints, config: Config) -> Config:
    """Returns the configuration with which to go on."""
    sequencer = core.sequencer
    if store.snapshot is not None:
        snapshot.restore(core, snapshot.decode(store.snapshot))
    agreements = [sequencer.recover(batch) for batch in store.recover()]
    if sequencer.engine.market.session:
        config = config.resuming(sequencer.engine.market.rules)
        check_changes(sequencer.engine.market, config.venue)
    store.open_for_writing()
    for port in core.fix.ports.values():
        port.reopen()
    if not all(agreements):
        log.warning("this release decides some recorded commands otherwise; orders stand as their owners were told")
        before = None if store.snapshot is None else snapshot.decode(store.snapshot).market
        told = (event for batch in store.reread() for _, _, events in batch.entries for event in events)
        sequencer.engine.market = capture.load(retell(before, told, capture.save(sequencer.engine.market)))
        checkpoints.take_now()
    waiting: dict[str, list[Change]] = {}
    for change in waiting_changes(sequencer.engine.market):
        waiting.setdefault(change.port, []).append(change)
    for name, reporter in core.fix.reporters.items():
        reporter.reopen(waiting.get(name, []))
    store.snapshot = None
    return config


def check_changes(market: Market, venue: VenueSpec) -> None:
    """Refuse the few changes that the stored orders and messages cannot live with. Any other is sequenced."""
    stored = market.configured
    fixed: list[tuple[str, object, object]] = [
        ("rules.edition", stored.rules.edition, venue.rules.edition),
        ("rules.hours", stored.rules.hours, venue.rules.hours),
        ("rules.elo_review", stored.rules.elo_review, venue.rules.elo_review),
        ("fix.comp_id", stored.comp_id, venue.comp_id),
    ]
    listed = {symbol.name for symbol in venue.symbols}
    fixed += [(f"symbols: {old.name}", "listed", "left out") for old in stored.symbols if old.name not in listed]
    for symbol in venue.symbols:
        if symbol.name in market.symbols and symbol.round_lot:
            fixed.append(
                (f"symbols: {symbol.name}'s round_lot", market.symbols[symbol.name].spec.round_lot, symbol.round_lot)
            )
    for port in venue.ports:
        if port.name in market.ports:
            was = market.ports[port.name].spec
            fixed.append((f"ports: {port.user}'s member", was.member, port.member))
            fixed.append((f"ports: {port.user}'s drop_copy", was.drop_copy, port.drop_copy))
    for key, old, new in fixed:
        if old != new:
            raise ServerError(
                f"{key} is {new}, and was {old} in the data directory; put it back, or use a new directory"
            )
