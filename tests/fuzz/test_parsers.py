"""Every parser survives its samples, mutated."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz.targets import TARGETS

AWKWARD = [
    b"",
    b"\0",
    b"\xff" * 4,
    b"\x7f\xff\xff\xff",
    b"9" * 30,
    b"-",
    b".",
    b"=",
    b"|",
    b"\x01",
    b'"',
    b"\n",
    b"\xb2",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 5000), st.integers(0, 4), st.sampled_from(AWKWARD) | st.binary(max_size=4)), max_size=4
)


@pytest.mark.parametrize("name", TARGETS)
@settings(max_examples=120)
@given(choice=st.integers(0, 99), edits=EDITS)
def test_a_mutated_sample_is_read_or_refused(name, choice, edits):
    function, samples = TARGETS[name]
    data = samples[choice % len(samples)]
    for place, length, new in edits:
        place %= len(data) + 1
        data = data[:place] + new + data[place + length :]
    function(data)
