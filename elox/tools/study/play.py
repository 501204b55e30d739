"""Plays a tape on a fresh engine, and records what became of each order."""

from dataclasses import dataclass, field
from typing import Final

from elox.engine import queries
from elox.engine.engine import Engine
from elox.engine.model.commands import EnterOrder
from elox.engine.model.events import Executed, Rejected
from elox.engine.model.units import SECOND
from elox.tools.study.tape import MPIDS, PORTS, Timed, Who, sign_of

_WHO: Final = {port: who for who, port in PORTS.items()}


@dataclass(slots=True)
class Story:
    who: Who
    entered: int
    sign: int
    shares: int
    ahead: int | None = None  # Shares before it at its price, on entry. None: it did not rest.
    overtaken: bool = False
    fills: list[tuple[int, int, int]] = field(default_factory=list)  # Time, shares, price.


@dataclass
class Run:
    stories: dict[str, Story] = field(default_factory=dict)
    rejected: int = 0
    overtaken_shares: int = 0  # Counted each time that an ELO order goes ahead of them.
    overtaken_old_shares: int = 0  # Of those, the ones that had already rested for a second.
    lives: int = 0
    short_lives: int = 0


def play(engine: Engine, commands: list[Timed]) -> Run:
    run = Run()
    stories = run.stories
    for time, command in commands:
        events = engine.apply(command, time)
        if isinstance(command, EnterOrder):
            stories[command.token] = Story(_WHO[command.port], time, sign_of(command), command.shares)
            _note_place(engine, run, command)
        for event in events:
            if isinstance(event, Executed):
                stories[event.token].fills.append((event.time, event.shares, event.price))
            elif isinstance(event, Rejected):
                del stories[event.token]
                run.rejected += 1
    member = engine.market.members[MPIDS[Who.MARKED]]
    run.lives, run.short_lives, *_ = queries.elo_record(engine.market, member, engine.market.now)
    return run


def _note_place(engine: Engine, run: Run, command: EnterOrder) -> None:
    order = queries.live_order(engine.market, command.port, command.token)
    if order is None or (own := queries.foremost(order)) is None:
        return
    run.stories[command.token].ahead = sum(each.shares for each in queries.ahead_of(order))
    for passed in queries.behind(order) if own.elo else ():
        story = run.stories[passed.order.token]
        story.overtaken = True
        run.overtaken_shares += passed.shares
        run.overtaken_old_shares += passed.shares * (engine.market.now - story.entered >= SECOND)
