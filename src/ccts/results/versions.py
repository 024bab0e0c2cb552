"""The versions that a result records."""

import functools
import importlib.metadata
import platform

from ccts._version import __version__
from ccts.model.highs_library import highs_library


def versions() -> dict[str, str]:
    """Of everything that can change a result."""
    return {"ccts": __version__, "python": platform.python_version(), **_library_versions()}


@functools.cache
def _library_versions() -> dict[str, str]:
    names = ("numpy", "scipy", "mip", "cbcbox", "highsbox")
    found = (d for name in names for d in importlib.metadata.distributions(name=name))
    installed = {distribution.name: distribution.version for distribution in found}
    highs = highs_library()
    return installed if highs is None else {**installed, "highs": highs.version}
