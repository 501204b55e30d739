"""What a scenario file may hold. All of it is checked before any of it is run."""

import re
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Final, Literal

import msgspec
from msgspec import Meta, Struct, field

from elox.control.calls.answers import Text
from elox.control.calls.feed import FeedMessage
from elox.control.calls.halts import Ipo
from elox.control.calls.orders import OrderTerms, Shares
from elox.control.calls.quotes import AwayQuote
from elox.control.calls.wait import Wanted
from elox.control.reports import Report
from elox.control.watch import MOLD
from elox.engine.model.reasons import CancelReason
from elox.gateways.faults import Fault
from elox.server.config import toml
from elox.server.errors import ServerError
from elox.tools.scenario import phrases
from elox.tools.scenario.needs import NEEDS

REFERENCE: Final = re.compile(
    r"\{(?:client|protocol|listener|(?P<name>[A-Za-z0-9_-]+)\.(?P<key>\w+)(?P<offset>[+-][0-9]{1,9})?)\}"
)
REPORT_KEYS: Final = Report.__struct_fields__

Protocol = Literal["fix", "ouch42", "ouch50", "itch", "glimpse", "mold"]

_PROTOCOLS: Final = ("fix", "ouch42", "ouch50", "itch", "glimpse")
_ACTIONS: Final = (
    *("buy", "sell", "short", "cancel", "replace", "fill", "away", "halt", "resume", "attest"),
    *("circuit_breaker", "ipo", "publish", "break_trade"),
    *("fault", "clear_faults", "release", "close_listener", "open_listener", "restart", "reset", "call"),
)
_NUMBERS: Final = (
    *("shares", "count", "display_size", "min_quantity", "bid_size", "ask_size", "after_ms"),
    *("failures", "lives", "short_lives"),
)
_PRICES: Final = ("price", "bid", "ask", "peg_offset", "discretion_price", "min_price", "max_price")
# One name for a table, or one entry for a list.
_SHORT_FORMS: Final[dict[str, type | tuple[type, ...]]] = {
    "cancel": str,
    "fill": str,
    "only": str,
    "needs": str,
    "wait": dict,
}


class Order(OrderTerms, kw_only=True):
    name: str = "order"
    count: Annotated[int, Meta(ge=1, le=10_000)] = 1


class Replace(Struct, kw_only=True):
    name: str
    shares: Shares
    price: Decimal | None = None


class Cancel(Struct, kw_only=True):
    name: str
    shares: Shares = 0
    reason: CancelReason | None = None
    text: Text | None = None


class Fill(Struct, kw_only=True):
    """Trade with a client's order, whatever its symbol, side and price."""

    name: str
    shares: Annotated[int, Meta(ge=1, le=999_999_999)] | None = None
    half: bool = False
    sweep: bool = False  # Trade first with all that is ahead of it.


class Call(Struct, kw_only=True):
    method: Literal["get", "post", "put", "delete"] = "post"
    path: Annotated[str, Meta(pattern=r"^/[!-~]*\Z")]
    body: dict[str, Any] | None = None
    name: str | None = None  # For its answer.


class Wait(Wanted, kw_only=True, omit_defaults=True):
    """The terms of POST /v1/wait choose what is waited for. What comes must then be as in `expect`."""

    timeout_ms: Annotated[float, Meta(ge=0, le=86_400_000)] | None = None  # type: ignore[assignment]
    name: str | None = None
    never: bool = False
    resting: Annotated[int, Meta(ge=0)] = 0  # Pass over an order that has fewer shares than this on the book.
    expect: dict[str, str | int | float | bool] = field(default_factory=dict)


class Standing(Struct, kw_only=True):
    member: str = "CTRL"
    eligible: bool | None = None
    failures: int | None = None
    lives: int | None = None
    short_lives: int | None = None


class Expect(Struct, kw_only=True):
    """What is left out is not checked, but a rejection must be expected."""

    fills: list[str] | None = None
    cancels: list[str] | None = None
    routes: list[str] | None = None
    rejects: list[str] = []
    bids: list[str] | None = None
    asks: list[str] | None = None
    quote: str | None = None
    standing: Standing | None = None


