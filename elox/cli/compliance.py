"""`elox compliance`: each member's record in the ELO programme, its short lives and its alerts."""

import csv
import json
import re
import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import chain, islice
from typing import Annotated, Any, Final
from urllib.parse import quote

import typer

from elox.cli.common import Running, Url, fail, printable, reporting
from elox.client import Control
from elox.client.control import DEFAULT_URL

Row = dict[str, Any]


class Section(StrEnum):
    PERIODS = "periods"
    SHORT_LIVES = "short-lives"
    ALERTS = "alerts"


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


_COLUMNS: Final = {
    Section.PERIODS: "member period lives short_lives ratio allowance verdict standing",
    Section.SHORT_LIVES: "member period ended port token symbol order_ref price duration_ms cause",
    Section.ALERTS: "member period time pattern text figures order_refs",
}
_SAMPLE: Final = 10
_NAMED_BY_CLIENTS: Final = ("member", "port", "token", "symbol")
# What a spreadsheet would take for a formula, a number, a truth value or a date.
_NOT_TEXT: Final = re.compile(
    r"[^a-z]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d", re.IGNORECASE
)


def compliance(
    member: Annotated[str | None, typer.Argument(help="One member's MPID. With none, every member.")] = None,
    period: Annotated[str | None, typer.Option(help="One month or quarter, such as 2017-08 or 2017-Q3.")] = None,
    show: Annotated[Section | None, typer.Option(help="One section, in full. CSV gives periods unless told.")] = None,
    output: Annotated[Format, typer.Option("--format", help="How to write it.")] = Format.TABLE,
    url: Url = DEFAULT_URL,
) -> None:
    """Report on the ELO programme of a running exchange: ratios, standing, short lives and surveillance alerts."""
    with reporting():
        control = Running(url).control
        mpid = member and control.get(f"/v1/members/{quote(member, safe='')}/elo")["member"]
        known = [row for row in control.get("/v1/compliance") if mpid in (None, row["member"])]
        periods = [row for row in known if period is None or period.upper() == row["period"]]
        if period is not None and not periods:
            names = " ".join(sorted({row["period"] for row in known})) or "none"
            fail(f"there is no record for the period {period!a}; the periods on record: {names}")
        chosen = {(row["member"], row["period"]) for row in periods}
        most = _SAMPLE if output is Format.TABLE and show is None else None
        report: dict[Section, Iterable[Row]] = {
            Section.PERIODS: periods,
            Section.SHORT_LIVES: chain.from_iterable(islice(_short_lives(control, row), most) for row in periods),
            Section.ALERTS: [row for row in control.get("/v1/alerts") if (row["member"], row["period"]) in chosen],
        }
        if output is Format.CSV:
            _write_csv(show or Section.PERIODS, report[show or Section.PERIODS])
        elif output is Format.JSON:
            named = {section.name.lower(): list(rows) for section, rows in report.items() if show in (None, section)}
            print(json.dumps(named, indent=2))
        else:
            sampled = most is not None and any(row["short_lives"] > most for row in periods)
            print("\n\n".join(_block(each, list(report[each]), sampled) for each in report if show in (None, each)))


def _short_lives(control: Control, period: Row) -> Iterator[Row]:
    """As many as its row counted, so that a member who is still trading does not keep the report going."""
    path = f"/v1/members/{quote(period['member'], safe='')}/short-lives?period={period['period']}&skip="
    read = 0
    while read < period["short_lives"] and (page := control.get(f"{path}{read}")):
        yield from page[: period["short_lives"] - read]
        read += len(page)


def _block(section: Section, rows: list[Row], sampled: bool) -> str:
    title = section.replace("-", " ").capitalize()
    if not rows:
        return f"{title}: none"
    if section is Section.ALERTS:
        return "\n".join([title, *map(_alert, rows)])
    if section is Section.SHORT_LIVES and sampled:
        title += f" (the first {_SAMPLE} of each period; --show short-lives gives all)"
    columns = _COLUMNS[section].split()
    cells = [columns] + [
        [_percent(row) if name == "ratio" else _text(row[name]) or "-" for name in columns] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join([title, *("  ".join(map(str.ljust, line, widths)).rstrip() for line in cells)])


def _alert(row: Row) -> str:
    member, time, pattern, text, figures, refs = (
        _text(row[name]) for name in ("member", "time", "pattern", "text", "figures", "order_refs")
    )
    return f"{member}  {time}  {pattern}: {text}\n  evidence: {figures}\n  order references: {refs}"


def _percent(row: Row) -> str:
    """Rounded down, so that a failing ratio never reads as 99.00%."""
    lives = row["lives"]
    return f"{(lives - row['short_lives']) * 10_000 // lives / 100:.2f}%" if lives else "-"


def _text(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{name}={figure}" for name, figure in value.items()]
    return printable(" ".join(map(str, value)) if isinstance(value, list) else "" if value is None else value)


def _write_csv(section: Section, rows: Iterable[Row]) -> None:
    columns = _COLUMNS[section].split()
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow([_as_text(row[name]) if name in _NAMED_BY_CLIENTS else _text(row[name]) for name in columns])


def _as_text(value: str) -> str:
    """Where the list separator is a semicolon, what follows one begins a cell of its own."""
    return ";".join(f"'{part}" if _NOT_TEXT.match(part) else part for part in _text(value).split(";"))
