"""Runs each seed's tape with ELO off and on, and its M-ELOs at each hold, and keeps the figures."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Final, Protocol

from elox.engine.model.settings import Rules
from elox.engine.model.units import SECOND
from elox.tools.study import measures, melo_tape
from elox.tools.study.estimates import BySeed
from elox.tools.study.measures import Measure
from elox.tools.study.play import Run, Story, play
from elox.tools.study.tape import TAKING, Quotes, Tape, Who, open_engine

OFF: Final = "ELO off"
ON: Final = "ELO on"

# By measure, participant and setting.
Figures = dict[Measure, dict[Who, dict[str, BySeed]]]


class Source(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def assumptions(self) -> list[str]: ...

    def tape(self, seed: int) -> Tape: ...


@dataclass
class Study:
    source: Source
    holds_ms: list[int]
    seeds: list[int] = field(default_factory=list)
    elo: Figures = field(default_factory=dict)
    melo: Figures = field(default_factory=dict)
    # Totals over the seeds, with ELO on.
    lives: int = 0
    short_lives: int = 0
    overtaken_shares: int = 0
    overtaken_old_shares: int = 0
    rejected: int = 0  # In either run.

    @property
    def assumptions(self) -> list[str]:
        return [
            *self.source.assumptions,
            melo_tape.ASSUMPTION,
            "Price moves go by the source's own midpoint, the same in every run. Past its end, the last one stands.",
            "Intervals are Student's 95% over seeds, and differences are paired by seed. Among so many, about one in "
            "twenty will exclude zero by chance.",
        ]

    def run(self, seed: int) -> None:
        self.seeds.append(seed)
        tape = self.source.tape(seed)
        off, on = (play(open_engine(Rules(), elo=elo), tape.commands) for elo in (False, True))
        self.lives += on.lives
        self.short_lives += on.short_lives
        self.overtaken_shares += on.overtaken_shares
        self.overtaken_old_shares += on.overtaken_old_shares
        self.rejected += off.rejected + on.rejected
        for setting, run, other in ((OFF, off, on), (ON, on, off)):
            for who, stories in _by_kind(run).items():
                _keep(self.elo, who, setting, seed, _measure(who, stories, other, tape.quotes))
        commands = melo_tape.melo_commands(tape, seed)
        for hold in self.holds_ms:
            for who, stories in _by_kind(play(open_engine(Rules(melo_hold_ms=hold), elo=False), commands)).items():
                _keep(self.melo, who, hold_name(hold), seed, _measure_melos(list(stories.values()), tape.quotes))


def hold_name(hold_ms: int) -> str:
    return f"{hold_ms} ms"


def _by_kind(run: Run) -> dict[Who, dict[str, Story]]:
    kinds: dict[Who, dict[str, Story]] = defaultdict(dict)
    for token, story in run.stories.items():
        kinds[story.who][token] = story
    return kinds


def _measure(who: Who, by_token: dict[str, Story], other: Run, quotes: Quotes) -> dict[Measure, float | None]:
    stories = list(by_token.values())
    seen = [] if who is Who.MADE_UP else stories  # When those came, and how large they were, is our own guess.
    rested = [story for story in seen if story.ahead is not None]
    waits = [
        (story.fills[0][0] - story.entered) / SECOND
        for token, story in by_token.items()
        if story.fills and token in other.stories and other.stories[token].fills
    ]
    return {
        measures.FILL_RATE: None if who is Who.ARBITRAGEUR else measures.fill_rate(seen),  # It asks for all there is.
        measures.TIME_TO_FILL: measures.mean(waits) if seen and who not in TAKING else None,
        measures.QUEUE: measures.mean(story.ahead or 0 for story in rested),
        measures.OVERTAKEN: measures.mean(100 * story.overtaken for story in rested),
        **{measure: measures.price_move(stories, quotes, after) for measure, after in measures.MOVES.items()},
        measures.SHARES: measures.shares_filled(stories),
        measures.VALUE: measures.value(stories, quotes),
    }


def _measure_melos(stories: list[Story], quotes: Quotes) -> dict[Measure, float | None]:
    return {measures.FILL_RATE: measures.fill_rate(stories)} | {
        measure: measures.price_move(stories, quotes, after, at_midpoint=True)
        for measure, after in measures.MOVES.items()
    }


def _keep(figures: Figures, who: Who, setting: str, seed: int, values: dict[Measure, float | None]) -> None:
    for measure, value in values.items():
        kinds = figures.setdefault(measure, {})
        if value is not None:
            kinds.setdefault(who, {}).setdefault(setting, {})[seed] = value
