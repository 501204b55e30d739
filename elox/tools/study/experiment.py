"""Runs each seed's tape with ELO off and on, and its M-ELOs at each hold, and keeps the figures."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import fsum
from statistics import fmean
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


@dataclass(frozen=True)
class Flow:
    """What a report says of a source."""

    name: str
    assumptions: list[str]


@dataclass
class Study:
    source: Flow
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

    def extend(self, other: "Study") -> None:
        """With more seeds of the same source."""
        self.seeds += other.seeds
        self._add_totals(other)
        for own, more in ((self.elo, other.elo), (self.melo, other.melo)):
            for measure, who, setting, seed, value in _each(more, own):
                _keep(own, who, setting, seed, {measure: value})

    @classmethod
    def pooled(cls, studies: list["Study"]) -> "Study":
        """Of several sources with the same seeds. Each seed's figure is their sum if it is a total, or their mean."""
        shared = [each for each in studies[0].source.assumptions if all(each in s.source.assumptions for s in studies)]
        note = "Stock-days are run apart. Shares and values are summed over them, and other figures are their mean."
        pool = cls(Flow(f"all {len(studies):,} stock-days", [note, *shared]), studies[0].holds_ms, studies[0].seeds)
        for own, parts in ((pool.elo, [each.elo for each in studies]), (pool.melo, [each.melo for each in studies])):
            values: dict[tuple[Measure, Who, str, int], list[float]] = defaultdict(list)
            for part in parts:
                for measure, who, setting, seed, value in _each(part, own):
                    # A stock-day that has it in some settings only would show as a difference between them.
                    if all(seed in part[measure][who].get(other, ()) for other in _settings(part)):
                        values[measure, who, setting, seed].append(value)
            for (measure, who, setting, seed), found in values.items():
                is_total = measure in (measures.SHARES, measures.VALUE)
                _keep(own, who, setting, seed, {measure: fsum(found) if is_total else fmean(found)})
        for study in studies:
            pool._add_totals(study)
        return pool

    def _add_totals(self, other: "Study") -> None:
        self.lives += other.lives
        self.short_lives += other.short_lives
        self.overtaken_shares += other.overtaken_shares
        self.overtaken_old_shares += other.overtaken_old_shares
        self.rejected += other.rejected

    def run(self, seed: int, tape: Tape) -> None:
        self.seeds.append(seed)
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


def _each(figures: Figures, into: Figures) -> Iterator[tuple[Measure, Who, str, int, float]]:
    """`into` gets the measures first, so that they keep their order."""
    for measure, kinds in figures.items():
        into.setdefault(measure, {})
        for who, settings in kinds.items():
            for setting, values in settings.items():
                yield from ((measure, who, setting, seed, value) for seed, value in values.items())


def _settings(figures: Figures) -> set[str]:
    return {setting for settings in figures[measures.FILL_RATE].values() for setting in settings}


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
