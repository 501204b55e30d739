"""The ELO study: its method on days small enough to work by hand, and the command."""

import csv
import gzip
import io
import re
from html.parser import HTMLParser

import pytest

from elox.engine.model.commands import EnterOrder
from elox.engine.model.settings import Rules
from elox.engine.model.units import SECOND
from elox.protocols.formats import lobster
from elox.tools.study import estimates, measures, report, sheet
from elox.tools.study.day_source import Method
from elox.tools.study.demo_source import DemoSource
from elox.tools.study.experiment import OFF, ON, Study
from elox.tools.study.lobster_source import LobsterSource
from elox.tools.study.play import play
from elox.tools.study.tape import SYMBOL, Who, open_engine
from tests.support import needs
from tests.support.process import elox

# Two bids join an unseen one at 10.00. It fills, then the first of them, and the second is cancelled. Then the
# midpoint falls two cents. Each line is a message, and then the book after it.
DAY = """
34200,3,9,100,99000,1    100200,500,100000,100
34201,1,1,100,100000,1   100200,500,100000,200
34203,1,2,100,100000,1   100200,500,100000,300
34204,4,8,100,100000,1   100200,500,100000,200
34206,4,1,100,100000,1   100200,500,100000,100
34206.5,3,2,100,100000,1 100200,500,99600,700
34230,1,3,100,100000,-1  100000,100,99600,700
"""


def files(day):
    return ["\n".join(column).encode() for column in zip(*map(str.split, day.strip().splitlines()), strict=True)]


def source(contents, marked, keep_promise=True, passed_over_stay=False):
    rows = lobster.read(io.BytesIO(contents[0]), "messages", io.BytesIO(contents[1]), "book")
    return LobsterSource("day", rows, Method(marked, keep_promise, passed_over_stay))


def msft(marked, **options):
    return source([gzip.decompress(path.read_bytes()) for path in needs.lobster("MSFT")], marked, **options)


def marking(day, wanted):
    """A seed that marks just these of the day's own orders, counted in order."""
    for seed in range(200):
        own = [c.port for _, c in day.tape(seed).commands if isinstance(c, EnterOrder)]
        if [port.endswith("MARKED") for port in own if port.endswith(("MARKED", "OTHERS"))] == wanted:
            return seed
    raise AssertionError("no seed marks them")


def studied(flow, seeds, holds=(500,)):
    study = Study(flow, list(holds))
    for seed in seeds:
        study.run(seed, flow.tape(seed))
    return study


def off_and_on(study, measure, who):
    return tuple(study.elo[measure][who][setting][study.seeds[0]] for setting in (OFF, ON))


def test_a_day_worked_by_hand():
    day = source(files(DAY), 50)
    study = studied(day, [marking(day, [False, True, False])])

    assert off_and_on(study, measures.FILL_RATE, Who.MARKED) == (0, 100)
    assert off_and_on(study, measures.FILL_RATE, Who.OTHERS) == (50, 0)
    assert off_and_on(study, measures.QUEUE, Who.MARKED) == (200, 0)
    assert off_and_on(study, measures.OVERTAKEN, Who.OTHERS) == (0, 50)
    assert off_and_on(study, measures.SHARES, Who.MADE_UP) == (100, 100)
    assert off_and_on(study, measures.SHARES, Who.TAKERS) == (200, 200)
    # It bought at 10.00 with the midpoint at 10.01, which was still that a second later and 9.99 after ten.
    assert [study.elo[move][Who.MARKED][ON][study.seeds[0]] for move in measures.MOVES] == [0, -2]
    assert off_and_on(study, measures.VALUE, Who.MARKED) == (0, -1)
    assert (study.overtaken_shares, study.overtaken_old_shares) == (200, 200)
    assert Who.MADE_UP not in study.elo[measures.FILL_RATE]
    assert Who.MARKED not in study.elo[measures.TIME_TO_FILL]  # It filled in only one run.


def test_time_to_fill_is_of_the_orders_that_filled_in_both_runs():
    day = source(files(DAY), 50)
    assert off_and_on(studied(day, [marking(day, [True, False, False])]), measures.TIME_TO_FILL, Who.MARKED) == (5, 3)


@pytest.mark.parametrize(("stay", "filled"), [(False, 0), (True, 200)])
def test_an_order_that_filled_only_on_the_day_is_withdrawn_with_its_price_or_stays(stay, filled):
    day = source(files(DAY), 50, passed_over_stay=stay)
    study = studied(day, [marking(day, [False, True, False])])
    assert off_and_on(study, measures.SHARES, Who.OTHERS) == (100, filled)


