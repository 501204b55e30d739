"""Recorded markets: read from their files into a script of commands, and played against the market clock."""
