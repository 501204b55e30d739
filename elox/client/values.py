"""The control API's answers as a test likes to read them."""

from decimal import Decimal, InvalidOperation
from typing import Any


class Price(str):
    """Dollars as the exchange writes them, such as "150.00". It also equals the same `Decimal` or number."""

    __slots__ = ()
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Decimal | float | int):
            try:
                return Decimal(self) == Decimal(str(other))
            except InvalidOperation:
                return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class Record(dict[str, Any]):
    """A JSON object whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r}; expected one of {', '.join(self)}") from None


def readable(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return Record({name: readable(item, name) for name, item in value.items()})
    if isinstance(value, list):
        return [readable(item) for item in value]
    return Price(value) if isinstance(value, str) and key.endswith("price") else value
