"""Parts of a relaxation to fix, so that what is left is quick to solve."""

from collections.abc import Iterator

import numpy as np

from ccts.domain.fields import Array
from ccts.model.builder import CommitmentModel
from ccts.model.terms import Index


def fractional(model: CommitmentModel, values: Array) -> np.ndarray:
    """Which columns should be whole numbers and are not."""
    return np.asarray(model.program.integer & (np.abs(values - values.round()) > 1e-6))


def neighbourhoods(model: CommitmentModel, values: Array) -> Iterator[Index]:
    """Columns to fix at their relaxed values, fewer each time."""
    undecided = fractional(model, values)
    yield np.flatnonzero(model.program.integer & ~undecided)

    on = model.commitment.on
    free = undecided[on].any(axis=1, keepdims=True) | np.zeros(on.shape, dtype=bool)
    yield on[~free]

    # Part of a large unit often stands where a few small, quick ones belong.
    quick = model.fleet.up_periods <= np.median(model.fleet.up_periods) if on.size else False
    near = np.convolve(undecided[on].any(axis=0), np.ones(3), "full")[1:-1] > 0
    switching = np.ptp(values[on], axis=1, keepdims=True) > 0.5
    yield on[~(free | (near & (quick | switching)))]
