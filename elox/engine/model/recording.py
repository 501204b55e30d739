"""A recorded market that is being replayed into this one."""

from typing import Final

from msgspec import Struct, field

PROTOCOL: Final = "replay"  # Of the ports that own recorded orders.


class Summary(Struct, kw_only=True):
    """What reading the file found."""

    file: str
    format: str = ""
    date: str = ""  # Of its first day, where the file or its name says.
    read: int = 0  # Messages or rows, of all symbols.
    messages: int = 0  # To be replayed.
    standing_orders: int = 0  # Of those, the ones that make the book at the start.
    executions: int = 0
    displayed_shares: int = 0
    hidden_shares: int = 0
    cross_shares: int = 0
    unknown_orders: int = 0  # Messages that name an order which the file never added.
    missing_messages: int = 0
    repeated_messages: int = 0
    left_out: dict[str, int] = field(default_factory=dict)


class ReplaySpec(Struct, frozen=True, kw_only=True):
    summary: Summary
    symbols: dict[str, int]  # Each with its round lot.
    # The rest is for whoever plays the messages. It is recorded so that a restart can go on with them.
    script: str
    entry: str  # The configuration's entry that asked for it, if one did.
    start: int  # In the file's time: nanoseconds from the first midnight.
    end: int
    origin: int  # The market time of `start`.
    speed: float

    def market_time(self, time: int) -> int:
        since = time - self.start
        return self.origin + (since if self.speed == 1 else int(since / self.speed))
