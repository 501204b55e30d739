"""Runs contenders in alternation, and prints their medians and ratio."""

from collections.abc import Callable
from statistics import median


def alternate(rounds: int, *contenders: Callable[[], float]) -> list[float]:
    results = [[contender() for contender in contenders] for _ in range(rounds)]
    return [median(column) for column in zip(*results, strict=True)]


def percentile(samples: list[float], share: float) -> float:
    return sorted(samples)[min(int(len(samples) * share), len(samples) - 1)]


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def show(measure: str, value: float, unit: str, note: str = "") -> None:
    print(f"{measure:<52}{_figure(value):>10} {unit:<6}{note}", flush=True)


def compare(
    measure: str, ours: float, theirs: float, unit: str, peer: str, *, least: float = 0, most: float = 0
) -> None:
    ratio = ours / theirs
    target, met = (f">= {least}", ratio >= least) if least else (f"<= {most}", ratio <= most)
    show(measure, ours, unit, f"{peer} {_figure(theirs)}: {ratio:.2f}x, target {target} {'met' if met else 'MISSED'}")
