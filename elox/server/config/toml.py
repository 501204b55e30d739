"""Reads a TOML file into structs, with errors that name the key and suggest the one that was meant."""

import re
import tomllib
from collections.abc import Callable
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, Final, NoReturn, TypeVar

import msgspec
from msgspec import inspect

from elox.protocols.formats import text
from elox.protocols.prices import parse_price
from elox.server.errors import ServerError

T = TypeVar("T")

_type_info: Callable[[Any], inspect.Type] = cache(inspect.type_info)

_MOST_CHARACTERS: Final = 8 << 20
_DEEPEST: Final = 32
_STRINGS_AND_COMMENTS: Final = re.compile(
    r'''"""(?:\\.|[^\\"]|"(?!""))*+(?:"{3,5})?|"(?:\\.|[^"\\\n])*+"?''' r"""|'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?|#[^\n]*""",
    re.DOTALL,
)
_LONG_WORD: Final = re.compile(r"(?<![\w.])[\w.]{101}")
_DEEP_KEY: Final = re.compile(rf"(?:\.[^.\n=,]*+){{{_DEEPEST}}}")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        lines, size = [], 0
        with path.open("rb") as file:
            for line in text.lines(file, str(path)):
                if (size := size + len(line) + 8) > _MOST_CHARACTERS:  # An empty line takes memory too.
                    raise text.FileError(str(path), 0, "it is larger than the limit of 8 MB")
                lines.append(line.replace("\xa0", " "))
        source = "\n".join(lines)
        _check_limits(source, str(path))
        return tomllib.loads(source)
    except OSError as error:
        raise ServerError(f"{path}: {error.strerror}") from None
    except text.FileError as error:
        raise ServerError(str(error)) from None
    except tomllib.TOMLDecodeError as error:
        raise ServerError(f"{path}: {error}") from None


def _emptied(found: re.Match[str]) -> str:
    """A string or comment, but for its line breaks and any number in quotes that is too long."""
    digits = None if found[0][0] == "#" else re.search(r"(?<![0-9])[0-9]{101}", found[0])
    return '"' + (digits[0] if digits else "") + "\n" * found[0].count("\n")


def _check_limits(source: str, name: str) -> None:
    """Before the parser meets them: it would run out of stack or memory, and say nothing of where."""
    bare = _STRINGS_AND_COMMENTS.sub(_emptied, source)

    def refuse(offset: int, cause: str) -> NoReturn:
        raise text.FileError(name, bare.count("\n", 0, offset) + 1, cause)

    if found := _DEEP_KEY.search(bare):
        refuse(found.start(), f"a key is nested beyond the limit of {_DEEPEST} deep")
    if found := _LONG_WORD.search(bare):
        keys = re.findall(r"([\w.-]+) *=", bare[max(0, found.start() - 200) : found.start()])
        refuse(found.start(), f"{keys[-1] if keys else 'a key'} has a number or word over the limit of 100 characters")
    depth = 0
    for found in re.finditer(r"[][{}]", bare):
        if (depth := max(0, depth + (1 if found[0] in "[{" else -1))) > _DEEPEST:
            refuse(found.start(), f"lists or tables are nested beyond the limit of {_DEEPEST} deep")


def convert(raw: object, kind: type[T]) -> T:
    try:
        return msgspec.convert(_prepare(raw, _type_info(kind), ""), kind)
    except msgspec.ValidationError as error:
        cause, _, where = str(error).partition(" - at `$")
        raise ServerError(f"{where.strip('.`') or 'top level'}: {cause[0].lower()}{cause[1:]}") from None


def suggestion(word: str, known: list[str]) -> str:
    close = get_close_matches(word[:100], known, 1) or get_close_matches(word[:100].lower(), known, 1)
    return f"did you mean {close[0]!r}?" if close else f"expected one of {', '.join(known)}"


def _prepare(value: Any, kind: inspect.Type, key: str) -> Any:
    """Turn decimals into ten-thousandths, and catch what deserves better words than msgspec's."""
    if isinstance(kind, inspect.Metadata):
        if kind.extra and kind.extra.get("decimal"):
            return _decimal(value, key)
        return _prepare(value, kind.type, key)
    if isinstance(kind, inspect.UnionType) and value is not None:
        return _prepare(value, kind.types[0], key)
    if isinstance(kind, inspect.StructType) and isinstance(value, dict):
        fields = {field.encode_name: field.type for field in kind.fields if not field.name.startswith("_")}
        prefix = f"{key}." if key else ""
        for name in value:
            if name not in fields:
                raise ServerError(f"{prefix}{name}: unknown key; {suggestion(name, list(fields))}")
        return {name: _prepare(item, fields[name], prefix + name) for name, item in value.items()}
    if isinstance(kind, inspect.VarTupleType | inspect.ListType) and isinstance(value, list | tuple):
        return [_prepare(item, kind.item_type, f"{key}[{index}]") for index, item in enumerate(value)]
    if isinstance(kind, inspect.LiteralType) and isinstance(kind.values[0], str) and type(value) is int:
        value = str(value)
    if isinstance(kind, inspect.LiteralType | inspect.EnumType) and isinstance(value, str):
        known = [str(item) for item in (kind.values if isinstance(kind, inspect.LiteralType) else kind.cls)]
        if value.strip().lower() not in known:
            raise ServerError(f"{key}: {value!a} is not allowed; {suggestion(value, known)}")
        return value.strip().lower()
    if isinstance(kind, inspect.IntType) and isinstance(value, str) and re.fullmatch(r" *[0-9]{1,18} *", value):
        return int(value)
    if isinstance(kind, inspect.FloatType) and isinstance(value, str) and re.fullmatch(r" *[0-9]*\.?[0-9]+ *", value):
        return float(value)
    return value


def _decimal(value: object, key: str) -> int:
    written = f"{Decimal(str(value)):f}" if isinstance(value, float) else re.sub(r"^\$", "", str(value).strip())
    try:
        return parse_price(written)
    except ValueError:
        raise ServerError(f"{key}: {value!a} came; expected a number with at most 4 decimals, such as 11.05") from None
