"""Prices and times as the control API writes and reads them."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from elox.control.context import ApiError
from elox.engine.model.eastern import parse_moment, to_eastern, to_time
from elox.engine.model.units import unsigned
from elox.protocols.prices import format_price, parse_price

Moment = Annotated[str, Meta(description="US Eastern: 2017-08-01T16:01, or 16:01 on the day that the clock shows.")]


class Body(Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class Done(Struct):
    ok: bool = True


def read_price(value: Decimal, name: str) -> int:
    try:
        price = parse_price(f"{value:f}") if value.is_finite() and abs(value.adjusted()) < 20 else 0
    except ValueError:
        price = 0
    if not 0 < price <= 2_000_000_000:
        raise ApiError(400, f"{name} is {value}; expected 0.0001 to 200000 with at most four decimals")
    return price


def read_moment(text: str, name: str, now: int) -> int:
    try:
        return to_time(parse_moment(text, to_eastern(now).date()))
    except ValueError as error:
        raise ApiError(400, f"{name}: {error}") from None


def price_or_none(price: int | None) -> str | None:
    """Takes the engine's signed prices too."""
    value = unsigned(price or 0)
    return None if value is None else format_price(value)


def eastern(time: int) -> str:
    """US Eastern, with no zone, as `POST /v1/clock` takes it."""
    return to_eastern(time).replace(tzinfo=None).isoformat()
