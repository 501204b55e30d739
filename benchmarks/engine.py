"""The engine alone: commands in, events out."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from time import perf_counter
from typing import Any

from benchmarks import report, workload
from benchmarks.workload import Step
from elox.engine.engine import Engine
from elox.engine.model.commands import CancelOrder, EnterOrder, Start
from elox.engine.model.eastern import to_time
from elox.engine.model.events import ShownExecuted
from elox.engine.model.settings import MemberSpec, PortSpec, Rules, SymbolSpec, VenueSpec
from elox.engine.model.terms import Customer, Instructions, Side, TimeInForce
from elox.server import collector

PORT = PortSpec(protocol="fix", user="LOAD", member="LOAD")
OPEN = to_time(datetime(2017, 8, 1, 10))
_PLAIN, _ELO, _IOC = Instructions(), Instructions(customer=Customer.ELO), Instructions(tif=TimeInForce.IOC)

# A step's own fields, and its token.
Named = tuple[str, int, str, bool, int, int, bool, bool]


def new_engine(symbols: int = 1, **rules: Any) -> Engine:
    venue = VenueSpec(
        rules=Rules(hours="nasdaq", **rules),
        symbols=tuple(SymbolSpec(name=name) for name in workload.symbol_names(symbols)),
        members=(MemberSpec(mpid="LOAD", elo_attested=True),),
        ports=(PORT,),
    )
    engine = Engine()
    engine.apply(Start(venue, "LOAD"), OPEN)
    return engine


def named(steps: list[Step]) -> list[Named]:
    return [(str(step.number), *step[:7]) for step in steps]


@contextmanager
def settled() -> Iterator[None]:
    """The collector is set as `elox serve` sets it, for every contender."""
    collector.tame()
    yield
    gc.unfreeze()


def run_elox(engine: Engine, steps: list[Named]) -> int:
    """Returns the value traded."""
    apply, port, buy, sell, volume, now = engine.apply, PORT.name, Side.BUY, Side.SELL, 0, engine.market.now
    for token, _, symbol, is_buy, shares, price, elo, ioc in steps:
        now += 5_000
        if not shares:
            apply(CancelOrder(port, token), now)
        elif ioc:
            events = apply(EnterOrder(port, token, symbol, buy if is_buy else sell, shares, price, _IOC), now)
            volume += sum(e.shares * e.price for e in events if type(e) is ShownExecuted)
        else:
            apply(EnterOrder(port, token, symbol, buy if is_buy else sell, shares, price, _ELO if elo else _PLAIN), now)
    return volume


def time_elox(prefill: list[Named], flow: list[Named]) -> tuple[float, int]:
    engine = new_engine()
    run_elox(engine, prefill)
    with settled():
        started = perf_counter()
        volume = run_elox(engine, flow)
        return len(flow) / (perf_counter() - started), volume


def time_liquibook(prefill: list[Named], flow: list[Named]) -> tuple[float, int]:
    import liquibook

    class Fills(liquibook.OrderListener):
        volume = 0

        def on_fill(self, order: object, matched: object, shares: int, price: int) -> None:
            self.volume += shares * price

        def ignore(self, *_: object) -> None:
            pass

        on_accept = on_cancel = on_reject = on_cancel_reject = ignore

    book, fills, orders = liquibook.DepthOrderBook(), Fills(), {}
    book.set_order_listener(fills)

    def run(steps: list[Named]) -> None:
        add, cancel, new, immediate = book.add, book.cancel, liquibook.SimpleOrder, liquibook.oc_immediate_or_cancel
        for _, number, _, is_buy, shares, price, _, ioc in steps:
            if not shares:
                cancel(orders.pop(number))
            elif ioc:
                add(new(is_buy, price, shares, 0, immediate), immediate)
            else:
                order = orders[number] = new(is_buy, price, shares)
                add(order)

    run(prefill)
    with settled():
        started = perf_counter()
        run(flow)
        return len(flow) / (perf_counter() - started), fills.volume


def against_liquibook(rounds: int, length: int) -> None:
    plain = [named(steps) for steps in workload.make(length, elo=False)]
    marked = [named(steps) for steps in workload.make(length)]
    volumes = time_elox(*plain)[1], time_liquibook(*plain)[1]
    if volumes[0] != volumes[1]:
        raise SystemExit(f"with ELO off, the value traded was {volumes[0]} in elox and {volumes[1]} in liquibook")
    ours, theirs = report.alternate(rounds, lambda: time_elox(*marked)[0], lambda: time_liquibook(*plain)[0])
    report.compare("Engine alone", ours, theirs, "cmd/s", "liquibook", least=1.25)


def scaling(rounds: int, length: int) -> None:
    def prepare(resting: int, symbols: int) -> Iterator[float]:
        prefill, flow = workload.make(length * rounds, resting, symbols)
        engine = new_engine(symbols)
        run_elox(engine, named(prefill))
        for start in range(0, len(flow), length):
            part = named(flow[start : start + length])
            with settled():
                started = perf_counter()
                run_elox(engine, part)
                elapsed = perf_counter() - started
            yield elapsed / length * 1e6

    runs = [prepare(10_000, 1), prepare(1_000_000, 1), prepare(10_000, 5_000)]
    base, deep, wide = report.alternate(rounds, *(run.__next__ for run in runs))
    report.compare("Cost a command, 1,000,000 resting orders", deep, base, "us", "10,000", most=1.5)
    report.compare("Cost a command, 5,000 symbols", wide, base, "us", "one symbol", most=1.5)
