"""Running another tool's code without its chatter."""

import contextlib
import logging
import warnings
from collections.abc import Iterator


@contextlib.contextmanager
def quietly(tool: str, level: int = logging.WARNING) -> Iterator[None]:
    """Another tool logs only from `level` up, and does not warn of its own code."""
    root, logger = logging.getLogger(), logging.getLogger(tool)
    usual_level, placeholder = logger.level, logging.lastResort or logging.NullHandler()
    if not root.handlers:  # PyPSA configures a root logger that has none.
        root.addHandler(placeholder)
    logger.setLevel(max(usual_level, level))
    try:
        with warnings.catch_warnings():
            for category in (DeprecationWarning, FutureWarning, ResourceWarning):
                warnings.simplefilter("ignore", category)
            yield
    finally:
        logger.setLevel(usual_level)
        root.removeHandler(placeholder)
