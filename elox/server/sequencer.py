"""The one writer. It owns the engine, and lets nothing out before it is in the journal.

A command is carried out as it arrives and its output is held. When the loop has read all that was waiting, the whole
batch is recorded in one write and only then released.

When the clock runs far ahead, the deadlines are fired a turn at a time, each turn a batch. Until the market has caught
up, a simulated clock shows how far it has come, and commands are carried out at that time.
"""

# Compiled: every command goes through it.

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter, perf_counter_ns
from typing import Any, cast, final, get_args

from elox.engine.engine import Engine
from elox.engine.model.commands import AnyCommand, PassTime, Start
from elox.engine.model.events import AnyEvent, Report, Started
from elox.engine.model.reasons import CommandError
from elox.engine.model.units import NEVER
from elox.gateways.replay.player import Player
from elox.gateways.sequencing import E, Sequencing
from elox.gateways.stats import Stats
from elox.gateways.stream import Stream
from elox.gateways.turn import Turn
from elox.server.clock import MarketClock
from elox.server.journal.batch_writer import BatchWriter
from elox.server.journal.store import Store
from elox.server.journal.stored import Batch
from elox.server.quote_player import QuotePlayer


class _Route:
    """Who is told of one kind of event."""

    def __init__(self, kind: type) -> None:
        self.is_report = issubclass(kind, Report)  # Its port's handlers come first.
        self.subscribers: list[Callable[[Any], None]] = []


