"""The whole state of a core as bytes, and back."""

from typing import Protocol

from msgspec import Struct, msgpack

from elox.engine.model import events
from elox.engine.snapshot import capture
from elox.engine.snapshot.format import SavedMarket
from elox.gateways.feed.encoder import ItchEncoder
from elox.gateways.fix.gateway import FixGateway
from elox.gateways.fix.orders import restored
from elox.gateways.history import ShortLifeLog
from elox.gateways.names import UsedNames
from elox.gateways.ouch.account import OuchGateway
from elox.gateways.ouch.account42 import Ouch42Account
from elox.gateways.ouch.account50 import Ouch50Account
from elox.gateways.saved import FixOrder, Run
from elox.server.sequencer import Sequencer


class Lasting(Protocol):
    """The parts of a core whose state outlives a restart."""

    sequencer: Sequencer
    ouch42: OuchGateway
    ouch50: OuchGateway
    fix: FixGateway
    itch: ItchEncoder
    short_lives: ShortLifeLog


class SavedStream(Struct):
    recorded: int
    block_firsts: list[int]
    block_places: list[int]
    tail: bytearray
    tail_first: int


class SavedNames(Struct):
    recent: dict[str, int]
    runs: list[Run]


class Snapshot(Struct):
    market: SavedMarket
    streams: dict[str, SavedStream]
    counters: dict[str, int]
    tokens: dict[str, SavedNames]
    memos: dict[str, dict[str, bytes]]
    fix_orders: dict[str, tuple[list[FixOrder], SavedNames]]
    locates: dict[str, int]
    system_events: list[events.SystemEvent]
    short_life_periods: list[tuple[str, str]]


decode = msgpack.Decoder(Snapshot).decode


def take(core: Lasting) -> bytes:
    """Between batches."""
    sequencer = core.sequencer
    return msgpack.encode(
        Snapshot(
            capture.save(sequencer.engine.market),
            {
                name: SavedStream(*(getattr(stream, field) for field in SavedStream.__struct_fields__))
                for name, stream in sequencer.streams.items()
                if stream.recorded
            },
            sequencer.counters,
            {name: _saved(each.used) for name, each in core.ouch42.accounts.items() if isinstance(each, Ouch42Account)},
            {name: each.memos for name, each in core.ouch50.accounts.items() if isinstance(each, Ouch50Account)},
            {
                name: ([order.saved() for order in each.orders.live.values()], _saved(each.orders.used))
                for name, each in core.fix.reporters.items()
            },
            core.itch.locates,
            core.itch.system_events,
            list(core.short_lives.streams),
        )
    )


def restore(core: Lasting, snapshot: Snapshot) -> None:
    """Into a core that is new."""
    sequencer = core.sequencer
    market = sequencer.engine.market = capture.load(snapshot.market)
    sequencer.counters.update(snapshot.counters)
    for name, saved in snapshot.streams.items():
        for field in SavedStream.__struct_fields__:
            setattr(sequencer.stream(name), field, getattr(saved, field))
    with sequencer.replaying() as tell:
        tell([events.SessionStarted(market.now, market.session)])
        tell([events.PortOpened(market.now, port.spec) for port in market.ports.values()])
    for name, account in (core.ouch42.accounts | core.ouch50.accounts).items():
        if isinstance(account, Ouch42Account):
            _restore_names(account.used, snapshot.tokens[name])
        elif isinstance(account, Ouch50Account):
            account.memos.update(snapshot.memos[name])
    for name, (live, used) in snapshot.fix_orders.items():
        core.fix.reporters[name].orders.live.update((order.cl_ord_id, restored(order)) for order in live)
        _restore_names(core.fix.reporters[name].orders.used, used)
    core.itch.locates.update(snapshot.locates)
    core.itch.system_events += snapshot.system_events
    for member, period in snapshot.short_life_periods:
        core.short_lives.open(member, period)


def _saved(names: UsedNames) -> SavedNames:
    return SavedNames(names.recent, names.runs)


def _restore_names(names: UsedNames, saved: SavedNames) -> None:
    names.recent = saved.recent
    for run in saved.runs:
        names.add_run(run)
