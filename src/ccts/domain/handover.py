"""The state in which one schedule leaves a system to the next."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.case import Case
from ccts.domain.fields import Array, about
from ccts.domain.units import InitialState, ThermalUnit

_ROUNDING_MW = 1e-5


@attrs.frozen(kw_only=True)
class Handover:
    """Every thermal and storage unit at the end of a period, by name."""

    thermal_units: dict[str, InitialState] = attrs.field(
        factory=dict, metadata=about("Each as its next `initial`")
    )
    storage_mwh: dict[str, float] = attrs.field(
        factory=dict, metadata=about("Each storage unit's level")
    )


def handover_after(case: Case, on: ArrayLike, output_mw: Array, level_mwh: Array) -> Handover:
    """Each array is (elements, periods), from period 1 to the one that it is after."""
    thermal = zip(case.grid.thermal_units, np.asarray(on), output_mw[:, -1].tolist(), strict=True)
    stored = zip(case.grid.storage_units, level_mwh[:, -1].clip(0).tolist(), strict=True)
    return Handover(
        thermal_units={unit.name: _state_after(case, unit, *ran) for unit, *ran in thermal},
        storage_mwh={unit.name: mwh for unit, mwh in stored},
    )


def _state_after(case: Case, unit: ThermalUnit, on: ArrayLike, output_mw: float) -> InitialState:
    """`on` is from period 1 to the period in which the unit gives `output_mw`."""
    states = np.asarray(on, dtype=bool)
    is_on, others = bool(states[-1]), np.flatnonzero(states != states[-1])
    hours: float | None = (len(states) - 1 - int(others.max(initial=-1))) * case.period_hours
    if not others.size and (unit.initial is None or unit.initial.on == is_on):
        earlier = None if unit.initial is None else unit.initial.hours
        hours = None if earlier is None else earlier + len(states) * case.period_hours
    if not is_on:
        return InitialState(on=False, hours=hours)
    # A solver's rounding must not keep a unit from a stop that it has ramped down for.
    if 0 < output_mw - (limit_mw := switching_limit_mw(unit, "shutdown")) <= _ROUNDING_MW:
        output_mw = limit_mw
    output_mw = float(np.clip(output_mw, unit.min_mw, unit.max_mw))
    return InitialState(on=True, hours=hours, output_mw=output_mw)


def switching_limit_mw(unit: ThermalUnit, switch: str) -> float:
    """The limit at a `startup` or a `shutdown`, with its default spelt out."""
    given_mw: float | None = getattr(unit, f"{switch}_limit_mw")
    least_mw = unit.min_mw if unit.min_mw_by_period is None else unit.min_mw_by_period
    return float(np.max(least_mw)) if given_mw is None else given_mw
