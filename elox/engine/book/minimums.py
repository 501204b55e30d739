"""Lets an order pass a run of minimum quantities that it cannot meet in one step, however long the run is.

The slices that have a minimum are kept in rank order in a treap, each node knowing the least that is needed below it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from elox.engine.book.levels import BookSide, Slice


class _Node:
    def __init__(self, part: Slice, needs: int) -> None:
        self.part = part
        self.needs = needs
        self.least = needs
        # Any well-scattered number keeps the tree shallow. No result depends on it.
        mixed = part.stamp * 0x2C1B3C6D & 0xFFFFFFFF
        self.weight = (mixed ^ mixed >> 15) * 0x297A2D39 & 0xFFFFFFFF
        self.left: _Node | None = None
        self.right: _Node | None = None

    def over(self, left: _Node | None, right: _Node | None) -> _Node:
        self.left, self.right, self.least = left, right, self.needs
        if left is not None:
            self.least = min(self.least, left.least)
        if right is not None:
            self.least = min(self.least, right.least)
        return self


class Minimums:
    def __init__(self) -> None:
        self.root: _Node | None = None

    def skip(self, part: Slice, shares: int) -> Slice:
        """From a slice with a minimum: the first in its run that this many shares meet, or else the run's last."""
        found = _first_met(self.root, part, shares)
        assert found is not None
        return found

    def note(self, side: BookSide, part: Slice) -> None:
        """Any slice has joined the book, shrunk or left. That can also end a run ahead of it, or join two."""
        if part.order.minimum:
            self.root = _put(self.root, part, _needs(side, part)) if part.shares else _remove(self.root, part)
        ahead, node = None, self.root
        while node is not None:
            if _is_ahead(node.part, part):
                ahead, node = node, node.right
            else:
                node = node.left
        if ahead is not None and (needs := _needs(side, ahead.part)) != ahead.needs:
            self.root = _put(self.root, ahead.part, needs)


def _needs(side: BookSide, part: Slice) -> int:
    """Nothing for the last of a run, so that every search stops there."""
    behind = side.behind(part)
    return min(part.order.minimum, part.shares) if behind is not None and behind.order.minimum else 0


def _is_ahead(one: Slice, other: Slice) -> bool:
    if one.level.price != other.level.price:
        return one.level.price > other.level.price
    return one.stamp < other.stamp if one.tier == other.tier else one.tier < other.tier


def _first_met(node: _Node | None, start: Slice, shares: int) -> Slice | None:
    if node is None or node.least > shares:
        return None
    if not _is_ahead(node.part, start):
        found = _first_met(node.left, start, shares)
        if found is not None or node.needs <= shares:
            return found or node.part
    return _first_met(node.right, start, shares)


def _put(node: _Node | None, part: Slice, needs: int) -> _Node:
    if node is None:
        return _Node(part, needs)
    if node.part is part:
        node.needs = needs
        return node.over(node.left, node.right)
    if _is_ahead(part, node.part):
        left = _put(node.left, part, needs)
        if left.weight > node.weight:
            return left.over(left.left, node.over(left.right, node.right))
        return node.over(left, node.right)
    right = _put(node.right, part, needs)
    if right.weight > node.weight:
        return right.over(node.over(node.left, right.left), right.right)
    return node.over(node.left, right)


def _remove(node: _Node | None, part: Slice) -> _Node | None:
    assert node is not None
    if node.part is part:
        return _join(node.left, node.right)
    if _is_ahead(part, node.part):
        return node.over(_remove(node.left, part), node.right)
    return node.over(node.left, _remove(node.right, part))


def _join(left: _Node | None, right: _Node | None) -> _Node | None:
    if left is None or right is None:
        return left or right
    if left.weight > right.weight:
        return left.over(left.left, _join(left.right, right))
    return right.over(_join(left, right.left), right.right)
