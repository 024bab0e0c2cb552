"""Keeping Python's garbage collector from searching a model again and again as it grows."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """For work that makes an object for each of many rows or columns, and no garbage cycles."""
    was_enabled = gc.isenabled()
    if was_enabled:  # Or else another thread's pause might end just now, and this one never.
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
