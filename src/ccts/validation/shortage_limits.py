"""Confidence limits on the expected shortage, for distributions with no closed form."""

import math

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.methods import bernstein
from ccts.uncertainty.draws import Stream, generator
from ccts.uncertainty.samplers import MonteCarloSampler
from ccts.uncertainty.shortage import Shortage, penalties, shortage_costs

_GRID = 500


def guide_sample(case: Case, seed: int) -> Array:
    """Shows where the wind lies. It is independent of the draws that are counted."""
    return MonteCarloSampler().sample(case, 4 * _GRID, generator(seed, Stream.GUIDE))


@attrs.frozen(eq=False)
class ShortageTally:
    """Sums over draws: of one schedule's shortage cost, its square, and the wind's histogram."""

    case: Case
    committed_mw: Array
    grid_mw: Array
    """Rising levels for each farm and period: (levels, farms, periods)."""

    @classmethod
    def on(cls, case: Case, committed_mw: Array, guide_mw: Array) -> "ShortageTally":
        return cls(case, committed_mw, Shortage.of_sample(guide_mw).quantiles(_GRID))

    def count(self, wind_mw: Array) -> Array:
        costs = shortage_costs(self.case, self.committed_mw, wind_mw)
        cells = np.sort(wind_mw.reshape(len(wind_mw), -1).T)
        grids = self.grid_mw.reshape(len(self.grid_mw), -1).T
        below = [np.searchsorted(w, g, side="right") for w, g in zip(cells, grids, strict=True)]
        return np.concatenate([[costs.sum(), (costs**2).sum()], np.transpose(below).ravel()])

    def upper_cost(self, sums: Array, draws: int, error: float) -> float:
        """On the expected cost of shortage. No outcome costs more than one without wind."""
        most = float((penalties(self.case) * self.committed_mw).sum())
        return float(bernstein.upper_limit(sums[0], sums[1], draws, most, error))

    def lower_function(self, sums: Array, draws: int, error: float) -> Shortage:
        """Below the expected shortage of every schedule at once.

        The shortage is the integral of the wind's distribution function, which by Dvoretzky,
        Kiefer, Wolfowitz and Massart lies no further than `band` below the empirical one.
        """
        grid = self.grid_mw
        band = math.sqrt(math.log(grid[0].size / error) / (2 * draws))
        return Shortage.of_steps(grid, (sums[2:].reshape(grid.shape) / draws - band).clip(0))
