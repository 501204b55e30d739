"""`symbols_file`: one symbol a row, with optional columns."""

from pathlib import Path
from typing import Final, Literal

import structlog

from elox.engine.model.names import MAX_SYMBOLS, is_symbol
from elox.engine.model.settings import SymbolSpec
from elox.protocols.formats import sheets
from elox.protocols.formats.sheets import Column, ColumnMap, Table
from elox.protocols.formats.text import FileError
from elox.server.errors import ServerError

log = structlog.get_logger()

_COLUMNS: Final = {
    "symbol": Column(
        ("ticker", "stock"),
        (
            "act_symbol",
            "nasdaq_symbol",
            "ticker_symbol",
            "stock_symbol",
            "sym_root",
            "sym",
            "symbols",
            "tickers",
            "stocks",
            "name",
        ),
    ),
    "suffix": Column((), ("sym_suffix",), "suffix"),
    "previous_close": Column(("close", "prev_close"), ("prior_close", "closing_price"), "clos|prev|price|last|px"),
    "elo": Column((), (), "^elo|elo$|extendedlife"),
    "round_lot": Column(("round_lot_size",), ("lot_size",), "^lot|lots?$|roundlot|unitoftrade"),
    "tier": Column((), ("luld_tier",), "tier|^teir"),
    "nasdaq_listed": Column(),
    "half_penny": Column(),
}
_ORDER: Final = ("symbol", "previous_close", "elo", "round_lot", "tier", "half_penny")
_FLAGS: Final = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_TIERS: Final[dict[int | None, Literal[1, 2]]] = {None: 1, 1: 1, 2: 2}


def read_symbols(path: Path, columns: ColumnMap | None = None) -> tuple[SymbolSpec, ...]:
    try:
        with path.open("rb") as file:
            table = Table(file, str(path), _COLUMNS, ["symbol"], _ORDER, columns or {}, "symbols_columns")
            found = _read(table)
    except OSError as error:
        raise ServerError(f"symbols_file: {path}: {error.strerror}") from None
    except FileError as error:
        raise ServerError(f"symbols_file: {error}") from None
    if not found:
        raise ServerError(f"symbols_file: {path} lists no symbol")
    log.info("symbols read", count=len(found), **table.account())
    return found


def _read(table: Table) -> tuple[SymbolSpec, ...]:
    table.check_default("previous_close", "no previous close", sheets.is_number)
    for column, default in (
        ("suffix", "none"),
        ("elo", "true"),
        ("round_lot", "the usual one"),
        ("tier", "1"),
        ("nasdaq_listed", "true"),
        ("half_penny", "false"),
    ):
        table.check_default(column, default)
    on_nasdaq = table.title("symbol") != "actsymbol"  # Which is otherlisted.txt.
    if not on_nasdaq:
        table.notes.append("these are listed on other exchanges")
    found: dict[str, SymbolSpec] = {}
    for line, cells in table:
        try:
            written = cells.get("symbol", "")
            if not (found or table.header) and written.istitle() and len(written) > 5:
                raise ValueError(f"{written!a} might be a title or a symbol; write `symbol` there, or use capitals")
            spec = _spec(cells, on_nasdaq)
            if spec.name == "SUM" and len(found) > 1 and _is_sum(spec, found):
                table.notes.append(f"line {line} (a sum) left out")
            elif found.setdefault(spec.name, spec) != spec:
                raise ValueError(f"{spec.name} is listed twice, with different values")
            if len(found) > MAX_SYMBOLS:
                raise ValueError(f"there are more than the {MAX_SYMBOLS:,} symbols that the feed can number")
        except ValueError as error:
            raise FileError(table.name, line, str(error)) from None
    return tuple(found.values())


def _is_sum(spec: SymbolSpec, above: dict[str, SymbolSpec]) -> bool:
    return spec.previous_close == sum(each.previous_close or 0 for each in above.values())


def _flag(cells: dict[str, str], column: str, default: bool) -> bool:
    cell = cells.get(column, "")
    if cell and cell.lower() not in _FLAGS:
        raise ValueError(f"{column} is {cell!a}; expected true or false")
    return _FLAGS.get(cell.lower(), default)


def _spec(cells: dict[str, str], on_nasdaq: bool) -> SymbolSpec:
    name = sheets.symbol(cells)
    if not is_symbol(name):
        raise ValueError(f"symbol is {name!a}; expected 1 to 8 letters, digits or suffix marks")
    close = sheets.price(cells.get("previous_close", ""), "previous_close")
    tier = sheets.whole(cells.get("tier", ""), "tier")
    if tier not in _TIERS:
        raise ValueError(f"tier is {tier}; expected 1 or 2")
    if close is not None and not 0 <= close <= 2_000_000_000:
        raise ValueError(f"previous_close is {cells['previous_close']!a}; expected 0 to 200000")
    return SymbolSpec(
        name=name,
        elo=_flag(cells, "elo", True),
        previous_close=close,
        round_lot=sheets.whole(cells.get("round_lot", ""), "round_lot") or 0,
        tier=_TIERS[tier],
        nasdaq_listed=_flag(cells, "nasdaq_listed", on_nasdaq),
        half_penny=_flag(cells, "half_penny", False),
    )
