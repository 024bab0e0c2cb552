"""Other tools' series and limits, in the form that a case wants."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccts import limits
from ccts.domain.fields import Array, Series
from ccts.errors import InputError


def changes(values: ArrayLike) -> bool:
    series = np.ravel(values)
    return not np.array_equal(series[1:], series[:-1], equal_nan=True)


def terse(values: ArrayLike) -> Series:
    """One number for a series that does not change."""
    series: Array = np.ravel(values) + 0.0  # Which makes 0 of −0.
    return float(series[0]) if (series == series[0]).all() else tuple(series.tolist())


def limit_or_none(mw: float) -> float | None:
    return None if mw > limits.MAGNITUDE else mw


def output_limits(least_mw: Array, most_mw: Array, *within_mw: float | None) -> dict[str, Any]:
    """A thermal unit's range, from its limits in each period.

    A case wants start limits and the initial output inside a unit's range, and other tools do
    not. So the range grows to hold `within_mw`, and the limits by period keep the unit as it was.
    """
    held_mw = [mw for mw in within_mw if mw is not None]
    lowest = float(np.min([least_mw.min(), *held_mw]))
    highest = float(np.max([most_mw.max(), least_mw.max(), *held_mw]))
    return {
        "min_mw": lowest,
        "max_mw": highest,
        "min_mw_by_period": None if (least_mw == lowest).all() else terse(least_mw),
        "max_mw_by_period": None if (most_mw == highest).all() else terse(most_mw),
    }


def undecayed(initial_mwh: float, kept: float, capacity_mwh: Array) -> dict[str, Any]:
    """A store's `initial_mwh` and `capacity_mwh`, for a tool that loses nothing in period 1."""
    if initial_mwh and kept <= 0:
        raise InputError("a store that loses everything in a period cannot keep its initial level")
    raised_mwh = initial_mwh and initial_mwh / kept
    # Only a capacity that is given by period may be below the initial level.
    fits = raised_mwh <= capacity_mwh[0]
    return {
        "initial_mwh": raised_mwh,
        "capacity_mwh": terse(capacity_mwh) if fits else capacity_mwh,
    }
