"""Opening a solver, and the fast lane into HiGHS."""

import contextlib
import logging
import math
import sys
from collections.abc import Iterator
from typing import Any

import mip
import numpy as np
from scipy import sparse

from ccts.domain.fields import Array
from ccts.errors import InputError, SolverError
from ccts.model.program import Program, Sense, silenced
from ccts.model.terms import Index

_BASIC, _DEVEX, _AUTOMATIC = 1, 1, -1  # HiGHS's codes.
_DESTRUCTORS = {"cbc": ("cbclib", "Cbc_deleteModel"), "highs": ("highslib", "Highs_destroy")}
_REMEDIES = {
    "cbc": "reinstall the mip and cbcbox packages, or use --solver highs",
    "highs": "install the highsbox package, or use --solver cbc",
    "gurobi": (
        "Python-MIP needs Gurobi installed with a full licence; the size-limited one inside "
        "gurobipy does not work. Set GUROBI_HOME and GRB_LICENSE_FILE, or use --solver highs"
    ),
}


def open_model(solver: str) -> mip.Model:
    """An empty, quiet model. The solver is always named: Python-MIP would otherwise guess."""
    logger = logging.getLogger("mip")  # It warns of falling back from highspy to highsbox.
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with silenced():
            model = mip.Model(solver_name=solver)
            model.verbose = 0
    except Exception as error:  # Each back end fails in its own way.
        raise InputError(f"the solver {solver} is not available: {_REMEDIES[solver]}") from error
    finally:
        logger.setLevel(level)
    # cffi looks a function up under a lock. If the garbage collector frees a model meanwhile,
    # and the destructor has yet to be looked up itself, the process hangs.
    if solver in _DESTRUCTORS:
        library, destructor = _DESTRUCTORS[solver]
        getattr(getattr(sys.modules[f"mip.{solver}"], library), destructor)
    return model


def open_program(solver: str, *, careful: bool = False) -> Program:
    """With `careful`, the solver does without presolve and starts."""
    kind = _HighsProgram if solver == "highs" else Program
    return kind(open_model(solver), careful=careful)


