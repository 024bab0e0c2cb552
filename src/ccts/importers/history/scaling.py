"""From the wind of a country, or per unit, to that of a farm."""

import warnings

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import DataWarning, InputError, brief

_PER_UNIT_PEAK = 1.05
_OTHER_SCALE = 5
"""A history this many times above a farm's capacity, or below its forecast, is of another size."""


def to_capacity(wind_mw: Array, installed_mw: Array | None, case: Case) -> tuple[Array, list[str]]:
    """Factors as (days, farms) that bring wind as (days, farms, ...) to the farms' capacities.

    With them comes a sentence on each farm.
    """
    factors, notes = np.ones(wind_mw.shape[:2]), []
    for index, farm in enumerate(case.grid.wind_farms):
        if not farm.capacity_mw:
            raise InputError(
                f"--scale capacity needs a capacity_mw for the farm {brief(farm.name)}: "
                "add it to the case, or give --scale a factor"
            )
        peak = wind_mw[:, index].max()
        installed = None if installed_mw is None else installed_mw[:, index]
        if peak <= _PER_UNIT_PEAK and (installed is None or installed.min() > _OTHER_SCALE):
            size, basis = np.array(1.0), "per unit"
        elif installed is not None:
            size, basis = installed, "each day's installed capacity"
        else:
            size = np.array(peak)
            basis = f"the history's peak of {peak:g} MW, for want of --installed,"
        factors[:, index] = farm.capacity_mw / size
        notes.append(f"{farm.name} is scaled from {basis} to {farm.capacity_mw:g} MW.")
    return factors, notes


def warn_of_scale(wind_mw: Array, installed_mw: Array | None, case: Case, source: str) -> None:
    for index, farm in enumerate(case.grid.wind_farms):
        peak, name = wind_mw[:, index].max(), brief(farm.name)
        size = farm.capacity_mw or np.inf
        most = min(case.forecast_mw[index].max(), size)
        causes = []
        if peak * _OTHER_SCALE < most or peak > 2 * size:
            ours = f"forecast is up to {most:g}" if peak < most else f"capacity is {size:g}"
            causes.append(
                f"the history of {name} peaks at {peak:g} MW, but its {ours} MW: "
                "if the history is per unit or of a whole fleet, give --scale"
            )
        if installed_mw is not None:
            daily = wind_mw[:, index].reshape(len(wind_mw), -1).max(axis=1)
            if days := int((daily > _PER_UNIT_PEAK * installed_mw[:, index]).sum()):
                causes.append(
                    f"the wind of {name} is above its installed capacity on {days:,} days"
                )
        for cause in causes:
            warnings.warn(f"{source}: {cause}", DataWarning, stacklevel=3)
