"""`symbols_file`: one symbol a row, with optional columns."""

from pathlib import Path
from typing import Final, Literal

from elox.engine.model.names import is_symbol
from elox.engine.model.settings import SymbolSpec
from elox.protocols.formats import sheets
from elox.protocols.formats.text import FileError
from elox.server.errors import ServerError

_COLUMNS: Final = {
    "symbol": ("name", "ticker", "stock"),
    "previous_close": ("close", "prev_close"),
    "elo": (),
    "round_lot": ("round_lot_size",),
    "tier": (),
    "half_penny": (),
}
_FLAGS: Final = dict.fromkeys(("", "true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_TIERS: Final[dict[int | None, Literal[1, 2]]] = {None: 1, 1: 1, 2: 2}


def read_symbols(path: Path) -> tuple[SymbolSpec, ...]:
    found: dict[str, SymbolSpec] = {}
    try:
        with path.open("rb") as file:
            for line, cells in sheets.records(file, str(path), _COLUMNS, ["symbol"]):
                try:
                    spec = _spec(cells)
                    if found.setdefault(spec.name, spec) != spec:
                        raise ValueError(f"{spec.name} is listed twice, with different values")
                except ValueError as error:
                    raise FileError(str(path), line, str(error)) from None
    except OSError as error:
        raise ServerError(f"symbols_file: {path}: {error.strerror}") from None
    except FileError as error:
        raise ServerError(f"symbols_file: {error}") from None
    if not found:
        raise ServerError(f"symbols_file: {path} lists no symbol")
    return tuple(found.values())


def _spec(cells: dict[str, str]) -> SymbolSpec:
    name, elo = cells.get("symbol", "").upper(), cells.get("elo", "").lower()
    close = sheets.price(cells.get("previous_close", ""), "previous_close")
    tier = sheets.whole(cells.get("tier", ""), "tier")
    if not is_symbol(name):
        raise ValueError(f"symbol is {name!a}; expected 1 to 8 letters, digits or suffix marks")
    for flag in ("elo", "half_penny"):
        if cells.get(flag, "").lower() not in _FLAGS:
            raise ValueError(f"{flag} is {cells[flag]!a}; expected true or false")
    if tier not in _TIERS:
        raise ValueError(f"tier is {tier}; expected 1 or 2")
    if close is not None and not 0 <= close <= 2_000_000_000:
        raise ValueError(f"previous_close is {cells['previous_close']!a}; expected 0 to 200000")
    return SymbolSpec(
        name=name,
        elo=_FLAGS[elo],
        previous_close=close,
        round_lot=sheets.whole(cells.get("round_lot", ""), "round_lot") or 0,
        tier=_TIERS[tier],
        half_penny=_FLAGS[cells.get("half_penny", "").lower() or "no"],
    )
