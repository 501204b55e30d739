"""The call that blocks until something has happened, so that a test in any language need not poll."""

import asyncio
from contextlib import suppress
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any, Final, Literal

import msgspec
from msgspec import UNSET, Meta, UnsetType

from elox.control.caller import HAS_LEFT
from elox.control.calls.watch import Name
from elox.control.context import ApiError, Context, call
from elox.control.conversation import field_of, is_same
from elox.control.reports import KINDS, Report, sentence
from elox.control.values import Body, eastern
from elox.control.watch import Log, Spoken, Watch, Watcher, watch_of
from elox.engine.model.terms import Side

NOTICES: Final = ("login", "logout", "disconnect", "request_held")
EVENTS: Final = (*KINDS.values(), *NOTICES, "message")

_ORDER_FIELDS: Final = (
    *("token", "symbol", "side", "shares", "price", "open_shares", "order_ref", "match", "elo", "reason", "text"),
)
_SESSION_FIELDS: Final = ("listener",)
_FIELDS_OF: Final = {
    "login": _SESSION_FIELDS,
    "logout": _SESSION_FIELDS,
    "disconnect": _SESSION_FIELDS,
    "request_held": ("token", "symbol", "side", "shares", "price", "type"),
    "message": ("listener", "type", "fields", "way"),
}
_CHUNK: Final = 500
_SHOWN: Final = 20


class Wanted(Body, kw_only=True, omit_defaults=True):
    """An order's report; a login, logout, disconnect or request_held; or a message. It must have all that is given."""

    event: Annotated[str, Meta(description=", ".join(EVENTS))]
    timeout_ms: Annotated[float, Meta(ge=0, le=600_000)] = 5_000
    port: Annotated[str | None, Meta(description="Left out: any client's. null: any port at all.")] | UnsetType = UNSET
    time: str | None = None
    token: str | int | None = None
    symbol: str | None = None
    side: Side | None = None
    shares: int | None = None
    price: Decimal | None = None
    open_shares: int | None = None
    order_ref: int | None = None
    match: int | None = None
    elo: bool | None = None
    reason: str | None = None
    text: str | None = None
    listener: str | None = None
    type: Annotated[str, Meta(description="A message's name, such as NewOrderSingle, or its MsgType.")] | None = None
    fields: dict[str, str | int | float | bool] | None = None
    way: Annotated[Literal["in", "out"], Meta(description="in, unless given: sent by the client.")] | None = None

    def check(self) -> None:
        """Raises ValueError for what could never come."""
        if self.event not in EVENTS:
            close = get_close_matches(self.event, EVENTS, 1)
            advice = f"did you mean {close[0]}?" if close else f"expected one of {', '.join(EVENTS)}"
            raise ValueError(f"there is no event {self.event[:64]!a}; {advice}")
        if self.price is not None and not self.price.is_finite():
            raise ValueError(f"price is {self.price}; expected dollars")
        has = _FIELDS_OF.get(self.event, _ORDER_FIELDS)
        for name in (*_ORDER_FIELDS, *_FIELDS_OF["message"]):
            if getattr(self, name) is not None and name not in has:
                raise ValueError(f"{self.event} has no {name}; expected port, {', '.join(has)}")

    def concerns(self, port: str) -> bool:
        if self.port is UNSET:
            return self.event in _FIELDS_OF or port.startswith(("fix:", "ouch"))
        spellings = (port, port.partition(":")[2])
        # SoupBinTCP ignores a user's case.
        return self.port in (None, *spellings) or (not port.startswith("fix:") and self._is_among(spellings))

    def _is_among(self, spellings: tuple[str, str]) -> bool:
        return str(self.port).upper() in map(str.upper, spellings)

    def matches(self, report: Report) -> bool:
        if report.event != self.event or not self.concerns(report.port):
            return False
        fields = report.fields or {}
        plain = ("time", "side", "shares", "open_shares", "order_ref", "match", "elo", "reason", "text", "listener")
        return (
            all(getattr(self, name) in (None, getattr(report, name)) for name in plain)
            and (self.token is None or str(self.token) == report.token)
            and (self.symbol is None or self.symbol.upper() == report.symbol)
            and self.price in (None, report.price and Decimal(report.price))
            and self.type in (None, report.type, fields.get("35"))
            and all(is_same(value, field_of(fields, name)) for name, value in (self.fields or {}).items())
        )


