"""The study as one HTML page that loads nothing else."""

from html import escape
from typing import Final

from elox import __version__
from elox.engine import queries
from elox.engine.model.settings import Rules
from elox.tools.study import measures, plots
from elox.tools.study.estimates import BySeed, Estimate, difference, estimate
from elox.tools.study.experiment import OFF, ON, Study, hold_name
from elox.tools.study.measures import Measure
from elox.tools.study.plots import number
from elox.tools.study.tape import Who

NO_REACTION: Final = (
    "The flow does not react. Every run of a seed gets the same orders and cancels at the same times. Nobody quotes "
    "wider, cancels sooner or sends more retail orders because of ELO, and nobody reads the ELO mark on the feed. So "
    "this measures what the rule does to a queue. It cannot say whether spreads would widen, as commenters feared."
)

_STYLE: Final = """
:root { color-scheme: light; --rule: #dde2e8; --quiet: #59636e; --first: #0b62b4; --second: #c2570c }
body { font: 15px/1.5 system-ui, sans-serif; color: #1b222a; max-width: 1040px; margin: 2.5rem auto; padding: 0 1.2rem }
h1 { font-size: 1.7rem; margin: 0 } h2 { margin-top: 2.5rem; border-bottom: 2px solid; font-size: 1.25rem }
h3 { font-size: 1rem; margin: 1.8rem 0 0 } li { margin: .3rem 0 } p { margin: .3rem 0 .6rem; overflow-wrap: anywhere }
.quiet, small { color: var(--quiet); font-weight: normal } small { font-size: .85em }
.warning { background: #fff7e3; border-left: 4px solid #d99a00; padding: .7rem 1rem; margin: 1.2rem 0 }
section { overflow-x: auto; break-inside: avoid }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: right; white-space: nowrap; padding: 0 .6rem; height: 30px; border-bottom: 1px solid var(--rule) }
thead th { color: var(--quiet); font-size: .85em } tbody th { font-weight: normal }
th:first-child { text-align: left; padding-left: 0 }
.elo { table-layout: fixed; min-width: 960px } .elo thead th:first-child { width: 190px }
.elo thead th:last-child { width: 260px; text-align: center }
.melo { display: flex; flex-wrap: wrap; gap: 1rem; align-items: start }
.melo table { flex: 1 0 600px; table-layout: fixed; font-size: .87em } .melo :is(th, td) { padding: 0 .2rem }
.melo thead th:first-child { width: 70px }
svg { display: block } .bar { width: 260px; height: 30px } .lines { width: 410px; max-width: 100% }
.lines { text-anchor: middle } text { font-size: 11px; fill: var(--quiet) }
path, polyline { fill: none; stroke: currentColor; stroke-width: 1.5 } circle { fill: currentColor }
.span { stroke-width: 12; opacity: .18 } .grid { stroke: var(--rule); stroke-width: 1 }
.zero { stroke: var(--quiet); stroke-width: 1 } .unclear { color: #8a949e }
.clear, .series0, th.series0 { color: var(--first) } .series1, th.series1 { color: var(--second) }
"""


