"""Codecs and session state machines. None of them does I/O or reads a clock."""
