"""A mean over seeds, with Student's 95% interval."""

from dataclasses import dataclass
from functools import cache
from math import cos, pi, sin, sqrt, tan
from statistics import fmean, stdev

BySeed = dict[int, float]  # A seed is missing where there was nothing to measure.


@dataclass(frozen=True)
class Estimate:
    by_seed: BySeed
    mean: float
    margin: float | None  # None: one seed gives no interval.

    @property
    def low(self) -> float:
        return self.mean - (self.margin or 0)

    @property
    def high(self) -> float:
        return self.mean + (self.margin or 0)

    @property
    def excludes_zero(self) -> bool:
        return self.margin is not None and abs(self.mean) > self.margin


def estimate(by_seed: BySeed) -> Estimate | None:
    values = list(by_seed.values())
    if len(values) < 2:
        return Estimate(by_seed, values[0], None) if values else None
    return Estimate(by_seed, fmean(values), student_95(len(values) - 1) * stdev(values) / sqrt(len(values)))


def difference(changed: BySeed, base: BySeed) -> Estimate | None:
    """Paired: each seed is compared with itself, so the luck that its runs share drops out."""
    return estimate({seed: value - base[seed] for seed, value in changed.items() if seed in base})


@cache
def student_95(freedom: int) -> float:
    low, high = 0.0, pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _chance_within(angle, freedom) < 0.95 else (low, angle)
    return sqrt(freedom) * tan(low)


def _chance_within(angle: float, freedom: int) -> float:
    """That |t| is under sqrt(freedom) tan(angle): the finite series for a whole number of degrees of freedom."""
    odd = freedom % 2
    term, total = cos(angle) if odd else 1.0, 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cos(angle) ** 2 * (power + 1) / (power + 2)
    return (angle + sin(angle) * total) * 2 / pi if odd else sin(angle) * total
