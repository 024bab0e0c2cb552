"""A copy in HiGHS of a program or a part of one, to branch on or to relax under many bounds."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.highs import DEVEX, OPTIMAL, HighsProgram, highs_model
from ccts.model.matrix import Matrix

States: TypeAlias = NDArray[np.int8]
"""Whether each column or row is in a basis, or else at which bound."""

_INFEASIBLE, _ABOVE_CUTOFF, _OUT_OF_TIME = 8, 11, 13  # HiGHS's codes.
_ROW_WISE, _MINIMISE = 2, 1


class Vertex(NamedTuple):
    """A linear optimum."""

    cost: float
    values: Array
    reduced_costs: Array
    duals: Array
    basis: States
    """Of the columns, then the rows."""


class HighsCopy(HighsProgram):
    """It holds the matrix and nothing else, so no column or row may be added."""

    def __init__(self, matrix: Matrix) -> None:
        model = highs_model()
        model.verbose = 0
        super().__init__(model, careful=False)
        self._height, self._width = (rows := matrix.rows).shape
        sizes = self._width, self._height, rows.nnz
        vectors = matrix.costs, matrix.lower, matrix.upper, matrix.least, matrix.most
        entries = rows.indptr, rows.indices, rows.data
        self._call("passLp", *sizes, _ROW_WISE, _MINIMISE, matrix.constant, *vectors, *entries)
        self._solver._col_committed, self._solver._row_committed = self._width, self._height
        self.integer, self.costs = matrix.integer.copy(), matrix.costs
        self._lower, self._upper = matrix.lower, matrix.upper
        self.iterations = 0
        """Of the simplex method, in all."""

    def start_from(self, basis: States) -> None:
        """HiGHS mends it if it is not quite a basis."""
        # Steepest-edge weights take longer to set up than a warm start takes to finish.
        self._solver._set_int_option_value("simplex_dual_edge_weight_strategy", DEVEX)
        self._call("setBasis", basis[: self._width], basis[self._width :])

    def vertex(
        self, lower: Array, upper: Array, seconds: float, cutoff: float = math.inf
    ) -> Vertex | None:
        """None if nothing within the bounds costs less than `cutoff`. Raises `TimeoutError`."""
        if len(moved := np.flatnonzero((lower != self._lower) | (upper != self._upper))):
            self._call("changeColsBoundsBySet", len(moved), moved, lower[moved], upper[moved])
        self._lower, self._upper = lower, upper
        self._solver._set_double_option_value("objective_bound", cutoff)
        if not self._is_solved(seconds) or self._objective() >= cutoff:
            return None
        basis = np.concatenate(self.basis()).astype(np.int8)
        (values, reduced_costs), duals = np.zeros((2, self._width)), np.zeros(self._height)
        self._call("getSolution", values, reduced_costs, self._ffi.NULL, duals)
        return Vertex(self._objective(), values, reduced_costs, duals, basis)

    @property
    def has_many_integers(self) -> bool:
        """A part is searched for solutions, not proofs, so it gets the heuristics regardless."""
        return True

    @property
    def _presolves(self) -> bool:
        """A wide dispatch around few integers takes ten times as long to presolve as to solve."""
        return self._width < 20_000 or int(self.integer.sum()) > 1_000

    def _is_solved(self, seconds: float) -> bool:
        if seconds <= 0:
            raise TimeoutError
        library, highs = self._solver._lib, self._solver._model
        self._call("zeroAllClocks")
        self._solver._set_double_option_value("time_limit", seconds)
        # The simplex can get lost from a poor basis, and even from none if rows are badly scaled.
        for presolve in ("off", "off", "choose"):
            self._solver._set_string_option_value("presolve", presolve)
            library.Highs_run(highs)
            self.iterations += max(0, library.Highs_getSimplexIterationCount(highs))
            if (status := library.Highs_getModelStatus(highs)) == _OUT_OF_TIME:
                raise TimeoutError
            if status in (OPTIMAL, _INFEASIBLE, _ABOVE_CUTOFF):
                return bool(status == OPTIMAL)
            self._call("clearSolver")
        raise SolverError("the solver gave up")
