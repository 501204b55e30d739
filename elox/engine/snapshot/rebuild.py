"""Rebuilds the orders from what was said of them, with no rule involved.

After a crash the commands since the last snapshot are run again. A release with a corrected rule may then decide
otherwise than clients were told, and what they were told must stand.
"""

# Not compiled: it runs seldom.

from collections.abc import Iterable

from msgspec.structs import replace

from elox.engine.book import timers
from elox.engine.book.levels import DISPLAYED, ELO, NON_DISPLAYED
from elox.engine.book.profile import Profile
from elox.engine.book.status import Halt
from elox.engine.model import events
from elox.engine.model.reasons import RepriceReason
from elox.engine.model.terms import OrderType, Side
from elox.engine.model.units import FAR
from elox.engine.rules import collar, time_in_force
from elox.engine.snapshot.format import SavedMarket, SavedOrder, SavedProfile, SavedSlice
from elox.engine.snapshot.rebuild_records import Records


def retell(before: SavedMarket | None, told: Iterable[events.AnyEvent], rerun: SavedMarket) -> SavedMarket:
    """`rerun`, with its orders, halts and records replaced by those that `told` makes of `before`."""
    story = _Story(before, rerun)
    for event in told:
        story.hear(event)
    return story.finish()


class _Story:
    def __init__(self, before: SavedMarket | None, rerun: SavedMarket) -> None:
        self._rerun = rerun
        self._ports = {port.name: port for port in rerun.ports}
        self._begin(before)

    def _begin(self, before: SavedMarket | None) -> None:
        orders = before.orders if before else []
        self._profiles = before.profiles if before else []
        self._stamp = before.last_stamp if before else 0
        self._last_ref = before.last_ref if before else 0
        self._last_match = before.last_match if before else 0
        self._orders = {(order.port, order.token): order for order in orders}
        self._shown = {part.ref: part for order in orders for part in order.slices if part.shown}
        self._owners = {part.ref: order for order in orders for part in order.slices}
        self._owners.update((order.ref, order) for order in orders)
        self._queued_at = {part.ref: part.stamp for order in orders for part in order.slices if not part.shown}
        self._states: dict[str, events.TradingAction] = {}
        self._records = Records(before, self._rerun)

    def hear(self, event: events.AnyEvent) -> None:
        self._stamp += 1
        self._records.hear(event)
        self._last_ref = max(self._last_ref, getattr(event, "order_ref", 0))
        self._last_match = max(self._last_match, getattr(event, "match", 0))
        if isinstance(event, events.Started):
            self._begin(None)
        elif isinstance(event, events.TradingAction):
            self._states[event.symbol] = event
        elif isinstance(event, (events.Accepted, events.Replaced)):
            self._place(event)
        elif not isinstance(event, events.Report):
            self._hear_feed(event)
        elif (order := self._orders.get((event.port, event.token))) is not None:
            self._hear_report(order, event)

    def finish(self) -> SavedMarket:
        rerun = self._rerun
        self._records.correct_the_rerun()
        orders = [order for order in self._orders.values() if order.open]
        for order in orders:
            order.slices = []
        for part in self._shown.values():
            self._owners[part.ref].slices.append(part)
        same = {(order.port, order.token): order for order in rerun.orders}
        kept: list[tuple[int, int, int, int | str]] = [timer for timer in rerun.timers if isinstance(timer[3], str)]
        for place, order in enumerate(orders):
            self._queue(order)
            # No report gives these, so the rerun's serve, where it has the order.
            if (twin := same.get((order.port, order.token))) is not None:
                order.collar, order.expires, order.minimum, order.late = (
                    twin.collar,
                    twin.expires,
                    twin.minimum,
                    twin.late,
                )
                order.cancel_pending = twin.cancel_pending
            if twin is not None and twin.ranked == order.ranked:
                order.price, order.cap = twin.price, twin.cap
            elif not (rerun.rules.luld or rerun.rules.short_sale_restriction or self._profile(order).pegged):
                order.price = order.limit
            if order.expires:
                kept.append((order.expires, timers.EXPIRY, order.ref, place))
            if order.hold_ends and not order.hold_served:
                kept.append((order.hold_ends, timers.HOLD, order.stamp, place))
        for symbol in rerun.symbols:
            action = self._states.get(symbol.spec.name)
            if action is not None and symbol.trading != (action.state is events.TradingState.TRADING):
                symbol.trading = not symbol.trading
                symbol.halt = None if symbol.trading else Halt(events.TradingState.HALTED, action.reason)
        return replace(
            rerun,
            profiles=self._profiles,
            orders=orders,
            timers=kept,
            last_ref=max(rerun.last_ref, self._last_ref),
            last_match=max(rerun.last_match, self._last_match),
            last_stamp=max(rerun.last_stamp, self._stamp),
        )

    def _place(self, event: events.Accepted | events.Replaced) -> None:
        old = self._orders.pop((event.port, event.previous_token)) if isinstance(event, events.Replaced) else None
        shares = event.open_shares if isinstance(event, events.Replaced) else event.shares
        if old is not None and old.ref == event.order_ref:
            order = old
            order.token, order.open = event.token, shares
        else:
            sign, given = 1 if event.side is Side.BUY else -1, event.instructions
            limit, price = (FAR if each is None else sign * each for each in (event.limit, event.price))
            self._profiles.append(SavedProfile(given, self._ports[event.port], event.limit is not None))
            facts = (event.token, event.side, shares, limit, price, event.order_ref, self._stamp, price, event.elo)
            order = SavedOrder(event.port, event.symbol, len(self._profiles) - 1, [], *facts)
            order.spent = old.spent if old else 0
            order.minimum = given.min_quantity
            order.expires = given.expire_time or (given.life_ns and event.time + given.life_ns)
            if not order.expires and given.tif in time_in_force.GOOD_TILL_CANCELLED:
                order.expires = event.time + time_in_force.YEAR
            if self._profile(order).collared and price != FAR:  # Its price is the nearest that was told to the quote.
                order.collar = collar.beyond(self._rerun.rules, price)
        self._orders[event.port, event.token] = self._owners[order.ref] = order

    def _profile(self, order: SavedOrder) -> Profile:
        saved = self._profiles[order.profile]
        return Profile(saved.given, saved.port, saved.has_limit)

    def _hear_report(self, order: SavedOrder, event: events.Report) -> None:
        if isinstance(event, (events.Executed, events.Canceled)):
            if isinstance(event, events.Executed) or event.prevented is not None:
                order.spent += order.open - event.open_shares
            order.open = event.open_shares
        elif isinstance(event, events.Modified):
            order.stamp = order.stamp if event.order_ref == order.ref else self._stamp
            order.side, order.open, order.ref = event.side, event.open_shares, event.order_ref
            if event.price is not None:
                order.price = order.ranked = event.price if order.side is Side.BUY else -event.price
        elif isinstance(event, events.Repriced):
            order.price = order.ranked = (event.price or 0) * (1 if order.side is Side.BUY else -1)
            order.ref, order.stamp, order.held, order.hold_ends = event.order_ref, self._stamp, False, 0
            order.elo = order.elo and event.reason is not RepriceReason.ELO_WITHDRAWN
            order.cap = FAR
            if (profile := self._profiles[order.profile]).given.cross is not None:
                self._profiles.append(replace(profile, given=replace(profile.given, cross=None)))
                order.profile = len(self._profiles) - 1
        elif isinstance(event, events.Held):
            order.held, order.hold_ends = True, event.ends
            order.stamp = self._stamp if event.ends else order.stamp
        elif isinstance(event, events.HoldChanged):
            order.hold_ends, order.hold_served = event.ends, event.state is events.HoldState.SERVED
        self._owners[getattr(event, "order_ref", order.ref)] = order

    def _hear_feed(self, event: events.Event) -> None:
        if isinstance(event, events.Shown):
            price = event.price if event.is_buy else -event.price
            self._show(event.order_ref, event.shares, ELO if event.elo else DISPLAYED, price, event.time)
        elif isinstance(event, events.ShownReplaced):
            old = self._shown.pop(event.order_ref)
            self._show(
                event.new_order_ref, event.shares, old.tier, event.price if old.shown > 0 else -event.price, event.time
            )
        elif isinstance(event, events.ShownDeleted):
            del self._shown[event.order_ref]
        elif isinstance(event, (events.ShownExecuted, events.ShownReduced)):
            part = self._shown[event.order_ref]
            part.shares -= event.shares if isinstance(event, events.ShownExecuted) else event.decrement
            if not part.shares:
                del self._shown[event.order_ref]

    def _show(self, ref: int, shares: int, tier: int, price: int, time: int) -> None:
        self._shown[ref] = SavedSlice(ref, shares, tier, price, self._stamp, time)
        self._queued_at[ref] = self._stamp  # Any reserve is queued with the first shares shown.

    def _queue(self, order: SavedOrder) -> None:
        """Whatever is open and not shown rests unseen."""
        if order.held or self._profiles[order.profile].given.order_type is OrderType.MIDPOINT_ELO:
            order.ranked = order.shown = 0
            return
        order.shown = order.slices[0].shown if order.slices else 0
        for part in order.slices:
            part.tier = part.tier if part.tier == ELO else DISPLAYED if part.shown == order.ranked else NON_DISPLAYED
        if (unseen := order.open - sum(part.shares for part in order.slices)) > 0:
            stamp = max(order.stamp, self._queued_at.get(order.ref, 0))
            order.slices.append(SavedSlice(order.ref, unseen, NON_DISPLAYED, 0, stamp))
