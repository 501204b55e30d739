"""A Nasdaq-style exchange for testing trading clients and feed handlers."""

__version__ = "0.2.0"
