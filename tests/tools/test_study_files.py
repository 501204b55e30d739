"""The study of files that have every order, with several stocks and days, on either kind of executor."""

import csv
import io
import tempfile

from elox.engine.model.settings import Rules
from elox.gateways.replay.reading import Opened
from elox.tools.study import sheet, tasks
from elox.tools.study.day_source import Method
from elox.tools.study.experiment import Study
from elox.tools.study.order_source import OrderSource
from elox.tools.study.play import play
from elox.tools.study.stock_days import StockDays
from elox.tools.study.tape import Who, open_engine
from tests.support import needs
from tests.support import recorded as r
from tests.support.process import elox


def sources(files, marked):
    with tempfile.TemporaryFile() as scratch:
        days = StockDays(scratch)
        for name, data in files.items():
            days.read(Opened(name, io.BytesIO(data)), name, [])
        return [OrderSource(name, days.commands(name), Method(marked)) for name in days.parts]


def stock(name, locate, shares):
    orders = [(b"S", 10_0200), *[(b"B", 10_0000)] * 6]
    adds = [
        r.add("10:00", ref, side, 100, price, stock=name, locate=locate) for ref, (side, price) in enumerate(orders)
    ]
    return b"".join(adds) + r.executed("10:01", 1, shares, locate=locate)


FILES = {
    "01302020.NASDAQ_ITCH50": stock(b"AAPL", 1, 100) + stock(b"MSFT", 2, 40),
    "S013120-v50.txt": stock(b"AAPL", 1, 7),
}


def test_with_no_order_marked_each_order_fills_as_it_did():
    data = needs.data("order-level/AAPL*.itch")[0].read_bytes()
    added, executed = {}, {}
    for each in r.split(data):
        if each[2:3] == b"A":
            added[each[13:21]] = len(added)
        elif each[2:3] == b"E":
            executed.setdefault(added[each[13:21]], []).append(int.from_bytes(each[21:25]))
    (source,) = sources({"day": data}, 0)
    stories = play(open_engine(Rules(), elo=True), source.tape(1).commands).stories.values()
    resting = [story for story in stories if story.who is Who.OTHERS]
    fills = {place: [shares for _, shares, _ in story.fills] for place, story in enumerate(resting) if story.fills}
    assert fills == executed


def test_local_processes_and_dask_give_the_same_figures(tmp_path):
    needs.module("distributed")
    from distributed import LocalCluster

    for name, data in FILES.items():
        (tmp_path / name).write_bytes(data)
    done = elox("study", *FILES, "--seeds", 3, "--marked", 50, "--hold-ms", 0, "--workers", 2, cwd=tmp_path)
    assert "Studied 3 stock-days" in done.stdout, done.stderr
    local = (tmp_path / "study.csv").read_bytes().decode()
    taken = {
        row["source"]: float(row["mean"])
        for row in csv.DictReader(io.StringIO(local))
        if (row["participant"], row["measure"], row["setting"]) == (Who.TAKERS, "Shares filled", "ELO on")
    }
    assert taken == {"all 3 stock-days": 147, "AAPL 2020-01-30": 100, "MSFT 2020-01-30": 40, "AAPL 2020-01-31": 7}

    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=False, protocol="tcp", **places) as cluster,
        tasks.dask(cluster.scheduler_address) as (executor, at_once),
    ):
        parts = tasks.run_all(executor, at_once, sources(FILES, 50), 3, [0], lambda: None)
    assert (at_once, sheet.to_csv(Study.pooled(parts), *parts)) == (2, local)
