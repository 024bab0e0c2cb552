"""Stand-ins for the plug-ins of a stored result that are not installed where it is read.

The result still opens, draws and saves whole. Only running the missing code is refused.
"""

from typing import Any, NoReturn

import attrs

from ccts.domain.distribution import WindDistribution
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.errors import InputError
from ccts.model.formulations import FormulationStrategy
from ccts.uncertainty.samplers import ScenarioSampler


class Absent:
    """Remembers a plug-in's name and parameters."""

    __slots__ = ()
    stands_for: str
    parameters: dict[str, Any]

    def refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(f"{self.stands_for!r} is not available here: install or register it")

    groups = draw = sample = formulate = __call__ = refuse


def _stand_in(*bases: type) -> type:
    fields = {
        "stands_for": attrs.field(type=str),
        "parameters": attrs.field(type=dict[str, Any], factory=dict, hash=False),
    }
    name = "".join(["Absent", *(base.__name__ for base in bases)]) if bases else "AbsentFunction"
    return attrs.make_class(name, fields, bases=(Absent, *bases), frozen=True, kw_only=True)


STAND_INS: dict[type, type] = {
    base: _stand_in(base)
    for base in (ChanceConstraintPolicy, WindDistribution, ScenarioSampler, FormulationStrategy)
}
AbsentFunction = _stand_in()
