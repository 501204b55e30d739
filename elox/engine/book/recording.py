"""How far a recorded market has been replayed into this one."""

from typing import Final, final

from elox.engine.model.recording import ReplaySpec


@final
class Recording:
    def __init__(self, spec: ReplaySpec, port: str, refs_used: int) -> None:
        self.spec: Final = spec
        self.port: Final = port
        self.refs_used: Final = refs_used  # Order references up to this were given out before it began.
        self.length: Final[int] = spec.summary.messages
        self.played = 0
        self.stopped = False
        # Orders that still have shares which the file has executed, as others took the fill: what the file has left.
        self.passed_over: dict[str, int] = {}
        self.missed = 0  # Messages other than cancels that fell between two sessions.

    @property
    def is_playing(self) -> bool:
        return not self.stopped and self.played < self.length
