"""Typed clients for an exchange. They reach it over sockets alone."""

from elox.client.book import FeedBook, ShownOrder
from elox.client.control import Control, ControlError
from elox.client.errors import ConnectionEndedError, LoginError
from elox.client.feed import FeedClient
from elox.client.fix import FixClient
from elox.client.ouch import OuchClient

__all__ = [
    "ConnectionEndedError",
    "Control",
    "ControlError",
    "FeedBook",
    "FeedClient",
    "FixClient",
    "LoginError",
    "OuchClient",
    "ShownOrder",
]
