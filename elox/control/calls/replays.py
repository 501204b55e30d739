"""Control calls about replays. A file comes in the request: no call names a file of the server's."""

import asyncio
import tempfile
from contextlib import ExitStack
from typing import Annotated, BinaryIO

from aiohttp import StreamReader
from msgspec import Meta, Struct

from elox.control.context import ApiError, Context, call
from elox.control.pacing import Turns
from elox.control.values import Body, eastern
from elox.engine.model.reasons import CommandError
from elox.engine.model.recording import Summary
from elox.engine.queries import Recording
from elox.gateways.replay import reading
from elox.gateways.replay.reading import Opened
from elox.gateways.replay.replays import Prepared


class ReplayState(Struct):
    id: int
    state: str  # playing, finished or stopped.
    port: str
    symbols: list[str]
    played: int
    missed: int  # Of those, how many came while the exchange was closed.
    starts: str
    ends: str
    next: str | None
    summary: Summary


class ReplayStep(Body):
    messages: Annotated[int, Meta(ge=1)] = 1


class FeedPage(Struct):
    session: str
    next: int
    messages: bytes


@call("POST", "/v1/replays")
async def start_replay(
    context: Context,
    file: StreamReader,
    symbol: str = "",
    start: str = "",
    speed: Annotated[float, Meta(ge=0.001, le=1e18)] | None = None,
    name: Annotated[str, Meta(max_length=255)] = "the file",
    orderbook_at: Annotated[int, Meta(ge=0)] | None = None,
) -> ReplayState:
    """Replay the market file that is the request's body, against the market clock.

    symbol: one, several with commas between, or none for all.
    start: a time of day in the file, or beginning. With none, the clock's time of day.
    speed: start now, and play this many times faster than the clock.
    orderbook_at: the offset in the body at which a LOBSTER message file ends and its order book file begins.
    """
    try:
        symbols = reading.symbols_in([symbol] if symbol else [])
        prepared = context.replays.prepare(name, symbols, reading.start_time(start) if start else None)
        with ExitStack() as unless_started:
            unless_started.callback(prepared.close)
            await _read(context, prepared, file, name, orderbook_at)
            async with _clock_moves(context).take():
                await context.caught_up()
                number = context.replays.start(prepared, may_shift=bool(start), speed=speed)
                unless_started.pop_all()
                recording = _find(context, number)
                begins = recording.spec.origin if context.clock.mode != "wall" else 0
                context.move_clock(max(begins, context.clock.now()))
                if speed is None:  # So that the answer finds the book standing.
                    await context.caught_up()
    except CommandError:
        raise
    except ValueError as error:
        raise ApiError(400, str(error)) from None
    except OSError as error:
        raise ApiError(409, f"the replay cannot be stored: {error.strerror}") from None
    return _state(context, number, recording)


@call("GET", "/v1/replays")
def replays(context: Context) -> list[ReplayState]:
    """Every replay since the last reset, and how far it has come."""
    return [_state(context, number, each) for number, each in enumerate(context.market.recordings, 1)]


@call("POST", "/v1/replays/{id}/step")
async def step_replay(context: Context, id: int, body: ReplayStep) -> ReplayState:
    """Move the market clock on until so many more of a replay's messages are played, and all of that instant."""
    if context.clock.mode == "wall":
        raise ApiError(409, 'the wall clock cannot be moved; set clock.mode to "manual" or "running"')
    async with _clock_moves(context).take():
        await context.caught_up()
        recording = _find(context, id)
        wanted = recording.played + body.messages
        cursors = context.replays.player.cursors
        cursor = cursors.get(id)
        while cursor is not None and cursors.get(id) is cursor and recording.is_playing and recording.played < wanted:
            context.move_clock(max(cursor.time_ahead(wanted - recording.played - 1), context.clock.now()))
            await context.caught_up()
            await asyncio.sleep(0)
    return _state(context, id, recording)


@call("DELETE", "/v1/replays/{id}")
def stop_replay(context: Context, id: int) -> ReplayState:
    """Stop a replay, and take its orders off the book."""
    recording = _find(context, id)
    context.replays.stop(id)
    return _state(context, id, recording)


@call("GET", "/v1/feed/recording")
def feed_recording(context: Context, first: Annotated[int, Meta(ge=1)] = 1) -> FeedPage:
    """Some of this session's ITCH messages from number `first` on, as a piece of a BinaryFILE in base64."""
    frames: list[bytes] = []
    while len(frames) < 10_000 and (more := context.itch.stream.read(first + len(frames), 10_000)):
        frames += more
    return FeedPage(context.itch.session, first + len(frames), b"".join(frames))


async def _read(context: Context, prepared: Prepared, body: StreamReader, name: str, split: int | None) -> None:
    with tempfile.TemporaryFile() as file, tempfile.TemporaryFile() as orderbook:
        await _receive(context, body, file, orderbook, split)
        beside = None if split is None else Opened(f"the order book of {name}", orderbook)
        for _ in prepared.read(Opened(name, file), beside):
            await asyncio.sleep(0)


async def _receive(context: Context, body: StreamReader, first: BinaryIO, second: BinaryIO, split: int | None) -> None:
    limits, size = context.hub.limits, 0
    while True:
        try:
            part = await asyncio.wait_for(body.readany(), limits.idle_seconds)
        except TimeoutError:
            raise ApiError(408, f"the file stopped coming after {size} bytes (limits.idle_seconds)") from None
        if not part:
            return
        cut = len(part) if split is None else max(0, split - size)
        size += len(part)
        if size > limits.replay_bytes:
            raise ApiError(413, f"the file has more than {limits.replay_bytes} bytes (limits.replay_bytes)")
        first.write(part[:cut])
        second.write(part[cut:])


def _clock_moves(context: Context) -> Turns:
    turns: Turns = context.kept.setdefault("clock moves", Turns())
    return turns


def _find(context: Context, number: int) -> Recording:
    if not 1 <= number <= len(context.market.recordings):
        raise ApiError(404, f"there is no replay {number}")
    return context.market.recordings[number - 1]


def _state(context: Context, number: int, recording: Recording) -> ReplayState:
    spec, cursor = recording.spec, context.replays.player.cursors.get(number)
    return ReplayState(
        number,
        "playing" if recording.is_playing else "stopped" if recording.stopped else "finished",
        recording.port,
        list(spec.symbols),
        recording.played,
        recording.missed,
        eastern(spec.origin),
        eastern(spec.market_time(spec.end)),
        eastern(cursor.next_time) if cursor is not None and recording.is_playing else None,
        spec.summary,
    )