@final
class Sequencer(Sequencing):
    def __init__(self, clock: MarketClock, store: Store, on_failure: Callable[[Exception], None]) -> None:
        self.engine = Engine()
        self.clock = clock
        self.archive = store
        self.stats = Stats()
        self.on_idle: Callable[[], None] | None = None  # Called between batches, when all is on record.
        self.quotes = QuotePlayer([])
        self.replays = Player()
        self.recovering = False
        self.stopwatch: Callable[[], float] = perf_counter  # What turns are measured by.
        self.streams: dict[str, Stream] = {}
        self.counters: dict[str, int] = {}
        self._store = store
        self._on_failure = on_failure
        self._stopped = False
        self._loop = asyncio.get_running_loop()
        self._ports: dict[str, list[Callable[[Any], None]]] = {}
        self._routes: dict[type, _Route] = {kind: _Route(kind) for kind in get_args(AnyEvent)}
        self._routes[Started].subscribers.append(lambda _: self._ports.clear())
        self._timer: asyncio.TimerHandle | None = None
        self._timer_deadline = NEVER
        # The batch under way.
        self._open = False
        self._now = 0
        self._began_ns = 0
        self._commands = 0
        self._batch = BatchWriter()
        self._changed_counters: dict[str, int] = {}
        self._dropped_streams: list[str] = []
        self._dirty: list[Stream] = []
        self._callbacks: list[Callable[[], None]] = []

    def submit(self, command: AnyCommand) -> list[AnyEvent]:
        if self._stopped:
            return []
        if not self._open:
            self._begin()
        try:
            if self._is_behind() and not isinstance(command, Start):
                return self._apply(command, self._time_for_command())
            return self._apply(command, self._now)
        except CommandError:
            raise
        except Exception as error:
            # A broken invariant: the state can no longer be trusted, so none of this batch may be recorded.
            self.fail(error)
            return []

    def set_clock(self, time: int) -> None:
        self.clock.set(time)
        self._now = self.clock.reading()
        self._timer_deadline = -1

    def pass_time(self) -> None:
        """Follow the clock for one turn. If that leaves the market behind, it goes on by itself."""
        if self._stopped:
            return
        if not self._open:
            self._begin()
        try:
            self._catch_up(self.new_turn())
            if self.clock.reached is None and self.engine.market.now < self._now:
                self._apply(PassTime(), self._now)
        except Exception as error:
            self.fail(error)

    def is_short_of(self, time: int) -> bool:
        """Whether the market is catching up, and has yet to get past this time."""
        return self.clock.reached is not None and self.clock.reached <= time and not self._stopped

    def is_ready(self) -> bool:
        if self.clock.mode != "wall" or self._stopped:
            return True
        if not self._open:
            self._begin()
        if self.clock.reached is None and self._is_behind():
            self.pass_time()
        return self.clock.reached is None

    def new_turn(self) -> Turn:
        return Turn(self.stopwatch)

    def after_commit(self, callback: Callable[[], None]) -> None:
        self._callbacks.append(callback)
        if not self._open:
            self._begin()

    def subscribe(self, kind: type[E], handler: Callable[[E], None]) -> None:
        self._routes[kind].subscribers.append(handler)

    def attach(self, port: str, handler: Callable[[Any], None]) -> None:
        self._ports.setdefault(port, []).append(handler)

    def stream(self, name: str) -> Stream:
        if name not in self.streams:
            self.streams[name] = Stream(name, self.archive, self._dirty)
        return self.streams[name]

    def drop_stream(self, name: str) -> None:
        if self.streams.pop(name, None) is not None and name:
            self._dropped_streams.append(name)

    def counter(self, name: str) -> int:
        return self.counters.get(name, 0)

    def set_counter(self, name: str, value: int) -> None:
        self.counters[name] = self._changed_counters[name] = value
        if not self._open:
            self._begin()

    def commit(self) -> None:
        """Record the batch, then let its output out."""
        if self._stopped or not self._open:
            return
        try:
            while True:
                self._record()
                if not self._callbacks:
                    break
                callbacks, self._callbacks = self._callbacks, []
                for callback in callbacks:
                    # A callback may itself submit. What follows must wait until that is on record too.
                    self._record()
                    if self._has_stopped():
                        return
                    callback()
            self._open = False
            if self._commands:
                self.stats.batch_commands.add(self._commands)
                self.stats.batch_microseconds.add((perf_counter_ns() - self._began_ns) // 1000)
                self._commands = 0
            if self.on_idle is not None:
                self.on_idle()
        except Exception as error:
            self.fail(error)
            return
        if self._next_deadline() != self._timer_deadline:
            self._arm_timer()

    def recover(self, batch: Batch) -> bool:
        """Take up a recorded batch. The gateways see its events again, but what they sent comes from the record.

        Returns whether the engine, given its commands, says what it said then.
        """
        agrees = True
        with self.replaying():
            for time, command, events in batch.entries:
                try:
                    agrees = self.engine.apply(command, time) == events and agrees
                except CommandError:
                    agrees = False
                self._dispatch(events)
        for sent in batch.sent:
            self.stream(sent.stream).record(sent.count, sent.frames)
        for name in batch.dropped_streams:
            self.streams.pop(name, None)
        self.counters.update(batch.counters)
        return agrees

    @contextmanager
    def replaying(self) -> Iterator[Callable[[list[AnyEvent]], None]]:
        """Gives the way to hand the gateways old events. Whatever they then send is thrown away."""
        self.recovering = self._open = True
        yield self._dispatch
        for stream in self._dirty:
            stream.forget_pending()
        self._clear_batch()
        self.recovering = self._open = False

    def stop(self) -> None:
        self._stopped = True
        if self._timer is not None:
            self._timer.cancel()

    def _begin(self) -> None:
        self._open = True
        self._began_ns = perf_counter_ns()
        self._now = max(self.clock.reading(), self._now)
        self._loop.call_soon(self.commit)

    def _next_deadline(self) -> int:
        return min(self.engine.next_deadline, min(self.quotes.next_time, self.replays.next_time))

    def _is_behind(self) -> bool:
        return self._next_deadline() <= self._now or self.clock.reached is not None

    def _time_for_command(self) -> int:
        clock = self.clock
        if clock.mode == "wall":
            self._catch_up(None)
        elif clock.reached is None:
            # On a manual clock, a command's time must not depend on the machine's speed.
            self._catch_up(None if clock.mode == "manual" else self.new_turn())
        return self._now if clock.reached is None else clock.reached

    def _catch_up(self, turn: Turn | None) -> None:
        """Quotes and replays from files, and the engine's own deadlines, each at its time, for a turn or to the end."""
        engine = self.engine
        self.clock.reached = None
        while (deadline := self._next_deadline()) <= self._now:
            command: AnyCommand
            if self.quotes.next_time == deadline:
                command = self.quotes.take()
            else:
                command = self.replays.take() if self.replays.next_time == deadline else PassTime()
            self._apply(command, max(deadline, engine.market.now))
            if turn is not None and self._next_deadline() <= self._now and turn.is_over():
                self.clock.reached = engine.market.now
                self._timer_deadline = -1
                return

    def _apply(self, command: AnyCommand, time: int) -> list[AnyEvent]:
        events = self.engine.apply(command, time)
        self._batch.entry(time, command, events)
        self._dispatch(events)
        return events

    def _dispatch(self, events: list[AnyEvent]) -> None:
        for event in events:
            route = self._routes[type(event)]
            if route.is_report:
                handlers = self._ports.get(cast(Report, event).port)
                if handlers is not None:
                    for handler in handlers:
                        handler(event)
            for subscriber in route.subscribers:
                subscriber(event)

    def _clear_batch(self) -> None:
        self._batch = BatchWriter()
        self._changed_counters, self._dropped_streams = {}, []
        self._dirty.clear()

    def _has_stopped(self) -> bool:
        """A method, because compiled code takes an attribute that it has just tested to be unchanged."""
        return self._stopped

    def _record(self) -> None:
        if self._stopped or not (self._batch.commands or self._dirty or self._changed_counters):
            return
        dirty = self._dirty.copy()
        joined = [stream.pending_frames() for stream in dirty]
        batch = self._batch
        for index, stream in enumerate(dirty):
            batch.sent(stream.name, stream.pending, joined[index])
        for name, value in self._changed_counters.items():
            batch.counter(name, value)
        for name in self._dropped_streams:
            batch.dropped(name)
        self._store.append(batch.finish())
        self._commands += batch.commands
        self._clear_batch()
        for index, stream in enumerate(dirty):
            stream.release(joined[index])

    def _arm_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer_deadline = self._next_deadline()
        idle = self._timer_deadline == NEVER and self.clock.reached is None
        delay = None if idle else self.clock.seconds_until(self._timer_deadline)
        # At most a minute, because a machine that sleeps stops the loop's timers and not the wall clock.
        self._timer = None if delay is None else self._loop.call_later(min(delay, 60), self._on_timer)

    def _on_timer(self) -> None:
        self._timer_deadline = -1
        if not self._open:
            self._begin()
        if self._is_behind():
            self.pass_time()

    def fail(self, error: Exception) -> None:
        if not self._stopped:
            self.stop()
            self._on_failure(error)
