"""What a call that waits may know of whoever made it."""

from collections.abc import Callable
from contextvars import ContextVar

# Whether the caller has hung up, and so will never read the answer.
HAS_LEFT: ContextVar[Callable[[], bool]] = ContextVar("has_left", default=bool)
