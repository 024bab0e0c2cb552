"""A rolling horizon's steps, as one result and as arrays."""

from collections.abc import Mapping

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.errors import InputError
from ccts.reports.series import ScheduleSeries, stacked
from ccts.results.result import Result
from ccts.results.roll import Roll
from ccts.rolling.verdict import first_part


def joined_result(roll: Roll) -> Result:
    """The steps as one result, for whatever draws or tabulates a schedule."""
    if roll.schedule is None or not 0 < roll.periods <= roll.case.periods:
        raise InputError(f"the result has no schedule: its status is {roll.status}")
    case = first_part(roll.case, roll.periods, roll.first_levels_mwh)
    if roll.operation is not None:  # It is no plan, holds no reserve, and has no outage priced.
        case = attrs.evolve(
            case, recourse=None, reserve=None, security=None, shortage_penalty_per_mwh=0.0
        )
    return Result(status="feasible", schedule=roll.schedule, case=case, settings=roll.settings)


def operated_mw(roll: Roll, series: ScheduleSeries) -> dict[str, Array]:
    """Each series of the operation, as (farms or buses, periods)."""
    if roll.operation is None:
        return {}
    found, zeros = {}, (0.0,) * roll.periods
    for key, kind in (
        ("actual_mw", "wind_farms"),
        ("lost_load_mw", "buses"),
        ("dumped_mw", "buses"),
    ):
        given: Mapping[str, tuple[float, ...]] = getattr(roll.operation, key)
        rows = {f"operation.{key}.{name}": given.get(name, zeros) for name in series.names(kind)}
        found[key] = stacked(series.case, rows)
    return found


def total_mw(roll: Roll, key: str) -> Array:
    """In each period, over all buses or farms."""
    rows = getattr(roll.operation, key).values()
    if any(len(row) != roll.periods for row in rows):
        raise InputError(f"operation.{key}: needs {roll.periods:,} values in each series")
    return np.asarray(sum(map(np.array, rows), np.zeros(roll.periods)))
