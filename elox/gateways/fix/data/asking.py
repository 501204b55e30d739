"""What the requests have in common: how they name a security, subscribe, and are refused."""

from collections.abc import Mapping
from typing import Final

from elox.engine.queries import Market, Symbol

# SubscriptionRequestType (263).
SUBSCRIBE: Final = "1"
UNSUBSCRIBE: Final = "2"
# BusinessRejectReason (380).
OTHER: Final = 0
UNKNOWN_ID: Final = 1
UNKNOWN_SECURITY: Final = 2
NOT_AVAILABLE: Final = 4
# MDReqRejReason (281).
_DUPLICATE_ID: Final = "1"
BANDWIDTH: Final = "2"
TRADING_SESSION: Final = "9"

_MAX_SUBSCRIPTIONS: Final = 16
SESSION_ID: Final = "1"  # The one trading session. FIX 5.0 calls it Day.
_STOCK_TYPES: Final = ("CS", "NONE")
_EXCHANGE_SYMBOL: Final = "8"
_DERIVATIVE_TAGS: Final = (200, 201, 202, 541, 600)


class RefusedError(Exception):
    """`reason` is for a BusinessMessageReject, and `code` for a MarketDataRequestReject."""

    def __init__(self, text: str, *, reason: int = OTHER, code: str = "") -> None:
        super().__init__(text)
        self.text = text
        self.reason = reason
        self.code = code


def check_subscription(request: str, kind: str, is_live: bool) -> None:
    if kind == UNSUBSCRIBE and not is_live:
        raise RefusedError(f"{request!a} names no live subscription", reason=UNKNOWN_ID)
    if kind != UNSUBSCRIBE and is_live:
        raise RefusedError(f"{request!a} already names a live subscription", code=_DUPLICATE_ID)


def check_room(subscriptions: int) -> None:
    if subscriptions >= _MAX_SUBSCRIPTIONS:
        raise RefusedError(f"this connection already has {_MAX_SUBSCRIPTIONS} such subscriptions", code=BANDWIDTH)


def symbol_name(fields: Mapping[int, str]) -> str:
    name = fields.get(55, "[N/A]")
    if name == "[N/A]" and fields.get(22) == _EXCHANGE_SYMBOL:
        name = fields.get(48, name)
    return f"{name}.{fields[65]}" if 65 in fields else name


def is_stock(fields: Mapping[int, str]) -> bool:
    return fields.get(167, "CS") in _STOCK_TYPES and not any(tag in fields for tag in _DERIVATIVE_TAGS)


def named(market: Market, fields: Mapping[int, str]) -> Symbol | None:
    """The listed stock that these Instrument tags describe."""
    return market.symbols.get(symbol_name(fields)) if is_stock(fields) else None


def not_listed(fields: Mapping[int, str]) -> str:
    return f"{symbol_name(fields)[:40]!a} is not listed, or the other tags do not describe a stock"
