"""Finds what the journal says of one order. Every search gives way to the market as it goes."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from typing import Final, NamedTuple, get_args

from msgspec import msgpack

from elox.engine.model import events
from elox.engine.model.commands import AnyCommand, Start
from elox.engine.model.events import Accepted, AnyEvent, ChangeRefused, Rejected, Replaced, Report
from elox.gateways.sequencing import Record, Sequencing

# The batch's position in the journal, the command's in the batch, and the event's among the command's.
Place = tuple[int, int, int]

_MOST_REPLACES_BACK: Final = 10  # Each costs a search from the start.
_REPORTS: Final = get_args(Report)
_GIVES_REFERENCE: Final = (Accepted, Replaced, events.Modified, events.Repriced, events.Refreshed)
_GIVES_NAME: Final = (Accepted, Replaced, Rejected, ChangeRefused, events.Canceled)
_OUCH50_NAME_SIZE: Final = 14
_OUCH50_CL_ORD_ID: Final = slice(5, 5 + _OUCH50_NAME_SIZE)  # Of the memo, padded with spaces.
_TURN_ENTRIES: Final = 256


class Found(NamedTuple):
    place: Place
    event: AnyEvent
    command: AnyCommand
    among: list[AnyEvent]  # All that the command gave.

    @property
    def report(self) -> Report:
        assert isinstance(self.event, Report)
        return self.event


class OrderSearch:
    """It sees only what has happened since the last reset, when references began again."""

    def __init__(self, sequencer: Sequencing, record: Record) -> None:
        self._sequencer = sequencer
        self._record = record
        self._run = ""
        self._start: Place = (0, 0, 0)

    async def catch_up(self) -> None:
        recorded = asyncio.Event()
        self._sequencer.after_commit(recorded.set)
        await recorded.wait()
        run = self._sequencer.engine.market.run
        if run != self._run:
            async for found in self.scan(msgpack.encode(run), (events.Started,)):
                if isinstance(found.command, Start) and found.command.run == run:
                    self._start = found.place
                    break
            self._run = run

    async def scan(self, needle: bytes, kinds: tuple[type, ...], since: Place | None = None) -> AsyncIterator[Found]:
        """Events of these kinds, from the batches that hold the needle."""
        since = since or self._start
        async for position, entries in self._record.entries(needle, since[0]):
            for number, (_, command, among) in enumerate(entries):
                for index, event in enumerate(among):
                    if isinstance(event, kinds) and (position, number, index) >= since:
                        yield Found((position, number, index), event, command, among)
                if number % _TURN_ENTRIES == _TURN_ENTRIES - 1:
                    await asyncio.sleep(0)

    async def by_reference(self, order_ref: int) -> Found | None:
        async for found in self.scan(msgpack.encode(order_ref), _GIVES_REFERENCE):
            if getattr(found.event, "order_ref", 0) == order_ref:
                return found
        return None

    async def by_name(self, name: str, port: str, most: int) -> list[Found]:
        """The latest uses of a token or ClOrdID, for an order or for a request to change one."""
        uses: dict[Place, Found] = {}
        for needle in (msgpack.encode(name), name.encode().ljust(_OUCH50_NAME_SIZE)):
            latest: deque[Found] = deque(maxlen=most)
            async for found in self.scan(needle, _GIVES_NAME):
                report = found.report
                if name in _names(report) and port.upper() in ("", report.port.upper(), _user(report.port).upper()):
                    latest.append(found)
            uses |= {found.place: found for found in latest}
        return [uses[place] for place in sorted(uses)[-most:]]

    async def beginning(self, found: Found) -> Found:
        """The earliest report of the same order, through its replaces, as far back as is kept."""
        if not isinstance(found.event, (Accepted, Replaced, Rejected)):
            found = await self._named(found, found.report.token) or found
        for _ in range(_MOST_REPLACES_BACK):
            if not isinstance(found.event, Replaced):
                break
            if (earlier := await self._named(found, found.event.previous_token)) is None:
                break
            found = earlier
        return found

    async def reports(self, first: Found) -> AsyncIterator[Found]:
        """From the first, until the token names another order."""
        yield first
        if isinstance(first.event, Rejected):
            return
        port, latest = first.report.port, first
        while True:
            named, token = latest, latest.report.token
            async for found in self.scan(msgpack.encode(token), _REPORTS, named.place):
                report = found.report
                if report.port != port or found.place == named.place or isinstance(report, Rejected):
                    continue
                if isinstance(report, Replaced) and report.previous_token == token:
                    latest = found
                    yield found
                    break
                if report.token == token:
                    if isinstance(report, (Accepted, Replaced)):
                        return
                    yield found
            if latest is named:
                return

    async def _named(self, before: Found, token: str) -> Found | None:
        """Where the token was last given to an order, unless a replace has since taken it away."""
        latest = None
        async for found in self.scan(msgpack.encode(token), _REPORTS):
            if found.place >= before.place:
                break
            report = found.report
            if not isinstance(report, (Accepted, Replaced)) or report.port != before.report.port:
                continue
            if report.token == token:
                latest = found
            elif isinstance(report, Replaced) and report.previous_token == token:
                latest = None
        return latest


def _user(port: str) -> str:
    return port.partition(":")[2]


def _names(report: Report) -> tuple[str, ...]:
    if isinstance(report, (ChangeRefused, events.Canceled)):
        return (report.request,)
    if isinstance(report, (Accepted, Replaced, Rejected)) and report.port.startswith("ouch50:"):
        return report.token, report.memo[_OUCH50_CL_ORD_ID].decode("latin-1").rstrip()
    return (report.token,)
