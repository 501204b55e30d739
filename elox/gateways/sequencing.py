"""What a gateway is handed of the sequencer."""

from abc import abstractmethod
from collections.abc import AsyncIterator, Callable
from typing import Any, Protocol, TypeVar

from mypy_extensions import mypyc_attr

from elox.engine.engine import Engine
from elox.engine.model.commands import AnyCommand
from elox.engine.model.events import AnyEvent, Event
from elox.gateways.stats import Stats
from elox.gateways.stream import Archive, Stream
from elox.gateways.turn import Turn

E = TypeVar("E", bound=Event)
Entry = tuple[int, AnyCommand, list[AnyEvent]]  # The time, the command, and what the engine said.


class Record(Protocol):
    def entries(self, containing: bytes = b"", after: int = 0) -> AsyncIterator[tuple[int, list[Entry]]]:
        """The recorded batches that hold these bytes, oldest first, from the position `after`, each with its own.

        Text and integers are stored as MessagePack. The search gives way to the market as it goes.
        """


@mypyc_attr(allow_interpreted_subclasses=True)
class Sequencing:
    """A gateway's lasting state must follow from events, streams and counters alone: a restart brings back those.

    It is a class because compiled code calls a protocol's methods by name, which is slow.
    """

    engine: Engine  # To read, never to change.
    archive: Archive
    stats: Stats
    recovering: bool  # The events now arriving are old ones, from the journal.

    @abstractmethod
    def submit(self, command: AnyCommand) -> list[AnyEvent]:
        """Carry out a command. Its events have reached their handlers when this returns. No handler may call it."""

    @abstractmethod
    def is_ready(self) -> bool:
        """False while the market catches up with the wall clock, which cannot wait for it. Ask before each turn."""

    @abstractmethod
    def new_turn(self) -> Turn: ...

    @abstractmethod
    def after_commit(self, callback: Callable[[], None]) -> None:
        """Call back once all that has happened so far is on record. Nothing may be sent any sooner."""

    @abstractmethod
    def fail(self, error: Exception) -> None:
        """Stop the exchange. Nothing more is recorded or sent."""

    @abstractmethod
    def subscribe(self, kind: type[E], handler: Callable[[E], None]) -> None: ...

    @abstractmethod
    def attach(self, port: str, handler: Callable[[Any], None]) -> None:
        """Send this port's reports to the handler."""

    @abstractmethod
    def stream(self, name: str) -> Stream: ...

    @abstractmethod
    def drop_stream(self, name: str) -> None: ...

    @abstractmethod
    def counter(self, name: str) -> int: ...

    @abstractmethod
    def set_counter(self, name: str, value: int) -> None: ...
