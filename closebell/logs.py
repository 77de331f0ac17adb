"""Logs go to standard error: readable on a terminal, and JSON anywhere else."""

import logging
import sys

import structlog
from structlog.typing import Processor


def configure(level: str) -> None:
    renderers: list[Processor]
    if sys.stderr.isatty():
        # Plain tracebacks: rich ones show local variables, and one may be a password.
        console = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
        renderers = [structlog.processors.TimeStamper("%H:%M:%S", utc=False), console]
    else:
        renderers = [
            structlog.processors.TimeStamper("iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    structlog.configure(
        processors=[structlog.processors.add_log_level, *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )
    # uvicorn and asyncio use the standard library's logging.
    handler = logging.StreamHandler()
    stdlib = structlog.stdlib.ProcessorFormatter
    steps = [structlog.processors.add_log_level, stdlib.remove_processors_meta, *renderers]
    handler.setFormatter(stdlib(processors=steps))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
