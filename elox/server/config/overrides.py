"""Environment variables override settings: `ELOX_CLOCK_MODE=manual` is `mode = "manual"` in `[clock]`."""

import re
import tomllib
from collections.abc import Mapping
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Final

import msgspec
import structlog
from msgspec import inspect

from elox.engine.model.eastern import parse_moment
from elox.protocols.prices import format_price
from elox.server.config import toml
from elox.server.config.schema import DEFAULT_LISTEN, DEFAULT_START, DEFAULT_SYMBOLS, Config
from elox.server.errors import ServerError

_SYMBOLS: Final = "ELOX_SYMBOLS"
_SYMBOLS_FILE: Final = "ELOX_SYMBOLS_FILE"
# The tools' and the build's own, and what Docker and Kubernetes set for a service that is named elox.
_NOT_SETTINGS: Final = re.compile(
    r"ELOX_(URL|PASSWORD|CONFIG|DATA_DIR|COMPILE|FLAGS|TEST_DATA|NAME|PORT|(PORT|SERVICE|ENV)_\w+)"
)


def apply(raw: Mapping[str, Any], environment: Mapping[str, str]) -> dict[str, Any]:
    config = inspect.type_info(Config)
    assert isinstance(config, inspect.StructType)
    settings = {
        f"ELOX_{table.name}_{field.name}".upper(): (table.name, field)
        for table in config.fields
        if isinstance(table.type, inspect.StructType)
        for field in table.type.fields
    }
    merged = dict(raw)
    # In reverse, so that a list of symbols has the last word over a file of them.
    for name in sorted((name for name in environment if name.startswith("ELOX_")), reverse=True):
        text = environment[name]
        if name in settings:
            table, field = settings[name]
            # Moving one listener must not turn the others off.
            given = merged.get(table, msgspec.to_builtins(DEFAULT_LISTEN) if table == "listen" else {})
            if isinstance(given, dict):
                is_start = name == "ELOX_CLOCK_START" and text
                value = _start(text, given.get("start")) if is_start else _value(text, field.type)
                merged[table] = given | {field.name: value}
        elif name in (_SYMBOLS, _SYMBOLS_FILE):
            _list_symbols(merged, text.strip(), is_file=name == _SYMBOLS_FILE)
        elif not _NOT_SETTINGS.fullmatch(name):
            _refuse(name, [*settings, _SYMBOLS, _SYMBOLS_FILE], [table.name.upper() for table in config.fields])
    return merged


def _refuse(name: str, settings: list[str], tables: list[str]) -> None:
    """A name that is nothing like a setting may be the user's own, so it gets a warning alone."""
    rest = name.removeprefix("ELOX_")
    table = rest.partition("_")[0]
    own = [each for each in settings if each.startswith(f"ELOX_{table}_")]
    if table in tables and not own:
        raise ServerError(f"{name}: [[{table.lower()}]] can be given only in the configuration file")
    short = [each.removeprefix("ELOX_") for each in settings]
    close = get_close_matches(rest, short, 1, 0.8) or [each for each in short if each.partition("_")[2] == rest]
    if close:
        raise ServerError(f"{name}: unknown setting; did you mean ELOX_{close[0]}?")
    if own:
        raise ServerError(f"{name}: unknown setting; {toml.suggestion(name, own)}")
    structlog.get_logger().warning(
        "unknown setting ignored", name=name, expected="ELOX_TABLE_KEY, as in ELOX_CLOCK_MODE"
    )


def _start(text: str, configured: object) -> datetime:
    try:
        return parse_moment(text, (configured if isinstance(configured, datetime) else DEFAULT_START).date())
    except ValueError as error:
        raise ServerError(f"clock.start: {error}") from None


def _list_symbols(merged: dict[str, Any], text: str, *, is_file: bool) -> None:
    """Names take the place of the configured list. One that is in it, or is listed by default, keeps its settings."""
    if not text:
        return
    if is_file:
        merged["symbols_file"] = str(Path(text).expanduser().absolute())
        return
    configured = merged.pop("symbols", [])
    merged.pop("symbols_file", None)
    if re.search(r"/|\.(csv|tsv|txt|gz)$", text, re.IGNORECASE):
        _list_symbols(merged, text, is_file=True)
        return
    known = {each.name: {"previous_close": format_price(each.previous_close or 0)} for each in DEFAULT_SYMBOLS}
    if isinstance(configured, list):
        known |= {str(each.get("name")).strip().upper(): each for each in configured if isinstance(each, dict)}
    entries = [entry.partition(":") for entry in text.upper().replace(",", " ").split()]
    merged["symbols"] = [
        known.get(name, {}) | {"name": name} | ({"previous_close": close} if close else {})
        for name, _, close in entries
    ]


def _value(text: str, kind: inspect.Type) -> object:
    if isinstance(kind, inspect.UnionType):
        return _value(text, kind.types[0]) if text else None
    if isinstance(kind, inspect.VarTupleType) and not text.startswith("["):
        return [_value(part.strip(), kind.item_type) for part in text.split(",") if part.strip()]
    if isinstance(kind, inspect.StrType):
        return text
    try:
        return tomllib.loads(f"value = {text.lower() if isinstance(kind, inspect.BoolType) else text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
