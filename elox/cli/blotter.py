"""`elox blotter`: clients' orders, and what became of each."""

import sys
from contextlib import suppress
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from elox.cli.common import Running, Url, printable, reporting
from elox.cli.watch import Once, Port, ask, watching
from elox.client.control import DEFAULT_URL

_COLUMNS = {
    "time": "Time",
    "port": "Port",
    "token": "Order",
    "side": "Side",
    "symbol": "Symbol",
    "limit": "Limit",
    "open_shares": "Open",
    "filled_shares": "Filled",
    "average_price": "Average",
    "status": "Status",
    "note": "Note",
}
_FIGURES = ("limit", "open_shares", "filled_shares", "average_price")
_COLOURS = {"filled": "green", "rejected": "red", "cancelled": "dim"}


def blotter(port: Port = "", once: Once = False, url: Url = DEFAULT_URL) -> None:
    """Show clients' orders, live: those that are open, and all that happens from now on. The latest are on top."""
    with reporting(), suppress(KeyboardInterrupt):
        control = Running(url).control
        if once or not sys.stdout.isatty():
            for _ in watching(control, once=True):
                console = Console(width=None if sys.stdout.isatty() else 1000)
                console.print(_table(ask(control, "/v1/blotter", port=port, limit=1000), console.width))
            return
        with Live(auto_refresh=False) as live:
            for _ in watching(control, once=False):
                rows = ask(control, "/v1/blotter", port=port, limit=max(1, min(live.console.height - 2, 1000)))
                live.update(_table(rows, live.console.width), refresh=True)


def _table(rows: list[dict[str, Any]], width: int) -> Table:
    names = [name for name in _COLUMNS if width >= 120 or name not in ("time", "note")]
    table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 1) if width < 120 else (0, 1))
    for name in names:
        table.add_column(_COLUMNS[name], justify="right" if name in _FIGURES else "left", no_wrap=name != "note")
    for row in rows:
        shown = row | {"time": row["time"][11:19]}
        cells = [
            Text("" if shown[name] is None else printable(shown[name]), no_wrap=True, overflow="ellipsis")
            for name in names
        ]
        table.add_row(*cells, style=_COLOURS.get(row["status"]))
    return table
