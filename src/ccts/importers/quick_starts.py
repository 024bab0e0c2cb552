"""Marking the units that may start once the wind is known."""

from collections.abc import Collection, Iterable
from typing import TypeAlias

import attrs

from ccts.domain.case import Case
from ccts.domain.units import ThermalUnit
from ccts.errors import InputError, Problem
from ccts.importers.names import matching

QuickStart: TypeAlias = bool | str | Iterable[str]
"""Names or patterns, or True for the usual choice."""

_MOST_HOURS = 1.0


def with_quick_starts(case: Case, chosen: QuickStart, turbines: Collection[str] = ()) -> Case:
    """The usual choice is the combustion `turbines` if any are known, else the flexible units."""
    if not chosen:
        return case
    units = case.grid.thermal_units
    if not isinstance(chosen, bool):
        names = matching(chosen, [unit.name for unit in units], "quick_start", "thermal unit")
    elif not (names := set(turbines) or {unit.name for unit in units if _is_flexible(unit)}):
        cause = (
            "no unit that may stop states minimum up and down times of at most an hour: name the "
            "quick-start units"
        )
        raise InputError([Problem("quick_start", cause)])
    marked = [attrs.evolve(u, quick_start=True) if u.name in names else u for u in units]
    return attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=marked))


def _is_flexible(unit: ThermalUnit) -> bool:
    """A time that is not stated says nothing of the unit: MATPOWER's format has none."""
    times = unit.min_up_hours, unit.min_down_hours
    return not unit.must_run and all(t is not None and t <= _MOST_HOURS for t in times)
