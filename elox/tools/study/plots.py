"""The report's plots, as inline SVG. Their colours come from the page's style sheet."""

from html import escape
from math import ceil, floor, log10
from typing import Final

from elox.tools.study.estimates import Estimate

_BAR_WIDTH: Final = 260
_WIDTH: Final = 440
_HEIGHT: Final = 250
_LEFT: Final = 56
_TOP: Final = 12
_BOTTOM: Final = 206


def number(value: float, digits: int, *, signed: bool = False) -> str:
    rounded = round(value, digits)
    return f"{rounded or 0:{'+' * (signed and rounded != 0)},.{digits}f}".replace("-", "\N{MINUS SIGN}")


def bar(change: Estimate, reach: float, label: str) -> str:
    """One difference and its interval, about a zero line. `reach` is the largest that shares its scale."""

    def x(value: float) -> str:
        return f"{_BAR_WIDTH / 2 + value / (reach or 1) * (_BAR_WIDTH / 2 - 8):.1f}"

    return (
        f'<svg class="bar {"clear" if change.excludes_zero else "unclear"}" viewBox="0 0 {_BAR_WIDTH} 30" '
        f'role="img" aria-label="{escape(label)}"><path class="zero" d="M{x(0)} 0V30"/>'
        f'<path class="span" d="M{x(0)} 15H{x(change.mean)}"/>'
        f'<path class="whisker" d="M{x(change.low)} 10v10m0 -5H{x(change.high)}m0 -5v10"/>'
        f'<circle cx="{x(change.mean)}" cy="15" r="3.5"/></svg>'
    )


def lines(series: list[list[Estimate | None]], labels: list[str], unit: str, title: str) -> str:
    """A line for each series, over evenly spaced settings."""
    found = [point for points in series for point in points if point is not None]
    ticks, digits = _ticks(min(0, *(point.low for point in found)), max(0, *(point.high for point in found)))

    def x(index: int) -> float:
        return _LEFT + (index + 0.5) * (_WIDTH - _LEFT) / len(labels)

    def y(value: float) -> str:
        return f"{_BOTTOM - (value - ticks[0]) / (ticks[-1] - ticks[0]) * (_BOTTOM - _TOP):.1f}"

    parts = [
        f'<path class="{"grid" if tick else "zero"}" d="M{_LEFT} {y(tick)}H{_WIDTH}"/>'
        f'<text x="{_LEFT - 6}" y="{y(tick)}" dy="4" text-anchor="end">{number(tick, digits)}</text>'
        for tick in ticks
    ]
    parts += [f'<text x="{x(index):.1f}" y="{_BOTTOM + 18}">{escape(text)}</text>' for index, text in enumerate(labels)]
    parts.append(f'<text x="{(_LEFT + _WIDTH) / 2}" y="{_HEIGHT - 6}">Holding Period, ms (not to scale)</text>')
    parts.append(f'<text transform="translate(11 {(_TOP + _BOTTOM) / 2}) rotate(-90)">{escape(unit)}</text>')
    for colour, points in enumerate(series):
        placed = [(f"{x(index) + 4 * colour - 2:.1f}", point) for index, point in enumerate(points) if point]
        line = " ".join(f"{at},{y(point.mean)}" for at, point in placed)
        marks = "".join(
            f'<path class="whisker" d="M{at} {y(point.low)}V{y(point.high)}"/>'
            f'<circle cx="{at}" cy="{y(point.mean)}" r="3"/>'
            for at, point in placed
        )
        parts.append(f'<g class="series{colour}"><polyline points="{line}"/>{marks}</g>')
    frame = f'class="lines" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(title)}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def _ticks(low: float, high: float) -> tuple[list[float], int]:
    """Round values that span the range, and the decimals that they need."""
    high = high if high > low else low + 1
    power = 10.0 ** floor(log10((high - low) / 5))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor * 5 >= high - low)
    return [index * step for index in range(floor(low / step), ceil(high / step) + 1)], max(0, -floor(log10(step)))