class Step(Struct, kw_only=True):
    """The clock moves, then at most one thing is done, then come the waits, and then the results are checked."""

    note: str = ""
    tell: str = ""
    unseen: str = ""  # What the wire cannot tell.
    only: list[Protocol] | None = None
    needs: list[str] = []
    skip: str = ""
    again: bool = False
    fresh: bool = False
    at: str | None = None
    after_ms: Annotated[float, Meta(ge=0)] | None = None
    symbol: str | None = None
    buy: Order | None = None
    sell: Order | None = None
    short: Order | None = None
    cancel: Cancel | None = None
    fill: Fill | None = None
    replace: Replace | None = None
    away: AwayQuote | None = None
    halt: bool | Literal["operational"] = False
    resume: bool = False
    circuit_breaker: Literal[1, 2, 3] | None = None
    ipo: Ipo | None = None
    publish: FeedMessage | None = None
    break_trade: str | None = None  # An order's name: its last fill.
    attest: str | None = None
    fault: Fault | None = None
    clear_faults: bool = False
    release: str | bool = False
    close_listener: str | None = None
    open_listener: str | None = None
    restart: Literal["clean", "kill"] | None = None
    reset: bool = False
    call: Call | None = None
    wait: list[Wait] = []
    expect: Expect = field(default_factory=Expect)


class Scenario(Struct, kw_only=True):
    title: str = ""
    symbol: str = "AAPL"
    venue: dict[str, Any] = {}
    client: str | None = None
    only: list[Protocol] | None = None
    timeout_ms: Annotated[float, Meta(ge=0, le=86_400_000)] = 30_000
    steps: list[Step] = []

    @property
    def waits(self) -> bool:
        return any(step.wait for step in self.steps)


def read_scenario(path: Path, client: str | None = None) -> Scenario:
    """`client` overrides the file's own."""
    raw = toml.read_toml(path)
    try:
        scenario = toml.convert(_plain(raw), Scenario)
        # The files that a venue names lie beside the scenario.
        away = listed if isinstance(listed := scenario.venue.get("away"), list) else []
        for table in [scenario.venue, *(each for each in away if isinstance(each, dict))]:
            for key in {"config", "symbols_file", "file", "messages", "orderbook"} & set(table):
                table[key] = str(path.absolute().parent / str(table[key]))
        if (client := client or scenario.client) is not None:
            scenario.client = client_port(client)
        elif scenario.only is not None:
            raise ServerError("only: it depends on the client's protocol; set `client`, or give --client")
        if not scenario.steps:
            raise ServerError("it has no [[steps]]")
    except ServerError as error:
        # People count from 1.
        text = re.sub(r"^steps\[([0-9]+)\]\.?", lambda found: f"step {int(found[1]) + 1}: ", str(error))
        raise ServerError(f"{path}: {text.replace(': : ', ': ')}") from None
    names: list[str] = []
    waited: list[str] = []
    for number, step in enumerate(scenario.steps, 1):
        try:
            _check(step, names, waited)
            _check_waits(step, names, waited)
        except ValueError as error:
            raise ServerError(f"{path}: step {number}: {error}") from None
    return scenario


def client_port(given: str) -> str:
    """As the exchange spells it."""
    protocol, _, user = given.partition(":")
    if given != MOLD and not (protocol in _PROTOCOLS and user):
        expected = f"protocol:user, such as fix:ME, with one of {', '.join(_PROTOCOLS)}; or {MOLD}, for MoldUDP64"
        raise ServerError(f"client: {given!a} came; expected {expected}")
    return given if protocol in ("fix", MOLD) else f"{protocol}:{user.upper()}"


