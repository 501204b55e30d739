"""A FIX session's counters and sent messages, kept in the journal."""

from typing import final

from librt.strings import write_u16_be
from msgspec import msgpack

from elox.gateways.sequencing import Sequencing
from elox.protocols.fix.resend import NOT_KEPT
from elox.protocols.fix.session import Store
from elox.protocols.formats import binaryfile


@final
class JournaledStore(Store):
    """A message's number is its place in the stream, until an operator has the numbers jump."""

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
        self._jumps = self._sequencer.stream(f"{self.stream.name}/jumps")
        self._runs = [(1, 1)]  # Each run's first number, and that message's place.
        while len(self._runs) < self._jumps.next_number:
            self._runs += [tuple(msgpack.decode(frame[2:])) for frame in self._jumps.read(len(self._runs))]
        self._offset = self._runs[-1][0] - self._runs[-1][1]

    @property
    def next_out(self) -> int:
        return self.stream.next_number + self._offset

    @property
    def is_empty(self) -> bool:
        return self.stream.next_number == 1

    def expect(self, number: int) -> None:
        self.next_in = number
        self._sequencer.set_counter(self._received, number - 1)

    def jump(self, number: int) -> None:
        """Give the next message this number. Those numbered below it can still be resent."""
        if number == 1:
            next_in = self.next_in
            self.reset()
            self.expect(next_in)
        elif number != self.next_out:
            self._jumps.append(binaryfile.record(msgpack.encode((number, self.stream.next_number))))
            self._runs.append((number, self.stream.next_number))
            self._offset = number - self.stream.next_number

    def keep(self, message: bytes) -> None:
        out = self.stream.begin()
        write_u16_be(out, len(message))
        out.write(message)

    def kept_from(self, number: int) -> list[bytes]:
        place, count, _ = self._locate(number)
        return [frame[2:] for frame in self.stream.read(place, min(count, 256))] if count > 0 else [NOT_KEPT]

    def first_used(self, number: int) -> int:
        _, count, after = self._locate(number)
        return number if count > 0 else after

    def reset(self) -> None:
        self._sequencer.drop_stream(self.stream.name)
        self._sequencer.drop_stream(self._jumps.name)
        self._sequencer.set_counter(self._resets, self._sequencer.counter(self._resets) + 1)
        self._sequencer.set_counter(self._received, 0)
        self.reopen()

    def _locate(self, number: int) -> tuple[int, int, int]:
        """A number's place, how many messages its run has from there, and where a later run takes over."""
        end, after = self.stream.next_number, self.next_out
        for first, first_place in reversed(self._runs):
            if first <= number:
                place = first_place + number - first
                return place, min(end - place, after - number), after
            end, after = first_place, min(after, first)
        return 0, 0, after
