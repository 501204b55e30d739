"""A FIX session's counters and sent messages, kept in the journal."""

from elox.gateways.sequencing import Sequencing
from elox.protocols.formats import binaryfile


class JournaledStore:
    def __init__(self, sequencer: Sequencing, name: str) -> None:
        self._sequencer = sequencer
        self._name = name
        self._received = f"{name}/received"
        self._resets = f"{name}/resets"
        self.reopen()

    def reopen(self) -> None:
        """Follow the counters, which a recovery has just brought back."""
        self.next_in = self._sequencer.counter(self._received) + 1
        self.stream = self._sequencer.stream(f"{self._name}/{self._sequencer.counter(self._resets)}")

    @property
    def next_out(self) -> int:
        return self.stream.next_number

    def expect(self, number: int) -> None:
        self.next_in = number
        self._sequencer.set_counter(self._received, number - 1)

    def keep(self, message: bytes) -> None:
        self.stream.append(binaryfile.record(message))

    def kept_from(self, number: int) -> list[bytes]:
        return [frame[2:] for frame in self.stream.read(number, 256)]

    def reset(self) -> None:
        self._sequencer.drop_stream(self.stream.name)
        self._sequencer.set_counter(self._resets, self._sequencer.counter(self._resets) + 1)
        self._sequencer.set_counter(self._received, 0)
        self.reopen()
