"""What a server spends on imbalance messages for 8,000 symbols every second, with the journal and the feed on."""

import os
from pathlib import Path
from statistics import median

from benchmarks import report, servers
from elox.client.control import Control

_SYMBOLS = 8_000
_SECONDS = 20  # Of market time, in each round.
_CHANGING = 80  # Symbols that get an order each second.
_SETTINGS = "".join(f'[[symbols]]\nname = "S{number}"\nprevious_close = 100\n' for number in range(1, _SYMBOLS))
_BOOK = [("buy", "99.99", {}), ("sell", "100.01", {})]
_ON_CLOSE = {"cross": "closing", "tif": "ioc"}


def every_second(rounds: int, length: int) -> None:
    orders = [*_BOOK, ("buy", "100.01", _ON_CLOSE), ("sell", "100.00", _ON_CLOSE)]
    for name, each in (("no orders", []), ("4 orders in each", orders)):
        with servers.elox(_SETTINGS + '[rules]\nedition = "2026"\n', clock="manual") as server:
            control = Control(f"http://127.0.0.1:{server.ports['control']}")
            for number in range(_SYMBOLS):
                for side, price, terms in each:
                    _enter(control, number, side, price, terms)
            control.post("/v1/clock", {"to": "15:55:00"})
            for changing in (0, _CHANGING) if each else (0,):
                share = median(_round(server, control, changing) for _ in range(min(rounds, 5)))
                title = f"Imbalances, {name}" + (f", {changing} changing" if changing else "")
                report.show(title, 100 * share, "%", f"of a core, target < 20 {'met' if share < 0.2 else 'MISSED'}")


def _enter(control: Control, number: int, side: str, price: str, terms: dict[str, str]) -> None:
    control.post("/v1/orders", {"symbol": f"S{number}", "side": side, "shares": 100, "price": price} | terms)


def _round(server: servers.Server, control: Control, changing: int) -> float:
    """The server's CPU time for a second of market time. It includes the calls that move the clock and the books."""
    before, began = control.get("/v1/venue")["feed_sequence"], _cpu_seconds(server)
    for second in range(_SECONDS):
        for number in range(changing):
            _enter(control, second * changing + number, "buy", "99.98", {})
        control.post("/v1/clock", {"advance_ms": 1000})
    spent = _cpu_seconds(server) - began
    if control.get("/v1/venue")["feed_sequence"] - before != _SECONDS * (_SYMBOLS + changing):
        raise SystemExit("the feed did not carry one imbalance message a second for each symbol")
    return spent / _SECONDS


def _cpu_seconds(server: servers.Server) -> float:
    """With that of the children that wrote its snapshots."""
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")
