"""Seeded demo traders. They send the same commands as any gateway, and act on market time alone."""

from elox.tools.demo.driver import Demo

__all__ = ["Demo"]
