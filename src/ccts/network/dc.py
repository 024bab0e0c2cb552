"""The DC approximation: islands, flows and the shift factors k of (16)."""

import weakref
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ccts.domain.fields import Array
from ccts.domain.grid import Grid
from ccts.errors import InputError, brief


class Network:
    """One sparse factorisation of the susceptance matrix, less a reference bus per island."""

    _in_use: ClassVar["weakref.WeakValueDictionary[int, Network]"] = weakref.WeakValueDictionary()

    @classmethod
    def of(cls, grid: Grid) -> "Network":
        """Shared by all dispatches of one grid, while any is in use."""
        return cls._in_use.get(id(grid)) or cls._in_use.setdefault(id(grid), cls(grid))

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.outage_blocks: dict[bytes, Array] = {}
        """Outage factors that are worth keeping, by their outages."""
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
        self._incidence = incidence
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

    def outage_factors(self, outages: NDArray[np.intp]) -> Array:
        """The share of each outage's flow that each line takes up: (lines, outages).

        With t_lk the flow on l per MW sent between the ends of k, it is t_lk / (1 − t_kk).
        """
        own = outages, np.arange(len(outages))
        factors = np.asarray(self._branches @ self._solve(self._incidence[outages].toarray().T))
        rest = 1 - factors[own]
        for place in outages[np.abs(rest) < 1e-12][:1]:
            name = brief(self._grid.lines[place].name)
            raise InputError(f"security: without line {name}, the flows are not determined")
        factors /= rest
        factors[own] = -1
        return factors

    def weighted_shift_factors(self, weights: Array) -> Array:
        """The sum over lines of weight × shift factor: (lines, periods) to (buses, periods)."""
        total = np.zeros((len(self._free), weights.shape[1]))
        total[self._free] = self._solve(self._branches.T @ weights)
        return total

    def _solve(self, right: Array) -> Array:
        return right if self._factor is None else np.asarray(self._factor.solve(right))
