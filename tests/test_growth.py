"""Work that once grew with the crowd, counted in lines run. `make bench MEASURES=growth` tries every pair."""

import pytest

from benchmarks.growth.measure import CROWDS, growths
from benchmarks.growth.venue import Crowd
from tests.support.work import lines

LEVEL = {
    "unmet minimums": ["sell IOC", "sell fill-or-kill"],
    "unmet minimums, at many prices": ["sell IOC"],
    "M-ELOs, too small for each other": ["sell M-ELO", "buy M-ELO"],
    "M-ELOs, too small, of many sizes": ["sell M-ELO"],
    "M-ELOs, too few for each other": ["sell M-ELO"],
    "discretion, in reach of an unmet minimum": ["an order far behind", "a new away bid"],
    "Trade Now, locked": ["an order far away on the other side", "cancel", "sell plain"],
    "Post-Only, held back and passing a minimum": ["an order far behind", "a new away offer"],
    "short sales under the price test": ["a new away bid"],
    "changes that wait for the open": ["replace", "reduce"],
    "FIX messages behind a gap": ["a sequence reset"],
    "ports and members": ["a new OUCH port", "GET /v1/members"],
}


@pytest.mark.parametrize(("crowd", "requests"), LEVEL.items(), ids=LEVEL)
async def test_ten_times_the_crowd_is_no_more_work_than_the_job_needs(crowd, requests):
    make, tried = CROWDS[crowd]
    found = await growths(Crowd(make, {name: tried[name] for name in requests}), 20, lines)
    assert {name: round(each.excess, 1) for name, each in found.items() if each.excess > 1.7} == {}
