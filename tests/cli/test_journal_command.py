"""`elox journal list` gives each value in its own kind."""

from tests.support import needs
from tests.support.process import elox


def test_prices_are_in_dollars_at_any_depth_and_flags_are_not():
    listing = elox("journal", "list", needs.ROOT / "tests/server/journal/format1/data").stdout
    assert " at_shown_price=True" in listing
    assert "'max_price': '199999.99'" in listing
