"""The DC power flow, from bus angles rather than shift factors."""

import copy

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from ccts.checker.findings import column
from ccts.domain.fields import Array
from ccts.domain.grid import Grid


class PowerFlow:
    """With each reference bus at angle zero. Raises `RuntimeError` if no angles follow."""

    def __init__(
        self,
        grid: Grid,
        start: NDArray[np.intp],
        end: NDArray[np.intp],
        references: NDArray[np.intp],
    ) -> None:
        lines, buses = grid.lines, len(grid.buses)
        self._shift = np.radians(column([line.phase_shift_degrees for line in lines]))
        signs, rows = np.repeat([1.0, -1.0], len(lines)), np.tile(np.arange(len(lines)), 2)
        incidence = sparse.csc_array((signs, (rows, np.r_[start, end])), shape=(len(lines), buses))
        self._free = np.setdiff1d(np.arange(buses), references)
        self._incidence = incidence[:, self._free]
        self._outflow = self._incidence.T
        self._factorise(grid.base_mva / column([ln.reactance * ln.tap_ratio for ln in lines]))

    def without(self, line: int) -> "PowerFlow":
        """The network with one line taken out, factorised anew."""
        rest, mw_per_radian = copy.copy(self), self._mw_per_radian.copy()
        mw_per_radian[line] = 0
        rest._factorise(mw_per_radian)
        return rest

    def flows_mw(self, injection_mw: Array) -> Array:
        flow_mw: Array = np.repeat(
            -self._mw_per_radian * self._shift, injection_mw.shape[1], axis=1
        )
        for _ in range(2):  # The second pass recovers the digits lost to very unequal reactances.
            angles = self._factors.solve(injection_mw[self._free] - self._outflow @ flow_mw)
            flow_mw += self._mw_per_radian * (self._incidence @ angles)
        return flow_mw

    def _factorise(self, mw_per_radian: Array) -> None:
        self._mw_per_radian = mw_per_radian
        laplacian = self._outflow @ sparse.diags_array(mw_per_radian[:, 0]) @ self._incidence
        self._factors = linalg.splu(sparse.csc_array(laplacian))
