"""Environment variables override settings: `ELOX_CLOCK_MODE=manual` is `mode = "manual"` in `[clock]`."""

import tomllib
from collections.abc import Mapping
from typing import Any

import msgspec
from msgspec import inspect

from elox.server.config import toml
from elox.server.config.schema import DEFAULT_LISTEN, Config
from elox.server.errors import ServerError


def apply(raw: Mapping[str, Any], environment: Mapping[str, str]) -> dict[str, Any]:
    config = inspect.type_info(Config)
    assert isinstance(config, inspect.StructType)
    merged = dict(raw)
    for table in config.fields:
        prefix = f"ELOX_{table.name.upper()}_"
        if not isinstance(table.type, inspect.StructType):
            continue
        kinds = {prefix + field.name.upper(): field.type for field in table.type.fields}
        for name in sorted(name for name in environment if name.startswith(prefix)):
            if name not in kinds:
                raise ServerError(f"{name}: unknown setting; {toml.suggestion(name, list(kinds))}")
            # Moving one listener must not turn the others off.
            given = merged.get(table.name, msgspec.to_builtins(DEFAULT_LISTEN) if table.name == "listen" else {})
            if isinstance(given, dict):
                merged[table.name] = given | {name.removeprefix(prefix).lower(): _value(environment[name], kinds[name])}
    return merged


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
