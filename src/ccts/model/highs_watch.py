"""Looking in on HiGHS while it branches, which Python-MIP cannot do."""

import contextlib
import ctypes
import functools
from collections.abc import Iterator
from typing import Any

from ccts.model.highs_library import highs_library
from ccts.model.program import Watcher

_WHILE_BRANCHING = 6  # HiGHS's code for this callback.
_Callback = ctypes.CFUNCTYPE(None, ctypes.c_int, *[ctypes.c_void_p] * 4)


@contextlib.contextmanager
def watched(address: int, watcher: Watcher) -> Iterator[None]:
    """Meanwhile, the instance at `address` calls `watcher` wherever it looks at its limits."""
    library, highs = _library(), ctypes.c_void_p(address)

    def look(_kind: int, _message: int, data: int, *_: int) -> None:
        read = functools.partial(library.Highs_getCallbackDataOutItem, ctypes.c_void_p(data))
        if watcher(read(b"mip_primal_bound")[0], read(b"mip_dual_bound")[0]):
            # Python-MIP knows no status for an interruption, so time runs out instead.
            library.Highs_setDoubleOptionValue(highs, b"time_limit", ctypes.c_double(0))

    callback = _Callback(look)
    library.Highs_setCallback(highs, callback, None)
    library.Highs_startCallback(highs, _WHILE_BRANCHING)
    try:
        yield
    finally:
        library.Highs_stopCallback(highs, _WHILE_BRANCHING)


@functools.cache
def _library() -> Any:
    found = highs_library()
    assert found is not None
    library = ctypes.CDLL(found.path)
    # By name, since the layout of a callback's data differs between versions.
    library.Highs_getCallbackDataOutItem.restype = ctypes.POINTER(ctypes.c_double)
    return library
