"""Between the live market and its saved form. What can be worked out again is not saved."""

from operator import attrgetter
from typing import Final

from elox.engine.book.levels import ELO
from elox.engine.book.market import Market, Member, Port
from elox.engine.book.order import Order, by_time
from elox.engine.book.profile import Profile
from elox.engine.book.recording import Recording
from elox.engine.book.symbol import Symbol
from elox.engine.model.units import FAR
from elox.engine.rules import midpoint_elo
from elox.engine.snapshot.format import (
    SavedMarket,
    SavedOrder,
    SavedProfile,
    SavedRecording,
    SavedSide,
    SavedSlice,
    SavedSymbol,
)


def _from(first: str, names: tuple[str, ...]) -> tuple[str, ...]:
    return names[names.index(first) :]


_ORDER: Final = _from("token", SavedOrder.__struct_fields__)
_SYMBOL: Final = _from("locate", SavedSymbol.__struct_fields__)
_MARKET: Final = _from("now", SavedMarket.__struct_fields__)
_RECORDING: Final = _from("played", SavedRecording.__struct_fields__)
_of_order: Final = attrgetter(*_ORDER)
_of_slice: Final = attrgetter(*SavedSlice.__struct_fields__)
_of_recording: Final = attrgetter(*SavedRecording.__struct_fields__)
_of_side: Final = attrgetter(*SavedSide.__struct_fields__)


def save(market: Market) -> SavedMarket:
    """It shares the market's own records, so encode it before the market changes."""
    profiles: dict[Profile, int] = {}
    live = [order for port in market.ports.values() for order in port.orders.values()]
    orders = [
        SavedOrder(
            order.port.name,
            order.symbol.name,
            profiles.setdefault(order.profile, len(profiles)),
            [SavedSlice(*_of_slice(part)) for part in order.slices],
            *_of_order(order),
        )
        for order in live
    ]
    places = {order: place for place, order in enumerate(live) if order.expires or order.hold_ends}
    saved = SavedMarket(
        market.rules,
        [
            SavedSymbol(
                symbol.spec,
                (SavedSide(*_of_side(symbol.bids)), SavedSide(*_of_side(symbol.asks))),
                *attrgetter(*_SYMBOL)(symbol),
            )
            for symbol in market.symbols.values()
        ],
        [(member.spec, member.standing) for member in market.members.values()],
        [port.spec for port in market.ports.values()],
        [SavedProfile(profile.given, profile.port, profile.has_limit) for profile in profiles],
        orders,
        [
            (timer[0], timer[1], timer[2], places[timer[3]] if isinstance(timer[3], Order) else timer[3])
            for timer in market.timers.pending()
        ],
        *attrgetter(*_MARKET)(market),
    )
    saved.recordings = [SavedRecording(*_of_recording(recording)) for recording in market.recordings]
    return saved


def load(saved: SavedMarket) -> Market:
    market = Market()
    market.set_rules(saved.rules)
    _copy(saved, market, _MARKET)
    for each in saved.symbols:
        symbol = market.symbols[each.spec.name] = Symbol(each.spec, each.locate)
        symbol.set_increments(saved.rules.odd_lots_add_up)
        _copy(each, symbol, _SYMBOL)
        _copy(each.sides[0], symbol.bids, SavedSide.__struct_fields__)
        _copy(each.sides[1], symbol.asks, SavedSide.__struct_fields__)
    market.recordings = [Recording(kept.spec, kept.port, kept.refs_used) for kept in saved.recordings]
    for kept, recording in zip(saved.recordings, market.recordings, strict=True):
        _copy(kept, recording, _RECORDING)
        for name in recording.spec.symbols if recording.is_playing else ():
            market.symbols[name].recording = recording
    for spec, standing in saved.members:
        market.members[spec.mpid] = Member(spec)
        market.members[spec.mpid].standing = standing
        standing.resting_lives = 0
    for port in saved.ports:
        market.ports[port.name] = Port(port, market.members[port.member])
    profiles = [Profile(each.given, each.port, each.has_limit) for each in saved.profiles]
    orders = [_load_order(market, each, profiles[each.profile]) for each in saved.orders]
    _load_slices(orders, saved.orders)
    for time, kind, rank, subject in saved.timers:
        market.timers.add(time, kind, rank, subject if isinstance(subject, str) else orders[subject])
    for order in sorted(orders, key=by_time):
        if order.held:
            order.symbol.held[order] = None
            if order.hold_ends:  # It waits for a price.
                order.symbol.unreviewed.append(order)
        elif order.profile.melo:
            order.symbol.melos[order] = None
            midpoint_elo.follow(market, order)
        elif order.symbol.trading and order.needs_review():
            order.symbol.unreviewed.append(order)  # Its next review sets its triggers.
    return market


def _copy(source: object, target: object, names: tuple[str, ...]) -> None:
    for name in names:
        setattr(target, name, getattr(source, name))


def _load_order(market: Market, saved: SavedOrder, profile: Profile) -> Order:
    port = market.ports[saved.port]
    order = Order(port, saved.token, market.symbols[saved.symbol], saved.side, saved.open, None, profile)
    _copy(saved, order, _ORDER)
    if order.cap == FAR and order.shown and order.shown == order.ranked < order.price:
        # It was stored with no mark of why. Only a contra order puts a Price to Comply order there.
        order.cap = order.price if profile.post_only or profile.attribution else order.ranked
    port.orders[order.token] = order
    return order


def _load_slices(orders: list[Order], saved: list[SavedOrder]) -> None:
    parts = [(part, order) for order, each in zip(orders, saved, strict=True) for part in each.slices]
    for each, order in sorted(parts, key=lambda pair: pair[0].stamp):
        side = order.book
        part = side.add(order, order.ranked, each.ref, each.shares, each.tier, each.shown, each.stamp)
        part.born, part.distance = each.born, each.distance
        order.add_slice(part)
        order.port.member.standing.resting_lives += part.tier == ELO
        if order.profile.maker_peg and part.shown:
            side.maker_shares[part.shown] = side.maker_shares.get(part.shown, 0) + part.shares