class _HighsProgram(Program):
    """Passes arrays to the HiGHS instance inside the Python-MIP model, not one value at a time.

    That builds large models many times faster, and keeps the basis between linear solves.
    """

    def __init__(self, model: mip.Model, *, careful: bool) -> None:
        from mip.highs import ffi

        self._ffi = ffi
        self._solver = model.solver
        super().__init__(model, careful=careful)
        self._has_basis = False
        self._saved_basis: tuple[Any, ...] | None = None

    @contextlib.contextmanager
    def lent(self) -> Iterator[mip.Model]:
        self._model.vars.update_vars(self._model.solver.num_cols())
        self._model.constrs.update_constrs(self._model.solver.num_rows())
        with super().lent() as model:
            yield model
        self._solver._flush()

    def bounds(self, columns: Index) -> tuple[Array, Array]:
        count = len(self.integer)
        cost, lower, upper = np.empty(count), np.empty(count), np.empty(count)
        size, null = np.zeros(1, dtype=np.int32), self._ffi.NULL
        self._call("getColsByRange", 0, count - 1, size, cost, lower, upper, size, null, null, null)
        return lower[columns], upper[columns]

    def set_bounds(self, columns: Index, lower: Array, upper: Array) -> None:
        if len(columns):
            self._call("changeColsBoundsBySet", len(columns), columns, lower, upper)
        # HiGHS presolves only without a basis, and a large model is quicker presolved than warm.
        if self.is_large and self._has_basis:
            self._call("clearSolver")
            self._has_basis = False

    def _load_columns(self, names: list[str] | None, flat: list[Array], integer: bool) -> None:
        lower, upper, cost = flat
        null = self._ffi.NULL
        self._call("addCols", len(cost), cost, lower, upper, 0, null, null, null)
        self._solver._col_committed += len(cost)

    def _load_rows(
        self, names: list[str] | None, matrix: sparse.csr_array, sense: Sense, sides: Array
    ) -> None:
        lower = np.full(len(sides), -math.inf) if sense == "<" else sides
        upper = np.full(len(sides), math.inf) if sense == ">" else sides
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        self._call("addRows", len(sides), lower, upper, *entries)
        self._solver._row_committed += len(sides)

    def _run_linear(self, seconds: float) -> mip.OptimizationStatus:
        self._set_integrality(np.zeros_like(self.integer))
        if self._saved_basis is not None:
            columns, rows = self._saved_basis
            columns = np.pad(columns, (0, len(self.integer) - len(columns)))
            rows = np.pad(rows, (0, self.row_count - len(rows)), constant_values=_BASIC)
            self._call("setBasis", columns, rows)
        warm = self._has_basis or self._saved_basis is not None
        status = self._run(
            seconds,
            presolve=self.is_large,
            # Steepest-edge weights take longer to set up than a warm start takes to finish.
            simplex_dual_edge_weight_strategy=_DEVEX if warm else _AUTOMATIC,
        )
        self._saved_basis, self._has_basis = None, status == mip.OptimizationStatus.OPTIMAL
        if warm and status.name in ("FEASIBLE", "NO_SOLUTION_FOUND"):  # Lost, from a poor basis.
            self._call("clearSolver")
            return self._run_linear(seconds)
        return status

    def _run_integer(
        self, seconds: float, start: Array | None, target: float
    ) -> mip.OptimizationStatus:
        if self._has_basis and not self.is_large:  # Branching would discard it.
            sizes = len(self.integer), self.row_count
            self._saved_basis = tuple(np.zeros(size, dtype=np.int32) for size in sizes)
            self._call("getBasis", *self._saved_basis)
        self._has_basis = False
        self._set_integrality(self.integer)
        self._call("clearSolver")  # Or HiGHS would try to repair the last relaxation.
        if start is not None:
            self._call("setSolution", start, *[self._ffi.NULL] * 3)
        return self._run(
            seconds,
            presolve=True,
            simplex_dual_edge_weight_strategy=_AUTOMATIC,
            objective_target=float(target),
            # The search has done its own rounding, and with few integers branching is quicker.
            mip_heuristic_run_feasibility_jump=self._careful,
            mip_heuristic_run_root_reduced_cost=self._careful,
            mip_heuristic_run_rens=self.has_many_integers,
            mip_heuristic_run_rins=self.has_many_integers,
        )

    def _run(self, seconds: float, *, presolve: bool, **options: float) -> mip.OptimizationStatus:
        self._call("zeroAllClocks")  # Or a linear solve counts its limit from the first one.
        presolve = presolve and not self._careful
        self._solver._set_string_option_value("presolve", "choose" if presolve else "off")
        for name, value in options.items():
            kind = {bool: "bool", int: "int", float: "double"}[type(value)]
            getattr(self._solver, f"_set_{kind}_option_value")(name, value)
        try:
            return self._model.optimize(max_seconds=seconds)
        except mip.InterfacingError as error:
            raise SolverError(f"HiGHS failed: {error}") from error

    def _set_integrality(self, integer: Any) -> None:
        self._call("changeColsIntegralityByRange", 0, len(integer) - 1, integer)
        self._solver._num_int_vars = int(integer.sum())

    def _values(self) -> Array:
        return np.array(self._solver._x)

    def _duals(self) -> Array:
        return np.array(self._solver._pi)

    def _call(self, function: str, *arguments: Any) -> None:
        passed = [self._buffer(a) if isinstance(a, np.ndarray) else a for a in arguments]
        if getattr(self._solver._lib, f"Highs_{function}")(self._solver._model, *passed) < 0:
            raise SolverError(f"HiGHS refused the model's data in {function}")

    def _buffer(self, array: Any) -> Any:
        kind, dtype = ("double[]", np.float64) if array.dtype.kind == "f" else ("int[]", np.int32)
        return self._ffi.from_buffer(kind, np.ascontiguousarray(array, dtype=dtype))
