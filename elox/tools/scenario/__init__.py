"""Scenario files: timed orders, quotes and clock moves, with the results that are expected of them."""
