"""HiGHS: loaded from the library that ccts chooses, and fed whole arrays."""

import contextlib
import functools
import importlib.util
import math
import os
import sys
import threading
from collections.abc import Iterator, MutableMapping
from types import ModuleType
from typing import Any

import mip
import numpy as np
from scipy import sparse

from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.garbage import uncollected
from ccts.model.highs_library import VARIABLE, highs_library
from ccts.model.highs_watch import watched
from ccts.model.matrix import Matrix
from ccts.model.program import Answer, Program
from ccts.model.statement import Sense
from ccts.model.terms import Index

BASIC, DEVEX, _AUTOMATIC, OPTIMAL = 1, 1, -1, 7  # HiGHS's codes.
_loading = threading.Lock()


def highs_model() -> mip.Model:
    # `Model` fails if it is handed a solver, so it is led to import ours.
    with _loading:
        interface = _interface()
        with _set(sys.modules, "mip.highs", interface), _set(vars(mip), "highs", interface):
            return mip.Model(solver_name="highs")


@contextlib.contextmanager
def _set(mapping: MutableMapping[str, Any], key: str, value: Any) -> Iterator[None]:
    before = {key: mapping[key]} if key in mapping else {}
    mapping[key] = value
    try:
        yield
    finally:
        if before:
            mapping.update(before)
        else:
            del mapping[key]


@functools.cache
def _interface() -> ModuleType:
    """A copy of `mip.highs` for ccts alone.

    That module binds to one library as it is imported, and prefers any highspy. With a copy,
    it does not matter who imports it first, and the user's own models keep their library.
    """
    if (library := highs_library()) is None:
        raise FileNotFoundError("no HiGHS library could be loaded")
    spec = importlib.util.find_spec("mip.highs")
    assert spec is not None
    assert spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    with _set(os.environ, VARIABLE, library.path):
        spec.loader.exec_module(module)
    # cffi looks a function up under a lock. If the garbage collector frees a model meanwhile,
    # and the destructor has yet to be looked up itself, the process hangs.
    _ = module.highslib.Highs_destroy
    return module


