"""The DC approximation: islands, flows and the shift factors k of (16)."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ccts.domain.fields import Array
from ccts.domain.grid import Grid
from ccts.errors import InputError


class Network:
    """One sparse factorisation of the susceptance matrix, less a reference bus per island."""

    def __init__(self, grid: Grid) -> None:
        self.bus_index = {bus.name: index for index, bus in enumerate(grid.buses)}
        lines = grid.lines
        ends = [self.bus_index[bus] for line in lines for bus in (line.from_bus, line.to_bus)]
        incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], len(lines)), (np.repeat(np.arange(len(lines)), 2), ends)),
            shape=(len(lines), len(grid.buses)),
        )
        self.island_count, self.island = csgraph.connected_components(incidence.T @ incidence)
        self._free = np.ones(len(grid.buses), dtype=bool)
        self._free[np.unique(self.island, return_index=True)[1]] = False
        incidence = incidence[:, np.flatnonzero(self._free)]

        susceptance = np.array([1 / (line.reactance * line.tap_ratio) for line in lines])
        shift = np.radians([line.phase_shift_degrees for line in lines])
        self._shifted_mw = (grid.base_mva * susceptance * shift)[:, None]
        self._branches = sparse.csr_array(incidence * susceptance[:, None])
        self._shifting_mw = incidence.T @ self._shifted_mw
        matrix = sparse.csc_array(incidence.T @ self._branches)
        try:
            self._factor = linalg.splu(matrix, permc_spec="MMD_AT_PLUS_A") if lines else None
        except RuntimeError as error:
            raise InputError(
                "grid.lines: the reactances cancel out, so the flows are not determined: "
                "check the negative ones"
            ) from error

    def flows(self, injection_mw: Array) -> Array:
        """Flows as (lines, periods), from injections as (buses, periods).

        Each island's reference bus takes up what does not balance.
        """
        angles = self._solve(injection_mw[self._free] + self._shifting_mw)
        return np.asarray(self._branches @ angles - self._shifted_mw)

    def shift_factors(self, lines: NDArray[np.intp]) -> Array:
        """Flow on each of `lines` per MW injected at each bus: (lines, buses)."""
        factors = np.zeros((len(lines), len(self._free)))
        factors[:, self._free] = self._solve(self._branches[lines].toarray().T).T
        return factors

    def bus_factors(self, buses: NDArray[np.intp]) -> Array:
        """The same for every line, but only for `buses`: (lines, buses)."""
        injection = np.arange(len(self._free))[:, None] == buses
        return np.asarray(self._branches @ self._solve(injection[self._free].astype(float)))

    def weighted_shift_factors(self, weights: Array) -> Array:
        """The sum over lines of weight × shift factor: (lines, periods) to (buses, periods)."""
        total = np.zeros((len(self._free), weights.shape[1]))
        total[self._free] = self._solve(self._branches.T @ weights)
        return total

    def _solve(self, right: Array) -> Array:
        return right if self._factor is None else np.asarray(self._factor.solve(right))
