"""The tokens or ClOrdIDs that a port has used, for duplicate detection."""

from typing import Final

from msgspec import msgpack

from elox.gateways.saved import Run
from elox.gateways.stream import Archive

RUN_NAMES: Final = 2048


class UsedNames:
    """Names with a number each. Old ones go to the archive, and come back only when a new name falls among them.

    So a client that counts upward costs no memory, and one that makes random names costs one entry a name.
    """

    def __init__(self, archive: Archive) -> None:
        self.recent: dict[str, int] = {}
        self.runs: list[Run] = []
        self._archive = archive
        self._unread: list[Run] = []
        self._read: dict[str, int] = {}
        self._longest = 0
        self._highest = ""

    def get(self, name: str) -> int | None:
        value = self.recent.get(name)
        size = len(name)
        if value is not None or size > self._longest or (size == self._longest and name > self._highest):
            return value
        if self._unread:
            self._read_runs_around((size, name))
        return self._read.get(name)

    def _read_runs_around(self, key: tuple[int, str]) -> None:
        for run in [run for run in self._unread if run.lowest <= key <= run.highest]:
            self._unread.remove(run)
            names: dict[str, int] = msgpack.decode(self._archive.get(run.place))
            for name, value in names.items():
                # A name that was added again has a greater number the second time.
                if self._read.setdefault(name, value) < value:
                    self._read[name] = value

    def add(self, name: str, value: int = 0) -> None:
        self.recent[name] = value
        if len(self.recent) >= RUN_NAMES:
            lowest = highest = name
            for each in self.recent:
                if len(each) > len(highest) or (len(each) == len(highest) and each > highest):
                    highest = each
                elif len(each) < len(lowest) or (len(each) == len(lowest) and each < lowest):
                    lowest = each
            place = self._archive.put(msgpack.encode(self.recent))
            self.recent = {}
            self.add_run(Run((len(lowest), lowest), (len(highest), highest), place))

    def add_run(self, run: Run) -> None:
        self.runs.append(run)
        self._unread.append(run)
        self._longest, self._highest = max((self._longest, self._highest), run.highest)
