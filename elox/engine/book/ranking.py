"""Orders in rank order, searched by size and minimum quantity without a look at those that cannot fit.

It is a treap. Each node knows the extremes of all that lies below it, so a search leaves out whole branches.
"""

from __future__ import annotations

from typing import Final, Generic, TypeVar

T = TypeVar("T")
Rank = tuple[int, ...]  # Lowest first. It ends in a time stamp, which no two share.

FIRST: Final[Rank] = ()
NOBODY: Final = 1 << 60  # More than any order needs.


class Node(Generic[T]):
    def __init__(self, item: T, rank: Rank, shares: int, needs: int, aggregates: bool) -> None:
        self.item = item
        self.rank = rank
        self.shares = self.most_shares = self.total_shares = shares
        self.needs = self.least_needs = needs
        self.pooled = self.least_pooled = needs if aggregates else NOBODY  # What several orders may make up.
        # Any well-scattered number keeps the tree shallow. No result depends on it.
        mixed = rank[-1] * 0x2C1B3C6D & 0xFFFFFFFF
        self.weight = (mixed ^ mixed >> 15) * 0x297A2D39 & 0xFFFFFFFF
        self.left: Node[T] | None = None
        self.right: Node[T] | None = None

    def over(self, left: Node[T] | None, right: Node[T] | None) -> Node[T]:
        self.left, self.right = left, right
        self.most_shares = self.total_shares = self.shares
        self.least_needs, self.least_pooled = self.needs, self.pooled
        if left is not None:
            self._include(left)
        if right is not None:
            self._include(right)
        return self

    def _include(self, branch: Node[T]) -> None:
        self.total_shares += branch.total_shares
        if branch.most_shares > self.most_shares:
            self.most_shares = branch.most_shares
        if branch.least_needs < self.least_needs:
            self.least_needs = branch.least_needs
        if branch.least_pooled < self.least_pooled:
            self.least_pooled = branch.least_pooled


class Ranking(Generic[T]):
    def __init__(self) -> None:
        self.root: Node[T] | None = None

    def put(self, item: T, rank: Rank, shares: int, needs: int, aggregates: bool = False) -> None:
        """In place of whatever has this rank."""
        self.root = _put(self.root, Node(item, rank, shares, needs, aggregates))

    def remove(self, rank: Rank) -> None:
        """If it is there."""
        self.root = _remove(self.root, rank)

    def first(self, after: Rank, least_shares: int, most_needs: int, most_pooled: int = -1) -> Node[T] | None:
        """The next that is this big, and needs no more than `most_needs` or, from several, than `most_pooled`."""
        return _first(self.root, after, least_shares, most_needs, most_pooled)

    def before(self, rank: Rank) -> Node[T] | None:
        found, node = None, self.root
        while node is not None:
            if node.rank < rank:
                found, node = node, node.right
            else:
                node = node.left
        return found


def _first(node: Node[T] | None, after: Rank, shares: int, needs: int, pooled: int) -> Node[T] | None:
    if node is None or node.most_shares < shares or (node.least_needs > needs and node.least_pooled > pooled):
        return None
    if node.rank > after:
        found = _first(node.left, after, shares, needs, pooled)
        if found is not None:
            return found
        if node.shares >= shares and (node.needs <= needs or node.pooled <= pooled):
            return node
    return _first(node.right, after, shares, needs, pooled)


def _put(node: Node[T] | None, new: Node[T]) -> Node[T]:
    if node is None:
        return new
    if new.rank == node.rank:
        return new.over(node.left, node.right)
    if new.rank < node.rank:
        left = _put(node.left, new)
        if left.weight > node.weight:
            return left.over(left.left, node.over(left.right, node.right))
        return node.over(left, node.right)
    right = _put(node.right, new)
    if right.weight > node.weight:
        return right.over(node.over(node.left, right.left), right.right)
    return node.over(node.left, right)


def _remove(node: Node[T] | None, rank: Rank) -> Node[T] | None:
    if node is None:
        return None
    if rank == node.rank:
        return _join(node.left, node.right)
    if rank < node.rank:
        return node.over(_remove(node.left, rank), node.right)
    return node.over(node.left, _remove(node.right, rank))


def _join(left: Node[T] | None, right: Node[T] | None) -> Node[T] | None:
    if left is None or right is None:
        return left or right
    if left.weight > right.weight:
        return left.over(left.left, _join(left.right, right))
    return right.over(_join(left, right.left), right.right)
