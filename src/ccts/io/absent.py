"""Stand-ins for the plug-ins of a stored result that are not installed where it is read.

The result still opens, draws and saves whole. Only running the missing code is refused.
"""

from typing import Any, NoReturn

import attrs

from ccts import plugins
from ccts.errors import InputError


class AbsentPlugin:
    """Remembers a plug-in's name and parameters."""

    __slots__ = ()
    stands_for: str
    parameters: dict[str, Any]

    def refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(f"{self.stands_for!r} is not available here: install or register it")

    groups = required = draw = sample = formulate = __call__ = refuse


def _stand_in(*bases: type) -> type:
    fields = {
        "stands_for": attrs.field(type=str),
        "parameters": attrs.field(type=dict[str, Any], factory=dict, hash=False),
    }
    name = "".join(["Absent", *(base.__name__ for base in bases)]) if bases else "AbsentFunction"
    # A base's own `__getstate__` would leave these fields out of a copy sent to a worker.
    options: dict[str, Any] = {"frozen": True, "kw_only": True, "getstate_setstate": True}
    return attrs.make_class(name, fields, bases=(AbsentPlugin, *bases), **options)


STAND_INS: dict[type, type] = {base: _stand_in(base) for base in plugins.BUILT_IN}
AbsentFunction = _stand_in()
