"""An exchange for a test to command: started for it, or already running."""

import asyncio
import os
import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from datetime import datetime
from datetime import time as TimeOfDay
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote, urlencode

from elox.client.addresses import Ports
from elox.client.child import Child
from elox.client.control import DEFAULT_URL, Control, ControlError
from elox.client.replays import start_replay
from elox.client.reports import OTHER_EVENTS, Report, Wanted
from elox.client.values import Record, readable
from elox.client.watching import Watching

Dollars = str | Decimal | float
Address = tuple[str, int]


class Exchange:
    """Use it with `with`. `config` is a TOML file, and `tables` override its tables: `rules={"melo_hold_ms": 10}`."""

    control: Control
    host: str
    ports: dict[str, int]
    feeds: list[Address]  # Each line of the MoldUDP64 feed: where a subscriber binds.

    def __init__(
        self,
        config: str | os.PathLike[str] | None = None,
        *,
        demo: bool = False,
        durable: bool = False,
        edition: str | int | None = None,
        **tables: Any,
    ) -> None:
        """A `durable` one keeps a journal, in a temporary directory, so that it can be restarted."""
        if edition is not None:
            tables["rules"] = {**tables.get("rules", {}), "edition": edition}
        self._settings = (None if config is None else os.path.abspath(config), tables, demo, durable)
        self._url = ""
        self.watch = Watching()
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
            self._child = Child(*self._settings, self.watch.name)
        self.control = self.watch.control = Control(self._child.url if self._child else self._url, self._token)
        try:
            venue = self.control.get("/v1/venue")
            ports = venue["ports"] if self._child else Ports(self.control, venue)
            self.watch.begin()
        except BaseException:
            self.close()
            raise
        self.host, self.ports = self.control.host, ports
        self.feeds = [(line.rpartition(":")[0], int(line.rpartition(":")[2])) for line in venue["feed_destinations"]]
        return self

    def close(self) -> None:
        if self._child is not None:
            self._child.stop()
        elif hasattr(self, "control"):
            with suppress(ControlError):
                self.control.call("DELETE", self.watch.path)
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

    def reset(self, *, forget: bool = False) -> None:
        """Go back to the configured start, with no clients and no faults.

        With `forget`, the old session's End of Session is not repeated, so a subscriber that joins next never sees it.
        """
        self.control.post("/v1/reset?forget=true" if forget else "/v1/reset")
        self.watch.begin()

    def clear(self) -> None:
        """Clear the faults, open the listeners, cancel every order and forget all reports. Clients stay connected."""
        self.clear_faults()
        for listener in self.control.get("/v1/listeners"):
            if not listener["open"]:
                self.open_listener(listener["name"])
        self.control.call("DELETE", "/v1/orders")
        self.watch.begin(fresh=True)

    def restart(self, *, kill: bool = False) -> None:
        """Stop cleanly, or as in a crash, and come back on the same ports with the same state."""
        if self._child is None or self._child.data is None:
            needs = "one that the test started" if self._url else "@pytest.mark.elox(durable=True), or durable=True"
            raise ControlError(f"this exchange cannot be restarted; that needs {needs}", 409)
        with suppress(ControlError):  # It may have died already.
            self.watch.before_restart("killed and restarted" if kill else "stopped and restarted")
        self._child.restart(kill=kill)
        self.watch.after_restart()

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

    def cancel(self, order: Report, shares: int = 0, *, reason: str | None = None, text: str | None = None) -> Report:
        """`shares` is the size to reduce it to. A client's order is cancelled by the exchange, as supervisory."""
        if order.port.startswith("control:") and reason is text is None:
            return self._order("DELETE", f"{_path(order)}?shares={shares}", None)
        query = urlencode(_given(shares=shares, reason=reason, text=text))
        return self._order("DELETE", f"{_port(order.port)}/orders/{quote(order.token, '')}?{query}", None)

    def replace(self, order: Report, shares: int, price: Dollars | None) -> Report:
        return self._order("PUT", _path(order), {"shares": shares, "price": price})

    def away(self, symbol: str, bid: Dollars | None, ask: Dollars | None, size: int = 100) -> None:
        """Set the other markets' quote."""
        self.control.put(f"/v1/away/{quote(symbol, '')}", {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size})

    def halt(self, symbol: str, reason: str = "T1", *, operational: bool = False) -> None:
        body = {"operational": True} if operational else {"reason": reason}
        self.control.post(f"/v1/symbols/{quote(symbol, '')}/halt", body)

    def resume(self, symbol: str, *, cross: bool = True) -> None:
        """Start the quoting period that ends in the halt cross or, with no cross, trade at once."""
        self.control.post(f"/v1/symbols/{quote(symbol, '')}/resume", {"cross": cross})

    def circuit_breaker(self, level: int) -> None:
        """Halt the whole market: for 15 minutes at level 1 or 2, and for the day at level 3."""
        self.control.post("/v1/circuit-breaker", {"level": level})

    def ipo(
        self, symbol: str, price: Dollars, quoting_at: datetime | TimeOfDay | str | None = None, *, ready: bool = True
    ) -> None:
        """Quoting begins then, or at once. Unless the underwriter is `ready`, it goes on until `resume`."""
        moment = quoting_at.isoformat() if isinstance(quoting_at, datetime | TimeOfDay) else quoting_at
        self.control.post(
            f"/v1/symbols/{quote(symbol, '')}/ipo", {"price": price, "quoting_at": moment, "ready": ready}
        )

    def postpone_ipo(self, symbol: str) -> None:
        self.control.call("DELETE", f"/v1/symbols/{quote(symbol, '')}/ipo")

    def publish(self, type: str, **fields: Any) -> int:
        """Put one ITCH message that changes no book on the feed. Returns its sequence number."""
        return int(self.control.post("/v1/feed/messages", {"type": type} | fields)["sequence"])

    def book(self, symbol: str) -> Record:
        """Its `bids` and `asks`, in rank order."""
        book: Record = readable(self.control.get(f"/v1/books/{quote(symbol, '')}"))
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

    # Replays.

    def replay(
        self,
        file: str | os.PathLike[str],
        symbol: str | Iterable[str] = (),
        *,
        start: TimeOfDay | str | None = None,
        orderbook: str | os.PathLike[str] | None = None,
    ) -> dict[str, Any]:
        """Load a market file, which then plays as the clock moves. With no symbol, all; with no start, from now."""
        with ExitStack() as opened:
            files = [opened.enter_context(open(each, "rb")) for each in (file, orderbook) if each is not None]
            symbols = [symbol] if isinstance(symbol, str) else symbol
            return start_replay(self.control, files, os.path.basename(file), symbols, start=start)

    def replays(self) -> list[dict[str, Any]]:
        states: list[dict[str, Any]] = self.control.get("/v1/replays")
        return states

    def step_replay(self, messages: int = 1, id: int = 1) -> dict[str, Any]:
        """Move the clock on until so many more of its messages are played."""
        state: dict[str, Any] = self.control.post(f"/v1/replays/{id}/step", {"messages": messages})
        return state

    def finish_replay(self, id: int = 1) -> dict[str, Any]:
        """Move the clock on to its last message."""
        while (state := self.step_replay(100_000, id))["state"] == "playing":
            pass
        return state

    def stop_replay(self, id: int = 1) -> None:
        self.control.call("DELETE", f"/v1/replays/{id}")

    # Faults.

    def fault(self, kind: str, port: str | None = None, **terms: Any) -> int:
        """Arm a fault at a port or, with none, at a feed `line`: 0 unless given. Returns its id."""
        aim = {"line": 0} if port is None else {"port": port}
        return int(self.control.post("/v1/faults", {"kind": kind} | aim | terms)["id"])

    def clear_faults(self) -> None:
        self.control.call("DELETE", "/v1/faults")

    def release(self, port: str) -> int:
        """Carry out the requests that `hold_request` has kept. Returns how many there were."""
        return int(self.control.post(f"{_port(port)}/release")["released"])

    def set_sequence(self, port: str, *, next_in: int | None = None, next_out: int | None = None) -> Record:
        """Set the MsgSeqNum that a FIX port expects next, or sends next. Returns both as they now stand."""
        return Record(self.control.put(f"{_port(port)}/sequence", {"next_in": next_in, "next_out": next_out}))

    def send_test_request(self, port: str, id: str = "TEST") -> None:
        self.control.post(f"{_port(port)}/test-request?{urlencode({'id': id})}")

    def send_resend_request(self, port: str, first: int = 1) -> None:
        """Ask a FIX client to send its messages again, from this MsgSeqNum."""
        self.control.post(f"{_port(port)}/resend-request?first={first}")

    def held(self) -> list[Record]:
        """The held requests, each with its `port`, `request` and `token`."""
        return list(map(Record, self.control.get("/v1/held")))

    def close_listener(self, name: str) -> None:
        """Cut its connections, and refuse new ones."""
        self.control.post(f"/v1/listeners/{quote(name, '')}/close")

    def open_listener(self, name: str) -> None:
        self.control.post(f"/v1/listeners/{quote(name, '')}/open")

    # What happened.

    def reports(self, event: str | None = None, **values: Any) -> list[Report]:
        """Those so far that have these values: about clients' orders, unless a `port` is given."""
        wanted = Wanted(event, values)
        return [report for report in self.watch.read() if wanted.matches(report)]

    def wait_for(self, event: str, *, timeout: float = 5.0, **values: Any) -> Report:
        """The earliest such report that no wait has yet returned, even if it came before this call."""
        __tracebackhide__ = True
        if event in OTHER_EVENTS:
            return self.watch.ask({"event": event} | values, timeout)
        for found in self.watch.search(Wanted(event, values), timeout, blocking=True):
            if isinstance(found, Report):
                break
            time.sleep(found)
        assert isinstance(found, Report)
        return found

    async def wait_for_async(self, event: str, *, timeout: float = 5.0, **values: Any) -> Report:
        """As `wait_for`, and a client in the same event loop goes on running."""
        __tracebackhide__ = True
        if event in OTHER_EVENTS:
            return await self.watch.ask_async({"event": event} | values, timeout)
        for found in self.watch.search(Wanted(event, values), timeout, blocking=False):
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

    def wait_for_login(self, port: str | None = None, **values: Any) -> Report:
        __tracebackhide__ = True
        return self.wait_for("login", **_given(port=port), **values)

    def wait_for_logout(self, port: str | None = None, **values: Any) -> Report:
        __tracebackhide__ = True
        return self.wait_for("logout", **_given(port=port), **values)

    def wait_for_disconnect(self, port: str | None = None, **values: Any) -> Report:
        __tracebackhide__ = True
        return self.wait_for("disconnect", **_given(port=port), **values)

    async def wait_for_order_async(self, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("accepted", **values)

    async def wait_for_fill_async(self, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("executed", **values)

    async def wait_for_login_async(self, port: str | None = None, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("login", **_given(port=port), **values)

    async def wait_for_logout_async(self, port: str | None = None, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("logout", **_given(port=port), **values)

    async def wait_for_disconnect_async(self, port: str | None = None, **values: Any) -> Report:
        __tracebackhide__ = True
        return await self.wait_for_async("disconnect", **_given(port=port), **values)

    def note(self, text: str, port: str | None = None) -> None:
        """Put a line of your own in the conversation."""
        self.control.post("/v1/notes", _given(text=text, port=port))

    def transcript(self) -> str:
        """What each client sent (->) and was sent (<-), and the exchange's reasons for all that it refused."""
        try:
            return self.watch.transcript()
        except ControlError as error:
            return (self._child and self._child.last_words()) or str(error)

    def _order(self, method: str, path: str, body: object) -> Report:
        outcome = self.control.call(method, path, body)
        own = [Report.of(each) for each in outcome["reports"] if each["port"] == outcome["port"]]
        for report in own:
            if report.event in ("rejected", "change_refused"):
                raise ControlError(f"the test's own order was refused: {report.text}", 409)
        if not own:
            raise ControlError(f"order {outcome['token']} did not change", 409)
        return next((report for report in own if report.token == outcome["token"]), own[0])


def _port(port: str) -> str:
    return f"/v1/ports/{quote(port, '')}"


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _path(order: Report) -> str:
    protocol, _, member = order.port.partition(":")
    if protocol != "control":
        raise ValueError(f"{order.token} is {order.port}'s order; expected one from buy, sell or seed")
    return f"/v1/members/{member}/orders/{quote(order.token, '')}"
