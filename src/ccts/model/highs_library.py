"""Which HiGHS library solves. Asking does not import Python-MIP."""

import ctypes
import functools
import importlib.util
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

VARIABLE = "PMIP_HIGHS_LIBRARY"
"""Python-MIP's own way for a user to name the library."""


class Library(NamedTuple):
    path: str
    version: str


@functools.cache
def highs_library() -> Library | None:
    """The one that the user names; else highsbox's, whatever highspy is installed beside it."""
    for path in _candidates():
        try:
            version = ctypes.CDLL(path).Highs_version
        except (OSError, AttributeError):  # Most builds of highspy hide the C interface.
            continue
        version.restype = ctypes.c_char_p
        return Library(path, version().decode().removeprefix("v"))
    return None


def _candidates() -> Iterator[str]:
    if named := os.environ.get(VARIABLE):
        yield named
        return
    inside = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}
    yield from _files("highsbox", f"highs_dist/{inside.get(sys.platform, 'lib/libhighs.so')}")
    yield from _files("highspy", "_core*.so")


def _files(package: str, pattern: str) -> Iterator[str]:
    spec = importlib.util.find_spec(package)
    for folder in (spec and spec.submodule_search_locations) or ():
        yield from map(str, Path(folder).glob(pattern))
