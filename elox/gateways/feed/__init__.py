"""The ITCH feed."""
