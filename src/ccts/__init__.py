"""Unit commitment under uncertain wind, with schedules that keep their promise.

The public names are those of `__init__.pyi`, `ccts.plots` and `ccts.testing`. Each is imported
when it is first used. Every other module is private, and may change.
"""

import lazy_loader

from ccts._version import __version__ as __version__

__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("plots", "testing")]  # They may need extras.


def __dir__() -> list[str]:
    return list(__all__)
