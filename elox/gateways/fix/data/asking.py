"""What the requests have in common: how they name a security, subscribe, and are refused."""

# Not compiled: it runs seldom.

from collections.abc import Mapping
from typing import Final

from elox.engine.queries import Market, Symbol
from elox.gateways.fix import instrument, tags
from elox.gateways.refusals import UntranslatableError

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
_EXCHANGE_SYMBOL: Final = "8"
_KIND_TAGS: Final = (167, 200, 201, 202, 460, 461, 541)  # They say what kind of security is meant.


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


def named(market: Market, fields: Mapping[int, str]) -> Symbol | None:
    """The listed stock that these Instrument tags describe, by the rules for an order."""
    try:
        tags.check({tag: fields[tag] for tag in _KIND_TAGS if tag in fields})
    except UntranslatableError:
        return None
    return market.symbols.get(_symbol_name(market, fields))


def not_listed(market: Market, fields: Mapping[int, str]) -> str:
    return f"{_symbol_name(market, fields)[:40]!a} is not listed, or the other tags do not describe a stock"


def _symbol_name(market: Market, fields: Mapping[int, str]) -> str:
    if fields.get(55, "[N/A]") == "[N/A]" and fields.get(22) == _EXCHANGE_SYMBOL:
        return fields.get(48, "")
    return instrument.symbol(fields, market.symbols)
