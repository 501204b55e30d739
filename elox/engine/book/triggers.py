"""Wakes the resting orders that a change in the market may affect, without looking at any other.

An order that follows the market names the signals it depends on, and how far each may move before it needs a look.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from elox.engine.book.order import Order


class Trigger:
    """The orders to wake when a signal passes one threshold."""

    def __init__(self, ladder: Ladder, threshold: int) -> None:
        self.ladder = ladder
        self.threshold = threshold
        self.orders: dict[Order, None] = {}


class Ladder:
    """The triggers on one signal in one direction. They fire when `direction * value` is above their threshold."""

    def __init__(self, signal: int, direction: int, active: list[Ladder]) -> None:
        self.signal = signal
        self.direction = direction
        self.lowest = 0
        self._thresholds: list[int] = []
        self._triggers: dict[int, Trigger] = {}
        self._active = active  # It is in this list while it has a trigger.

    def arm(self, order: Order, threshold: int) -> None:
        trigger = self._triggers.get(threshold)
        if trigger is None:
            if not self._triggers:
                self._active.append(self)
            trigger = self._triggers[threshold] = Trigger(self, threshold)
            insort(self._thresholds, threshold)
            self.lowest = self._thresholds[0]
        if order not in trigger.orders:
            trigger.orders[order] = None
            order.triggers = [*(order.triggers or ()), trigger]

    def is_passed(self, value: int) -> bool:
        return (value if self.direction > 0 else -value) > self.lowest

    def fired(self, value: int) -> list[Order]:
        passed = self._thresholds[: bisect_left(self._thresholds, self.direction * value)]
        return [order for threshold in passed for order in self._triggers[threshold].orders]

    def remove(self, trigger: Trigger) -> None:
        del self._triggers[trigger.threshold]
        del self._thresholds[bisect_left(self._thresholds, trigger.threshold)]
        if self._thresholds:
            self.lowest = self._thresholds[0]
        else:
            self._active.remove(self)


def disarm(order: Order) -> None:
    triggers = order.triggers
    if triggers is None:
        return
    order.triggers = None
    for trigger in triggers:
        del trigger.orders[order]
        if not trigger.orders:
            trigger.ladder.remove(trigger)
