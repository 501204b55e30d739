"""Log lines go to standard error: readable on a terminal, JSON anywhere else."""

import logging
import sys

import structlog


def configure_logging(level: int = logging.INFO) -> None:
    processors: list[structlog.typing.Processor] = [structlog.processors.add_log_level]
    if sys.stderr.isatty():
        # Values are shown with repr, so a client's text cannot move the cursor or forge a line.
        renderer = structlog.dev.ConsoleRenderer(repr_native_str=True)
        processors += [structlog.processors.TimeStamper("%H:%M:%S", utc=False), renderer]
    else:
        processors += [
            structlog.processors.TimeStamper("iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
    )
