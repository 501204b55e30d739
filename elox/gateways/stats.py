"""Running figures of the sequencer's work, cheap enough to keep always."""


class Histogram:
    """Bucket n counts the values of n binary digits: 0, 1, 2 to 3, 4 to 7, and so on."""

    def __init__(self) -> None:
        self.buckets = [0] * 64
        self.total = 0
        self.largest = 0

    def add(self, value: int) -> None:
        self.buckets[value.bit_length()] += 1
        self.total += value
        self.largest = max(self.largest, value)


class Stats:
    def __init__(self) -> None:
        self.batch_commands = Histogram()
        self.batch_microseconds = Histogram()  # From a batch's first command until its output has been written.
