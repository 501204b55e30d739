"""What `elox journal` reads from a data directory."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final, get_args

import msgspec

from elox.engine.model import busy_events
from elox.engine.model.commands import AnyCommand
from elox.engine.model.eastern import to_eastern, to_time
from elox.engine.model.events import AnyEvent, SessionStarted
from elox.engine.model.settings import names_port
from elox.protocols.prices import format_price
from elox.server.config.toml import suggestion
from elox.server.errors import ServerError
from elox.server.journal import snapshot
from elox.server.journal.directory import Directory

_KINDS: Final = [kind.__name__ for kind in (*get_args(AnyCommand), *get_args(AnyEvent))]
_PRICES: Final = (
    "price",
    "limit",
    "bid",
    "ask",
    "midpoint",
    "lower",
    "upper",
    "close",
    "offset",
    "reference",
    "collar",
)
_NAMES: Final = ("token", "new_token", "previous_token", "request")


@dataclass(frozen=True)
class Filter:
    user: str | None
    symbol: str | None
    token: str | None
    kind: str | None
    since: datetime | None
    until: datetime | None

    def passes(self, parts: list[object]) -> bool:
        ports = [port for part in parts if isinstance(port := getattr(part, "port", None), str)]
        return (
            (self.user is None or any(names_port(self.user, port) for port in ports))
            and (
                self.token is None or any(getattr(part, name, None) == self.token for part in parts for name in _NAMES)
            )
            and (self.kind is None or any(type(part).__name__ == self.kind for part in parts))
        )


def described(directory: Directory, wanted: Filter) -> Iterator[dict[str, Any]]:
    if wanted.kind is not None and wanted.kind not in _KINDS:
        raise ServerError(f"--kind {wanted.kind!a}: {suggestion(wanted.kind, _KINDS)}")
    since, until = (None if moment is None else to_time(moment) for moment in (wanted.since, wanted.until))
    refs: set[int] = set()  # The symbol's orders, since a hidden order's cancel does not name it.
    for batch in directory.all_batches():
        for time, command, events in batch.entries:
            parts: list[object] = [command, *events]
            if wanted.symbol is not None and not _concerns(wanted.symbol, parts, refs):
                continue
            if (since is None or time >= since) and (until is None or time <= until) and wanted.passes(parts):
                yield {
                    "time": _moment(time),
                    "command": _fields(command, time),
                    "events": [_fields(e, time) for e in events],
                }


def verify(directory: Directory) -> str:
    journals, snapshots = directory.numbers("journal"), directory.numbers("snapshot")
    for number in range(min(journals[0], *snapshots[-1:] or [1]), journals[-1]):
        if number not in journals:
            raise ServerError(f"{directory.file('journal', number)} is missing")
    batches = commands = 0
    for batch in directory.all_batches():
        batches += 1
        commands += len(batch.entries)
    for number in snapshots[-1:]:
        try:
            snapshot.decode([payload for _, payload in directory.payloads("snapshot", number)][1])
        except (IndexError, msgspec.DecodeError):
            raise ServerError(f"{directory.file('snapshot', number)} is damaged") from None
        for earlier in range(1, number):
            directory.sound_size("history", earlier)
    last = directory.file("journal", journals[-1])
    torn = last.stat().st_size - directory.sound_size("journal", journals[-1], may_be_torn=True)
    note = f" The last {torn} bytes of {last.name} are an unfinished write, which a start cuts off." if torn > 0 else ""
    return f"Sound: {commands:,} commands in {batches:,} batches and {len(journals)} segments.{note}"


def sessions(directory: Directory) -> dict[str, int]:
    """How many feed messages each session has, of those whose start the journal holds."""
    counts: dict[str, int] = {}
    for batch in directory.all_batches():
        counts |= {e.session: 0 for _, _, events in batch.entries for e in events if isinstance(e, SessionStarted)}
        for sent in batch.sent:
            if (session := sent.stream.removeprefix("itch/")) in counts:
                counts[session] += sent.count
    return counts


def feed_of(directory: Directory, session: str) -> Iterator[bytes]:
    return (sent.frames for batch in directory.all_batches() for sent in batch.sent if sent.stream == f"itch/{session}")


def _concerns(symbol: str, parts: list[object], refs: set[int]) -> bool:
    found = False
    for part in parts:
        ref = getattr(part, "order_ref", 0)
        if getattr(part, "symbol", None) == symbol or ref in refs or getattr(part, "previous_ref", 0) in refs:
            found = True
            refs.update([ref] if ref else [])
        elif isinstance(part, SessionStarted):
            refs.clear()
    return found


def _moment(time: int) -> str:
    return to_eastern(time).replace(tzinfo=None).isoformat(timespec="microseconds")


def _fields(part: object, entry_time: int) -> dict[str, Any]:
    fields: dict[str, Any] = {"kind": type(part).__name__}
    for name, value in busy_events.fields(part).items():
        if not (name == "memo" or value is None or value == "" or (name == "time" and value == entry_time)):
            fields[name] = _readable(name, msgspec.to_builtins(value))
    return fields


def _readable(name: str, value: object) -> object:
    if isinstance(value, list | tuple):
        return [_readable(name, each) for each in value]
    if isinstance(value, dict):
        return {key: _readable(key, each) for key, each in value.items()}
    if type(value) is not int:  # A bool is an int too.
        return value
    if name in ("time", "ends"):
        return _moment(value) if value else 0
    return "-" * (value < 0) + format_price(abs(value)) if name.endswith(_PRICES) else value
