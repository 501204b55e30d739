"""Work may grow as fast as what it records and sends, or with the crowd where its job is to look at it all."""

import asyncio
import gc
import logging
import os
from collections.abc import Awaitable, Callable
from time import process_time
from typing import Any, NamedTuple

from benchmarks import report
from benchmarks.growth import orders, requests
from benchmarks.growth.venue import ASK, BID, Crowd, Request, Venue
from elox.cli.common import is_compiled
from elox.engine import queries
from elox.server.logs import configure_logging
from tests.support.work import lines

CROWDS = orders.CROWDS | requests.CROWDS
SLACK = 3  # For a deeper tree, a colder cache and noise. Work that should be level and is linear shows as up to 10.
_USUAL_SIZE = 300
_TRIES = 3
_LEAST_SECONDS = 150e-6  # Less than this is too short to time. Looking at each of the large crowd takes far longer.


class Cost(NamedTuple):
    work: float
    output: int


class Growth(NamedTuple):
    work: float
    job: float
    large: Cost

    @property
    def excess(self) -> float:
        return self.work / self.job


Meter = Callable[[Awaitable[Any]], Awaitable[float]]


async def cpu_seconds(work: Awaitable[Any]) -> float:
    began = process_time()
    await work
    return process_time() - began


async def costs(make: Callable[[int], Venue], tried: dict[str, Request], size: int, meter: Meter) -> dict[str, Cost]:
    """The middle of a few tries at each request, after the cost of making the crowd."""
    venues: list[Venue] = []

    async def run(act: Callable[[], object]) -> None:
        act()
        await venues[-1].output()

    found = {"making them": Cost(await meter(run(lambda: venues.append(make(size)))), await venues[-1].output())}
    whole, used_up = queries.open_orders(venues[-1].market), False
    for name, request in tried.items():
        if used_up or queries.open_orders(venues[-1].market) < whole - size // 5:
            venues.pop().core.close()
            await run(lambda: venues.append(make(size)))
        tries = []
        for _ in range(1 if request.once else _TRIES):
            venues[-1].away(BID, ASK)  # A routed order may have taken it.
            before = await venues[-1].output()
            work = await meter(run(lambda: request.act(venues[-1])))  # noqa: B023
            tries.append(Cost(work, await venues[-1].output() - before))
        found[name], used_up = sorted(tries)[len(tries) // 2], request.once
    venues.pop().core.close()
    return found


async def growths(crowd: Crowd, size: int, meter: Meter) -> dict[str, Growth]:
    small, large = [await costs(*crowd, each, meter) for each in (size, 10 * size)]
    found = {}
    for name, cost in large.items():
        walks = name not in crowd.requests or crowd.requests[name].walks
        job = 10 if walks else min(10, max(1, cost.output / max(1, small[name].output)))
        found[name] = Growth(cost.work / max(small[name].work, _LEAST_SECONDS), job, cost)
    return found


def growth(rounds: int, length: int) -> None:
    """GROWTH=text runs only the crowds that have that in their names."""
    configure_logging(logging.ERROR)
    meter, scale, unit = (cpu_seconds, 1e6, "us") if is_compiled() else (lines, 1, "lines")
    gc.disable()
    for name, crowd in CROWDS.items():
        if os.environ.get("GROWTH", "") not in name:
            continue
        found = sorted(asyncio.run(growths(crowd, _USUAL_SIZE, meter)).items(), key=lambda item: -item[1].excess)
        missed = [item for item in found if item[1].excess > SLACK]
        for request, each in missed or found[:1]:
            verdict = f"target <= {SLACK * each.job:.0f} {'MISSED' if missed else 'met'}"
            report.show(
                f"Growth: {name}", each.work, "times", f"{request}, {each.large.work * scale:,.0f} {unit}: {verdict}"
            )
        gc.collect()
    gc.enable()
