"""Parts of a relaxation to fix, so that what is left is quick to solve."""

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.terms import Index


def fractional(model: UnitModel, values: Array) -> NDArray[np.bool_]:
    """Which columns should be whole numbers and are not."""
    return np.asarray(model.program.integer & (np.abs(values - values.round()) > 1e-6))


def settled(model: UnitModel, values: Array) -> Index:
    """The `on` columns of the units that are on throughout, or off throughout."""
    on = model.commitment.on
    steady = np.abs(values[on] - values[on][:, :1].round()).max(axis=1) < 1e-6
    return on.compress(steady, axis=0).ravel()


def neighbourhoods(model: UnitModel, values: Array) -> list[Index]:
    """Sets of columns to fix at their relaxed values, each smaller than the last."""
    undecided, on = fractional(model, values), model.commitment.on
    fixings = [np.flatnonzero(model.program.integer & ~undecided)]
    if not on.size:
        return fixings

    unsettled = np.broadcast_to(undecided[on].any(axis=1, keepdims=True), on.shape)
    # Part of a large unit often stands where a few small, quick ones belong.
    near = np.convolve(undecided[on].any(axis=0), np.ones(3))[1:-1] > 0
    quick = model.fleet.up_periods <= np.median(model.fleet.up_periods)
    switching = np.ptp(values[on], axis=1, keepdims=True) > 0.5
    for free in (unsettled, unsettled | (near & (quick | switching))):
        # With most of the commitment free, the whole problem is no harder.
        if free.mean() <= 0.5 and (~free).sum() < len(fixings[-1]):
            fixings.append(on[~free])
    return fixings
