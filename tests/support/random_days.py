"""Seeded random flow spread over whole days, with every time in force, cross orders and halts."""

from datetime import datetime, timedelta

from msgspec.structs import replace

from elox.engine.model import commands
from elox.engine.model.eastern import to_time
from elox.engine.model.terms import Cross, Instructions, OrderType, TimeInForce
from tests.support import random_flow

# A burst of flow begins at each, and some run on over a cut-off or a change of phase.
MOMENTS = [
    *("03:59:58", "08:00:00", "09:20:00", "09:27:58", "09:29:57", "09:44:58", "11:00:00", "11:00:10", "11:05:05"),
    *("12:59:58", "15:34:58", "15:49:58", "15:54:58", "15:59:57", "18:00:00", "19:59:58"),
]
_TIMES_IN_FORCE = [TimeInForce.MDAY] * 3 + [TimeInForce.GTMC, TimeInForce.MGTC, TimeInForce.SGTC, TimeInForce.SDAY]


def flow(random, first_day, days, burst, *, halts=True, **options):
    """Yields the time and the command. Like `random_flow`, it does not look at the engine."""
    continuous = random_flow.flow(random, days * len(MOMENTS) * burst, 0, **options)
    elapsed = now = 0
    for day in range(days):
        for moment in MOMENTS:
            now = max(now, to_time(datetime.fromisoformat(f"{first_day}T{moment}") + timedelta(days=day)))
            for _ in range(burst):
                time, command = next(continuous)
                now, elapsed = now + time - elapsed, time
                if isinstance(command, commands.EnterOrder):
                    yield now, _with_hours(random, command)
                elif not isinstance(command, commands.Halt | commands.Resume):
                    yield now, command
                if halts and random.randrange(60) == 0:
                    resumptions = [commands.Resume(random_flow.SYMBOL, cross) for cross in (True, True, False)]
                    yield now, random.choice([commands.Halt(random_flow.SYMBOL), *resumptions])


def now_and_then(random, command):
    """In place of a few commands, one of the rarer halts. Some M-ELOs become M-ELO+CB."""
    if isinstance(command, commands.EnterOrder) and command.instructions.order_type is OrderType.MIDPOINT_ELO:
        terms = replace(command.instructions, melo_takes_book=random.random() < 0.3)
        return replace(command, instructions=replace(terms, tif=TimeInForce.IOC) if random.random() < 0.2 else terms)
    rare = [
        commands.TripCircuitBreaker(random.choice([1, 1, 2, 2, 3])),
        commands.AnnounceIpo(random_flow.SYMBOL, getattr(command, "limit", None) or 110_000, 0),
        commands.Halt(random_flow.SYMBOL, operational=True),
    ]
    return random.choice(rare) if random.randrange(150) == 0 else command


def _with_hours(random, order):
    terms = order.instructions
    if terms.tif is TimeInForce.SDAY and random.randrange(2):
        terms = replace(terms, tif=random.choice(_TIMES_IN_FORCE))
    if random.randrange(5) or terms.order_type is OrderType.MIDPOINT_ELO:
        return replace(order, instructions=terms)
    cross, kind = random.choice(list(Cross)), random.choice(["market", "limit", "limit", "imbalance", "as it is"])
    if kind != "as it is":
        tif = random.choice([TimeInForce.IOC, terms.tif])
        terms = Instructions(
            tif=tif, life_ns=terms.life_ns, customer=terms.customer, imbalance_only=kind == "imbalance"
        )
    limit = None if kind == "market" or cross is Cross.HALT else order.limit
    return replace(order, limit=limit, instructions=replace(terms, cross=cross))
