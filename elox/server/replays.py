"""`[[replay]]`: the replays that the configuration asks for. Each file is read once, and a reset plays it again."""

from contextlib import ExitStack
from pathlib import Path

import structlog

from elox.engine.model.reasons import CommandError
from elox.engine.queries import Market
from elox.gateways.replay import reading
from elox.gateways.replay.reading import Opened
from elox.gateways.replay.replays import Prepared, Replays
from elox.server.config.schema import Replay
from elox.server.errors import ServerError

log = structlog.get_logger()


class ConfiguredReplays:
    def __init__(self, entries: tuple[Replay, ...], replays: Replays) -> None:
        self._entries = entries
        self._replays = replays
        self._prepared: dict[int, Prepared] = {}

    def resume(self) -> None:
        """Go on with the recovered market's replays, whoever started them."""
        try:
            self._replays.resume()
        except ValueError as error:
            raise ServerError(f"the data directory's {error}") from None

    def start(self, market: Market) -> None:
        """Those that this market has not had yet."""
        begun = {recording.spec.entry for recording in market.recordings}
        for index, entry in enumerate(self._entries):
            # By the file's name alone, so that a data directory can move with its configuration.
            key = f"{Path(entry.file).name} {entry.symbol} {entry.symbols} {entry.start}"
            if key in begun:
                continue
            try:
                if index not in self._prepared:
                    self._prepared[index] = self._prepare(entry)
                self._replays.start(self._prepared[index], may_shift=entry.start is not None, entry=key)
            except OSError as error:
                raise ServerError(f"replay[{index}]: {error.filename or entry.file}: {error.strerror}") from None
            except (ValueError, CommandError) as error:
                raise ServerError(f"replay[{index}]: {error}") from None

    def close(self) -> None:
        for prepared in self._prepared.values():
            prepared.file.close()

    def _prepare(self, entry: Replay) -> Prepared:
        symbols = reading.symbols_in([*entry.symbols, *([] if entry.symbol is None else [entry.symbol])])
        start = None if entry.start is None else str(entry.start)
        log.info("reading a replay's file", file=entry.file)
        with ExitStack() as files, ExitStack() as unless_read:
            file, *beside = (
                Opened(name, files.enter_context(Path(name).open("rb")))
                for name in (entry.file, entry.orderbook)
                if name is not None
            )
            since = None if start is None else reading.start_time(start)
            prepared = self._replays.prepare(Path(entry.file).name, symbols, since)
            unless_read.callback(prepared.close)
            for _ in prepared.read(file, beside[0] if beside else None):
                pass
            unless_read.pop_all()
        summary = prepared.script.summary
        counts = {name: getattr(summary, name) for name in ("messages", "unknown_orders", "missing_messages")}
        log.info("replaying", file=entry.file, format=summary.format, symbols=len(prepared.symbols), **counts)
        if summary.messages == summary.standing_orders:
            log.warning("the file has nothing after the start time; set the replay's start", file=entry.file)
        return prepared