@pytest.mark.parametrize(("keep", "life", "short_lives"), [(True, SECOND, 0), (False, SECOND // 4, 1)])
def test_a_marked_order_keeps_its_promise_unless_let_off(keep, life, short_lives):
    rows = "34201,1,1,100,100000,1 100200,500,100000,100\n34201.25,3,1,100,100000,1 100200,500,99900,100"
    day = source(files(rows), 100, keep_promise=keep)
    entered, cancelled, *_ = [time for time, command in day.tape(1).commands if command.port.endswith("MARKED")]
    study = studied(day, [1])
    assert (cancelled - entered, study.lives, study.short_lives) == (life, 1, short_lives)
    assert ("meets" if keep else "fails") + " the 99% rule" in report.to_html(study)


@pytest.mark.parametrize("flow", [lambda marked: DemoSource(2, marked), msft], ids=["demo", "lobster"])
@pytest.mark.parametrize("marked", [0, 50])
def test_the_two_runs_are_identical_exactly_when_no_order_is_marked(flow, marked):
    commands = flow(marked).tape(1).commands
    off, on = (
        [engine.apply(command, time) for time, command in commands]
        for engine in (open_engine(Rules(), elo=False), open_engine(Rules(), elo=True))
    )
    figures = [settings for kinds in studied(flow(marked), [1]).elo.values() for settings in kinds.values()]
    assert len(figures) > 10
    assert (off == on) == all(settings[OFF] == settings[ON] for settings in figures) == (marked == 0)


def test_with_no_order_marked_a_run_is_the_recorded_day():
    contents = [gzip.decompress(path.read_bytes()) for path in needs.lobster("AMZN")]
    messages, book = ([line.split(b",") for line in content.splitlines()[:8_000]] for content in contents)
    tape = source([b"\n".join(map(b",".join, lines)) for lines in (messages, book)], 0).tape(1)
    engine = open_engine(Rules(), elo=True)
    run = play(engine, tape.commands)

    taken = [story for story in run.stories.values() if story.who is Who.TAKERS]
    executions = [(int(row[3]), int(row[4])) for row in messages if row[1] == b"4"]
    assert [(measures.shares_filled([story]), story.fills[-1][2]) for story in taken] == executions
    symbol = engine.market.symbols[SYMBOL]
    best = [side.best().level for side in (symbol.asks, symbol.bids)]
    assert [figure for level in best for figure in (abs(level.price), level.shown_shares)] == [*map(int, book[-1])]


@pytest.mark.parametrize("flow", [lambda: DemoSource(2, 60), lambda: msft(30)], ids=["demo", "lobster"])
def test_what_one_kind_gains_the_others_lose(flow):
    study = studied(flow(), [1])
    for setting in (OFF, ON):
        values = [settings[setting][1] for settings in study.elo[measures.VALUE].values()]
        assert any(values)
        assert sum(values) == pytest.approx(0, abs=1e-6)
    assert study.rejected == 0


def test_a_hold_lets_the_takers_move_pass_before_the_uninformed_trade():
    study = studied(DemoSource(5, 100), [1, 2], holds=(0, 100, 60_000))
    moves, rates = study.melo[measures.MOVE_1][Who.UNINFORMED], study.melo[measures.FILL_RATE][Who.UNINFORMED]
    for seed in study.seeds:
        assert moves["0 ms"][seed] < min(0, moves["100 ms"][seed])
        assert rates["60000 ms"][seed] < 5 < rates["100 ms"][seed]


@pytest.mark.parametrize(("freedom", "quantile"), [(1, 12.706), (2, 4.303), (5, 2.571), (9, 2.262), (120, 1.980)])
def test_students_quantiles_are_the_tables(freedom, quantile):
    assert estimates.student_95(freedom) == pytest.approx(quantile, abs=0.001)


def test_differences_are_paired_by_seed():
    change = estimates.difference({1: 11, 2: 102, 3: 1003, 4: 7}, {1: 10, 2: 100, 3: 1000})
    assert (change.mean, change.margin) == pytest.approx((2, 4.303 / 3**0.5), abs=0.001)
    assert estimates.difference({1: 11}, {1: 10}).margin is None
    assert estimates.difference({1: 11}, {}) is None


def test_a_seed_gives_the_same_figures():
    assert sheet.to_csv(studied(DemoSource(1, 100), [1, 2])) == sheet.to_csv(studied(DemoSource(1, 100), [1, 2]))


def test_the_command_writes_a_page_that_stands_alone_and_keeps_a_name_as_text(tmp_path):
    name = "=1+1<img src=x>\x1b.csv"
    for path, content in zip((tmp_path / name, tmp_path / "book.csv"), files(DAY), strict=True):
        path.write_bytes(content)
    done = elox("study", name, "--orderbook", "book.csv", "--marked", 50, "--seeds", 4, cwd=tmp_path)
    assert done.returncode == 0, done.stderr

    page, tags = (tmp_path / "study.html").read_text(), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    assert "svg" in dict(tags)
    assert [found for _, found in tags if "src" in found or found.get("href", "data:,") != "data:,"] == []
    assert not re.search(r"url\(|@import|\bnan\b", page)
    assert "=1+1&lt;img src=x&gt;" in page
    assert "The flow does not react" in page
    assert "Humboldt" in page
    rows = list(csv.DictReader(io.StringIO((tmp_path / "study.csv").read_text())))
    assert {row["source"] for row in rows} == {"'=1+1<img src=x>\\x1b.csv"}
    taken = [row for row in rows if (row["participant"], row["measure"]) == ("Liquidity takers", "Shares filled")]
    assert [(row["setting"], float(row["seed_4"])) for row in taken] == [
        (OFF, 200),
        (ON, 200),
        (f"{ON} minus {OFF}", 0),
    ]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--marked", "nan"], "expected a percentage"),
        (["day.csv"], "needs its --orderbook"),
        (["--break-promise"], "need a market file"),
        (["day.csv", "--orderbook", "book.csv", "--out", "day.html"], "would overwrite the input file day.csv"),
        (["--out", "nowhere/study.html"], "cannot be written"),
        (["book.csv", "--orderbook", "day.csv"], "4 columns came"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(tmp_path, arguments, complaint):
    contents = dict(zip(("day.csv", "book.csv"), files(DAY), strict=True))
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    done = elox("study", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert complaint in done.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == contents
