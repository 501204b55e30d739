"""Typed clients for an exchange. They reach it over sockets alone."""

from elox.client.book import FeedBook, ShownOrder
from elox.client.control import Control, ControlError
from elox.client.errors import ConnectionEndedError, LoginError
from elox.client.feed import FeedClient, FeedReader
from elox.client.fix import FixClient
from elox.client.ouch import OuchClient
from elox.client.ouch50 import Ouch50Client
from elox.client.tcp_feed import TcpFeedClient

__all__ = [
    "ConnectionEndedError",
    "Control",
    "ControlError",
    "FeedBook",
    "FeedClient",
    "FeedReader",
    "FixClient",
    "LoginError",
    "Ouch50Client",
    "OuchClient",
    "ShownOrder",
    "TcpFeedClient",
]
