"""What `elox replay` does with a file: plays it into an exchange of its own or a running one, and checks LOBSTER's."""

import asyncio
import logging
import time
from base64 import b64decode
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, BinaryIO, Final

from elox.client.book import FeedBook
from elox.client.control import Control
from elox.gateways.replay.lobster_plan import Planner
from elox.gateways.replay.replays import Prepared
from elox.protocols import itch
from elox.protocols.formats.lobster import Kind, Row
from elox.server.config.loading import make_config
from elox.server.exchange import Exchange
from elox.server.logs import configure_logging

FLAT_OUT: Final = 1e18  # As a speed: every message is due at once.
_PAUSE_SECONDS: Final = 0.02
_PLANNED: Final = (itch.AddOrder, itch.OrderExecuted, itch.OrderCancel, itch.OrderDelete)

Progress = Callable[[int], None]  # Told how many messages have been played.


async def play_alone(prepared: Prepared, itch_out: Path | None, speed: float | None, progress: Progress) -> None:
    """On an exchange with no sockets, whose clock follows the file."""
    configure_logging(logging.WARNING)
    script = prepared.script
    day = datetime.fromisoformat(script.summary.date or "2017-08-01")
    config = {
        "listen": {},
        "feed": {"destinations": [], "record": None if itch_out is None else str(itch_out)},
        "clock": {"mode": "manual", "start": day + timedelta(microseconds=script.start // 1000)},
        "rules": {"hours": "always"},
        "symbols": [],
    }
    async with Exchange(make_config(config)) as exchange:
        core, began = exchange.core, time.monotonic()
        number = core.replays.start(prepared, may_shift=False)
        recording = core.sequencer.engine.market.recordings[number - 1]
        origin, end = recording.spec.origin, recording.spec.market_time(script.end)
        while recording.is_playing and exchange.failure is None:
            core.move_clock(end if speed is None else min(end, origin + int((time.monotonic() - began) * speed * 1e9)))
            await asyncio.sleep(0 if core.sequencer.is_short_of(end) or speed is None else _PAUSE_SECONDS)
            progress(recording.played)
    if exchange.failure is not None:
        raise exchange.failure


def follow(control: Control, state: dict[str, Any], speed: float | None, drive: bool, progress: Progress) -> int:
    """Wait for a running exchange's replay to end. To `drive` is to move its clock meanwhile.

    Returns how many messages came while the exchange was closed.
    """
    number, last = state["id"], time.monotonic()
    while state["state"] == "playing":
        if drive and speed is None:
            state = control.post(f"/v1/replays/{number}/step", {"messages": 20_000})
        else:
            time.sleep(_PAUSE_SECONDS)
            if drive and speed is not None:
                left = datetime.fromisoformat(state["ends"]) - datetime.fromisoformat(control.get("/v1/clock")["now"])
                passed, last = time.monotonic() - last, time.monotonic()
                seconds = min(passed * speed, max(0, left.total_seconds()) + 1e-6)
                control.post("/v1/clock", {"advance_ms": 1000 * seconds})
            state = next((each for each in control.get("/v1/replays") if each["id"] == number), {"state": "reset"})
        if state["state"] not in ("playing", "finished"):
            raise ValueError(f"replay {number} was {state['state']} before its end")
        progress(state["played"])
    return int(state["missed"])


def record_feed(control: Control, out: BinaryIO) -> None:
    """The session so far. It comes through the control API, since a unicast feed's port is its subscriber's."""
    first = 1
    while (page := control.get(f"/v1/feed/recording?first={first}"))["next"] > first:
        out.write(b64decode(page["messages"]))
        first = page["next"]


class LobsterCheck:
    """Builds the book from a recorded feed, and compares it with the file's after each row."""

    def __init__(self, symbol: str, rows: Iterable[Row], feed: BinaryIO, skip: int) -> None:
        """The feed's first `skip` messages came before the replay."""
        self.planner = Planner(by_name=True)
        self.rows_matched = 0
        self.first_mismatch: int | None = None  # Its line in the message file.
        book = FeedBook()
        planned = _planned(symbol, book, feed, skip)
        for row in rows:
            for _ in range(len(self.planner.plan(row)) + (row.kind is Kind.EXECUTE_HIDDEN)):
                next(planned, None)
            ours = book.levels(symbol, "buy", row.depth), book.levels(symbol, "sell", row.depth)
            if ours == (list(row.bids), list(row.asks)):
                self.rows_matched += 1
            elif self.first_mismatch is None:
                self.first_mismatch = row.line


def _planned(symbol: str, book: FeedBook, feed: BinaryIO, skip: int) -> Iterator[None]:
    """It stops after each message that the plan counts."""
    while length := int.from_bytes(feed.read(2)):
        message = itch.CODEC.decode(feed.read(length))
        book.apply(message)
        skip -= 1
        if skip < 0 and isinstance(message, (*_PLANNED, itch.Trade)) and book.symbols.get(message.locate) == symbol:
            yield None
