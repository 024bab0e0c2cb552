"""A model as the tree sees it: with its kinds of unit counted, and identical units merged."""

import numpy as np
from scipy import sparse

from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.fleet import Fleet
from ccts.model.merging import merged
from ccts.model.terms import Index, by_owner

_WINDOW_HOURS = 20


class Counted:
    """A relaxation of the model as it stood when this was made."""

    def __init__(self, model: UnitModel) -> None:
        whole = model.program.matrix()
        width, periods = len(whole.costs), model.case.periods
        is_whole = whole.integer[model.commitment.on].all(axis=1)
        on, kinds = model.commitment.on[is_whole], _kinds(model.fleet)[is_whole]
        into = by_owner(np.unique(kinds, return_inverse=True)[1], periods)
        shape = into.max(initial=-1) + 1, width
        self._sums = sparse.csr_array((np.ones(on.size), (into.ravel(), on.ravel())), shape)
        counts = width + np.arange(shape[0])
        self.matrix, places = merged(whole.with_sums(self._sums), apart=counts)
        self._places = places[:width]
        self.counts = places[counts].reshape(-1, periods)
        self.window = min(round(_WINDOW_HOURS / model.case.period_hours), 2 * periods // 3)

    def counts_of(self, values: Array) -> Array:
        """In a solution of the model, which may predate its last columns."""
        known = np.resize(values, len(self._places))  # No count is of the columns at the end.
        return np.asarray(self._sums @ known).reshape(self.counts.shape).round()

    def spread(self, sums: Array) -> Array:
        """A solution of `matrix` as one of the model's relaxation: merged units share alike."""
        return np.asarray(sums[self._places] / np.bincount(self._places)[self._places])


def _kinds(fleet: Fleet) -> Index:
    """Units of about the same size and minimum up time. Any grouping would give true bounds."""
    size = np.log((fleet.min_mw + fleet.span_mw).clip(1)) / np.log(1.5)
    bands = np.hstack([size, np.log2(fleet.up_periods)]) // 1
    return np.asarray(np.unique(bands, axis=0, return_inverse=True)[1].ravel())