def to_html(study: Study, *parts: Study) -> str:
    """`parts` are the stock-days of a pooled study."""
    name = escape(study.source.name)
    body = [
        "<h1>Who gains from ELO, and who pays?</h1>",
        f'<p class="quiet">Flow: {name}. Seeds: {len(study.seeds)}. elox {__version__}.</p>',
        f'<p class="warning">{escape(NO_REACTION)}</p>',
        _list(findings(study)).replace(" ± ", "&nbsp;±&nbsp;"),
        "<h2>Extended Life Priority, off and on</h2>",
        '<p class="quiet">Means over seeds, with 95% intervals. A difference is bold, and its plot blue, where its '
        "interval excludes zero.</p>",
        *(_elo_section(measure, kinds) for measure, kinds in study.elo.items() if kinds),
        "<h2>M-ELO, by the length of the hold</h2>",
        '<p class="quiet">The same orders at each hold. Nasdaq\'s was 500 ms. A change is from the shortest hold.</p>',
        *(
            [_melo_section(measure, kinds, study.holds_ms) for measure, kinds in study.melo.items() if kinds]
            or ["<p>No order in this flow took liquidity, so there are no M-ELOs to go with it.</p>"]
        ),
        *(_parts_section(parts) if parts else []),
        "<h2>Assumptions</h2>",
        _list(study.assumptions),
    ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>ELO study: {name}</title><style>{_STYLE}</style></head>\n<body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def findings(study: Study) -> list[str]:
    found = []
    rates, values = study.elo.get(measures.FILL_RATE, {}), study.elo.get(measures.VALUE, {})
    for who in [who for who in Who if who in rates]:
        (off, on, change), (_, _, worth) = _off_and_on(rates[who]), _off_and_on(values[who])
        if off and on and change and worth:
            found.append(
                f"{who}: fill rate {off.mean:.2f}% with ELO off and {on.mean:.2f}% with it on "
                f"({_plain(change, 2)} points); the value of its fills changes by {_plain(worth, 2)} dollars."
            )
    if study.overtaken_shares:
        old = study.overtaken_old_shares / study.overtaken_shares
        found.append(f"Of the shares that ELO orders went ahead of, {old:.0%} had already rested for a second.")
    if study.lives:
        verdict = "meets" if queries.complies(Rules(), study.lives, study.short_lives) else "fails"
        kept = 1 - study.short_lives / study.lives
        found.append(f"{kept:.2%} of ELO orders rested a second or filled, which {verdict} the 99% rule.")
    if Who.MARKED not in rates:
        found.append("No order was marked, so ELO has nothing to change.")
    if study.rejected:
        found.append(f"The exchange rejected {study.rejected:,} orders over all the runs. They are not counted.")
    return found


def _off_and_on(settings: dict[str, BySeed]) -> tuple[Estimate | None, Estimate | None, Estimate | None]:
    off, on = settings.get(OFF, {}), settings.get(ON, {})
    return estimate(off), estimate(on), difference(on, off)


def _elo_section(measure: Measure, kinds: dict[Who, dict[str, BySeed]]) -> str:
    found = {who: _off_and_on(kinds[who]) for who in Who if who in kinds}
    reach = max([max(-change.low, change.high) for _, _, change in found.values() if change], default=0)
    rows = [
        f"<tr><th>{who}</th>{_cell(off, measure)}{_cell(on, measure)}{_cell(change, measure, is_change=True)}"
        f"<td>{plots.bar(change, reach, _plain(change, measure.digits)) if change else ''}</td></tr>"
        for who, (off, on, change) in found.items()
    ]
    head = f"<tr><th>Participant</th><th>{OFF}</th><th>{ON}</th><th>Difference</th><th>lower | higher</th></tr>"
    return _section(measure, f'<table class="elo"><thead>{head}</thead><tbody>{"".join(rows)}</tbody></table>')


def _melo_section(measure: Measure, kinds: dict[Who, dict[str, BySeed]], holds_ms: list[int]) -> str:
    series = {who: [kinds[who].get(hold_name(hold), {}) for hold in holds_ms] for who in Who if who in kinds}
    points = [[estimate(seeds) for seeds in by_hold] for by_hold in series.values()]
    plot = plots.lines(points, [f"{hold:,}" for hold in holds_ms], measure.unit, measure.title)
    head = "".join(f'<th class="series{index}">● {who}</th><th>Change</th>' for index, who in enumerate(series))
    rows = [
        f"<tr><th>{hold:,} ms</th>"
        + "".join(
            _cell(estimate(by_hold[index]), measure)
            + (_cell(difference(by_hold[index], by_hold[0]), measure, is_change=True) if index else "<td></td>")
            for by_hold in series.values()
        )
        + "</tr>"
        for index, hold in enumerate(holds_ms)
    ]
    table = f"<table><thead><tr><th>Hold</th>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return _section(measure, f'<div class="melo">{plot}{table}</div>')


def _parts_section(parts: tuple[Study, ...]) -> list[str]:
    columns = [(measure, who) for measure in (measures.FILL_RATE, measures.VALUE) for who in (Who.MARKED, Who.OTHERS)]
    head = "".join(f"<th>{measure.title}, {measure.unit}<br>{who}</th>" for measure, who in columns)
    rows = [
        f"<tr><th>{escape(part.source.name)}</th>"
        + "".join(
            _cell(_off_and_on(part.elo.get(measure, {}).get(who, {}))[2], measure, is_change=True)
            for measure, who in columns
        )
        + "</tr>"
        for part in parts
    ]
    return [
        "<h2>Each stock-day</h2>",
        '<p class="quiet">ELO on, less ELO off. The CSV has every figure of each.</p>',
        f"<section><table><thead><tr><th></th>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></section>",
    ]


def _section(measure: Measure, content: str) -> str:
    heading = f"<h3>{measure.title} <small>{measure.unit}</small></h3>"
    return f'<section>{heading}<p class="quiet">{escape(measure.meaning)}</p>{content}</section>'


def _cell(found: Estimate | None, measure: Measure, *, is_change: bool = False) -> str:
    if found is None:
        return '<td class="quiet">no fills</td>'
    mean = number(found.mean, measure.digits, signed=is_change)
    margin = "" if found.margin is None else f" <small>± {number(found.margin, measure.digits)}</small>"
    return f"<td><b>{mean}</b>{margin}</td>" if is_change and found.excludes_zero else f"<td>{mean}{margin}</td>"


def _plain(change: Estimate, digits: int) -> str:
    margin = "" if change.margin is None else f" ± {number(change.margin, digits)}"
    return number(change.mean, digits, signed=True) + margin


def _list(items: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"
