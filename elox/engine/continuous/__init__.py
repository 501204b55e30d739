"""Continuous trading: entry, changes, matching and repricing."""
