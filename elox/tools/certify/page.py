"""The grades as one HTML page, which loads nothing and runs nothing."""

from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import Final

from elox import __version__
from elox.client.reports import printable
from elox.tools.certify.run import PROMPT, WORDS, Grade, StepRecord, has_passed, verdict
from elox.tools.certify.wire import Line

_STYLE: Final = """
:root { color-scheme: light dark; --line: #8884; --dim: #6b7684; --good: #16794c; --bad: #c2362b; --ask: #1f62b8; }
@media (prefers-color-scheme: dark) { :root { --dim: #8f9bab; --good: #58c29b; --bad: #ec8079; --ask: #74a9ee; } }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif; }
body { overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin-bottom: 0; }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .4rem; padding-top: .8rem; border-top: 1px solid var(--line); }
h3 { font-size: 1rem; margin: 1rem 0 .2rem; }
a { color: inherit; }
table { border-collapse: collapse; width: 100%; }
th, td { padding: .3rem .8rem .3rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
th, td:not(:last-child) { white-space: nowrap; }
pre, .line { font: 12.5px/1.5 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
pre { white-space: pre-wrap; padding: .5rem .8rem; border-left: 3px solid var(--bad); background: #8881; }
.line { display: grid; grid-template-columns: 13ch 10ch 1fr; }
.passed { color: var(--good); }
.failure, .error { color: var(--bad); }
.skipped, .note, small, .line > :not(:last-child) { color: var(--dim); }
.prompt { color: var(--ask); }
.in > :last-child { font-weight: 600; }
small { display: block; font-size: .87em; }
@media (max-width: 40rem) { .line { grid-template-columns: 13ch 1fr; } .line > :last-child { grid-column: 1 / 3; } }
"""
_FROM: Final = {"in": "client", "out": "exchange", "note": "", "prompt": "prompt"}


def write_page(path: Path, client: str, grades: Sequence[Grade]) -> None:
    title = escape(f"Certification of {printable(client)}")
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n<h1>{title}</h1>",
        f"<small>elox {__version__}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC. Judged from the wire alone.",
        "The messages' times are the market's.</small>",
        f'<h3 class="{"passed" if has_passed(grades) else "failure"}">{escape(verdict(client, grades))}</h3>',
        "<table>\n<tr><th>Check<th>Result<th>The client",
        *(_row(number, grade) for number, grade in enumerate(grades, 1)),
        "</table>",
        *(_section(number, grade) for number, grade in enumerate(grades, 1) if grade.outcome != "skipped"),
        "</html>\n",
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(parts), "utf-8", "backslashreplace")


def _row(number: int, grade: Grade) -> str:
    name = escape(grade.name) if grade.outcome == "skipped" else f'<a href="#check-{number}">{escape(grade.name)}</a>'
    remarks = "".join(f"<small>{escape(remark)}</small>" for remark in grade.remarks)
    return f'<tr><td>{name}<td class="{grade.outcome}">{WORDS[grade.outcome]}<td>{escape(grade.title)}{remarks}'


def _section(number: int, grade: Grade) -> str:
    result = f'<span class="{grade.outcome}">{WORDS[grade.outcome]}</span>'
    heading = f'<h2 id="check-{number}">{escape(grade.name)}: {escape(grade.title)} &mdash; {result}</h2>'
    steps = [_step(step) for step in grade.steps if step.note or step.lines]
    return "\n".join([heading, *steps, f"<pre>{escape(grade.why)}</pre>" * bool(grade.why)])


def _step(step: StepRecord) -> str:
    heading = f'<h3 class="{"failure" * step.failed}">{escape(step.note)}</h3>' * bool(step.note)
    left_out = f"<small>{step.left_out:,} earlier lines are left out.</small>" * bool(step.left_out)
    return "\n".join([heading, left_out, *map(_line, step.lines)])


def _line(line: Line) -> str:
    way, text = line["way"], line["text"]
    if way == "note" and text.startswith(PROMPT):
        way, text = "prompt", text.removeprefix(PROMPT)
    clock = datetime.fromisoformat(line["time"]).time().isoformat("milliseconds")
    return f'<div class="line {way}"><span>{clock}</span><span>{_FROM[way]}</span><span>{escape(text)}</span></div>'
