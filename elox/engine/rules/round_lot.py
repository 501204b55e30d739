"""NOW-15: the size of a round lot (Regulation NMS Rule 600(b))."""

from typing import Final

from elox.engine.model.settings import Rules, SymbolSpec
from elox.engine.model.units import DOLLAR

_LOTS: Final = ((250 * DOLLAR, 100), (1_000 * DOLLAR, 40), (10_000 * DOLLAR, 10))  # Up to this price, this many shares.


def of(rules: Rules, spec: SymbolSpec) -> int:
    """Nasdaq goes by a month's average close. The previous close stands for that here."""
    close = (spec.previous_close or 0) if rules.round_lots_by_price else 0
    return spec.round_lot or next((lot for price, lot in _LOTS if close <= price), 1)
