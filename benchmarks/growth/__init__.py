"""Runs every kind of order and request at one and at ten times its usual size, and looks for work that grows."""
