"""Where a polynomial cost needs more straight pieces than its equal ones."""

from collections.abc import Sequence

import attrs
import numpy as np

from ccts import limits
from ccts.domain.fields import Array

# As shares of a unit's cost. Every piece is a column in every period, so a larger case gets a
# coarser tolerance, up to half of the default gap.
_FINEST, _PER_UNIT_PERIOD, _COARSEST = 5e-5, 1e-5, 5e-4
_INSIDE = np.array([[0.25], [0.5], [0.75]])


@attrs.frozen(kw_only=True)
class Refiner:
    """Halves the pieces that stray from a curve, at outputs that the system can ask for."""

    peak_mw: float
    """The most that all loads and consuming units take together."""
    small_mw: float
    """Errors at lower outputs, whose cost may be nil, are judged by the cost at this one."""
    tolerance: float

    @classmethod
    def of(cls, load_mw: Array, least_mw: Sequence[float]) -> "Refiner":
        """From the system's load in each period, and each unit's least output."""
        tolerance = _PER_UNIT_PERIOD * len(least_mw) * len(load_mw)
        most_load_mw = float(load_mw.max())
        peak_mw = most_load_mw - sum(min(mw, 0) for mw in least_mw)
        return cls(
            peak_mw=peak_mw,
            small_mw=(most_load_mw or peak_mw) / max(len(least_mw), 1) / 8,
            tolerance=min(max(tolerance, _FINEST), _COARSEST),
        )

    def extra_mw(self, coefficients: Array, equal_mw: Array) -> Array:
        """Breakpoints to add to the equally spaced ones. Coefficients are highest first."""
        room = limits.COST_SEGMENTS + 1 - len(equal_mw)
        if (np.polyval(np.polyder(coefficients, 2), equal_mw) < 0).any():
            room = min(room, max(len(equal_mw), 16))  # Each concave kink costs a binary variable.
        if not (self._excess(coefficients, equal_mw) > 1).any():
            return np.zeros(0)
        # A lone unit runs at the peak; twice that leaves room for losses and for more load.
        marks = [mw for mw in (self.peak_mw, 2 * self.peak_mw) if equal_mw[0] < mw < equal_mw[-1]]
        mw = np.union1d(equal_mw, marks)
        while True:
            excess = self._excess(coefficients, mw)
            worst = np.argsort(-excess, kind="stable")[: room + len(equal_mw) - len(mw)]
            worst = worst[excess[worst] > 1]
            halved = np.union1d(mw, (mw[worst] + mw[worst + 1]) / 2)
            if len(halved) == len(mw):
                return np.setdiff1d(mw, equal_mw)
            mw = halved

    def _excess(self, coefficients: Array, mw: Array) -> Array:
        """Each piece's distance from the curve, over the distance allowed; 0 beyond reach."""
        inside_mw = mw[:-1] + _INSIDE * np.diff(mw)
        cost = np.polyval(coefficients, mw)
        error = np.abs(cost[:-1] + _INSIDE * np.diff(cost) - np.polyval(coefficients, inside_mw))
        size = np.polyval(np.abs(coefficients), np.abs(inside_mw).clip(self.small_mw))
        excess = np.nan_to_num(error / (self.tolerance * size)).max(axis=0)
        return np.where(mw[:-1] < 2 * self.peak_mw, excess, 0)
