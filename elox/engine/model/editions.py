"""An edition of the rulebook is a table of defaults over the named settings. No rule asks which one is in force."""

from collections.abc import Collection
from typing import Final

from msgspec.structs import replace

from elox.engine.model.settings import Edition, Rules

EDITIONS: Final[dict[Edition, Rules]] = {
    "2017": Rules(),
    "2026": Rules(
        edition="2026",
        # NOW-1 to NOW-6
        opening_change_seconds=300,
        late_limit_on_open=True,
        closing_entry_seconds=300,
        late_limit_on_close=True,
        late_limit_on_close_seconds=120,
        imbalance_seconds=1,
        imbalance_for_every_symbol=True,
        on_close_extended_hours=True,
        # NOW-8
        halt_collars=True,
        halt_extension_seconds=300,
        halt_extensions=20,
        # NOW-9 to NOW-11
        melo_hold_ms=1.25,
        melo_odd_lots=True,
        melo_ioc=True,
        melo_continuous_book=True,
        # NOW-12, NOW-13
        midpoint_pegs_when_crossed=False,
        market_pegs_accepted_at_limit=True,
        peg_wait_ms=1_000,
        # NOW-15
        round_lots_by_price=True,
        odd_lots_add_up=True,
        # NOW-17
        luld_doubles_at_open=False,
        luld_doubles_tier_2=False,
        # NOW-19
        index_close=60_000_000,
        # NOW-23
        detailed_liquidity_flags=True,
        fix_good_till_cancelled=False,
        fix_purge=True,
    ),
}


def under(edition: Edition, rules: Rules, given: Collection[str]) -> Rules:
    """The edition's rules, but for the settings that were given."""
    return replace(EDITIONS[edition], **{name: getattr(rules, name) for name in given if name != "edition"})