def _plain(value: Any, key: str = "") -> Any:
    """Times and numbers may come with or without quotes, and prices with a dollar sign."""
    if key in _SHORT_FORMS and isinstance(value, _SHORT_FORMS[key]):
        return _plain([value] if key in ("wait", "only", "needs") else {"name": value})
    if isinstance(value, dict):
        return {name: item if name in ("venue", "fields") else _plain(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, str) and key in _NUMBERS and re.fullmatch(r"[0-9]{1,15}", value.strip()):
        return int(value)
    if isinstance(value, str):
        return value.strip().replace("$", "", key in _PRICES)
    return value


def moment(text: str) -> datetime | time:
    try:
        if re.match(r"[0-9]{4}-[0-9-]{5}[T ]", text):
            return datetime.fromisoformat(text)
        if re.fullmatch(r"[0-9]{1,2}:[0-9:.]+", text):
            return time.fromisoformat(text if text[2] == ":" else f"0{text}")
    except ValueError:
        pass
    raise ValueError(f"at: {text!a} came; expected a US Eastern time, such as 16:00:00 or 2017-08-01T16:00:00")


def _check(step: Step, names: list[str], waited: list[str]) -> None:
    """`names` are of the scenario's own orders so far, and `waited` of what its waits have met."""
    actions = [name for name in _ACTIONS if getattr(step, name) not in (None, False)]
    if len(actions) > 1:
        raise ValueError(f"it has both {actions[0]} and {actions[1]}; give each its own [[steps]]")
    for need in step.needs:
        if need not in NEEDS:
            raise ValueError(f"needs: {need!a} came; {toml.suggestion(need, list(NEEDS))}")
    if step.fill is not None and step.fill.half and step.fill.shares:
        raise ValueError("fill: it has both shares and half; expected one")
    if step.at is not None:
        moment(step.at)
        if step.after_ms is not None:
            raise ValueError("it has both at and after_ms; expected one")
    if order := step.buy or step.sell or step.short:
        _check_name(order.name)
        if order.name in waited or (order.name in names and order.name != "order"):
            raise ValueError(f"an earlier order is named {order.name}; give this one another name")
        names.append(order.name)
    for change, known, whose in [
        (step.cancel, names + waited, "order"),
        (step.replace, names, "order of the scenario's own" if waited else "order"),
        (step.fill, waited, "wait"),
    ]:
        if change is not None and change.name not in known:
            advice = f"; {toml.suggestion(change.name, known)}" if known else ""
            raise ValueError(f"no earlier {whose} is named {change.name!a}{advice}")
    if step.break_trade is not None and step.break_trade not in names:
        raise ValueError(f"no earlier order is named {step.break_trade!a}")
    for kind in phrases.FORMS:
        written = getattr(step.expect, kind)
        if written is not None:
            tidied = [phrases.tidy(kind, line) for line in ([written] if isinstance(written, str) else written)]
            setattr(step.expect, kind, tidied[0] if isinstance(written, str) else tidied)


def _check_waits(step: Step, names: list[str], waited: list[str]) -> None:
    _check_references([step.tell, step.fault, step.call, step.release, step.close_listener, step.open_listener], waited)
    if step.call is not None and step.call.name is not None:
        _check_name(step.call.name)
        waited.append(step.call.name)
    for wait in step.wait:
        try:
            wait.check()
        except ValueError as error:
            raise ValueError(f"wait: {error}") from None
        _check_references(wait, waited)
        if wait.never and (wait.name is not None or wait.expect or wait.resting):
            raise ValueError("wait: what should never come takes no name, expect or resting")
        if wait.resting and wait.event not in ("accepted", "replaced"):
            raise ValueError(f"wait: resting is for accepted and replaced, not {wait.event}")
        for key in wait.expect:
            if wait.event != "message" and key not in REPORT_KEYS:
                raise ValueError(f"wait.expect.{key}: unknown key; {toml.suggestion(key, list(REPORT_KEYS))}")
        if wait.name is not None:
            _check_name(wait.name)
            if wait.name in names:
                raise ValueError(f"an earlier order is named {wait.name}; give this wait another name")
            waited.append(wait.name)
    _check_references(step.unseen, waited)


def _check_references(part: object, waited: list[str]) -> None:
    for found in REFERENCE.finditer(msgspec.json.encode(part).decode()):
        if found["name"] is not None and found["name"] not in waited:
            raise ValueError(f"{found[0]}: no earlier wait is named {found['name']}")


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,32}", name):
        raise ValueError(f"name: {name!a} came; expected up to 32 of A-Z, a-z, 0-9, - and _")
