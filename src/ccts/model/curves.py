"""The straight pieces of the units' cost curves."""

from collections.abc import Sequence

import numpy as np

from ccts.domain.fields import Array
from ccts.domain.units import ThermalUnit
from ccts.model.terms import Index

_ROUNDING = 1e-9  # A concave kink worth less than this share of the curve is left unguarded.


class Curves:
    """Unit after unit; `owner` says whose each piece is."""

    def __init__(self, units: Sequence[ThermalUnit]) -> None:
        corners = [unit.cost.breakpoints(unit.min_mw, unit.max_mw) for unit in units]
        self.minimum_cost = np.array([cost[0] for _, cost in corners]).reshape(-1, 1)
        self.owner = np.repeat(np.arange(len(corners)), [len(mw) - 1 for mw, _ in corners])
        self.top_mw = _stacked([mw[1:] - mw[0] for mw, _ in corners])
        self.width_mw = _stacked([np.diff(mw) for mw, _ in corners])
        self.slope = _stacked([np.diff(cost) for _, cost in corners]) / self.width_mw
        self.dearest = np.array([np.abs(cost).max() for _, cost in corners])

    def concave_kinks(self) -> Index:
        """The pieces after which the next one is cheaper."""
        saving = (
            -np.diff(self.slope[:, 0]) * np.minimum(self.width_mw[:-1], self.width_mw[1:])[:, 0]
        )
        same_unit = np.diff(self.owner) == 0
        return np.flatnonzero(same_unit & (saving > _ROUNDING * self.dearest[self.owner[:-1]]))


def _stacked(parts: list[Array]) -> Array:
    return np.concatenate([[], *parts]).reshape(-1, 1)