@call("POST", "/v1/wait")
async def wait(context: Context, body: Wanted, name: Name = "") -> Report:
    """Block until there is a matching report that no wait has taken, and answer with the earliest.

    `PUT /v1/watch` comes first. After `timeout_ms` the answer is 408, with what did come. Watchers that have a `name`
    do not take each other's reports.
    """
    try:
        body.check()
    except ValueError as error:
        raise ApiError(400, str(error)) from None
    watch, loop, news = watch_of(context), asyncio.get_running_loop(), asyncio.Event()
    deadline, search = loop.time() + body.timeout_ms / 1000, _Search(watch, name, body)
    watch.waiting.add(news)
    try:
        while not HAS_LEFT.get()():  # Or it would take a report that nobody gets.
            watch_of(context)
            news.clear()
            if (found := search.look()) is not None:
                return found
            if not search.is_done:
                await asyncio.sleep(0)
            elif loop.time() >= deadline:
                break
            else:
                with suppress(TimeoutError):
                    await asyncio.wait_for(news.wait(), min(1.0, deadline - loop.time()))
    finally:
        watch.waiting.remove(news)
    raise ApiError(408, _what_came(context, body, search.latest()))


class _Search:
    def __init__(self, watch: Watch, name: str, wanted: Wanted) -> None:
        self._watch = watch
        self._name = name
        self._wanted = wanted
        event = wanted.event
        self._log: Log[Any] = (
            watch.lines if event == "message" else watch.notices if event in NOTICES else watch.reports
        )
        self._watcher: Watcher | None = None
        self._next = 0

    @property
    def is_done(self) -> bool:
        return self._next >= self._log.count

    def look(self) -> Report | None:
        """At some more of the log. What it finds is taken."""
        watcher, log = self._watch.watcher(self._name), self._log
        if watcher is not self._watcher:  # At first, and after a reset.
            self._watcher, self._next = watcher, watcher.starts.get(log, 0)
        if login := next(filter(self._wanted.matches, watcher.logins), None):
            watcher.logins.remove(login)
            return login
        taken = watcher.taken.setdefault(log, set())
        first, entries = log.since(self._next, _CHUNK)
        self._next = first + len(entries)
        for number, entry in enumerate(entries, first):
            if number not in taken and (report := self._report(entry)) and self._wanted.matches(report):
                if len(taken) > 2 * len(log.kept):
                    taken -= {old for old in taken if old < log.oldest}
                taken.add(number)
                return report
        return None

    def latest(self) -> list[str]:
        watcher, log = self._watch.watcher(self._name), self._log
        first, entries = log.since(max(watcher.starts.get(log, 0), log.count - _CHUNK), _CHUNK)
        lines: list[str] = []
        for number, entry in reversed(list(enumerate(entries, first))):
            if len(lines) < _SHOWN and (report := self._report(entry)) and not report.port.startswith("demo:"):
                words = report.text if report.event == "message" else sentence(report)
                lines.append(f"{report.port} {words}" + "  [taken]" * (number in watcher.taken.get(log, ())))
        return lines[::-1]

    def _report(self, entry: Report | Spoken) -> Report | None:
        if isinstance(entry, Report):
            return entry
        if entry.way != (self._wanted.way or "in"):
            return None
        said = entry.wording()
        report = Report(time=eastern(entry.time), event="message", port=entry.client, token="", text=said.text)
        report.listener = "rerequest" if isinstance(entry.who, str) else entry.who.listener
        report.type, report.fields = said.type, said.fields
        return report


def _what_came(context: Context, wanted: Wanted, came: list[str]) -> str:
    terms = {name: value for name, value in msgspec.to_builtins(wanted).items() if name not in ("event", "timeout_ms")}
    what = wanted.event + " report" * (wanted.event not in _FIELDS_OF)
    what += " with " * bool(terms) + " ".join(f"{name}={value}" for name, value in terms.items())
    came += [f"refused: {who}: {why}" for who, why in list(context.hub.complaints)[-5:]]
    live = [each.port or f"{each.protocol} (no login)" for each in context.hub.connections if each.closed_at is None]
    lines = [f"no {what} came in {wanted.timeout_ms / 1000:g} s. What did come:"]
    lines += [f"  {line[:500]}" for line in came or ["nothing"]]
    lines.append(f"Connected: {', '.join(sorted(live)) or 'nobody'}")
    # One line a report, whatever a client put in its text.
    return "\n".join(line.encode("unicode_escape").decode() if not line.isprintable() else line for line in lines)
