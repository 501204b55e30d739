"""A public workload: `normal`, seed 23, of Flash One Technologies' matching-engine-benchmark (MIT).

Its rows are `kind,order_id,side,shares,price_in_ticks`. The kinds are N new, I new IOC, C cancel and M modify, which
enters the order again with this open size and price. A tick is a cent.
"""

import lzma
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from benchmarks.engine import OPEN, PORT, new_engine
from benchmarks.workload import TICK, Step
from elox.engine.model.commands import CancelOrder, EnterOrder, ReplaceOrder
from elox.engine.model.events import AnyEvent, Executed, Replaced
from elox.engine.model.terms import Instructions, Side, TimeInForce

FILE = Path(os.environ.get("ELOX_TEST_DATA", "."), "consensus", "normal.csv.xz")
SETTINGS = "[rules]\nlop_percent = 100\n"  # Its prices stray further than Limit Order Protection allows.
_PLAIN, _IOC = Instructions(), Instructions(tif=TimeInForce.IOC)


def play(file: Path, most: int | None = None) -> Iterator[tuple[str, str, str, int, int, int, list[AnyEvent]]]:
    """Each row, with its order's shares that have traded before it, and what the engine said.

    An order's token is its id. After a modify the row's number follows that, behind a slash.
    """
    apply, port, sides = new_engine(lop_percent=1_000_000).apply, PORT.name, {"B": Side.BUY, "S": Side.SELL}
    tokens: dict[str, str] = {}
    traded: dict[str, int] = {}
    with lzma.open(file, "rt") as lines:
        for number, line in enumerate(islice(lines, most)):
            kind, name, side, size, ticks = line.split(",")
            if kind == "C":
                yield kind, name, side, 0, 0, 0, apply(CancelOrder(port, tokens.pop(name, name)), OPEN)
                continue
            shares, price, filled = int(size), int(ticks) * TICK, 0
            if kind == "M":
                filled, token = traded.get(name, 0), f"{name}/{number}"
                events = apply(ReplaceOrder(port, tokens.get(name, name), token, filled + shares, price, _PLAIN), OPEN)
                if Replaced in map(type, events):
                    tokens[name] = token
            else:
                terms = _IOC if kind == "I" else _PLAIN
                events = apply(EnterOrder(port, name, "S0", sides[side], shares, price, terms), OPEN)
            if len(events) > 2:
                for event in events:
                    if type(event) is Executed:
                        order = event.token.partition("/")[0]
                        traded[order] = traded.get(order, 0) + event.shares
            yield kind, name, side, shares, price, filled, events


def steps(most: int) -> tuple[list[Step], int]:
    """The first rows, as a client that knew its fills would send them, and how many fills it should be told of."""
    orders: dict[str, Step] = {}
    flow: list[Step] = []
    fills = 0
    for number, (kind, name, side, shares, price, filled, events) in enumerate(play(FILE, most), 1):
        said = list(map(type, events))
        fills += said.count(Executed)
        step = Step(number, "S0", side == "B", filled + shares, price, ioc=kind == "I")
        if kind == "C":
            step = orders.get(name, step)._replace(shares=0)
        elif kind == "M":
            step = step._replace(replaces=orders.get(name, step).number)
        if kind in "NI" or Replaced in said:
            orders[name] = step
        flow.append(step)
    return flow, fills
