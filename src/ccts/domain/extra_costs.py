"""Linear costs beside the elements' own, such as a carbon price."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal, TypeAlias, cast

import attrs

from ccts.domain.fields import Checked, Series, about, frozen, frozen_series
from ccts.errors import Problem, brief, suggestion

if TYPE_CHECKING:
    from ccts.domain.case import Case

Per: TypeAlias = Literal[
    "output_mwh",
    "on_hour",
    "start",
    "stop",
    "wind_mwh",
    "renewable_mwh",
    "charge_mwh",
    "discharge_mwh",
    "level_mwh",
]

KIND_OF: dict[Per, str] = {
    "output_mwh": "thermal_units",
    "on_hour": "thermal_units",
    "start": "thermal_units",
    "stop": "thermal_units",
    "wind_mwh": "wind_farms",
    "renewable_mwh": "renewable_units",
    "charge_mwh": "storage_units",
    "discharge_mwh": "storage_units",
    "level_mwh": "storage_units",
}
"""The list of the grid whose elements have each quantity."""

_SUGGESTIONS = 20  # Each compares a name with all the others.


@attrs.frozen(kw_only=True)
class ExtraCost(Checked):
    """A price on one quantity of one element, beside its own costs. Several add up."""

    element: str = attrs.field(metadata=about("Name of the unit or farm"))
    price: Series = attrs.field(
        converter=frozen_series, metadata=about("In $; negative for a subsidy")
    )
    per: Per = attrs.field(
        metadata=about(
            "What it is paid for. `output_mwh` is a thermal unit's, `wind_mwh` the wind committed "
            "or in an outcome the wind used, and `level_mwh` what storage holds as the period ends"
        )
    )


def frozen_costs(value: Iterable[ExtraCost]) -> tuple[ExtraCost, ...]:
    return cast("tuple[ExtraCost, ...]", frozen(value))


def cost_problems(case: "Case") -> Iterator[Problem]:
    """Of the extra costs whose element or periods the case lacks."""
    kinds = {KIND_OF[cost.per] for cost in case.extra_costs}
    names = {kind: {each.name for each in getattr(case.grid, kind)} for kind in kinds}
    unknown = 0
    for index, cost in enumerate(case.extra_costs):
        place, kind = f"extra_costs[{index}]", KIND_OF[cost.per]
        if cost.element not in names[kind]:
            unknown += 1
            hint = suggestion(cost.element, names[kind]) if unknown <= _SUGGESTIONS else ""
            cause = f"a price per {cost.per} is for the {kind}, and none is {brief(cost.element)}"
            yield Problem(f"{place}.element", cause + hint)
        if isinstance(cost.price, tuple):
            yield from case._wrong_length(f"{place}.price", cost.price)
