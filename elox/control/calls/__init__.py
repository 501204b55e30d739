"""The control calls, one subject a file."""
