"""The cancels, replaces and modifies that wait for a symbol's next cross."""

from elox.engine.model.commands import Change


class Deferred:
    """In the order in which they came, and by the order that each would change."""

    def __init__(self, changes: list[Change]) -> None:
        self.changes: list[Change] = []
        self._places: dict[tuple[str, str], list[int]] = {}
        for change in changes:
            self.append(change)

    def append(self, change: Change) -> None:
        self._places.setdefault((change.port, change.token), []).append(len(self.changes))
        self.changes.append(change)

    def of(self, port: str, token: str) -> dict[int, Change]:
        """One order's, by their places in `changes`."""
        return {place: self.changes[place] for place in self._places.get((port, token), [])}
