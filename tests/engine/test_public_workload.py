"""The output that matching-engine-benchmark publishes for its `normal` workload, on which many engines agree."""

from hashlib import sha256

import pytest

from benchmarks import public
from elox.engine.model.events import Canceled, Executed, Replaced
from tests.support import needs

PUBLISHED = "e9b2e3926854410b01a035aeb25dd05f1e597c233be8263de9eb49b6713d367e"


def output(file):
    orders = {}
    for seq, (kind, name, side, shares, price, _, events) in enumerate(public.play(file)):
        if kind == "C":
            yield f"2,{seq},{orders.pop(name)}" if Canceled in map(type, events) else f"4,{seq},{name}"
            continue
        order = f"{0 if side == 'B' else 1},{name},{price // 100}"
        if kind != "M":
            yield f"0,{seq},{order},{shares}"
        if len(events) > 2:
            for event in events:
                if type(event) is Executed and (maker := event.token.partition("/")[0]) != name:
                    yield f"1,{seq},{event.price // 100},{event.shares},{maker},{name}"
        if kind == "N":
            orders[name] = order
        elif kind == "I":
            if Canceled in map(type, events):
                yield f"2,{seq},{order}"
        elif Replaced in map(type, events):
            orders[name] = order
            yield f"3,{seq},{order},{shares}"
        else:
            yield f"5,{seq},{name}"


@pytest.mark.compiled
def test_two_million_rows_give_the_published_hash():
    (file,) = needs.data("consensus/normal.csv.xz")
    assert sha256("\n".join(output(file)).encode()).hexdigest() == PUBLISHED
