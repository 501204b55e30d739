"""Keeps the books that FIX clients watch, from the events that make ITCH, and tells the clients once a batch."""

from typing import Final

from elox.engine import queries
from elox.engine.model import events
from elox.gateways.fix.data import entries
from elox.gateways.fix.data.book import ShownBook, Trade
from elox.gateways.fix.data.subscriber import Answer, Subscriber
from elox.gateways.fix.data.watch import Watch
from elox.gateways.sequencing import Sequencing

_ENTRIES_PER_UPDATE: Final = 200
_LONG_QUEUE: Final = 1_000  # Orders.
_MAX_UNSENT_TRADES: Final = 50_000

Printed = events.ShownExecuted | events.HiddenTrade | events.CrossTrade


class _Kept:
    """A book outlives those who asked for it, until following it has cost as much as copying it again would."""

    def __init__(self, book: ShownBook) -> None:
        self.book = book
        self.watches: dict[Subscriber, list[Watch]] = {}
        self.unwatched_changes = 0


class Books:
    def __init__(self, sequencer: Sequencing) -> None:
        self._sequencer = sequencer
        self._kept: dict[str, _Kept] = {}
        self._changed: dict[_Kept, None] = {}
        self._waiting: dict[Subscriber, None] = {}  # For a snapshot that a change has made due.
        self._last_trades: dict[str, Printed] = {}
        self._listening = False
        sequencer.subscribe(events.ShownExecuted, self._on_executed)
        sequencer.subscribe(events.HiddenTrade, self._on_trade)
        sequencer.subscribe(events.CrossTrade, self._on_trade)
        sequencer.subscribe(events.BrokenTrade, self._on_broken)
        sequencer.subscribe(events.SessionStarted, lambda _: self._last_trades.clear())
        sequencer.subscribe(events.Started, lambda _: self._kept.clear())

    def snapshot(self, subscriber: Subscriber, watch: Watch, *, subscribe: bool) -> Answer:
        """The first, with the last trade."""
        if watch.ended:
            return
        copied = 0 if watch.symbol in self._kept else self._keep(watch.symbol)
        kept = self._kept[watch.symbol]
        watches = kept.watches.setdefault(subscriber, [])
        if subscribe:
            watches.append(watch)
        last = self._last_trades.get(watch.symbol)
        watch.begun = True
        yield copied + self._send_whole(subscriber, watch, [_trade(last)] if last and watch.wanted.trades else [])

    def refresh(self, subscriber: Subscriber, watch: Watch) -> None:
        """Send it a new snapshot, in its turn."""
        if watch.begun and not watch.stale:
            watch.stale = True
            subscriber.queue(self._later_snapshot(subscriber, watch))

    def end(self, subscriber: Subscriber, watch: Watch) -> None:
        watch.ended = True
        if watch.begun:
            self._kept[watch.symbol].watches[subscriber].remove(watch)

    def forget(self, subscriber: Subscriber) -> None:
        self._waiting.pop(subscriber, None)
        for kept in self._kept.values():
            kept.watches.pop(subscriber, None)

    def publish(self) -> None:
        """Send the changes so far. This must come before any snapshot."""
        changed, self._changed = self._changed, {}
        for kept in changed:
            for subscriber, watches in kept.watches.items():
                for watch in watches:
                    self._tell(subscriber, watch, kept.book)
            kept.book.mark_told()

    def _after_batch(self) -> None:
        self.publish()
        waiting, self._waiting = self._waiting, {}
        for subscriber in waiting:
            subscriber.serve()

    def _tell(self, subscriber: Subscriber, watch: Watch, book: ShownBook) -> None:
        session = subscriber.port.session
        if watch.wanted.trades:
            watch.trades += book.trades
        if watch.stale:
            if len(watch.trades) > _MAX_UNSENT_TRADES and session.link is not None:
                session.link.close(f"it is not reading: over {_MAX_UNSENT_TRADES} trades wait for it")
            return
        if not (watch.trades or watch.sees_change(book)):
            return
        shifted = watch.shifted(book)
        moved = sum([level.count for level in shifted]) if watch.wanted.by_order else 0
        # One order can move a whole queue into view or out of it, again and again.
        too_much = moved > _LONG_QUEUE and subscriber.is_overdrawn
        if watch.wanted.incremental and session.is_clear and not too_much:
            subscriber.spend(moved)
            self._send_updates(subscriber, watch, watch.changes(book, shifted))
        else:
            self.refresh(subscriber, watch)
            self._waiting[subscriber] = None

    def _later_snapshot(self, subscriber: Subscriber, watch: Watch) -> Answer:
        if watch.ended:
            return
        watch.stale = False
        if watch.wanted.incremental:
            self._send_updates(subscriber, watch, [])
        trades, watch.trades = watch.trades, []
        yield self._send_whole(subscriber, watch, [trade for trade in trades if trade.shares])

    def _send_whole(self, subscriber: Subscriber, watch: Watch, trades: list[Trade]) -> int:
        whole = watch.whole(self._kept[watch.symbol].book) + [watch.entries.trade(trade) for trade in trades]
        subscriber.send_once(
            "W", watch.entries.snapshot(watch.wanted.request, whole, self._sequencer.engine.market.now)
        )
        return len(whole)

    def _send_updates(self, subscriber: Subscriber, watch: Watch, changes: list[str]) -> None:
        updates = [watch.entries.trade_update(trade) for trade in watch.trades] + changes
        watch.trades = []
        for start in range(0, len(updates), _ENTRIES_PER_UPDATE):
            part = updates[start : start + _ENTRIES_PER_UPDATE]
            subscriber.send_once("X", entries.incremental(watch.wanted.request, part))

    def _keep(self, symbol: str) -> int:
        """Returns how many orders it had to copy."""
        sequencer, market = self._sequencer, self._sequencer.engine.market
        if not self._listening:  # Until somebody asks, an order pays nothing for this.
            self._listening = True
            sequencer.subscribe(events.Shown, self._on_shown)
            sequencer.subscribe(events.ShownReduced, self._on_reduced)
            sequencer.subscribe(events.ShownDeleted, self._on_deleted)
            sequencer.subscribe(events.ShownReplaced, self._on_replaced)
        book = ShownBook(symbol, queries.displayed(market.symbols[symbol], market.now))
        self._kept[symbol] = _Kept(book)
        return len(book.orders)

    def _changing(self, symbol: str) -> ShownBook | None:
        kept = self._kept.get(symbol)
        if kept is None:
            return None
        kept.unwatched_changes = 0 if kept.watches else kept.unwatched_changes + 1
        if kept.unwatched_changes > len(kept.book.orders):
            del self._kept[symbol]
            return None
        if not self._changed:
            self._sequencer.after_commit(self._after_batch)
        self._changed[kept] = None
        return kept.book

    def _on_shown(self, event: events.Shown) -> None:
        if (book := self._changing(event.symbol)) is not None:
            book.show(event)

    def _on_reduced(self, event: events.ShownReduced) -> None:
        if (book := self._changing(event.symbol)) is not None:
            book.reduce(event.order_ref, event.decrement)

    def _on_deleted(self, event: events.ShownDeleted) -> None:
        if (book := self._changing(event.symbol)) is not None:
            book.delete(event.order_ref)

    def _on_replaced(self, event: events.ShownReplaced) -> None:
        if (book := self._changing(event.symbol)) is not None:
            book.replace(event.order_ref, event.new_order_ref, event.shares, event.price)

    def _on_executed(self, event: events.ShownExecuted) -> None:
        if (book := self._changing(event.symbol)) is not None:
            book.reduce(event.order_ref, event.shares)
        if event.printable:  # Otherwise a cross prints it.
            self._on_trade(event)

    def _on_trade(self, event: Printed) -> None:
        if event.shares:
            self._last_trades[event.symbol] = event
            if (book := self._changing(event.symbol)) is not None:
                book.trades.append(_trade(event))

    def _on_broken(self, event: events.BrokenTrade) -> None:
        last = self._last_trades.get(event.symbol)
        if last is not None and last.match == event.match:
            del self._last_trades[event.symbol]
        if (book := self._changing(event.symbol)) is not None:
            book.trades.append(Trade(event.time, event.match, 0, 0))


def _trade(event: Printed) -> Trade:
    return Trade(event.time, event.match, event.shares, event.price)
