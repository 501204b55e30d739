"""What a scenario file may hold. All of it is checked before any of it is run."""

import re
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Final

from msgspec import Meta, Struct, field

from elox.control.calls.orders import OrderTerms, Shares
from elox.control.calls.quotes import AwayQuote
from elox.gateways.faults import Fault
from elox.server.config import toml
from elox.server.errors import ServerError
from elox.tools.scenario import phrases

_ACTIONS: Final = ("buy", "sell", "short", "cancel", "replace", "away", "halt", "resume", "attest", "fault")
_NUMBERS: Final = (
    *("shares", "count", "display_size", "min_quantity", "bid_size", "ask_size", "after_ms"),
    *("failures", "lives", "short_lives"),
)
_PRICES: Final = ("price", "bid", "ask", "peg_offset", "discretion_price")


class Order(OrderTerms, kw_only=True):
    name: str = "order"
    count: Annotated[int, Meta(ge=1, le=10_000)] = 1


class Replace(Struct, kw_only=True):
    name: str
    shares: Shares
    price: Decimal | None = None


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
    """The clock moves, then at most one thing is done, and then the results are checked."""

    note: str = ""
    at: str | None = None
    after_ms: Annotated[float, Meta(ge=0)] | None = None
    symbol: str | None = None
    buy: Order | None = None
    sell: Order | None = None
    short: Order | None = None
    cancel: str | None = None
    replace: Replace | None = None
    away: AwayQuote | None = None
    halt: bool = False
    resume: bool = False
    attest: str | None = None
    fault: Fault | None = None
    expect: Expect = field(default_factory=Expect)


class Scenario(Struct, kw_only=True):
    title: str = ""
    symbol: str = "AAPL"
    venue: dict[str, Any] = {}
    steps: list[Step] = []


def read_scenario(path: Path) -> Scenario:
    raw = toml.read_toml(path)
    try:
        scenario = toml.convert(_plain(raw), Scenario)
        # The files that a venue names lie beside the scenario.
        away = listed if isinstance(listed := scenario.venue.get("away"), list) else []
        for table in [scenario.venue, *(each for each in away if isinstance(each, dict))]:
            for key in {"config", "symbols_file", "file", "messages", "orderbook"} & set(table):
                table[key] = str(path.absolute().parent / str(table[key]))
        if not scenario.steps:
            raise ServerError("it has no [[steps]]")
    except ServerError as error:
        # People count from 1.
        text = re.sub(r"^steps\[([0-9]+)\]\.?", lambda found: f"step {int(found[1]) + 1}: ", str(error))
        raise ServerError(f"{path}: {text.replace(': : ', ': ')}") from None
    names: list[str] = []
    for number, step in enumerate(scenario.steps, 1):
        try:
            _check(step, names)
        except ValueError as error:
            raise ServerError(f"{path}: step {number}: {error}") from None
    return scenario


def _plain(value: Any, key: str = "") -> Any:
    """Times and numbers may come with or without quotes, and prices with a dollar sign."""
    if isinstance(value, dict):
        return {name: item if name == "venue" else _plain(item, name) for name, item in value.items()}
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


def _check(step: Step, names: list[str]) -> None:
    actions = [name for name in _ACTIONS if getattr(step, name) not in (None, False)]
    if len(actions) > 1:
        raise ValueError(f"it has both {actions[0]} and {actions[1]}; give each its own [[steps]]")
    if step.at is not None:
        moment(step.at)
        if step.after_ms is not None:
            raise ValueError("it has both at and after_ms; expected one")
    if order := step.buy or step.sell or step.short:
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,32}", order.name):
            raise ValueError(f"name: {order.name!a} came; expected up to 32 of A-Z, a-z, 0-9, - and _")
        if order.name in names and order.name != "order":
            raise ValueError(f"an earlier order is named {order.name}; give this one another name")
        names.append(order.name)
    changed = step.cancel if step.replace is None else step.replace.name
    if changed is not None and changed not in names:
        advice = f"; {toml.suggestion(changed, names)}" if names else ""
        raise ValueError(f"no earlier order is named {changed!a}{advice}")
    for kind in phrases.FORMS:
        written = getattr(step.expect, kind)
        if written is not None:
            tidied = [phrases.tidy(kind, line) for line in ([written] if isinstance(written, str) else written)]
            setattr(step.expect, kind, tidied[0] if isinstance(written, str) else tidied)
