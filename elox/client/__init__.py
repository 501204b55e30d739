"""Typed clients for an exchange. They reach it over sockets alone.

Each is imported when it is first used, because every pytest run of a user imports this package for its plugin.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from elox.client.book import FeedBook, ShownOrder
    from elox.client.control import Control, ControlError
    from elox.client.errors import ConnectionEndedError, LoginError
    from elox.client.exchange import Exchange
    from elox.client.feed import FeedClient, FeedReader
    from elox.client.fix import FixClient
    from elox.client.fix_book import FixBook
    from elox.client.ouch import OuchClient
    from elox.client.ouch50 import Ouch50Client
    from elox.client.reports import Report
    from elox.client.tcp_feed import TcpFeedClient

_HOMES = {
    "ConnectionEndedError": "errors",
    "Control": "control",
    "ControlError": "control",
    "Exchange": "exchange",
    "FeedBook": "book",
    "FeedClient": "feed",
    "FeedReader": "feed",
    "FixBook": "fix_book",
    "FixClient": "fix",
    "LoginError": "errors",
    "Ouch50Client": "ouch50",
    "OuchClient": "ouch",
    "Report": "reports",
    "ShownOrder": "book",
    "TcpFeedClient": "tcp_feed",
}

__all__ = [
    "ConnectionEndedError",
    "Control",
    "ControlError",
    "Exchange",
    "FeedBook",
    "FeedClient",
    "FeedReader",
    "FixBook",
    "FixClient",
    "LoginError",
    "Ouch50Client",
    "OuchClient",
    "Report",
    "ShownOrder",
    "TcpFeedClient",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
