"""The engine against the reference model. ELOX_REFERENCE_COMMANDS=1000000 makes it a long run."""

import os
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elox.engine.model import events
from tests.support import random_flow
from tests.support.market import Market
from tests.support.reference import Reference

COMMANDS = int(os.environ.get("ELOX_REFERENCE_COMMANDS", "15000"))
EPISODE = 125
PRICES = st.sampled_from([random_flow.NEAR_ELEVEN, random_flow.NEAR_ELEVEN, random_flow.NEAR_A_DOLLAR])
REPORTS = {
    events.Accepted: ("accepted", "order_ref", "shares", "price", "shown_price"),
    events.Replaced: ("replaced", "order_ref", "open_shares", "price", "shown_price"),
    events.Repriced: ("repriced", "order_ref", "price", "shown_price"),
    events.Refreshed: ("refreshed", "order_ref", "shares", "price"),
    events.Executed: ("executed", "shares", "price", "liquidity", "match", "open_shares"),
    events.Canceled: ("canceled", "decrement", "open_shares", "reason"),
    events.HoldChanged: ("hold", "state", "ends"),
}


def as_the_model_says(said, marks):
    """Leaves out only the ELO programme's notices. A replace is a delete and an add that keeps side and mark."""
    reports, feed = [], []
    for event in said:
        match event:
            case events.Rejected() | events.ChangeRefused():
                name = "rejected" if isinstance(event, events.Rejected) else "refused"
                reports.append([name, event.time, event.token, event.refusal.reason])
            case _ if isinstance(event, events.Report):
                name, *fields = REPORTS[type(event)]
                reports.append([name, event.time, event.token, *(getattr(event, field) for field in fields)])
            case events.Shown(_, _, ref, is_buy, shares, price, elo):
                marks[ref] = is_buy, elo
                feed.append(["add", ref, is_buy, shares, price, elo])
            case events.ShownReplaced(_, _, old, ref, shares, price):
                is_buy, elo = marks[ref] = marks[old]
                feed += [["delete", old], ["add", ref, is_buy, shares, price, elo]]
            case events.ShownDeleted():
                feed.append(["delete", event.order_ref])
            case events.ShownReduced():
                feed.append(["reduce", event.order_ref, event.decrement])
            case events.ShownExecuted() | events.HiddenTrade():
                feed.append(["execute", getattr(event, "order_ref", None), event.shares, event.price, event.match])
            case _:
                assert isinstance(event, events.ShortLife | events.Alert)
    return reports, feed


def compare(random, count, prices):
    market, model, marks = Market(**random_flow.RULES), Reference(**random_flow.RULES), {}
    for now, command in random_flow.flow(random, count, market.now, prices=prices, everything=False):
        market.now = now
        assert as_the_model_says(market.apply(command), marks) == model.apply(command, market.now), command


@settings(max_examples=40)
@given(st.randoms(use_true_random=False), st.integers(1, 60), PRICES)
def test_the_model_agrees_on_short_flows_that_shrink(random, count, prices):
    compare(random, count, prices)


@pytest.mark.timeout(0)
@settings(max_examples=COMMANDS // EPISODE)
@given(st.integers(0, 2**64), PRICES)
def test_the_model_agrees_on_seeded_flows(seed, prices):
    compare(Random(seed), EPISODE, prices)