class HighsProgram(Program):
    """Passes arrays to the HiGHS instance inside the Python-MIP model, not one value at a time.

    That builds large models many times faster, and keeps the basis between linear solves.
    """

    def __init__(self, model: mip.Model, *, careful: bool) -> None:
        self._ffi = _interface().ffi
        self._solver = model.solver
        super().__init__(model, careful=careful)
        self._has_basis = False
        self._saved_basis: tuple[Any, ...] | None = None

    @contextlib.contextmanager
    def lent(self) -> Iterator[mip.Model]:
        with uncollected():
            self._model.vars.update_vars(self._model.solver.num_cols())
            self._model.constrs.update_constrs(self._model.solver.num_rows())
        with super().lent() as model:
            yield model
        self._solver._flush()

    def bounds(self, columns: Index) -> tuple[Array, Array]:
        _, lower, upper = self._columns()
        return lower[columns], upper[columns]

    def held_costs(self) -> Array:
        return self._columns()[0]

    def matrix(self) -> Matrix:
        height, entries = self.row_count, self._solver._lib.Highs_getNumNz(self._solver._model)
        (least, most), data = np.zeros((2, height)), np.zeros(entries)
        starts, indices, size = (np.full(n, entries, np.int32) for n in (height + 1, entries, 1))
        self._call("getRowsByRange", 0, height - 1, size, least, most, size, starts, indices, data)
        costs, lower, upper = self._columns()
        return Matrix(
            costs=costs,
            lower=lower,
            upper=upper,
            integer=self.integer.copy(),
            rows=sparse.csr_array((data, indices, starts), shape=(height, len(costs))),
            least=least,
            most=most,
        )

    @property
    def can_be_copied(self) -> bool:
        return not self._careful

    def set_bounds(self, columns: Index, lower: Array, upper: Array) -> None:
        if not len(columns):
            return
        self._call("changeColsBoundsBySet", len(columns), columns, lower, upper)
        # HiGHS presolves only without a basis, and a large model is quicker presolved than warm.
        if self.is_large and self._has_basis and not self.substitutes:
            self._call("clearSolver")
            self._has_basis = False

    def set_sides(self, rows: Index, least: Array, most: Array) -> None:
        self._call("changeRowsBoundsBySet", len(rows), rows, least, most)

    @property
    def is_cold(self) -> bool:
        """Whether the next relaxation has no basis to start from."""
        return not self._has_basis and self._saved_basis is None

    def basis(self) -> tuple[Index, Index]:
        """The states of the columns and of the rows, after a relaxation."""
        columns, rows = (np.zeros(n, dtype=np.int32) for n in (len(self.integer), self.row_count))
        self._call("getBasis", columns, rows)
        return columns.astype(np.intp), rows.astype(np.intp)

    def start_at(self, columns: Index, rows: Index) -> None:
        """Give the next relaxation these states. HiGHS mends them if they are not a basis."""
        self._saved_basis = columns, rows

    def make_integer(self, columns: Index) -> None:
        self.integer[columns] = True  # Each solve passes on which columns are.

    def set_costs(self, costs: Array) -> None:
        self._call("changeColsCostByRange", 0, len(costs) - 1, costs)

    def relax_again(self) -> Answer:
        """Python-MIP would take longer to copy the solution than HiGHS takes to find it."""
        library, highs = self._solver._lib, self._solver._model
        if self._has_basis:
            self._solver._set_int_option_value("simplex_dual_edge_weight_strategy", DEVEX)
            if library.Highs_run(highs) >= 0 and library.Highs_getModelStatus(highs) == OPTIMAL:
                objective = self._objective()
                return Answer("optimal", self.settled(self._values()), objective, objective)
        return self.relax(math.inf)

    def _load_columns(self, names: list[str] | None, flat: list[Array], integer: bool) -> None:
        lower, upper, cost = flat
        null = self._ffi.NULL
        self._call("addCols", len(cost), cost, lower, upper, 0, null, null, null)
        self._solver._col_committed += len(cost)

    def _load_costs(self, columns: Index) -> None:
        if len(columns):
            self._call("changeColsCostBySet", len(columns), columns, self.costs[columns])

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
            rows = np.pad(rows, (0, self.row_count - len(rows)), constant_values=BASIC)
            self._call("setBasis", columns, rows)
        warm = self._has_basis or self._saved_basis is not None
        status = self._run(
            seconds,
            presolve=self.is_large,
            # Steepest-edge weights take longer to set up than a warm start takes to finish.
            simplex_dual_edge_weight_strategy=DEVEX if warm else _AUTOMATIC,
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
            self._saved_basis = self.basis()
        self._has_basis = False
        self._set_integrality(self.integer)
        self._call("clearSolver")  # Or HiGHS would try to repair the last relaxation.
        if start is not None:
            self._call("setSolution", start, *[self._ffi.NULL] * 3)
        address = int(self._ffi.cast("uintptr_t", self._solver._model))
        with watched(address, self.watcher) if self.watcher else contextlib.nullcontext():
            return self._run(
                seconds,
                presolve=self._presolves,
                simplex_dual_edge_weight_strategy=_AUTOMATIC,
                objective_target=float(target),
                # The search has done its own rounding, and with few integers branching is quicker.
                mip_heuristic_run_feasibility_jump=self._careful,
                mip_heuristic_run_root_reduced_cost=self._careful,
                mip_heuristic_run_rens=self.has_many_integers,
                mip_heuristic_run_rins=self.has_many_integers,
            )

    @property
    def _presolves(self) -> bool:
        """Before branching."""
        return True

    def _run(self, seconds: float, *, presolve: bool, **options: float) -> mip.OptimizationStatus:
        self._call("zeroAllClocks")  # Or a linear solve counts its limit from the first one.
        presolve = presolve and not self._careful
        self._solver._set_string_option_value("presolve", "choose" if presolve else "off")
        for name, value in options.items():
            kind = {bool: "bool", int: "int", float: "double"}[type(value)]
            with contextlib.suppress(mip.InterfacingError):  # An older HiGHS lacks the option.
                getattr(self._solver, f"_set_{kind}_option_value")(name, value)
        try:
            return self._model.optimize(max_seconds=seconds)
        except mip.InterfacingError as error:
            raise SolverError(f"HiGHS failed: {error}") from error

    def _set_integrality(self, integer: Any) -> None:
        self._call("changeColsIntegralityByRange", 0, len(integer) - 1, integer)
        self._solver._num_int_vars = int(integer.sum())

    # Python-MIP keeps the solve before's solution where an optimum just misses HiGHS's tolerance.

    def _objective(self) -> float:
        return float(self._solver._lib.Highs_getObjectiveValue(self._solver._model))

    def _values(self) -> Array:
        values, null = np.empty(len(self.integer)), self._ffi.NULL
        self._call("getSolution", values, null, null, null)
        return values

    def _duals(self) -> Array:
        duals, null = np.zeros(self.row_count), self._ffi.NULL
        self._call("getSolution", null, null, null, duals)
        return duals

    def _columns(self) -> tuple[Array, Array, Array]:
        count = len(self.integer)
        cost, lower, upper = np.empty(count), np.empty(count), np.empty(count)
        size, null = np.zeros(1, dtype=np.int32), self._ffi.NULL
        self._call("getColsByRange", 0, count - 1, size, cost, lower, upper, size, null, null, null)
        return cost, lower, upper

    def _call(self, function: str, *arguments: Any) -> None:
        passed = [self._buffer(a) if isinstance(a, np.ndarray) else a for a in arguments]
        if getattr(self._solver._lib, f"Highs_{function}")(self._solver._model, *passed) < 0:
            raise SolverError(f"HiGHS refused the model's data in {function}")

    def _buffer(self, array: Any) -> Any:
        kind, dtype = ("double[]", np.float64) if array.dtype.kind == "f" else ("int[]", np.int32)
        return self._ffi.from_buffer(kind, np.ascontiguousarray(array, dtype=dtype))
