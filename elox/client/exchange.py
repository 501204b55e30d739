"""An exchange for a test to command: started for it, or already running."""

import asyncio
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from datetime import time as TimeOfDay
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Final, Self
from urllib.parse import quote

from elox.client.addresses import Ports
from elox.client.child import Child
from elox.client.control import DEFAULT_URL, Control, ControlError
from elox.client.reports import Report, Wanted, printable

Dollars = str | Decimal | float
Address = tuple[str, int]

_ARROWS: Final = {"in": "->", "out": "<-", "note": "  "}
_LINES_SHOWN: Final = 100


class Exchange:
    """Use it with `with`. `config` is a venue file, and `tables` override its tables: `rules={"melo_hold_ms": 10}`."""

    control: Control
    host: str
    ports: dict[str, int]
    feeds: list[Address]  # Each line of the MoldUDP64 feed: where a subscriber binds.

    def __init__(self, config: str | os.PathLike[str] | None = None, *, demo: bool = False, **tables: Any) -> None:
        self._settings = (None if config is None else os.path.abspath(config), tables, demo)
        self._url = ""
        self._watch = f"/v1/watch?name={os.urandom(8).hex()}"
        self._token: str = tables["control"].get("token", "") if isinstance(tables.get("control"), dict) else ""
        self._child: Child | None = None

    @classmethod
    def attach(cls, url: str = DEFAULT_URL, token: str | None = None) -> Self:
        """One that is already running. It is taken as it is, and left running."""
        exchange = cls()
        exchange._url, exchange._token = url, os.environ.get("ELOX_CONTROL_TOKEN", "") if token is None else token
        return exchange.start()

    def start(self) -> Self:
        if hasattr(self, "control"):
            return self
        if not self._url:
            self._child = Child(*self._settings)
        self.control = Control(self._child.url if self._child else self._url, self._token)
        try:
            venue = self.control.get("/v1/venue")
            ports = venue["ports"] if self._child else Ports(self.control, venue)
            self.control.call("PUT", self._watch)
            self._reports: list[Report] = []
            self._taken: set[int] = set()
            self._next = 0
            self._read_reports()
        except BaseException:
            self.close()
            raise
        self._reports.clear()  # Somebody else's watch may have kept some.
        self.host, self.ports = self.control.host, ports
        self.feeds = [(line.rpartition(":")[0], int(line.rpartition(":")[2])) for line in venue["feed_destinations"]]
        return self

    def close(self) -> None:
        if self._child is not None:
            self._child.stop()
        elif hasattr(self, "control"):
            with suppress(ControlError):
                self.control.call("DELETE", self._watch)
        self._child = None
        vars(self).pop("control", None)

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, AssertionError):
            error.add_note(self.transcript())
        self.close()

    def __repr__(self) -> str:
        return f"<elox exchange {f'at {self.control.url}' if hasattr(self, 'control') else 'not running'}>"

    if not TYPE_CHECKING:  # A type checker would then let any name pass.

        def __getattr__(self, name: str) -> object:
            if name in ("control", "host", "ports", "feeds"):
                raise AttributeError("the exchange is not running; use it in a `with` block, or call start()")
            return object.__getattribute__(self, name)

    def address(self, listener: str) -> Address:
        """Of ouch42, ouch50, fix, itch, glimpse, rerequest or control."""
        if listener not in self.ports and not (isinstance(self.ports, Ports) and self.ports.has(listener)):
            raise ValueError(f"there is no listener {listener!r}; expected one of {', '.join(self.ports)}")
        return self.host, self.ports[listener]

    def reset(self) -> None:
        """Go back to the configured start, with no clients and no faults."""
        self.control.post("/v1/reset")
        self.control.call("PUT", self._watch)
        self._reports, self._taken, self._next = [], set(), 0

    # The market.

    def buy(self, shares: int, symbol: str, price: Dollars | None = None, **terms: Any) -> Report:
        """Returns the acceptance, or raises ControlError with the reason. `terms` are those of POST /v1/orders."""
        order = {"side": "buy", "shares": shares, "symbol": symbol, "price": price}
        return self._order("POST", "/v1/orders", order | terms)

    def sell(self, shares: int, symbol: str, price: Dollars | None = None, **terms: Any) -> Report:
        return self.buy(shares, symbol, price, **{"side": "sell"} | terms)

    def seed(
        self, symbol: str, bids: Iterable[tuple[int, Dollars]] = (), asks: Iterable[tuple[int, Dollars]] = ()
    ) -> list[Report]:
        """Rest these orders, each its shares and price."""
        orders = [(self.buy, *bid) for bid in bids] + [(self.sell, *ask) for ask in asks]
        return [enter(shares, symbol, price) for enter, shares, price in orders]

    def cancel(self, order: Report, shares: int = 0) -> Report:
        """One of the test's own orders. `shares` is the size to reduce it to."""
        return self._order("DELETE", f"{_path(order)}?shares={shares}", None)

    def replace(self, order: Report, shares: int, price: Dollars | None) -> Report:
        return self._order("PUT", _path(order), {"shares": shares, "price": price})

    def away(self, symbol: str, bid: Dollars | None, ask: Dollars | None, size: int = 100) -> None:
        """Set the other markets' quote."""
        self.control.put(f"/v1/away/{quote(symbol, '')}", {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size})

    def halt(self, symbol: str, reason: str = "T1") -> None:
        self.control.post(f"/v1/symbols/{quote(symbol, '')}/halt", {"reason": reason})

    def resume(self, symbol: str, *, cross: bool = True) -> None:
        """Start the quoting period that ends in the halt cross or, with no cross, trade at once."""
        self.control.post(f"/v1/symbols/{quote(symbol, '')}/resume", {"cross": cross})

    def book(self, symbol: str) -> dict[str, list[dict[str, Any]]]:
        """Its `bids` and `asks`, in rank order."""
        book: dict[str, list[dict[str, Any]]] = self.control.get(f"/v1/books/{quote(symbol, '')}")
        return book

    # The clock.

    def now(self) -> datetime:
        """US Eastern, with no zone."""
        return datetime.fromisoformat(self.control.get("/v1/clock")["now"])

    def advance(self, *, ms: float = 0, seconds: float = 0) -> None:
        self.control.post("/v1/clock", {"advance_ms": ms + 1000 * seconds})

    def advance_to(self, moment: datetime | TimeOfDay | str) -> None:
        """A time alone, such as "16:00", is on the day that the clock shows."""
        if isinstance(moment, str):
            moment = datetime.fromisoformat(moment) if "-" in moment else TimeOfDay.fromisoformat(moment)
        if isinstance(moment, TimeOfDay):
            moment = datetime.combine(self.now(), moment)
        self.control.post("/v1/clock", {"to": moment.isoformat()})

    # Faults.

    def fault(self, kind: str, port: str | None = None, **terms: Any) -> int:
        """Arm a fault at a port or, with none, at a feed `line`: 0 unless given. Returns its id."""
        aim = {"line": 0} if port is None else {"port": port}
        return int(self.control.post("/v1/faults", {"kind": kind} | aim | terms)["id"])

    def clear_faults(self) -> None:
        self.control.call("DELETE", "/v1/faults")

    # What happened.

    def reports(self, event: str | None = None, **values: Any) -> list[Report]:
        """Those so far that have these values: about clients' orders, unless a `port` is given."""
        wanted = Wanted(event, values)
        self._read_reports()
        return [report for report in self._reports if wanted.matches(report)]

    def wait_for(self, event: str, *, timeout: float = 5.0, **values: Any) -> Report:
        """The earliest such report that no wait has yet returned, even if it came before this call."""
        __tracebackhide__ = True
        for found in self._search(Wanted(event, values), timeout, blocking=True):
            if isinstance(found, Report):
                break
            time.sleep(found)
        assert isinstance(found, Report)
        return found

    async def wait_for_async(self, event: str, *, timeout: float = 5.0, **values: Any) -> Report:
        """As `wait_for`, and a client in the same event loop goes on running."""
        __tracebackhide__ = True
        for found in self._search(Wanted(event, values), timeout, blocking=False):
            if isinstance(found, Report):
                break
            await asyncio.sleep(found)
        assert isinstance(found, Report)
        return found

    def wait_for_order(self, **values: Any) -> Report:
        __tracebackhide__ = True
        return self.wait_for("accepted", **values)

    def wait_for_fill(self, **values: Any) -> Report:
        __tracebackhide__ = True
        return self.wait_for("executed", **values)

    async def wait_for_order_async(self, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("accepted", **values)

    async def wait_for_fill_async(self, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("executed", **values)

    def transcript(self) -> str:
        """What each client sent (->) and was sent (<-), and the exchange's reasons for all that it refused."""
        try:
            said, refusals = self.control.get("/v1/conversation"), self.control.get("/v1/refusals")
        except ControlError as error:
            return (self._child and self._child.last_words()) or str(error)
        shown = said[-_LINES_SHOWN:]
        width = max((len(line["client"]) for line in shown), default=0)
        lines = [f"({len(said) - len(shown)} earlier lines are left out)"] * (len(said) > len(shown))
        for line in shown:
            clock = datetime.fromisoformat(line["time"]).time().isoformat("milliseconds")
            lines.append(f"{clock} {line['client']:<{width}} {_ARROWS[line['way']]} {line['text']}")
        if all(line["way"] == "note" for line in said):
            lines.append("No client has sent anything.")
        if refusals:
            lines += ["Refused:", *(f"  {each['client']}: {each['reason']}" for each in refusals[-20:])]
        return "\n".join(map(printable, lines))

    def _order(self, method: str, path: str, body: object) -> Report:
        outcome = self.control.call(method, path, body)
        own = [Report.of(each) for each in outcome["reports"] if each["port"] == outcome["port"]]
        for report in own:
            if report.event in ("rejected", "change_refused"):
                raise ControlError(f"the test's own order was refused: {report.text}", 409)
        if not own:
            raise ControlError(f"order {outcome['token']} did not change", 409)
        return next((report for report in own if report.token == outcome["token"]), own[0])

    def _read_reports(self) -> None:
        while True:
            page = self.control.get(f"/v1/reports?skip={self._next}")
            if page["next"] < self._next:  # Somebody else has reset it.
                self._reports, self._taken, self._next = [], set(), 0
                continue
            self._reports += map(Report.of, page["reports"])
            self._next = page["next"]
            if len(page["reports"]) < 1000:
                return

    def _search(self, wanted: Wanted, timeout: float, *, blocking: bool) -> Iterator[Report | float]:
        """How long to pause before looking again, until it is the report."""
        __tracebackhide__ = True
        deadline, pause, looked = time.monotonic() + timeout, 0.0005, 0
        while True:
            late = time.monotonic() >= deadline
            self._read_reports()
            for index in range(looked, len(self._reports)):
                if index not in self._taken and wanted.matches(self._reports[index]):
                    self._taken.add(index)
                    yield self._reports[index]
            if late:
                raise TimeoutError(self._what_came(wanted, timeout, blocking))
            looked, pause = len(self._reports), min(2 * pause, 0.02)
            yield pause

    def _what_came(self, wanted: Wanted, timeout: float, blocking: bool) -> str:
        came = [
            f"{report}{'  [returned by an earlier wait]' * (index in self._taken)}"
            for index, report in enumerate(self._reports)
            if not report.port.startswith("demo:")
        ][-20:]
        refusals = self.control.get("/v1/refusals")[-5:]
        told = tuple(report.text for report in self._reports if report.text)
        fresh = [each for each in refusals if not each["reason"].endswith(told)]
        came += [printable(f"refused: {each['client']}: {each['reason']}") for each in fresh]
        ports = sorted(each["port"] or f"{each['protocol']} (no login)" for each in self.control.get("/v1/connections"))
        lines = [f"no {wanted} came in {timeout:g} s. What did come:", *(f"  {line}" for line in came or ["nothing"])]
        lines.append(printable(f"Connected: {', '.join(ports) or 'nobody'}"))
        if blocking and _in_event_loop():
            lines.append("This wait blocked the event loop. If the client runs in it, await the wait's _async form.")
        return "\n".join(lines)


def _path(order: Report) -> str:
    protocol, _, member = order.port.partition(":")
    if protocol != "control":
        raise ValueError(f"{order.token} is {order.port}'s order; expected one from buy, sell or seed")
    return f"/v1/members/{member}/orders/{quote(order.token, '')}"


def _in_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
